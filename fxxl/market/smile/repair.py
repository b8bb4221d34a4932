"""Bends a spline as little as will remove its butterfly arbitrage, still through every quote.

The natural spline serves nearly every market. For the steepest skews, the slopes at the pillars
are freed and an optimiser finds the smallest change to them that keeps the density positive.
"""

import warnings
from functools import lru_cache

import numpy as np

from fxxl.market.smile.shape import density_profile
from fxxl.market.smile.spline import BUTTERFLY, broker_strangles, strangle_misses, through_pillars
from fxxl.numerics.blocks import Floats

# The density is checked on a grid; a margin keeps it positive between the points.
LEAST_DENSITY_RATIO = 0.01


def repaired_smile(atm_knot: float, atm: float, wings: Floats, adjusted: bool, broker: bool) -> Floats | None:
    """The bent spline, or None where the search finds none. Arguments are as in `spline`."""
    from scipy.optimize import minimize

    count = wings.shape[1]
    knots = 2 * count + 1
    smile = np.empty((3, knots))
    strangles = broker_strangles(atm, wings, adjusted)
    points = density_profile(np.array([np.arange(knots), np.ones(knots), np.zeros(knots)])).shape[1]

    def with_butterflies(x: Floats) -> Floats:
        """x is the change to each slope and, for broker quotes, to each smile butterfly."""
        trial = wings.copy()
        trial[BUTTERFLY] += atm * x[knots:] if broker else 0.0
        return trial

    @lru_cache(maxsize=64)
    def constraints(packed: bytes) -> tuple[Floats, Floats]:
        x = np.frombuffer(packed).copy()
        misses = np.full(count, atm)
        if not through_pillars(smile, atm_knot, atm, with_butterflies(x), adjusted, x[:knots]):
            return np.full(points, -10.0), misses / atm
        strangle_misses(smile, strangles, misses)
        return np.arcsinh(density_profile(smile)[1] - LEAST_DENSITY_RATIO), misses / atm

    rules = [{"type": "ineq", "fun": lambda x: constraints(x.tobytes())[0]}]
    if broker:
        rules.append({"type": "eq", "fun": lambda x: constraints(x.tobytes())[1]})
    weights = np.concatenate([np.ones(knots), np.full(count * broker, 0.01)])
    for start in (0.0, 0.1, -0.1) if broker else (0.0,):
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
            through_pillars(smile, atm_knot, atm, with_butterflies(found), adjusted, found[:knots])
            return smile
    return None
