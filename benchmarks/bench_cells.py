"""fxxl's own work in a call from Excel, as a share of a COM round trip as measured under Wine."""

from collections.abc import Iterator
from typing import Any

from benchmarks.bench_book import MARKET
from benchmarks.measure import Outcome, best_times
from fxxl.hosts.excel.com_values import from_com, to_com
from fxxl.sheet import call
from fxxl.tables.cells.dates import cell_of

# With no work in it, under Wine. It cannot be timed in this run; `python run.py test-windows` gives today's figure.
ROUND_TRIP_SECONDS = 1.3e-3
_CALLS = 1000


def _share(name: str, request: tuple[Any, ...], target: float) -> Outcome:
    def calls() -> None:
        for _ in range(_CALLS):
            to_com(call(*from_com(request)))

    assert isinstance(call(*request), float)
    seconds = best_times(calls)[0] / _CALLS
    return Outcome(name, seconds / ROUND_TRIP_SECONDS, target, f"{seconds * 1e6:.0f} microseconds", at_most=True)


def run() -> Iterator[Outcome]:
    rows = [*MARKET[:11], [None, None, None, "3Y", *MARKET[10][4:]]]
    market = tuple(tuple(cell and cell_of(cell) for cell in row) for row in rows)
    yield _share("FX_GK over a COM round trip", ("FX_GK", "call", 1.1, 1.1, 1.0, 0.1, 0.02, 0.01, None), 0.05)
    yield _share("FX_STRIKE over a COM round trip", ("FX_STRIKE", 0.25, 1.1, 1.0, 0.1, 0.02, 0.01, None), 0.05)
    yield _share("FX_PRICE on 11 memoised tenors, likewise", ("FX_PRICE", market, "call", "5M", "25C", None, None), 0.2)
