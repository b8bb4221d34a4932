"""Checks an install, and says how to mend what is wrong."""

import os
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from fxxl.errors import FxxlError
from fxxl.hosts.checks import Check, check
from fxxl.resources import cache_folder

_PACKAGES = ("numpy", "scipy", "numba", "holidays", "lxml", "formualizer", "xlwings", "pyopenvba")
_MANY_CALLS = 2000
_ONE_YEAR_CALL = 0.0398776116767449  # at the money on 1, at 10% and no interest: 2 N(0.05) - 1


def _python() -> Iterator[Check]:
    broken = []
    for name in _PACKAGES:
        try:
            import_module(name)
        except Exception as error:
            broken.append(f"{name} ({error})")
    yield check("Packages", sys.executable, broken and f"{', '.join(broken)} cannot be imported. Install fxxl again.")
    folder = cache_folder()
    nearest = next(place for place in (folder, *folder.resolve().parents) if place.exists())
    slow = "It cannot be written, so every start compiles again. Set FXXL_CACHE to a folder that can."
    yield check("Kernel cache", str(folder), not (nearest.is_dir() and os.access(nearest, os.W_OK)) and slow)


def _pricing() -> Check:
    from fxxl.sheet import call

    price = call("FX_GK", "call", 1, 1, 1, 0.1, 0, 0)
    right = isinstance(price, float) and abs(price - _ONE_YEAR_CALL) < 1e-12
    return check("Pricing", "a known price is right", not right and f"FX_GK gave {price!r}. Delete {cache_folder()}.")


def _calc() -> Check:
    from fxxl.hosts.calc import office

    if not office.find_program("unopkg"):
        return check("LibreOffice", "not found; it is optional", None)
    absent = "found, without the extension; `fxxl addin install --calc` adds it"
    return check("LibreOffice", "the extension is installed" if office.is_installed() else absent, None)


def _workbook(path: Path) -> Iterator[Check]:
    from fxxl.sheet.core.registry import FUNCTIONS
    from fxxl.xlsx.formulas import called, is_linked
    from fxxl.xlsx.workbook import Workbook

    book = Workbook.open(path)
    texts = [f.text for name in book.sheet_names for _, _, f in book.sheet(name).formulas() if f.text]
    ours = [text for text in texts if any(name.startswith("FX_") for name in called(text))]
    unknown = sorted({name for text in ours for name in called(text) if name.startswith("FX_")} - FUNCTIONS.keys())
    yield check("Functions", "all are known", unknown and f"{', '.join(unknown)}: check the spelling, or upgrade fxxl.")
    linked = sum(map(is_linked, ours))
    links = f"{linked:,} calls are saved as links, which the add-in mends on opening. If Excel asks, do not update them"
    yield check("Links", links if linked else "none", None)
    many = f"{len(ours):,} formulas each make a trip to Python. Give one formula whole ranges, or use FX_REVALUE."
    yield check("Speed", f"{len(ours):,} formulas call fxxl", len(ours) > _MANY_CALLS and many)


def examine(workbook: Path | None = None) -> Iterator[Check]:
    yield from _python()
    try:
        yield _pricing()
        if sys.platform == "win32":
            from fxxl.hosts.excel import doctor

            yield from doctor.examine(doctor.Windows())
        else:
            yield check("Excel", "live cells need Windows; here use Calc, `fxxl recalc` and `fxxl run`", None)
        yield _calc()
        if workbook:
            yield from _workbook(workbook)
    except (ImportError, FxxlError) as error:
        yield check("Further checks", "", f"They could not be made: {error}")
