"""Xu and Taylor's model in statsmodels, and panels simulated from it. The tests use both."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from statsmodels.tsa.statespace.mlemodel import MLEModel

from fxxl.models.term.kalman import Parameters
from fxxl.numerics.blocks import Floats

# Their table 3, for Deutsche mark calls.
MARK_CALLS = Parameters(
    0.9756,
    0.9709,
    0.9934,
    0.1292**2,
    4.92e-5 * (1 - 0.9709**2),
    3.29e-5 * (1 - 0.9934**2),
    0.63e-6,
    3.36e-6,
    5.98e-5,
    5.98e-5,
)


def _weights(phi: float, days: Floats) -> Floats:
    return (1 - phi**days) / (days * (1 - phi))


def _noise(given: Parameters, days: Floats, second: Floats) -> Floats:
    first = given.error_variance + given.maturity_error_variance / days
    return np.where(
        second[:, np.newaxis], given.second_error_variance + given.second_maturity_error_variance / days, first
    )


def simulate(
    given: Parameters, count: int, expiries: Sequence[int], seed: int = 0, missing: float = 0.0, second: float = 0.0
) -> tuple[Floats, Floats, Floats, Floats]:
    """For each weekday: squared vols (NaN for a gap), days to expiries that roll, its source, and the true states."""
    random = np.random.default_rng(seed)
    days = np.add.outer(29.0 - np.arange(count) % 30, expiries)
    rates, sizes = np.array([given.phi1, given.phi2]), np.sqrt([given.spread_shock_variance, given.long_shock_variance])
    states, is_second = random.standard_normal((count, 2)) * sizes, (random.random(count) < second).astype(np.float64)
    for day in range(1, count):
        states[day] += rates * states[day - 1]
    squares = given.mean_variance + states[:, 1:] + _weights(given.phi, days) * states[:, :1]
    squares += np.sqrt(_noise(given, days, is_second)) * random.standard_normal(days.shape)
    return np.where((random.random(days.shape) < missing) | (squares <= 0), np.nan, squares), days, is_second, states


def as_cells(squares: Floats, days: Floats, second: Floats) -> list[list[Any]]:
    dates: list[date] = np.busday_offset(np.datetime64("2000-01-03"), np.arange(len(days))).tolist()
    rows = [
        [dates[at], float(days[at, j]), float(squares[at, j] ** 0.5), "paper" if second[at] else "exchange"]
        for at, j in zip(*np.nonzero(~np.isnan(squares)))
    ]
    return [["Date", "Days", "Vol", "Source"], *rows]


class TermModel(MLEModel):  # type: ignore[misc]
    """Its search is over logs and log odds, for the first nine parameters."""

    def __init__(self, squares: Floats, days: Floats, second: Floats) -> None:
        super().__init__(squares, k_states=2, initialization="stationary")
        self._days, self._second = days, second
        self["selection"] = np.eye(2)

    def transform_params(self, free: Floats) -> Floats:
        return np.concatenate([1 / (1 + np.exp(-free[:3])), np.exp(free[3:])])

    def untransform_params(self, params: Floats) -> Floats:
        return np.concatenate([np.log(params[:3] / (1 - params[:3])), np.log(params[3:])])

    def update(self, params: Floats, **options: Any) -> None:
        values = list(super().update(params, **options))
        given = Parameters(*values, *values[8:9] * (len(values) == 9))
        weights, errors = _weights(given.phi, self._days), np.sqrt(_noise(given, self._days, self._second)).T
        width, shocks = len(errors), np.sqrt([given.spread_shock_variance, given.long_shock_variance])
        correlations = given.error_correlation + (1 - given.error_correlation) * np.eye(width)
        means = given.mean_variance + given.trend * np.arange(self.nobs) + given.mean_spread * weights.T
        self["design"] = np.stack([weights.T, np.ones(errors.shape)], axis=1)
        self["obs_intercept"] = means
        self["obs_cov"] = errors[:, np.newaxis] * errors * correlations[..., np.newaxis]
        self["transition"] = np.diag([given.phi1, given.phi2])
        self["state_cov"] = np.outer(shocks, shocks) * np.where(np.eye(2), 1, given.shock_correlation)
