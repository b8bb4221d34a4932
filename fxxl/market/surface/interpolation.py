"""Kernels that read a surface at any time and strike.

Total variance is linear in time, along lines that keep the same number of ATM standard deviations
from the ATM strike. That is close to constant delta, exact at the money, and needs no iteration.
Before the first pillar and after the last, vol is flat along the same lines.

`smiles` stacks the pillars' smiles; `pillars` has a row for each, with the columns named below.
"""

import math

import numpy as np

from fxxl.formulas.delta import log_cdf, moneyness_from_delta
from fxxl.market.smile.shape import stdev_and_derivatives
from fxxl.market.smile.spline import strangle_value
from fxxl.numerics.blocks import Floats
from fxxl.numerics.jit import kernel, subroutine
from fxxl.numerics.roots import keep_bracket, secant

TIME, ATM_KNOT, ATM_STDEV, KNOT_COUNT = range(4)

_MAX_STEPS = 100


@kernel
def neighbours(pillars: Floats, time: float) -> tuple[int, float, int, float]:
    """The two pillars whose total variances make up that at `time`, each with its weight."""
    later = 0
    while later < len(pillars) - 1 and pillars[later, TIME] < time:
        later += 1
    if later == 0 or time >= pillars[later, TIME]:
        return later, time / pillars[later, TIME], later, 0.0
    share = (time - pillars[later - 1, TIME]) / (pillars[later, TIME] - pillars[later - 1, TIME])
    return later - 1, 1.0 - share, later, share


@kernel
def at_the_money(pillars: Floats, time: float) -> tuple[float, float]:
    """ln(K/F) and the standard deviation at the money."""
    a, weight_a, b, weight_b = neighbours(pillars, time)
    variance = weight_a * pillars[a, ATM_STDEV] ** 2 + weight_b * pillars[b, ATM_STDEV] ** 2
    return weight_a * pillars[a, ATM_KNOT] + weight_b * pillars[b, ATM_KNOT], math.sqrt(variance)


@kernel
def shape_at(smiles: Floats, pillars: Floats, time: float, k: float) -> tuple[float, float, float]:
    """The standard deviation at k = ln(K/F), and its first two derivatives by k."""
    atm_knot, atm = at_the_money(pillars, time)
    a, weight_a, b, weight_b = neighbours(pillars, time)
    variance, half_slope, half_curvature = 0.0, 0.0, 0.0
    for index, weight in ((a, weight_a), (b, weight_b)):
        if weight > 0.0:
            scale = pillars[index, ATM_STDEV] / atm
            smile = smiles[index, :, : int(pillars[index, KNOT_COUNT])]
            value, first, second = stdev_and_derivatives(smile, pillars[index, ATM_KNOT] + (k - atm_knot) * scale)
            variance += weight * value * value
            half_slope += weight * scale * value * first
            half_curvature += weight * scale * scale * (first * first + value * second)
    stdev = math.sqrt(variance)
    slope = half_slope / stdev
    return stdev, slope, (half_curvature - slope * slope) / stdev


@kernel
def shapes_at(smiles: Floats, pillars: Floats, times: Floats, ks: Floats) -> Floats:
    """A row of standard deviations, and a row of their slopes."""
    shapes = np.empty((2, len(ks)))
    for i in range(len(ks)):
        shapes[0, i], shapes[1, i], _ = shape_at(smiles, pillars, times[i], ks[i])
    return shapes


@subroutine
def _log_delta(smiles: Floats, pillars: Floats, time: float, k: float, sign: float, adjusted: bool) -> float:
    stdev = shape_at(smiles, pillars, time, k)[0]
    if adjusted:
        return k + log_cdf(sign * (-k / stdev - 0.5 * stdev))[0]
    return log_cdf(sign * (-k / stdev + 0.5 * stdev))[0]


@kernel
def moneyness_at_delta(
    smiles: Floats, pillars: Floats, time: float, forward_delta: float, adjusted: bool
) -> tuple[float, float]:
    """ln(K/F) with this delta at the smile's own vol; or NaN, and the largest delta that there is."""
    sign, target = math.copysign(1.0, forward_delta), math.log(abs(forward_delta))
    a, atm = at_the_money(pillars, time)
    a += sign * atm  # out of the money, which is past the peak of a premium-adjusted call's delta
    at_a = _log_delta(smiles, pillars, time, a, sign, adjusted) - target
    b, at_b, highest = a, at_a, at_a
    for step in range(4 * _MAX_STEPS):
        if at_a * at_b <= 0.0:
            break
        a, at_a = b, at_b
        # Inward steps are short, so as not to jump over that peak.
        b += sign * atm * (0.5 * (1 + step) if at_b > 0.0 else -0.05)
        at_b = _log_delta(smiles, pillars, time, b, sign, adjusted) - target
        highest = max(highest, at_b)
    else:
        return math.nan, math.exp(highest + target)
    for _ in range(_MAX_STEPS):
        if abs(at_b) < 1e-14 or abs(b - a) < 1e-14 * atm:
            break
        new = secant(a, at_a, b, at_b)
        at_new = _log_delta(smiles, pillars, time, new, sign, adjusted) - target
        a, at_a = keep_bracket(a, at_a, b, at_b, at_new)
        b, at_b = new, at_new
    return b, math.nan


@subroutine
def _strangle_gap(
    smiles: Floats, pillars: Floats, time: float, forward_delta: float, adjusted: bool, stdev: float
) -> float:
    """The smile's price of the strangle struck at one vol, less its price at that vol."""
    put = moneyness_from_delta(-forward_delta, stdev, adjusted)
    call = moneyness_from_delta(forward_delta, stdev, adjusted)
    put_stdev, call_stdev = shape_at(smiles, pillars, time, put)[0], shape_at(smiles, pillars, time, call)[0]
    return strangle_value(put, put_stdev, call, call_stdev) - strangle_value(put, stdev, call, stdev)


@kernel
def broker_stdev(smiles: Floats, pillars: Floats, time: float, forward_delta: float, adjusted: bool) -> float:
    """The one standard deviation that both strikes and prices a strangle as the smile does; or NaN."""
    a = b = atm = at_the_money(pillars, time)[1]
    at_a = at_b = _strangle_gap(smiles, pillars, time, forward_delta, adjusted, a)
    for _ in range(_MAX_STEPS):
        if not at_a * at_b > 0.0:
            break
        a, at_a = b, at_b
        b *= 1.05 if at_b > 0.0 else 0.95
        at_b = _strangle_gap(smiles, pillars, time, forward_delta, adjusted, b)
    if not at_a * at_b <= 0.0:
        return math.nan
    for _ in range(_MAX_STEPS):
        if abs(at_b) < 1e-15 * atm or abs(b - a) < 1e-14 * atm:
            break
        new = secant(a, at_a, b, at_b)
        at_new = _strangle_gap(smiles, pillars, time, forward_delta, adjusted, new)
        a, at_a = keep_bracket(a, at_a, b, at_b, at_new)
        b, at_b = new, at_new
    return b
