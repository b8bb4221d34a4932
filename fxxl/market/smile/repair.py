"""Bends a spline as little as will remove its butterfly arbitrage, still through every quote.

The natural spline serves nearly every market. For the steepest skews, the slopes at the pillars
are freed and an optimiser finds the smallest change to them that keeps the density positive.
"""

import warnings
from functools import lru_cache

import numpy as np

from fxxl.market.smile.shape import LEAST_DENSITY_RATIO, SLOPE, density_profile
from fxxl.market.smile.spline import BUTTERFLY, fill_strangles, place_pillars, strangle_misses
from fxxl.numerics.blocks import Floats
from fxxl.numerics.jit import kernel


@kernel
def _bend(
    smile: Floats, atm_knot: float, atm: float, wings: Floats, adjusted: bool, changes: Floats, misses: Floats
) -> bool:
    """Fills `smile`, and its `misses` of the broker strangles in `wings`. False where it has no pillars.

    `changes` are to each slope and then, for broker quotes, to each smile butterfly over ATM.
    """
    knots, strangles, trial = smile.shape[1], np.empty((4, wings.shape[1])), wings.copy()
    for i in range(len(changes) - knots):
        trial[BUTTERFLY, i] += atm * changes[knots + i]
    if not place_pillars(smile, atm_knot, atm, trial, adjusted, np.full(knots, np.nan)):
        return False
    for at in range(knots):
        smile[SLOPE, at] += changes[at]
    fill_strangles(strangles, atm, wings, adjusted)
    strangle_misses(smile, strangles, misses)
    return True


def repaired_smile(atm_knot: float, atm: float, wings: Floats, adjusted: bool, broker: bool) -> Floats | None:
    """The bent spline, or None where the search finds none. Arguments are as in `spline`."""
    from scipy.optimize import minimize

    count = wings.shape[1]
    knots = 2 * count + 1
    smile = np.empty((3, knots))
    points = density_profile(np.array([np.arange(knots), np.ones(knots), np.zeros(knots)])).shape[1]

    @lru_cache(maxsize=64)
    def constraints(packed: bytes) -> tuple[Floats, Floats]:
        misses = np.full(count, atm)
        if not _bend(smile, atm_knot, atm, wings, adjusted, np.frombuffer(packed).copy(), misses):
            return np.full(points, -10.0), misses / atm
        return np.arcsinh(density_profile(smile)[1] - LEAST_DENSITY_RATIO), misses / atm

    rules = [{"type": "ineq", "fun": lambda x: constraints(x.tobytes())[0]}]
    if broker:
        rules.append({"type": "eq", "fun": lambda x: constraints(x.tobytes())[1]})
    weights = np.concatenate([np.ones(knots), np.full(count * broker, 0.01)])
    for start in (0.0, 0.1, -0.1, 0.5) if broker else (0.0,):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # trial points may overflow; the answer is checked below
            found = minimize(
                lambda x: (weights @ x**2, 2 * weights * x),
                np.concatenate([np.zeros(knots), np.full(count * broker, start)]),
                jac=True,
                method="SLSQP",
                constraints=rules,
                options={"maxiter": 60, "ftol": 1e-13},
            ).x
        margins, misses = constraints(found.tobytes())
        if margins.min() > -0.5 * LEAST_DENSITY_RATIO and (not broker or np.abs(misses).max() < 1e-10):
            _bend(smile, atm_knot, atm, wings, adjusted, found, np.empty(count))
            return smile
    return None
