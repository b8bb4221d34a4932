"""Fitting models of variance to the ECB's EURUSD, standard errors included, against arch."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from arch import arch_model

from benchmarks.measure import Outcome, best_times, faster
from fxxl.models.forecast.backtest import backtest
from fxxl.models.forecast.fit import family, fit
from fxxl.models.forecast.series import Series
from fxxl.numerics.blocks import Floats
from tools.ecb_history import euro_rates

_MODELS: dict[str, tuple[dict[str, Any], int]] = {
    "garch": ({}, 10),
    "gjr": ({"o": 1}, 5),
    "egarch": ({"vol": "EGARCH", "o": 1}, 5),
}
_WINDOW, _REFITS, _HORIZON, _PEER_REFITS = 1000, 1000, 21, 100


def _arch_loop(returns: Floats) -> None:
    """Each fit starts from the last, as ours do."""
    last = None
    for start in range(_PEER_REFITS):
        found = arch_model(returns[start : start + _WINDOW]).fit(disp="off", starting_values=last)
        found.forecast(horizon=_HORIZON)
        last = found.params.to_numpy()


def _simulated(count: int) -> Series:
    returns, variance = np.random.default_rng(1).standard_normal(count), 1.0
    for day in range(count):
        returns[day] *= variance**0.5
        variance = 0.02 + 0.06 * returns[day] ** 2 + 0.92 * variance
    return Series("simulated", returns)


def run() -> Iterator[Outcome]:
    warnings.simplefilter("ignore")
    prices = Series("EURUSD", np.array(list(euro_rates()["USD"].values()))[-5001:])
    returns = 100 * prices.returns()
    for name, (settings, target) in _MODELS.items():
        ours = partial(fit, family(name, False, False), prices)
        peer = partial(lambda given: arch_model(returns, **given).fit(disp="off").std_err, settings)
        yield faster(f"{name} on 5,000 returns, against arch", ours, peer, target, repeats=15)

    garch = family("garch", False, False)
    rolling = partial(backtest, prices.part(slice(_WINDOW + _REFITS)), [_HORIZON], [garch], _WINDOW, 1)
    loop = partial(_arch_loop, returns)
    yield faster("Backtest of 1,000 refits", rolling, loop, 20, repeats=3, peer_scale=_REFITS / _PEER_REFITS)

    short, long = best_times(*(partial(fit, garch, _simulated(count), False) for count in (5000, 50_000)))
    yield Outcome("Time of 50,000 returns over 5,000", long / short, 12, f"{long * 1e3:.0f} ms", at_most=True)
