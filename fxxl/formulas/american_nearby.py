"""The exercise boundaries of many puts whose terms are close together, as one option's are over its scenarios.

One boundary is solved in full. Each of the others starts from its tangent, and takes Newton steps with its Jacobian
until the price would no longer notice. That is about one round of the fixed-point equation in place of twelve.
"""

import math
from typing import NamedTuple

import numpy as np

from fxxl.formulas.american import Options, Put, as_put, has_premium, with_premium
from fxxl.formulas.american_boundary import (
    Scheme,
    Terms,
    boundary,
    difficulty,
    early_exercise_premium,
    improve,
    log_start,
    scratch_for,
    weigh,
)
from fxxl.numerics.blocks import Floats, Ints
from fxxl.numerics.jit import inline, kernel, subroutine

_TOLERANCE = 2e-8  # of the strike
_MOST_STEPS = 6
_FARTHEST = 0.7  # in the measure of `move`, below
_BUMP = 1e-6


class _Anchor(NamedTuple):
    """A boundary that was solved in full."""

    terms: Terms
    depths: Floats
    left_over: Floats  # what one more round would add. Its neighbours are left as far from convergence
    newton: Floats  # turns what a round adds into a step to the solution
    tangents: Floats  # of ln(boundary), a row each by ln(stdev), r and q


@subroutine
def _invert(matrix: Floats) -> None:
    """In place, by Gauss-Jordan. The identity less the Jacobian of a contraction needs no pivoting."""
    for pivot in range(len(matrix)):
        scale, matrix[pivot, pivot] = 1.0 / matrix[pivot, pivot], 1.0
        for column in range(len(matrix)):
            matrix[pivot, column] *= scale
        for row in range(len(matrix)):
            if row != pivot:
                factor, matrix[row, pivot] = matrix[row, pivot], 0.0
                for column in range(len(matrix)):
                    matrix[row, column] -= factor * matrix[pivot, column]


@subroutine
def _anchored(terms: Terms, depths: Floats, scheme: Scheme) -> _Anchor:
    count, scratch, bump = len(depths), scratch_for(scheme), _BUMP * terms.stdev
    left_over, moved, better = np.empty(count), np.empty(count), np.empty(count)
    newton, tangents = np.empty((count, count)), np.empty((3, count))
    weigh(terms, scheme, scratch)
    improve(depths, terms, scheme, scratch, left_over)
    for column in range(count):
        for time in range(count):
            moved[time] = depths[time] + (bump if time == column else 0.0)
        improve(moved, terms, scheme, scratch, better)
        for time in range(count):
            newton[time, column] = (moved[time] - depths[time] - (better[time] - left_over[time])) / bump
    _invert(newton)
    stdev, r, q = terms
    rate_bump = _BUMP * max(r, abs(q))
    bumped = Terms(stdev + bump, r, q), Terms(stdev, r + rate_bump, q), Terms(stdev, r, q + rate_bump)
    for row in range(3):
        weigh(bumped[row], scheme, scratch)
        improve(depths, bumped[row], scheme, scratch, better)
        for time in range(count):
            change = log_start(bumped[row]) - log_start(terms)
            for column in range(count):
                change -= newton[time, column] * (better[column] - left_over[column])
            tangents[row, time] = change / (_BUMP if row == 0 else rate_bump)
    for time in range(count):
        left_over[time] -= depths[time]
    return _Anchor(terms, depths, left_over, newton, tangents)


@subroutine
def _follow(
    anchor: _Anchor, spot: float, terms: Terms, scheme: Scheme, scratch: Floats, better: Floats, depths: Floats
) -> bool:
    """Fills in `depths`, well enough for the price at this spot; or gives False, where the terms are too far off."""
    stdev, r, q = terms
    by_stdev, by_r, by_q = math.log(stdev / anchor.terms.stdev), r - anchor.terms.r, q - anchor.terms.q
    # About the share by which the equation's Jacobian has changed, and so the share of an error that a step leaves.
    move = abs(by_stdev) + abs(by_r / r) + abs(by_q) / max(r, abs(q)) + abs(by_r - by_q) / stdev
    if not move < _FARTHEST:
        return False
    start, tangents, roots = log_start(terms), anchor.tangents, scheme.roots
    lift = start - log_start(anchor.terms)
    for time in range(len(depths)):
        rise = tangents[0, time] * by_stdev + tangents[1, time] * by_r + tangents[2, time] * by_q
        depths[time] = anchor.depths[time] + lift - rise
    # An error in the boundary costs the carry there, for as long as spot is expected to spend beside it.
    carry = max(abs(r - q * math.exp(start - depths[-1])), r - q)
    away = max(math.log(spot) - start + min(r - q - 0.5 * stdev * stdev, 0.0), 0.0) / stdev
    cost = carry / stdev * math.exp(-0.5 * away * away)
    if away > 6.0 and depths[-1] > 0.0:
        return True
    weigh(terms, scheme, scratch)
    last_size = math.inf
    for _ in range(_MOST_STEPS):
        improve(depths, terms, scheme, scratch, better)
        for time in range(len(depths)):
            better[time] -= depths[time] + anchor.left_over[time]
        size = 0.0
        for time in range(len(depths)):
            step = 0.0
            for column in range(len(depths)):
                step += anchor.newton[time, column] * better[column]
            if not math.isfinite(step):
                return False
            depths[time] = max(depths[time] + step, 0.0)
            size = max(size, abs(step) * roots[time])
        if size > 0.7 * last_size:
            return False
        if cost * size * max(move, size / last_size) < _TOLERANCE:
            return True
        last_size = size
    return False


@inline
def _put(options: Options, scenario: int, trade: int) -> Put:
    at = scenario, trade
    r, q = options.quote_growth[at], options.base_growth[at]
    return as_put(options.signs[at], options.spots[at], options.strikes[at], options.stdevs[at], r, q)


@inline
def _can_follow(terms: Terms) -> bool:
    return has_premium(terms) and terms.r > 0.0


@kernel
def nearby_prices(options: Options, scenarios: Ints, rules: tuple[Scheme, ...]) -> Floats:
    """Each column is one option, and each row a scenario. Those not chosen, or too far from their mean, are NaN."""
    prices = np.full(options.spots.shape, math.nan)
    for trade in range(options.spots.shape[1]):
        count, stdev, r, q = 0, 0.0, 0.0, 0.0
        for scenario in scenarios:
            terms = _put(options, scenario, trade).terms
            if _can_follow(terms):
                count, stdev, r, q = count + 1, stdev + terms.stdev, r + terms.r, q + terms.q
        if count == 0:
            continue
        mean = Terms(stdev / count, r / count, q / count)
        level = difficulty(mean)
        scheme = rules[level]
        anchor, scratch = _anchored(mean, boundary(mean, scheme), scheme), scratch_for(scheme)
        better, depths = np.empty(len(scheme.roots)), np.empty(len(scheme.roots))
        for scenario in scenarios:
            put = _put(options, scenario, trade)
            is_alike = _can_follow(put.terms) and difficulty(put.terms) == level
            if is_alike and _follow(anchor, put.spot, put.terms, scheme, scratch, better, depths):
                prices[scenario, trade] = with_premium(put, early_exercise_premium(put.spot, put.terms, depths, scheme))
    return prices
