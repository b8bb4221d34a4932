"""Kernels that put a natural cubic spline through one expiry's quotes.

Everything is in standard deviations (vol times root of time) and on a unit forward. Deltas are
forward deltas, in rising order, so that the first is the furthest from the money.
"""

import math

import numpy as np

from fxxl.formulas.delta import moneyness_from_delta, moneyness_from_guess
from fxxl.formulas.vanilla import black
from fxxl.market.smile.shape import KNOT, SLOPE, STDEV, stdev_at
from fxxl.numerics.blocks import Floats
from fxxl.numerics.jit import kernel, subroutine
from fxxl.numerics.roots import solve_in_place

# Rows of a `wings` array, which has a column for each delta.
DELTA, REVERSAL, BUTTERFLY = range(3)

_TOLERANCE = 1e-13  # of the ATM standard deviation
_MAX_STEPS = 40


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
        smile[SLOPE, i] = total / pivot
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


@kernel
def through_pillars(smile: Floats, atm_knot: float, atm: float, wings: Floats, adjusted: bool, nudges: Floats) -> bool:
    """As `place_pillars`, with `nudges` added to the slopes."""
    if not place_pillars(smile, atm_knot, atm, wings, adjusted, np.full(len(nudges), math.nan)):
        return False
    for at in range(len(nudges)):
        smile[SLOPE, at] += nudges[at]
    return True


@subroutine
def strangle_value(put_knot: float, put_stdev: float, call_knot: float, call_stdev: float) -> float:
    return black(-1.0, 1.0, math.exp(put_knot), put_stdev) + black(1.0, 1.0, math.exp(call_knot), call_stdev)


@kernel
def strangle_misses(smile: Floats, strangles: Floats, misses: Floats) -> float:
    """How far the smile's price of each broker strangle is out, in standard deviations; and the worst."""
    worst = 0.0
    for i in range(len(misses)):
        put, call, value, vega = strangles[i, 0], strangles[i, 1], strangles[i, 2], strangles[i, 3]
        misses[i] = (strangle_value(put, stdev_at(smile, put), call, stdev_at(smile, call)) - value) / vega
        worst = max(worst, abs(misses[i])) if misses[i] == misses[i] else math.inf
    return worst


@subroutine
def _match_strangles(
    smile: Floats, atm_knot: float, atm: float, wings: Floats, adjusted: bool, nudges: Floats, strangles: Floats
) -> float:
    """Damped Newton steps on the smile butterflies in `wings`. Gives the worst miss that is left."""
    count = wings.shape[1]
    misses, bumped, jacobian = np.empty(count), np.empty(count), np.empty((count, count))
    if not through_pillars(smile, atm_knot, atm, wings, adjusted, nudges):
        return math.inf
    worst = strangle_misses(smile, strangles, misses)
    bump = 1e-7 * atm
    for _ in range(_MAX_STEPS):
        if worst < _TOLERANCE * atm:
            break
        trial = wings.copy()
        for column in range(count):
            trial[BUTTERFLY, column] += bump
            through_pillars(smile, atm_knot, atm, trial, adjusted, nudges)
            strangle_misses(smile, strangles, bumped)
            trial[BUTTERFLY, column] = wings[BUTTERFLY, column]
            for row in range(count):
                jacobian[row, column] = (bumped[row] - misses[row]) / bump
        solve_in_place(jacobian, misses)
        length, reached = 1.0, math.inf
        while length > 1e-3 and not reached < worst:
            for i in range(count):
                trial[BUTTERFLY, i] = wings[BUTTERFLY, i] - length * misses[i]
            if through_pillars(smile, atm_knot, atm, trial, adjusted, nudges):
                reached = strangle_misses(smile, strangles, bumped)
            length *= 0.5
        if not reached < worst:
            through_pillars(smile, atm_knot, atm, wings, adjusted, nudges)
            break
        worst = reached
        for i in range(count):
            wings[BUTTERFLY, i], misses[i] = trial[BUTTERFLY, i], bumped[i]
    return worst


@kernel
def broker_strangles(atm: float, wings: Floats, adjusted: bool) -> Floats:
    """A row for each delta: the put's and the call's k, the value and the vega, all at one vol."""
    strangles = np.empty((wings.shape[1], 4))
    for i in range(wings.shape[1]):
        stdev = atm + wings[BUTTERFLY, i]
        put = moneyness_from_delta(-wings[DELTA, i], stdev, adjusted)
        call = moneyness_from_delta(wings[DELTA, i], stdev, adjusted)
        value = strangle_value(put, stdev, call, stdev)
        vega = (strangle_value(put, 1.0001 * stdev, call, 1.0001 * stdev) - value) / (0.0001 * stdev)
        strangles[i, 0], strangles[i, 1], strangles[i, 2], strangles[i, 3] = put, call, value, vega
    return strangles


@kernel
def through_strangles(
    smile: Floats, atm_knot: float, atm: float, wings: Floats, adjusted: bool, nudges: Floats
) -> bool:
    """Fills `smile` so that it has the risk reversals and prices the broker strangles in `wings`."""
    strangles = broker_strangles(atm, wings, adjusted)
    # Rounding in the strangle's price sets a floor under the miss where variance is tiny.
    allowed = 1e-10 * atm + 1e-14
    for stages in (1, 10):
        # A steep skew may have no pillars at the first guess, so the second try brings it in by stages.
        trial = wings.copy()
        worst = math.inf
        for stage in range(1, stages + 1):
            for i in range(wings.shape[1]):
                trial[REVERSAL, i] = wings[REVERSAL, i] * stage / stages
            worst = _match_strangles(smile, atm_knot, atm, trial, adjusted, nudges, strangles)
        if worst < allowed:
            return True
    return False
