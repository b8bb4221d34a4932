"""Chooses where a model's fit starts, and what to try where the kernel's answer may not be the only one.

Nearly all quotes have one set of parameters that matches them, or that comes closest, and any start leads to it. SVI
has two exceptions, in which the answer is wherever scipy's search stops. On one wing, a steep skew needs all four
parameters, which two quotes leave loose. And quotes that SVI cannot match may leave it in a long, almost level valley.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from fxxl.market.smile.batch import Batch, Scenarios, unmoved
from fxxl.market.smile.model_fit import BOUND, EXACT, FIT, fit_models, model_misses
from fxxl.market.smile.model_table import TABLE_WIDTH
from fxxl.market.smile.models import PARAMETER_COUNT, RHO, SVI, VANNA_VOLGA, starts
from fxxl.market.smile.shape import stdev_at
from fxxl.market.smile.spline import BUTTERFLY, DELTA, REVERSAL
from fxxl.market.surface.interpolation import ATM_STDEV, KNOT_COUNT
from fxxl.numerics.blocks import Floats

_SAME_SMILE = 3e-5  # of ATM: how far short of its end the search may stop, as when rho is on its bound
_COMPARED_AT = np.linspace(-3, 3, 7)  # ATM standard deviations
_FEW_STEPS = 25  # a fit that takes more is in a valley
_BUMP = 1e-3  # of ATM: the largest move of a quote that is taken to be for a derivative


class ModelFit(NamedTuple):
    smile: Floats
    atm: float  # the smile's own standard deviation there
    x: Floats
    free: int  # how many of `x` were fitted
    cost: float
    worst_miss: float  # of any quote, over ATM
    is_settled: bool  # no parameters close by do better


def _padded(start: Floats) -> Floats:
    x = np.zeros(PARAMETER_COUNT)
    x[: len(start)] = start
    return x


def _fit_from(batch: Batch, start: Floats, *, is_held: bool = False) -> ModelFit | None:
    found, fits = unmoved(batch, TABLE_WIDTH), np.zeros((1, 1), dtype=FIT)
    fits["x"], fits["free"] = _padded(start), 0 if is_held else len(start)
    fit_models(*found, batch.deltas, batch.tenors, fits, False)
    fit, pillar = fits[0, 0], found.pillars[0, 0]
    if not pillar[KNOT_COUNT]:
        return None
    return ModelFit(
        smile=found.smiles[0, 0, :, : int(pillar[KNOT_COUNT])].copy(),
        atm=float(pillar[ATM_STDEV]),
        x=fit["x"],
        free=len(start),
        cost=float(fit["cost"]),
        worst_miss=float(fit["worst_miss"]),
        is_settled=not found.pending[0, 0],
    )


def _search(batch: Batch, tries: list[Floats]) -> Floats:
    """By scipy's trust region, which is a hundred times slower than the kernel."""
    from scipy.optimize import least_squares

    # Where it stops can turn on the last bit, in which a moved table and a scenario differ.
    vols = batch.quotes[0].round(12)

    def with_rho(values: Floats, change: Callable[[float], Any]) -> Floats:
        changed = values.copy()
        if batch.tenors["model"][0] != VANNA_VOLGA:
            changed[RHO] = change(changed[RHO])
        return changed

    def residuals(unbounded: Floats) -> Floats:
        misses = model_misses(_padded(with_rho(unbounded, np.tanh)), vols, batch.deltas, batch.tenors)
        return np.where(np.isfinite(misses), misses, 10.0)

    ends = []
    for start in tries:
        first = np.clip(with_rho(start, np.arctanh), 1 - BOUND, BOUND - 1).round(12)
        ends.append(
            least_squares(residuals, first, bounds=(-BOUND, BOUND), xtol=1e-13, ftol=1e-10, gtol=1e-15, max_nfev=100)
        )
        if ends[-1].cost < EXACT:
            break
    return with_rho(min(ends, key=lambda end: end.cost).x, np.tanh)


def _are_the_same(first: ModelFit, second: ModelFit) -> bool:
    ks = (first.atm * _COMPARED_AT).tolist()
    return all(abs(stdev_at(first.smile, k) - stdev_at(second.smile, k)) < _SAME_SMILE * first.atm for k in ks)


def fit_model(batch: Batch, atm: float, wings: Floats, nearby: ModelFit | None = None) -> ModelFit | None:
    """The closest that the model comes to a batch of one tenor; None where it gives no smile at all."""
    if nearby and nearby.is_settled:
        fit = _fit_from(batch, nearby.x[: nearby.free])
        if fit and fit.is_settled and (fit.cost < EXACT) == (nearby.cost < EXACT):
            return fit
    model = int(batch.tenors["model"][0])
    wing = wings[:, -1 if model == SVI else np.abs(wings[DELTA] - 0.25).argmin()]
    tries = list(map(np.array, starts(model, wing[REVERSAL] / atm, wing[BUTTERFLY] / atm, wings.shape[1])))
    fit = _fit_from(batch, tries[0])
    if fit and fit.cost < EXACT:
        return fit
    x = _search(batch, tries)
    found, polished = _fit_from(batch, x, is_held=True), _fit_from(batch, x)
    if found and polished and polished.is_settled and _are_the_same(found, polished):
        return polished
    return found


def refit_models(moved: Scenarios, batch: Batch, today: Sequence[ModelFit | None], lenient: bool) -> None:
    """Fits what is pending from today's parameters, and leaves pending what `fit_model` might fit otherwise.

    Simulated quotes always take the answer nearest today's. So do bumps, whose effect is less than the search's noise.
    """
    fits, were_pending = np.zeros(moved.pending.shape, dtype=FIT), moved.pending.copy()
    for at, fit in enumerate(today):
        if fit:
            fits["x"][:, at], fits["free"][:, at] = fit.x, fit.free
    fit_models(*moved, batch.deltas, batch.tenors, fits, lenient)
    are_on_one_wing = (batch.tenors["model"] == SVI) & (batch.tenors["wing_count"] == 1)
    need_all = were_pending & are_on_one_wing & ~(fits["cost"] < EXACT)
    moved.pending[need_all] = True
    if lenient:
        if need_all.any():
            fits["free"][:, are_on_one_wing] = PARAMETER_COUNT
            fit_models(*moved, batch.deltas, batch.tenors, fits, lenient)
        moved.pending[were_pending & np.array([fit is None for fit in today])] = True  # it had nothing to start from
        return
    are_searched = np.array([bool(fit and not fit.is_settled) for fit in today])
    are_searched |= are_on_one_wing & (fits["free"][0] == PARAMETER_COUNT)
    sizes = np.nanmax(np.abs(moved.quotes - batch.quotes), axis=2) / batch.quotes[:, 0]
    moved.pending[were_pending & (sizes > _BUMP) & (are_searched | (fits["steps"] > _FEW_STEPS))] = True
