"""A natural cubic spline through one expiry's pillars, and the broker strangles that a smile must price.

Everything is in standard deviations (vol times root of time) and on a unit forward. Deltas are
forward deltas, in rising order, so that the first is the furthest from the money.
"""

import math

import numpy as np

from fxxl.formulas.delta import moneyness_from_guess
from fxxl.formulas.vanilla import black
from fxxl.market.smile.shape import KNOT, SLOPE, STDEV, stdev_and_derivatives
from fxxl.numerics.blocks import Floats
from fxxl.numerics.jit import inline, subroutine

# Rows of a `wings` array, which has a column for each delta.
DELTA, REVERSAL, BUTTERFLY = range(3)
# Rows of a `strangles` array, likewise: the strikes' k, and the value and vega at the strangle's one vol.
PUT, CALL, VALUE, VEGA = range(4)


@subroutine
def _natural_slopes(smile: Floats) -> None:
    """Solves the tridiagonal system for a spline with no curvature at its ends."""
    count = smile.shape[1]
    upper = np.empty(count)
    for i in range(count):
        before = 1.0 / (smile[KNOT, i] - smile[KNOT, i - 1]) if i > 0 else 0.0
        after = 1.0 / (smile[KNOT, i + 1] - smile[KNOT, i]) if i < count - 1 else 0.0
        pivot, total = 2.0 * (before + after), 0.0
        if i > 0:
            total += before * (3.0 * before * (smile[STDEV, i] - smile[STDEV, i - 1]) - smile[SLOPE, i - 1])
            pivot -= before * upper[i - 1]
        if i < count - 1:
            total += 3.0 * after * after * (smile[STDEV, i + 1] - smile[STDEV, i])
        upper[i] = after / pivot
        smile[SLOPE, i] = total / pivot if count > 1 else 0.0
    for i in range(count - 2, -1, -1):
        smile[SLOPE, i] -= upper[i] * smile[SLOPE, i + 1]


@subroutine
def place_pillars(smile: Floats, atm_knot: float, atm: float, wings: Floats, adjusted: bool, guesses: Floats) -> bool:
    """Fills `smile` from smile butterflies. False where the pillars have no strikes, or cross.

    `guesses` start each knot's search, and are left where it ended.
    """
    count = wings.shape[1]
    smile[KNOT, count], smile[STDEV, count] = atm_knot, atm
    for i in range(count):
        for at, sign in ((i, -1.0), (2 * count - i, 1.0)):
            smile[STDEV, at] = atm + wings[BUTTERFLY, i] + 0.5 * sign * wings[REVERSAL, i]
            smile[KNOT, at], guesses[at] = moneyness_from_guess(
                sign * wings[DELTA, i], smile[STDEV, at], adjusted, guesses[at]
            )
    for at in range(2 * count):
        if not smile[KNOT, at] < smile[KNOT, at + 1]:
            return False
    _natural_slopes(smile)
    return True


@subroutine
def strangle_value(put_knot: float, put_stdev: float, call_knot: float, call_stdev: float) -> float:
    return black(-1.0, 1.0, math.exp(put_knot), put_stdev) + black(1.0, 1.0, math.exp(call_knot), call_stdev)


@subroutine
def fill_strangles(strangles: Floats, atm: float, wings: Floats, adjusted: bool) -> None:
    for i in range(wings.shape[1]):
        stdev = atm + wings[BUTTERFLY, i]
        put = moneyness_from_guess(-wings[DELTA, i], stdev, adjusted, math.nan)[0]
        call = moneyness_from_guess(wings[DELTA, i], stdev, adjusted, math.nan)[0]
        value = strangle_value(put, stdev, call, stdev)
        strangles[PUT, i], strangles[CALL, i], strangles[VALUE, i] = put, call, value
        strangles[VEGA, i] = (strangle_value(put, 1.0001 * stdev, call, 1.0001 * stdev) - value) / (0.0001 * stdev)


@inline
def strangle_miss(strangles: Floats, i: int, put_stdev: float, call_stdev: float) -> float:
    """How far a smile with these at its strikes is from pricing one strangle, in standard deviations."""
    value = strangle_value(strangles[PUT, i], put_stdev, strangles[CALL, i], call_stdev)
    return (value - strangles[VALUE, i]) / strangles[VEGA, i]


@subroutine
def strangle_misses(smile: Floats, strangles: Floats, misses: Floats) -> float:
    """Fills in each strangle's miss, and gives the worst."""
    worst = 0.0
    for i in range(len(misses)):
        put_stdev = stdev_and_derivatives(smile, strangles[PUT, i])[0]
        call_stdev = stdev_and_derivatives(smile, strangles[CALL, i])[0]
        misses[i] = strangle_miss(strangles, i, put_stdev, call_stdev)
        if not abs(misses[i]) <= worst:
            worst = math.inf if math.isnan(misses[i]) else abs(misses[i])
    return worst
