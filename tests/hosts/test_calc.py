"""The extension in a real LibreOffice, with a profile of its own."""

import json
import os
import shutil
import signal
import subprocess
import threading
from pathlib import Path

import openpyxl
import pytest

from fxxl.hosts.calc import office
from fxxl.hosts.headless.recalc import recalculate
from fxxl.hosts.templates import template_names, template_path
from fxxl.xlsx.workbook import Workbook
from tests.hosts.test_safety import desk
from tests.support import good, nearly

SYSTEM_PYTHON = "/usr/bin/python3"

pytestmark = pytest.mark.xdist_group("calc")  # so that one LibreOffice serves them all


@pytest.fixture(scope="module")
def calc(tmp_path_factory):
    """Calls a function of calc_driver.py."""
    has_uno = Path(SYSTEM_PYTHON).exists() and not subprocess.call([SYSTEM_PYTHON, "-I", "-c", "import uno"])
    if not (has_uno and office.find_program("soffice")):
        assert not os.environ.get("CI"), "CI must have LibreOffice"
        pytest.skip("needs libreoffice-calc, python3-uno and libreoffice-script-provider-python")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FXXL_CALC_PROFILE", str(tmp_path_factory.mktemp("calc profile")))
        patch.setenv("XDG_DOCUMENTS_DIR", str(tmp_path_factory.mktemp("documents")))
        office.install()
        office.install()  # an upgrade
        pipe = f"fxxl{os.getpid()}"
        line = [*office.command("soffice"), "--headless", "--norestore", f"--accept=pipe,name={pipe};urp;"]
        soffice = subprocess.Popen(line, env=office.environment(), start_new_session=True)
        script = [SYSTEM_PYTHON, "-I", Path(__file__).with_name("calc_driver.py"), pipe]
        driver = subprocess.Popen(script, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

        def ask(*request):
            watchdog = threading.Timer(180, driver.kill)
            watchdog.start()
            try:
                print(json.dumps(request, default=str), file=driver.stdin, flush=True)
                return json.loads(driver.stdout.readline())
            finally:
                watchdog.cancel()

        try:
            yield ask
        finally:
            driver.kill()
            os.killpg(soffice.pid, signal.SIGKILL)
            soffice.wait()
        assert office.uninstall()
        assert not office.is_installed()


def opened(calc, name, folder):
    calc("load", path := shutil.copy(template_path(name), folder))
    return Path(path)


@pytest.mark.parametrize("name", template_names())
def test_every_template_recalculates_as_it_does_headless(calc, name, tmp_path):
    expected = Workbook.open(template_path(name))
    assert recalculate(expected).clean
    blank = Workbook.open(template_path(name))  # with no stored results, so that Calc must work them out
    for sheet in map(blank.sheet, blank.sheet_names):
        for row, column, _ in list(sheet.formulas()):
            sheet.set_result(row, column, -1.0)
    (tmp_path / "book.xlsx").write_bytes(blank.to_bytes())
    calc("load", tmp_path / "book.xlsx")
    for sheet in map(expected.sheet, expected.sheet_names):
        live = calc("values", sheet.name, str(sheet.used))
        assert not any(None in row for row in live), f"{sheet.name} has error cells"
        if sheet.name != "Errors":
            for row, wanted in zip(live, sheet.values(sheet.used)):
                assert row == nearly(["" if cell is None else cell for cell in wanted], 1e-8), sheet.name


def test_typed_formulas_are_live_and_errors_are_real(calc, tmp_path):
    opened(calc, "selftest", tmp_path)
    assert calc("shown", "Self-test", "A3") == "PASS"
    calc("enter", "Inputs", "L1", "0.1")
    calc("enter", "Inputs", "L2", '=FX_GK("call";1;1;1;L1;0;0)')
    assert calc("values", "Inputs", "L2") == [[good("FX_GK", "call", 1, 1, 1, 0.1, 0, 0)]]
    calc("enter", "Inputs", "L1", "12")
    assert calc("shown", "Inputs", "L2") == "#NUM!"
    calc("select", "Inputs", "L2")
    assert "vol is 12" in calc("command", "explain")[1]
    assert calc("command", "restart") == [True, ""]
    calc("enter", "Inputs", "G11", "9")
    assert calc("shown", "Self-test", "A3") == "FAIL"


def test_macros_write_back_and_the_saved_file_has_excel_names(calc, tmp_path):
    path = opened(calc, "revaluation", tmp_path)
    assert calc("shown", "Calibration", "B4") == "Current"
    calc("enter", "Market", "H6", "7.5")
    assert calc("shown", "Calibration", "B4").startswith("Stale")
    sound, message = calc("command", "macro:calibrate-surface")
    assert (sound, message[:8]) == (True, "60 of 60")
    assert calc("values", "Calibration", "M11") == [[pytest.approx(0.075)]]
    assert calc("shown", "Calibration", "B4") == "Current"
    calc("set_text", "Trades", "A6", "=1+1")
    calc("menu", "macro:snapshot")
    assert calc("values", "History", "C11") == [["=1+1"]]
    calc("save")
    saved = openpyxl.load_workbook(path)
    assert saved["Summary"]["A10"].value.text.startswith("=FX_TOTALS(")
    assert saved.defined_names["ValueHistory"].attr_text == "History!$A$10:$L$36"
    book = Workbook.open(path)
    assert recalculate(book).clean
    assert book.sheet("History").value(4, 2) == "Current"


def test_a_macro_that_cannot_write_changes_nothing(calc, tmp_path):
    opened(calc, "revaluation", tmp_path)
    calc("enter", "History", "C20", "mine")
    sound, message = calc("command", "macro:snapshot")
    assert not sound
    assert "History!C20" in message
    assert calc("values", "Market history", "A4:A5") == [[""], [""]]


def test_the_close_and_value_at_risk(calc, tmp_path):
    opened(calc, "revaluation", tmp_path)
    assert calc("command", "macro:keep-close")[0]
    assert calc("values", "Explain", "D8") == [[0]]
    before = calc("values", "VaR", "F11")[0][0]
    calc("enter", "VaR", "B11", "0.95")
    assert calc("shown", "VaR", "B4").startswith("Stale")
    assert calc("command", "macro:value-at-risk")[1].startswith("95% 1-day VaR")
    assert 0 < calc("values", "VaR", "F11")[0][0] < before


def test_1904_dates(calc, tmp_path):
    (tmp_path / "mac.xlsx").write_bytes(desk(date_1904=True))
    calc("load", tmp_path / "mac.xlsx")
    calc("enter", "Desk", "M2", '=TEXT(FX_SPOT_DATE("EURUSD";DATE(2017;7;3));"YYYY-MM-DD")')
    assert calc("shown", "Desk", "M2") == "2017-07-05"
    assert calc("command", "macro:calibrate-surface")[0]
    assert calc("values", "Desk", "C21") == [[45726 - 1462]]


def test_import(calc, tmp_path):
    opened(calc, "selftest", tmp_path)
    (tmp_path / "rand.csv").write_text("Date,Price\n14/02/2025,18.4\n13/02/2025,.\n12/02/2025,18.5\n")
    sound, message = calc("command", f"import:{tmp_path / 'rand.csv'}")
    assert sound
    assert "missing prices: 1" in message
    assert openpyxl.load_workbook(message.partition("Saved as ")[2]).active["B3"].value == 18.4
