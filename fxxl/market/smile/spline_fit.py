"""Fits splines to a `batch` of quotes. Each scenario of a tenor starts from what the one before it learnt."""

import math
from typing import Any

import numpy as np

from fxxl.market.smile.batch import read_quotes, store
from fxxl.market.smile.models import SPLINE
from fxxl.market.smile.shape import LEAST_DENSITY_RATIO, density_profile
from fxxl.market.smile.spline import BUTTERFLY, DELTA, REVERSAL, fill_strangles, place_pillars, strangle_misses
from fxxl.numerics.blocks import Floats, Mask
from fxxl.numerics.jit import kernel, subroutine
from fxxl.numerics.roots import solve_in_place

# These are shares of the ATM standard deviation.
TODAYS_TOLERANCE, SCENARIO_TOLERANCE = 1e-13, 1e-11
_ALLOWED = 1e-10  # where no step does better
_BUMP = 1e-7

_ROUNDING = 1e-15  # in a strangle's price, which sets a floor under the miss where variance is tiny
_MAX_TURNS = 200
_SHORTEST_STEP = 1e-3
_SKEW_STAGES = 10


@subroutine
def _forget(guesses: Floats, excess: Floats, jacobian: Floats) -> None:
    """At first, each smile butterfly is the broker's and moves its own strangle alone."""
    for at in range(len(guesses)):
        guesses[at] = math.nan
    for i in range(len(excess)):
        excess[i] = 0.0
    for row in range(len(jacobian)):
        for column in range(len(jacobian)):
            jacobian[row, column] = 1.0 if row == column else 0.0


@subroutine
def _match_strangles(
    smile: Floats,
    atm_knot: float,
    atm: float,
    wings: Floats,
    adjusted: bool,
    guesses: Floats,
    strangles: Floats,
    jacobian: Floats,
    tolerance: float,
) -> float:
    """Moves the smile butterflies in `wings` to price the strangles, and gives the worst miss of the smile it leaves.

    Broyden's steps need no derivatives, and serve nearly always. Where one fails to halve the miss, the Jacobian is
    measured, and Newton's step is shortened until it gains. With no strangles, it only places the pillars.
    """
    count = len(jacobian)
    kept, misses, new_misses, step = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    matrix, worst, is_measured, length = np.empty((count, count)), math.inf, False, 1.0
    bumped = -1  # the butterfly whose effect is being measured, if any
    # The smile is built at one place in the loop, since each further call adds much to the time to compile.
    for turn in range(_MAX_TURNS):
        is_placed = place_pillars(smile, atm_knot, atm, wings, adjusted, guesses)
        reached = strangle_misses(smile, strangles, new_misses) if is_placed else math.inf
        if reached <= tolerance * atm + _ROUNDING or length == 0.0 or (turn == 0 and not is_placed):
            return reached
        if bumped >= 0:
            for row in range(count):
                jacobian[row, bumped] = (new_misses[row] - misses[row]) / (_BUMP * atm)
            bumped = bumped + 1 if bumped + 1 < count else -1
        elif reached < (worst if is_measured else 0.5 * worst):
            size = 0.0
            for i in range(count if turn else 0):
                size += step[i] * step[i]
            for row in range(count):
                for column in range(count if turn else 0):
                    jacobian[row, column] += (new_misses[row] - (1.0 - length) * misses[row]) * step[column] / size
                kept[row], misses[row] = wings[BUTTERFLY, row], new_misses[row]
            worst, is_measured, length = reached, False, 1.0
        elif is_measured:
            length = 0.5 * length if length > _SHORTEST_STEP else 0.0  # which returns to the best smile, and ends
        else:
            bumped, is_measured = 0, True
        for row in range(count):
            step[row] = -length * misses[row]
            for column in range(count):
                matrix[row, column] = jacobian[row, column]
        solve_in_place(matrix, step)
        for i in range(count):
            if bumped >= 0:
                step[i] = _BUMP * atm if i == bumped else 0.0
            wings[BUTTERFLY, i] = kept[i] + (step[i] if length > 0.0 else 0.0)
    return math.inf


@kernel
def fit_splines(
    smiles: Floats,
    pillars: Floats,
    pending: Mask,
    quotes: Floats,
    base_rates: Floats,
    deltas: Floats,
    tenors: Any,
    tolerance: float,
    lenient: bool,
) -> None:
    """A spline that has the quotes but has arbitrage is stored, and stays pending unless `lenient`.

    The first try starts from the last scenario, and the second afresh. A steep skew may have no pillars at that start,
    so the third brings it in by stages.
    """
    for at in range(len(tenors)):
        tenor = tenors[at]
        if tenor.model != SPLINE:
            continue
        count, knots = tenor.wing_count, 2 * tenor.wing_count + 1
        smile, guesses = np.empty((3, knots)), np.empty(knots)
        wings, trial = np.empty((3, count)), np.empty((3, count))  # as quoted, and with smile butterflies
        strangle_count = count if tenor.broker else 0
        strangles, jacobian = np.empty((4, count)), np.empty((strangle_count, strangle_count))
        excess = np.empty(count)  # each smile butterfly less the quoted one, over ATM
        is_fitted = False
        for scenario in range(len(quotes)):
            if not pending[scenario, at]:
                continue
            atm_knot, atm = read_quotes(wings, quotes[scenario, at], deltas, base_rates[scenario], tenor)
            if math.isnan(atm):
                continue
            if strangle_count:
                fill_strangles(strangles, atm, wings, tenor.adjusted)
            for attempt in range(0 if is_fitted else 1, 3):
                if attempt:
                    _forget(guesses, excess, jacobian)
                for i in range(count):
                    trial[DELTA, i], trial[BUTTERFLY, i] = wings[DELTA, i], wings[BUTTERFLY, i] + atm * excess[i]
                stages = _SKEW_STAGES if attempt == 2 else 1
                for stage in range(1, stages + 1):
                    for i in range(count):
                        trial[REVERSAL, i] = wings[REVERSAL, i] * (stage / stages)
                    worst = _match_strangles(
                        smile, atm_knot, atm, trial, tenor.adjusted, guesses, strangles, jacobian, tolerance
                    )
                    is_fitted = worst < _ALLOWED * atm + 10 * _ROUNDING
                if is_fitted:
                    break
            if not is_fitted:
                continue
            for i in range(count):
                excess[i] = (trial[BUTTERFLY, i] - wings[BUTTERFLY, i]) / atm
            store(smiles[scenario, at], pillars[scenario, at], smile, 0, knots, atm_knot, atm)
            pending[scenario, at] = False
            if tenor.is_bent or not lenient:
                profile = density_profile(smile)
                for point in range(profile.shape[1]):
                    if not profile[1, point] >= LEAST_DENSITY_RATIO:
                        pending[scenario, at] = True
