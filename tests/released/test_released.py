"""What a release offered and gave still holds. `tools/freeze_release.py` recorded it, in a folder for each release."""

import json
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

from fxxl.hosts.headless.macro_host import run_in_workbook
from fxxl.hosts.headless.recalc import recalculate
from fxxl.progress import no_progress
from fxxl.sheet import CellError, call
from fxxl.sheet.macros import MACROS
from fxxl.xlsx.references import address
from fxxl.xlsx.workbook import Workbook
from tests.hosts.fake_pywin32 import com_server
from tests.released.corrections import is_corrected
from tools import freeze_release

RELEASE = Path(__file__).with_name("3e0605b")
# Where an optimiser stops depends on the processor, and Greeks by differences divide rounding error by a small step.
EXACT, FITTED_OR_BUMPED = 1e-6, 2e-4


@cache
def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text(encoding="utf-8"))


def differences(where, old_rows, new_rows, tolerance):
    """Each figure is judged against the largest in its column, as one near zero may be a difference of large ones."""
    assert [len(row) for row in new_rows] == [len(row) for row in old_rows], where
    found = []
    for r, (old_row, new_row) in enumerate(zip(old_rows, new_rows)):
        for c, (old, new) in enumerate(zip(old_row, new_row)):
            new = new.code if isinstance(new, CellError) else new
            if isinstance(old, float) and isinstance(new, float):
                is_same = abs(new - old) <= tolerance * abs(old) + 1e-9
                if not is_same:
                    largest = max(abs(row[c]) for row in old_rows if isinstance(row[c], float))
                    is_same = abs(new - old) <= 1e-3 * tolerance * largest
            else:
                is_same = old == new
            if not is_same and not is_corrected(where, address(r + 1, c + 1), old, new):
                found.append(f"{where}!{address(r + 1, c + 1)}: {old!r} is now {new!r}")
    return found


def test_functions_keep_their_arguments_and_gain_only_optional_ones():
    now = freeze_release.functions()
    for name, signature in recorded("surface")["functions"].items():
        assert re.fullmatch(re.escape(signature[:-1]) + r"(, \[\w+\])*\)", now[name])


def test_python_names_keep_their_parameters():
    now = freeze_release.python_names()
    for name, parameters in recorded("surface")["python_names"].items():
        if parameters == ["*arguments", "**named"]:  # those of the worksheet function
            parameters = re.findall(r"\w+", recorded("surface")["functions"][f"FX_{name.upper()}"])[1:]
            now[name] = [each.partition("=")[0] for each in now[name]]
        assert now[name][: len(parameters)] == parameters
        assert all("=" in added for added in now[name][len(parameters) :])


def test_commands_keep_their_arguments_and_flags():
    now = freeze_release.commands()
    for name, parameters in recorded("surface")["commands"].items():
        positional = [each for each in parameters if not each.startswith("-")]
        assert [each for each in now[name] if not each.startswith("-")] == positional
        assert set(parameters) <= set(now[name])


def test_macros_need_only_the_ranges_that_they_did():
    assert freeze_release.macros().items() >= recorded("surface")["macros"].items()


def test_an_installed_add_in_or_extension_finds_its_entry_points():
    server, now = com_server(), freeze_release.entry_points()
    for module, names in recorded("surface")["entry_points"].items():
        assert set(names) <= set(now[module])
    request = "FX_SPOT_DATE", "EURUSD", "2017-07-03"
    assert server.CallUDF("fxxl.hosts.excel.bridge", "cell", (request,)) == 42921
    start = [sys.executable, "-E", "-P", "-m"]
    line = json.dumps(["dated_cell", [1899, 12, 30], *request]) + "\n"
    calc = subprocess.run([*start, "fxxl.hosts.calc.server"], input=line, capture_output=True, text=True)
    assert json.loads(calc.stdout) == ["reply", [[42921]]]
    subprocess.run([*start[:-1], "-c", "from fxxl.hosts.excel.server import main"], check=True)


@pytest.mark.parametrize("title", recorded("calls"))
def test_a_call_gives_what_it_gave(title):
    made = recorded("calls")[title]
    if made["function"] == "FX_ERRORS":  # whatever has failed lately, under this header
        assert call("FX_ERRORS")[0] == made["result"][0]
        return
    arguments = [recorded("ranges")[each["range"]] if isinstance(each, dict) else each for each in made["arguments"]]
    old, new = (
        rows if isinstance(rows, list) else [[rows]] for rows in (made["result"], call(made["function"], *arguments))
    )
    is_fitted = re.search("FIT|BACKTEST|SCORE|REGRESSION|HEDGE|every column|svi", title)
    found = differences(title, old, new, FITTED_OR_BUMPED if is_fitted else EXACT)
    assert not found, "\n".join(found)


@pytest.mark.parametrize("name", sorted(path.stem for path in RELEASE.glob("*.xlsx")))
def test_a_template_recalculates_from_its_stored_models_to_its_stored_values(name):
    stored, fresh = Workbook.open(RELEASE / f"{name}.xlsx"), Workbook.open(RELEASE / f"{name}.xlsx")
    assert recalculate(fresh).clean
    found = []
    for sheet in map(stored.sheet, stored.sheet_names):
        if sheet.name != "Errors":
            now = fresh.sheet(sheet.name).values(sheet.used)
            found += differences(f"{name}:{sheet.name}", sheet.values(sheet.used), now, FITTED_OR_BUMPED)
    assert not found, "\n".join(found)


@pytest.mark.parametrize("name", recorded("surface")["macros"])
@pytest.mark.slow
def test_a_macro_runs_on_its_released_template(name):
    outcome, report = run_in_workbook(name, Workbook.open(RELEASE / f"{MACROS[name].template}.xlsx"), no_progress)
    assert outcome.sound
    assert report.clean
