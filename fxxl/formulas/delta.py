"""The strike that has a given delta.

With standard deviation s and w = +1 for a call or -1 for a put, all four types solve

    ln N(y) + tilt · y = target.

Unadjusted, y = w·d1 and the tilt is zero; premium-adjusted, y = w·d2 and the tilt is -w·s. The
left side is concave, so Newton's method from the left reaches the lower root without passing it.
For a premium-adjusted call that is the higher of two strikes, the one the market means.
"""

import math
from functools import partial
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from fxxl.conventions.quoting import DeltaType
from fxxl.errors import InputError, NumberError
from fxxl.formulas import inputs
from fxxl.formulas.inputs import OnError, is_market, is_vol
from fxxl.numerics.blocks import BLOCK, Floats, all_floats, lanes, load, run, store
from fxxl.numerics.jit import inline, kernel, subroutine
from fxxl.numerics.special import ROOT_TWO_PI, exp, log, mills_ratio, normal_pdf

_MAX_STEPS = 80
_DELTA, _SPOT, _YEARS, _VOL, _RD, _RF = lanes(0, 6)
_STDEV, _Y, _TILT, _TARGET, _MOVING = lanes(6, 5)


@inline
def log_cdf(y: float) -> tuple[float, float]:
    """ln N(y) and its derivative."""
    ratio = mills_ratio(abs(y))
    pdf = normal_pdf(y)
    scaled = ratio * (1 / ROOT_TWO_PI) if y < 0.0 else 1.0 - pdf * ratio
    slope = (1 / ROOT_TWO_PI if y < 0.0 else pdf) / scaled
    return log(scaled) - (0.5 * y * y if y < 0.0 else 0.0), slope


@inline
def _set_up(forward_delta: float, stdev: float, adjusted: bool) -> tuple[float, float, float]:
    """A first y (NaN where there can be no strike), the tilt and the target."""
    size = abs(forward_delta)
    tilt = (-stdev if forward_delta > 0.0 else stdev) if adjusted else 0.0
    log_size = log(size)
    possible = (size > 1e-100) & (stdev > 0.0) & (size < (1e6 if tilt > 0.0 else 1.0))
    first = tilt - math.sqrt(max(-2.0 * log_size, 0.0))
    return first if possible else math.nan, tilt, log_size + 0.5 * tilt * tilt


@inline
def _improve(y: float, tilt: float, target: float) -> tuple[float, bool]:
    value, slope = log_cdf(y)
    miss = value + tilt * y - target
    # Past the peak the delta was never reached.
    step = -miss / (slope + tilt) if slope + tilt > 0.0 else math.nan
    return y + step, (abs(step) > 1e-9) & (abs(miss) > 1e-15)


@inline
def _log_strike(y: float, delta: float, stdev: float, adjusted: bool) -> float:
    return stdev * ((-y if delta > 0.0 else y) + (-0.5 if adjusted else 0.5) * stdev)


@subroutine
def moneyness_from_guess(forward_delta: float, stdev: float, adjusted: bool, guess: float) -> tuple[float, float]:
    """ln(K/F) and y, starting from the y of a strike close by, or from NaN."""
    y, tilt, target = _set_up(forward_delta, stdev, adjusted)
    y = y if math.isnan(guess + y) else guess
    for _ in range(_MAX_STEPS):
        y, moving = _improve(y, tilt, target)
        if not moving:
            return _log_strike(y, forward_delta, stdev, adjusted), y
    return math.nan, math.nan


@kernel
def moneyness_from_delta(forward_delta: float, stdev: float, adjusted: bool) -> float:
    """ln(K/F) at a forward delta, or NaN where no strike has it."""
    return moneyness_from_guess(forward_delta, stdev, adjusted, math.nan)[0]


@kernel
def _strike_blocks(
    arrays: tuple[Floats, ...], results: Floats, start: int, stop: int, on_spot: bool, adjusted: bool
) -> int:
    s = np.empty(_MOVING + BLOCK)
    failures = 0
    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        load(s, arrays, first, count)
        for i in range(count):
            spot, years, vol, rd, rf = s[_SPOT + i], s[_YEARS + i], s[_VOL + i], s[_RD + i], s[_RF + i]
            valid = is_vol(vol) & is_market(spot, years, rd, rf)
            s[_STDEV + i] = vol * math.sqrt(years) if valid else math.nan
            forward_delta = s[_DELTA + i] * exp(rf * years if on_spot else 0.0)
            s[_Y + i], s[_TILT + i], s[_TARGET + i] = _set_up(forward_delta, s[_STDEV + i], adjusted)
            s[_MOVING + i] = 1.0
        for _ in range(_MAX_STEPS):
            unfinished = 0
            for i in range(count):
                active = s[_MOVING + i] > 0.0
                y, moving = _improve(s[_Y + i], s[_TILT + i], s[_TARGET + i])
                s[_Y + i] = y if active else s[_Y + i]
                s[_MOVING + i] = active & moving
                unfinished += active & moving
            if unfinished == 0:
                break
        for i in range(count):
            carry = (s[_RD + i] - s[_RF + i]) * s[_YEARS + i]
            growth = carry + _log_strike(s[_Y + i], s[_DELTA + i], s[_STDEV + i], adjusted)
            found = (s[_MOVING + i] == 0.0) & (abs(growth) < 500.0)
            s[_Y + i] = s[_SPOT + i] * exp(growth) if found else math.nan
        failures += store(s, _Y, results[0], first, count)
    return failures


@kernel
def largest_adjusted_call_delta(stdev: float) -> float:
    """The peak of the premium-adjusted forward call delta, found where n(y)/N(y) = s."""
    low, high = -stdev - 1.0, 38.0
    for _ in range(60):
        y = 0.5 * (low + high)
        low, high = (y, high) if log_cdf(y)[1] > stdev else (low, y)
    return exp(log_cdf(low)[0] - stdev * low - 0.5 * stdev * stdev)


def _explain(kind: DeltaType, delta: float, spot: float, years: float, vol: float, rd: float, rf: float) -> NoReturn:
    inputs.check_market(spot, years, rd, rf)
    inputs.check_vol("vol", vol)
    if vol * years == 0:
        raise NumberError(f"With vol {vol:g} and years {years:g} delta fixes no strike. Enter both above 0.")
    largest = math.exp(-rf * years) if kind.on_spot else 1.0
    if kind.adjusted and delta > 0:
        largest *= largest_adjusted_call_delta(vol * math.sqrt(years))
    if abs(delta) >= largest:
        raise NumberError(
            f"No strike has a {kind} delta of {delta:g}: the largest there is "
            f"{math.copysign(largest, delta):.6f}. Enter a smaller delta, as a fraction (0.25)."
        )
    raise NumberError(f"No strike has a delta of {delta:g}. Enter 0.25 for a call, or -0.25 for a put.")


def strike_from_delta(
    delta: ArrayLike,
    spot: ArrayLike,
    years: ArrayLike,
    vol: ArrayLike,
    rd: ArrayLike,
    rf: ArrayLike,
    delta_type: str = "spot",
    *,
    on_error: OnError = "raise",
) -> Any:
    """The strike with this delta; a negative delta is a put. Arguments broadcast.

    `delta_type` is `spot`, `fwd`, `spot_pa` or `fwd_pa`.
    """
    try:
        kind = DeltaType(delta_type)
    except ValueError:
        raise InputError(f'delta_type is "{delta_type}". Enter one of {", ".join(DeltaType)}.') from None
    arguments = (delta, spot, years, vol, rd, rf)
    explain = partial(_explain, kind) if on_error == "raise" else None
    strikes = run(_strike_blocks, arguments, kind.on_spot, kind.adjusted, explain=explain)[0]
    return float(strikes) if all_floats(*arguments) else strikes
