"""Implied volatility of a European option, to full precision.

Every option reduces to an out-of-the-money one on a unit geometric mean of forward and strike.
With x = |ln(F/K)|, standard deviation s, h = x/s, t = s/2 and the Mills ratio R, its value is

    b(s) = exp(-(h² + t²)/2) / sqrt(2π) · D,    D = R(h - t) - R(h + t),    d ln b / ds = 1 / D.

ln b is concave in s and free of underflow, so Halley's method on it converges from any start.
"""

import math
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from fxxl.errors import NumberError
from fxxl.formulas import inputs
from fxxl.formulas.inputs import OnError, is_level, is_market
from fxxl.numerics.blocks import BLOCK, Floats, all_floats, lanes, load, run, store
from fxxl.numerics.jit import inline, kernel
from fxxl.numerics.special import ROOT_TWO_PI, exp, log, log_ratio, mills_ratio

_ROUNDING = 2e-15  # of the larger amount: time value below this cannot be told from none
_LAST_STEP = 2e-6  # convergence is cubic, so the step after one this small would be rounding
_MAX_STEPS = 100
_SMALLEST_VALUE = 1e-290
_SIGN, _PRICE, _SPOT, _STRIKE, _YEARS, _RD, _RF = lanes(0, 7)
_X, _VALUE, _STDEV, _MOVING = lanes(7, 4)


@inline
def _normalise(
    sign: float, price: float, spot: float, strike: float, years: float, rd: float, rf: float
) -> tuple[float, float, float]:
    """x, the value b, and a first s: zero where there is no time value, NaN where no answer."""
    base = spot * exp(-rf * years)
    quote = strike * exp(-rd * years)
    moneyness = log_ratio(spot, strike) + (rd - rf) * years
    in_the_money = sign * moneyness > 0.0
    time_value = price - max(sign * (base - quote), 0.0) if in_the_money else price
    noise = _ROUNDING * max(base, quote) if in_the_money else 0.0
    valid = (abs(sign) == 1.0) & is_level(strike) & is_market(spot, years, rd, rf) & (years > 0.0)
    valid &= (price >= 0.0) & (time_value >= -noise) & (price < (base if sign > 0.0 else quote))
    x = abs(moneyness)
    value = time_value / math.sqrt(base * quote)
    near = ROOT_TWO_PI * value
    far = x / math.sqrt(2.0 * log_ratio(value + x, value) + 1e-300)
    first = max(near, far) if x > value else near + 1.25 * x
    has_time_value = (time_value > noise) & (value > _SMALLEST_VALUE)
    return x, value, (first if has_time_value else 0.0) if valid else math.nan


@inline
def _mills_difference(h: float, t: float) -> float:
    """D. For small t the two ratios cancel, so it is summed from the derivatives of R at h."""
    small = t < 0.02
    upper = mills_ratio(h if small else h + t)
    m1 = 1.0 - h * upper
    m2 = upper - h * m1
    m3 = 2.0 * m1 - h * m2
    m4 = 3.0 * m2 - h * m3
    m5 = 4.0 * m3 - h * m4
    m7 = 6.0 * m5 - h * (5.0 * m4 - h * m5)
    t2 = t * t
    series = 2.0 * t * (m1 + t2 * (m3 * (1 / 6) + t2 * (m5 * (1 / 120) + t2 * m7 * (1 / 5040))))
    gap = h - t
    lower = mills_ratio(abs(gap))
    reflected = ROOT_TWO_PI * exp(0.5 * gap * gap) - lower
    return series if small else (lower if gap >= 0.0 else reflected) - upper


@inline
def _improve(x: float, value: float, stdev: float) -> tuple[float, bool]:
    """One Halley step, and whether another is needed."""
    per_stdev = 1.0 / stdev
    h = x * per_stdev
    t = 0.5 * stdev
    d = _mills_difference(h, t)
    miss = log(d / (value * ROOT_TWO_PI)) - 0.5 * (h * h + t * t)
    bend = 1.0 - 0.5 * miss * (d * (h * h - t * t) * per_stdev - 1.0)
    step = -miss * d / min(max(bend, 0.4), 2.0)
    moving = (abs(step) > _LAST_STEP * stdev) & (abs(miss) > 2e-14)
    return stdev + min(max(step, -0.75 * stdev), 3.0), moving


@kernel
def _one_vol(sign: float, price: float, spot: float, strike: float, years: float, rd: float, rf: float) -> float:
    x, value, stdev = _normalise(sign, price, spot, strike, years, rd, rf)
    moving = stdev > 0.0
    for _ in range(_MAX_STEPS):
        if not moving:
            return stdev / math.sqrt(years)
        stdev, moving = _improve(x, value, stdev)
    return math.nan


@kernel
def _vol_blocks(arrays: tuple[Floats, ...], results: Floats, start: int, stop: int) -> int:
    s = np.empty(_MOVING + BLOCK)
    failures = 0
    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        load(s, arrays, first, count)
        for i in range(count):
            s[_X + i], s[_VALUE + i], s[_STDEV + i] = _normalise(
                s[_SIGN + i], s[_PRICE + i], s[_SPOT + i], s[_STRIKE + i], s[_YEARS + i], s[_RD + i], s[_RF + i]
            )
            s[_MOVING + i] = s[_STDEV + i] > 0.0
        for _ in range(_MAX_STEPS):
            unfinished = 0
            for i in range(count):
                # A finished element is left alone, so its result does not depend on its neighbours.
                active = s[_MOVING + i] > 0.0
                stdev, moving = _improve(s[_X + i], s[_VALUE + i], s[_STDEV + i])
                s[_STDEV + i] = stdev if active else s[_STDEV + i]
                s[_MOVING + i] = active & moving
                unfinished += active & moving
            if unfinished == 0:
                break
        for i in range(count):
            s[_STDEV + i] = math.nan if s[_MOVING + i] > 0.0 else s[_STDEV + i] / math.sqrt(s[_YEARS + i])
        failures += store(s, _STDEV, results[0], first, count)
    return failures


def _explain(sign: float, price: float, spot: float, strike: float, years: float, rd: float, rf: float) -> NoReturn:
    inputs.check_sign(sign)
    inputs.check_market(spot, years, rd, rf)
    inputs.check_level("strike", strike)
    base, quote = spot * math.exp(-rf * years), strike * math.exp(-rd * years)
    intrinsic, maximum = max(0.0, sign * (base - quote)), base if sign > 0 else quote
    cure = "Enter a price in quote currency per unit of base, and check call_put and the rates."
    if price < intrinsic:
        raise NumberError(f"price {price:.10g} is below the intrinsic value, {intrinsic:.10g}. {cure}")
    if price >= maximum:
        raise NumberError(f"price {price:.10g} is at or above the maximum value, {maximum:.10g}. {cure}")
    if years == 0:
        raise NumberError("years is 0, and an expiring option has no implied vol. Enter a later expiry.")
    raise NumberError(f"No vol was found for price {price:.10g}. {cure}")


def implied_vol(
    call_put: ArrayLike,
    price: ArrayLike,
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    rd: ArrayLike,
    rf: ArrayLike,
    *,
    on_error: OnError = "raise",
) -> Any:
    """The vol at which European options are worth `price`; zero at intrinsic value. Arguments broadcast."""
    arguments: tuple[Any, ...] = (inputs.signs(call_put), price, spot, strike, years, rd, rf)
    if not all_floats(*arguments):
        return run(_vol_blocks, arguments, explain=_explain if on_error == "raise" else None)[0]
    vol = _one_vol(*arguments)
    if math.isnan(vol) and on_error == "raise":
        _explain(*arguments)
    return vol
