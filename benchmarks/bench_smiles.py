"""Scenarios on each smile model against the same on the spline, from cells to cells and with nothing memoised."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.bench_book import MARKET, SPOTS, TODAY
from benchmarks.measure import Outcome, best_times
from benchmarks.quantlib_book import random_trades
from fxxl.market.smile.models import MODELS
from fxxl.memo import forget_all
from fxxl.sheet import call
from workbooks.builders.sample_history import simulated_risk_history

_MOST = 10  # times the spline's time
_SPOT_MOVES, _VOL_MOVES = [[-0.05, -0.02, 0.0, 0.02, 0.05]], [[step / 500 for step in range(-10, 9)]]


def _afresh(name: str, smile: str, *arguments: Any) -> None:
    forget_all()
    result = call(name, [["Smile", smile], *MARKET], *arguments)
    assert isinstance(result, list), result


def run() -> Iterator[Outcome]:
    history = simulated_risk_history(251)
    works: dict[str, tuple[Any, ...]] = {
        "vols from -2% to +1.6%": ("FX_SCENARIOS", _SPOT_MOVES, _VOL_MOVES),
        # SVI cannot match USDZAR's 2Y quotes above +1.8%, and each such smile is then searched for.
        "vols from -2% to +4%": ("FX_SCENARIOS", _SPOT_MOVES, [[-0.02, -0.01, 0.0, 0.01, 0.02, 0.04]]),
        "vega ladder": ("FX_VEGA_LADDER",),
        "historical VaR": ("FX_VAR", history, "historical"),
        "Monte Carlo VaR": ("FX_VAR", history, "monte-carlo"),
    }
    for count in (20, 5_000):
        trades = random_trades(SPOTS, TODAY, count)
        for title, (name, *arguments) in works.items():
            each = (partial(_afresh, name, smile, trades, *arguments) for smile in ("spline", *MODELS))
            spline, *others = best_times(*each, repeats=1)
            for model, seconds in zip(MODELS, others):
                detail = f"{seconds * 1e3:,.0f} ms against {spline * 1e3:,.0f} ms"
                yield Outcome(f"{count:,} trades, {title}: {model} over spline", seconds / spline, _MOST, detail, True)
