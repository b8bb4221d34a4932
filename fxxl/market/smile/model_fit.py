"""Fits a smile model to one expiry's quotes, and tabulates it as a smile that any kernel can read."""

import math
from typing import NamedTuple

import numpy as np

from fxxl.market.smile.models import Model
from fxxl.market.smile.shape import KNOT, density_profile, stdev_at
from fxxl.market.smile.spline import BUTTERFLY, DELTA, REVERSAL, broker_strangles, strangle_misses
from fxxl.market.surface.interpolation import moneyness_at_delta
from fxxl.numerics.blocks import Floats

_CENTRE = 120
_DEVIATIONS = 1.5 * np.sinh(np.linspace(-2.6, 2.6, 2 * _CENTRE + 1))  # to ten each side, closest at the money
_ATM_WEIGHT = 100.0


class Fit(NamedTuple):
    smile: Floats
    parameters: dict[str, float]
    worst_miss: float  # of any quote, fitted or not, in vol


def _tabulate(model: Model, x: Floats) -> Floats | None:
    """As far from the money as the formula gives a positive number."""
    knots, step = model.atm_knot + model.atm * _DEVIATIONS, 1e-4 * model.atm
    with np.errstate(all="ignore"):
        less, stdevs, more = model.stdevs(x, np.array([knots - step, knots, knots + step]))
    failed = np.flatnonzero(~(np.minimum(less, more) > 0.05 * model.atm) | ~np.isfinite(less + stdevs + more))
    first, last = failed[failed <= _CENTRE].max(initial=-1) + 1, failed[failed >= _CENTRE].min(initial=len(knots))
    table = np.array([knots, stdevs, (more - less) / (2 * step)])
    return np.ascontiguousarray(table[:, first:last]) if first < _CENTRE < last - 1 else None


def _misses(smile: Floats, model: Model, wings: Floats, broker: bool) -> tuple[Floats, list[float]]:
    """The ATM's, each risk reversal's and each butterfly's; and the pillars' k."""
    alone = smile[np.newaxis], np.array([[1.0, model.atm_knot, model.atm, smile.shape[1]]])
    knots = [
        moneyness_at_delta(*alone, 1.0, sign * delta, model.adjusted)[0] for sign in (-1, 1) for delta in wings[DELTA]
    ]
    puts, calls = np.array([stdev_at(smile, k) for k in knots]).reshape(2, -1)
    flies = (calls + puts) / 2 - model.atm - wings[BUTTERFLY]
    if broker:
        strangle_misses(smile, broker_strangles(model.atm, wings, model.adjusted), flies)
    return np.concatenate([[stdev_at(smile, model.atm_knot) - model.atm], calls - puts - wings[REVERSAL], flies]), knots


def _with_safe_wings(smile: Floats, pillars: list[float]) -> Floats:
    """Cut each wing back, but never past a pillar, until what continues it has no arbitrage."""
    first, last = 0, smile.shape[1]
    innermost = np.searchsorted(smile[KNOT], [min(pillars), max(pillars)])
    while True:
        kept = np.ascontiguousarray(smile[:, first:last])
        ks, ratios = density_profile(kept)
        cut_left = (ratios[ks < min(pillars)] < 0).any() and first < innermost[0] - 2
        cut_right = (ratios[ks > max(pillars)] < 0).any() and last > innermost[1] + 2
        if not (cut_left or cut_right):
            return kept
        first, last = first + 2 * cut_left, last - 2 * cut_right


def fit_model(
    kind: type[Model], atm_knot: float, atm: float, wings: Floats, adjusted: bool, broker: bool, root_years: float
) -> Fit | None:
    """The closest that the model comes; None where it gives no smile at all."""
    from scipy.optimize import least_squares

    nearest = int(np.abs(wings[DELTA] - 0.25).argmin())
    fitted = wings if kind.fits_all_wings else wings[:, [nearest]].copy()
    model = kind(atm_knot, atm, fitted, adjusted)
    weights = np.array([_ATM_WEIGHT] + [1.0] * 2 * fitted.shape[1]) / atm

    def residuals(x: Floats) -> Floats:
        smile = _tabulate(model, x)
        misses = np.full(len(weights), math.nan) if smile is None else _misses(smile, model, fitted, broker)[0]
        return np.nan_to_num(weights * misses, nan=10.0, posinf=10.0, neginf=-10.0)

    best = None
    for start in model.starts():
        found = least_squares(
            residuals, np.clip(start, -7, 7), bounds=(-8, 8), xtol=1e-13, ftol=1e-10, gtol=1e-15, max_nfev=100
        )
        best = found if best is None or found.cost < best.cost else best
        if best.cost < 1e-20:
            break
    assert best is not None
    smile = _tabulate(model, best.x)
    if smile is None or not np.isfinite((checked := _misses(smile, model, wings, broker))[0]).all():
        return None
    smile = _with_safe_wings(smile, checked[1])
    return Fit(smile, model.parameters(best.x, root_years), float(np.abs(checked[0]).max()) / root_years)
