"""Macros: work too slow or too lasting for a formula, written once for every host."""

# isort: off
from fxxl.sheet.macros import calibrate, snapshot, risk, forecast, term, synthetic, moments
from fxxl.sheet.macros.registry import MACROS
from fxxl.sheet.macros.runner import run_macro

__all__ = ["MACROS", "calibrate", "forecast", "moments", "risk", "run_macro", "snapshot", "synthetic", "term"]
