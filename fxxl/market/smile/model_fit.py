"""Kernels that fit smile models to a `batch` of quotes, by least squares from a given start."""

import math
from typing import Any, NamedTuple

import numpy as np

from fxxl.formulas.delta import log_cdf, moneyness_from_guess
from fxxl.market.smile.batch import read_quotes, store
from fxxl.market.smile.model_table import TABLE_WIDTH, tabulate_side, tabulated_at
from fxxl.market.smile.models import PARAMETER_COUNT, RHO, SPLINE, SVI, VANNA_VOLGA, Formula, formula_of
from fxxl.market.smile.spline import BUTTERFLY, CALL, DELTA, PUT, REVERSAL, fill_strangles, strangle_miss
from fxxl.numerics.blocks import Floats, Mask
from fxxl.numerics.jit import inline, kernel, subroutine
from fxxl.numerics.roots import solve_in_place

BOUND = 8.0  # of each parameter, and of rho's inverse tanh
EXACT = 1e-20  # a sum of squared misses that counts as none

_ATM_WEIGHT = 100.0
_BUMP = 1e-5
_ROUNDING = 1e-12  # in a miss, at the shortest tenors
_SETTLED = 1e-11  # the share of the sum of squares that is not worth a further step
_LEAST_DAMPING = 1e-10  # enough to choose the shortest step where the quotes leave a parameter loose
_MAX_STEPS = 200
_MAX_STRIKE_STEPS = 40

FIT = np.dtype(
    [
        ("x", np.float64, PARAMETER_COUNT),
        ("free", np.int64),  # how many of them may move
        ("steps", np.int64),  # how many it took
        ("cost", np.float64),  # the sum of squared misses of the quotes that the model is fitted to
        ("worst_miss", np.float64),  # of any quote, fitted or not, over ATM
    ]
)


class _Target(NamedTuple):
    """One expiry's quotes, as in `spline`."""

    model: int
    atm_knot: float
    atm: float
    adjusted: bool
    broker: bool
    nearest: int  # the wing that is nearest 25 delta, which alone is matched by all but SVI
    wings: Floats
    strangles: Floats
    knots: Floats  # the k of each wing's put and call on the last smile tried, which starts the next search
    piece: Floats


@inline
def _new_target(tenor: Any) -> _Target:
    count = tenor.wing_count
    wings, strangles, knots, piece = np.empty((3, count)), np.empty((4, count)), np.empty((2, count)), np.empty((3, 2))
    return _Target(tenor.model, 0.0, 0.0, tenor.adjusted, tenor.broker, 0, wings, strangles, knots, piece)


@subroutine
def _with_quotes(target: _Target, vols: Floats, deltas: Floats, base_rate: float, tenor: Any) -> _Target:
    model, _, _, adjusted, broker, _, wings, strangles, knots, piece = target
    atm_knot, atm = read_quotes(wings, vols, deltas, base_rate, tenor)
    if broker:
        fill_strangles(strangles, atm, wings, adjusted)
    nearest = 0
    for i in range(wings.shape[1]):
        knots[PUT, i] = knots[CALL, i] = math.nan
        if abs(wings[DELTA, i] - 0.25) < abs(wings[DELTA, nearest] - 0.25):
            nearest = i
    return _Target(model, atm_knot, atm, adjusted, broker, nearest, wings, strangles, knots, piece)


@inline
def _formula(target: _Target, x: Floats) -> Formula:
    delta = target.wings[DELTA, target.nearest]
    return formula_of(target.model, x, target.atm_knot, target.atm, delta, target.adjusted)


@subroutine
def _pillar(formula: Formula, delta: float, adjusted: bool, k: float, piece: Floats) -> tuple[float, float]:
    """The k that has this delta at the smile's own vol, and the standard deviation there, by Newton's method."""
    sign, atm, wanted = math.copysign(1.0, delta), formula.atm, math.log(abs(delta))
    half = -0.5 if adjusted else 0.5
    if math.isnan(k):
        k = moneyness_from_guess(delta, atm, adjusted, math.nan)[0]
    if math.isnan(k):
        k = formula.atm_knot + sign * atm
    for _ in range(_MAX_STRIKE_STEPS):
        stdev, slope = tabulated_at(formula, k, piece)
        if math.isnan(stdev):
            break
        log_delta, by_d = log_cdf(sign * (half * stdev - k / stdev))
        by_k = by_d * sign * (half * slope + (k * slope / stdev - 1.0) / stdev)
        if adjusted:
            log_delta, by_k = log_delta + k, by_k + 1.0
        # Delta should shrink outwards. Where it does not, as before the peak of an adjusted call's, go on out.
        step = (wanted - log_delta) / by_k if by_k * sign < 0.0 else sign * atm
        if abs(step) < 1e-7 * atm:
            return k + step, stdev + slope * step
        k += min(max(step, -0.5 * atm), 0.5 * atm)
    return math.nan, math.nan


@subroutine
def _fill_misses(misses: Floats, target: _Target, x: Floats, every_wing: bool) -> float:
    """The ATM's, weighted, then each wing's risk reversal's and butterfly's, over ATM. Gives their sum of squares."""
    formula, atm, wings, knots, piece = _formula(target, x), target.atm, target.wings, target.knots, target.piece
    misses[0] = _ATM_WEIGHT * (tabulated_at(formula, target.atm_knot, piece)[0] / atm - 1.0)
    cost = misses[0] * misses[0]
    for i in range(wings.shape[1]):
        reversal = butterfly = 0.0
        if every_wing or i == target.nearest:
            knots[PUT, i], put = _pillar(formula, -wings[DELTA, i], target.adjusted, knots[PUT, i], piece)
            knots[CALL, i], call = _pillar(formula, wings[DELTA, i], target.adjusted, knots[CALL, i], piece)
            reversal = call - put - wings[REVERSAL, i]
            if target.broker:
                put = tabulated_at(formula, target.strangles[PUT, i], piece)[0]
                call = tabulated_at(formula, target.strangles[CALL, i], piece)[0]
                butterfly = strangle_miss(target.strangles, i, put, call)
            else:
                butterfly = 0.5 * (call + put) - atm - wings[BUTTERFLY, i]
        misses[1 + 2 * i], misses[2 + 2 * i] = reversal / atm, butterfly / atm
        cost += (reversal * reversal + butterfly * butterfly) / (atm * atm)
    return cost


@inline
def _bound(model: int, parameter: int) -> float:
    return math.tanh(BOUND) if parameter == RHO and model != VANNA_VOLGA else BOUND


@inline
def _fill_step(step: Floats, model: int, x: Floats, jacobian: Floats, misses: Floats, damping: float) -> None:
    """Levenberg's step. A parameter that it would take past a bound is held there, and the others are found again."""
    free = len(step)
    matrix, held = np.empty((free, free)), np.full(free, math.nan)
    for _ in range(free + 1):
        for row in range(free):
            is_held = not math.isnan(held[row])
            step[row] = held[row] if is_held else 0.0
            for column in range(free):
                matrix[row, column] = 0.0
            matrix[row, row] = 1.0 if is_held else damping
            for i in range(0 if is_held else len(misses)):
                step[row] -= jacobian[row, i] * misses[i]
                for column in range(free):
                    matrix[row, column] += jacobian[row, i] * jacobian[column, i]
        solve_in_place(matrix, step)
        for row in range(free):
            bound = _bound(model, row)
            if math.isnan(held[row]) and abs(x[row] + step[row]) > bound:
                held[row] = math.copysign(bound, step[row]) - x[row]
                break
        else:
            return


@inline
def _settle(target: _Target, x: Floats, jacobian: Floats) -> tuple[float, bool, int]:
    """Moves as many of `x` as `jacobian` has rows to the least sum of squared misses.

    Gives that sum, whether it is the least, and the number of steps.
    The Jacobian, which may come from quotes close by, is only updated while the misses fall fast; else it is measured.
    """
    free, count = jacobian.shape
    misses, new_misses, expected = np.empty(count), np.empty(count), np.empty(count)
    step, trial = np.empty(free), np.empty(PARAMETER_COUNT)
    every_wing = target.model == SVI
    cost, damping = _fill_misses(misses, target, x, every_wing), _LEAST_DAMPING
    must_measure, is_measured = math.isnan(jacobian[0, 0]), False
    for taken in range(_MAX_STEPS):
        if not cost > 1e-3 * EXACT:
            return cost, not math.isnan(cost), taken
        for i in range(PARAMETER_COUNT):
            trial[i] = x[i]
        for row in range(free if must_measure else 0):
            trial[row] = x[row] - math.copysign(_BUMP, x[row])
            _fill_misses(new_misses, target, trial, every_wing)
            for i in range(count):
                jacobian[row, i] = (new_misses[i] - misses[i]) / (trial[row] - x[row])
            trial[row] = x[row]
        is_measured |= must_measure
        _fill_step(step, target.model, x, jacobian, misses, damping)
        size = reach = 0.0
        for i in range(count):
            expected[i] = 0.0
            for row in range(free):
                expected[i] += jacobian[row, i] * step[row]
            reach += expected[i] * expected[i]
        for row in range(free):
            bound = _bound(target.model, row)
            trial[row] = min(max(x[row] + step[row], -bound), bound)
            size += step[row] * step[row]
        if is_measured and reach < _SETTLED * cost + _ROUNDING * _ROUNDING:
            for row in range(free):
                x[row] = trial[row]
            return cost, damping < 1e-3, taken
        reached = _fill_misses(new_misses, target, trial, every_wing)
        if reached < cost + _ROUNDING * math.sqrt(cost):
            for i in range(count):
                surprise, misses[i] = new_misses[i] - misses[i] - expected[i], new_misses[i]
                for row in range(free):
                    jacobian[row, i] += surprise * step[row] / size
            for row in range(free):
                x[row] = trial[row]
            must_measure, is_measured = not reached < 0.1 * cost, False
            cost, damping = reached, max(0.1 * damping, _LEAST_DAMPING)
        elif is_measured:
            must_measure, damping = False, max(10.0 * damping, 1e-6)
        else:
            must_measure = True
    return cost, False, _MAX_STEPS


@kernel
def fit_models(
    smiles: Floats,
    pillars: Floats,
    pending: Mask,
    quotes: Floats,
    base_rates: Floats,
    deltas: Floats,
    tenors: Any,
    fits: Any,
    lenient: bool,
) -> None:
    """`fits` has the start of each scenario and tenor, and is left with its end.

    A tenor has one number of free parameters; with none, its formula is only tabulated. A fit that did not settle is
    stored, and stays pending unless `lenient`.
    """
    table = np.empty((3, TABLE_WIDTH))
    for at in range(len(tenors)):
        tenor, free = tenors[at], fits[0, at].free
        if tenor.model == SPLINE:
            continue
        target, misses, x = _new_target(tenor), np.empty(1 + 2 * tenor.wing_count), np.empty(PARAMETER_COUNT)
        jacobian = np.full((free, len(misses)), math.nan)
        for scenario in range(len(quotes)):
            if not pending[scenario, at]:
                continue
            fit = fits[scenario, at]
            target = _with_quotes(target, quotes[scenario, at], deltas, base_rates[scenario], tenor)
            if free > 2 * tenor.wing_count + 1:  # of the many answers, it must not depend on the last scenario
                jacobian.fill(math.nan)
            for i in range(PARAMETER_COUNT):
                x[i] = fit.x[i]
            fit.cost, is_settled, fit.steps = _settle(target, x, jacobian) if free else (0.0, False, 0)
            if math.isnan(fit.cost + _fill_misses(misses, target, x, True)):
                jacobian.fill(math.nan)
                continue
            misses[0] /= _ATM_WEIGHT
            fit.worst_miss = 0.0
            for miss in misses:
                fit.worst_miss = max(fit.worst_miss, abs(miss))
            for i in range(PARAMETER_COUNT):
                fit.x[i] = x[i]
            formula = _formula(target, x)
            first = tabulate_side(table, formula, -1, target.knots[PUT, 0])
            last = tabulate_side(table, formula, 1, target.knots[CALL, 0])
            atm = target.atm * (1.0 + misses[0])
            store(smiles[scenario, at], pillars[scenario, at], table, first, last + 1 - first, target.atm_knot, atm)
            pending[scenario, at] = not (is_settled or lenient)


@kernel
def model_misses(x: Floats, vols: Floats, deltas: Floats, tenors: Any) -> Floats:
    """What is minimised, for a batch of one tenor."""
    tenor = tenors[0]
    target, misses = _with_quotes(_new_target(tenor), vols, deltas, 0.0, tenor), np.empty(1 + 2 * tenor.wing_count)
    _fill_misses(misses, target, x, tenor.model == SVI)
    return misses
