"""FX option surfaces, prices and book revaluation.

The names below, and `fxxl.sheet.call` and `fxxl.sheet.CellError`, are the public surface (see
docs/python.md). They are imported on first use, so that a command need not wait for numba.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "FxxlError": "fxxl.errors",
    "price": "fxxl.formulas.vanilla",
    "greeks": "fxxl.formulas.vanilla",
    "implied_vol": "fxxl.formulas.implied",
    "strike_from_delta": "fxxl.formulas.delta",
    "american": "fxxl.api",
    "digital": "fxxl.api",
    "barrier": "fxxl.api",
    "touch": "fxxl.api",
    "spot_date": "fxxl.conventions.dates",
    "expiry_date": "fxxl.conventions.dates",
    "delivery_date": "fxxl.conventions.dates",
    "read_market": "fxxl.api",
    "revalue": "fxxl.api",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("fxxl")
    if name not in _HOMES:
        raise AttributeError(f"module 'fxxl' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return sorted(_HOMES)
