"""Fits one tenor's spline to many sets of quotes that are alike, each starting from what the last one learnt."""

import math

import numpy as np
from numpy.typing import NDArray

from fxxl.market.smile.repair import LEAST_DENSITY_RATIO
from fxxl.market.smile.shape import density_profile
from fxxl.market.smile.spline import BUTTERFLY, broker_strangles, place_pillars, strangle_misses, through_strangles
from fxxl.numerics.blocks import Floats
from fxxl.numerics.jit import inline, kernel, subroutine

_TOLERANCE = 1e-11  # of the ATM standard deviation
_MAX_STEPS = 10


@inline
def _improve_inverse(inverse: Floats, step: Floats, change: Floats) -> None:
    """Broyden's second update, after which the inverse Jacobian turns this change in the misses into this step."""
    size = 0.0
    for value in change:
        size += value * value
    for row in range(len(step)):
        short = step[row]
        for column in range(len(step)):
            short -= inverse[row, column] * change[column]
        for column in range(len(step)):
            inverse[row, column] += short * change[column] / size


@subroutine
def _match_quickly(
    smile: Floats,
    knot: float,
    atm: float,
    wings: Floats,
    adjusted: bool,
    guesses: Floats,
    inverse: Floats,
    ahead: Floats,
) -> bool:
    """`ahead` is each smile butterfly less the broker's, over ATM. It, `guesses` and `inverse` are carried along."""
    strangles, trial, count = broker_strangles(atm, wings, adjusted), wings.copy(), len(ahead)
    work = np.zeros((3, count))
    misses, change, step = work[0], work[1], work[2]
    for attempt in range(_MAX_STEPS):
        for i in range(count):
            trial[BUTTERFLY, i], change[i] = wings[BUTTERFLY, i] + atm * ahead[i], -misses[i]
        if not place_pillars(smile, knot, atm, trial, adjusted, guesses):
            return False
        if strangle_misses(smile, strangles, misses) < _TOLERANCE * atm:
            return True
        if attempt:
            change += misses
            _improve_inverse(inverse, step, change)
        for row in range(count):
            step[row] = 0.0
            for column in range(count):
                step[row] -= inverse[row, column] * misses[column]
            ahead[row] += step[row] / atm
    return False


@kernel
def fit_splines(
    smiles: Floats, knots: Floats, atms: Floats, wings: Floats, adjusted: bool, broker: bool
) -> NDArray[np.bool_]:
    """The arguments of `market.spline`, with a first axis of scenarios. Gives which were fitted."""
    fitted, count = np.zeros(len(atms), dtype=np.bool_), wings.shape[2]
    guesses, inverse, ahead = np.full(2 * count + 1, math.nan), np.eye(count), np.zeros(count)
    for i in range(len(atms)):
        terms = smiles[i], knots[i], atms[i], wings[i], adjusted
        fitted[i] = _match_quickly(*terms, guesses, inverse, ahead) if broker else place_pillars(*terms, guesses)
        if not fitted[i]:
            guesses, inverse, ahead = np.full(2 * count + 1, math.nan), np.eye(count), np.zeros(count)
            fitted[i] = broker and atms[i] > 0.0 and through_strangles(*terms, np.zeros(2 * count + 1))
    return fitted


@kernel
def are_free_of_arbitrage(smiles: Floats) -> NDArray[np.bool_]:
    free = np.zeros(len(smiles), dtype=np.bool_)
    for i in range(len(smiles)):
        free[i] = density_profile(smiles[i])[1].min() >= LEAST_DENSITY_RATIO
    return free
