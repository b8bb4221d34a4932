"""Fitting models of variance to the ECB's EURUSD, standard errors included, against arch and scipy's optimiser."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
from arch import arch_model
from scipy.optimize import minimize

from benchmarks.measure import Outcome, best_times, faster
from benchmarks.statsmodels_term import MARK_CALLS, as_cells, simulate
from fxxl.models.forecast.backtest import backtest
from fxxl.models.forecast.fit import family, fit
from fxxl.models.forecast.series import Series
from fxxl.models.term.kalman_fit import kalman_fit
from fxxl.numerics.blocks import Floats
from fxxl.numerics.likelihood import Likelihood, Limits, Optimum
from fxxl.tables.series.vol_history import read_panel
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


def _slsqp(
    likelihood: Likelihood, start: Floats, limits: Limits, inverse: Floats | None = None, tolerance: float = 1e-11
) -> Optimum:
    """In the place of `maximise`, with the same gradient and limits. SLSQP takes no curvature to start from."""
    count = likelihood(start)[2].shape[1]

    def loss(x: Floats) -> tuple[float, Floats]:
        """By the observation, which is the scale that SLSQP's first step suits."""
        loglik, gradient, _ = likelihood(x)
        return (-loglik / count, -gradient / count) if np.isfinite(loglik) else (1e10, np.zeros(len(x)))

    rules = {"type": "ineq", "fun": lambda x: limits.weights @ x - limits.floors, "jac": lambda x: limits.weights}
    options = {"ftol": max(tolerance / count, 1e-12), "maxiter": 300}
    found = minimize(loss, start, jac=True, method="SLSQP", constraints=rules, options=options)
    return Optimum(found.x, -found.fun * count, bool(found.success), np.eye(len(start)))


def _by_scipy(work: Callable[[], Any]) -> Any:
    with ExitStack() as patches:
        for module in ("forecast.fit", "forecast.backtest", "term.kalman_fit"):
            patches.enter_context(patch(f"fxxl.models.{module}.maximise", _slsqp))
        return work()


def _against_scipy(name: str, work: Callable[[], Any], repeats: int, *, is_fit: bool = True) -> Outcome:
    """Our optimiser earns its place only while scipy's would lose more than a tenth."""
    outcome = faster(f"{name}, against scipy's optimiser", work, partial(_by_scipy, work), 1.1, repeats=repeats)
    if not is_fit:
        return outcome
    gain = work().loglik - _by_scipy(work).loglik
    return outcome._replace(detail=f"{outcome.detail}; our log-likelihood less scipy's is {gain:.0e}")


def run() -> Iterator[Outcome]:
    warnings.simplefilter("ignore")
    prices = Series("EURUSD", np.array(list(euro_rates()["USD"].values()))[-5001:])
    returns = 100 * prices.returns()
    for name, (settings, target) in _MODELS.items():
        ours = partial(fit, family(name, False, False), prices)
        peer = partial(lambda given: arch_model(returns, **given).fit(disp="off").std_err, settings)
        yield faster(f"{name} on 5,000 returns, against arch", ours, peer, target, repeats=15)
        yield _against_scipy(name, ours, repeats=15)

    garch = family("garch", False, False)
    rolling = partial(backtest, prices.part(slice(_WINDOW + _REFITS)), [_HORIZON], [garch], _WINDOW, 1)
    loop = partial(_arch_loop, returns)
    yield faster("Backtest of 1,000 refits", rolling, loop, 20, repeats=3, peer_scale=_REFITS / _PEER_REFITS)
    yield _against_scipy("The backtest", rolling, repeats=3, is_fit=False)

    curves = simulate(MARK_CALLS, 1250, (10, 40, 70, 130, 220, 310), second=0.1)[:3]
    yield _against_scipy("Kalman fit", partial(kalman_fit, read_panel(as_cells(*curves), None)), repeats=3)

    short, long = best_times(*(partial(fit, garch, _simulated(count), False) for count in (5000, 50_000)))
    yield Outcome("Time of 50,000 returns over 5,000", long / short, 12, f"{long * 1e3:.0f} ms", at_most=True)
