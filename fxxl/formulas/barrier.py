"""Digitals, barriers and touches under one flat vol, watched continuously.

All are sums of one claim: `cash` units of quote currency and `units` of base, paid at expiry if spot
ends between two levels and has stayed between two barriers. A barrier of 0 or infinity is absent.
"""

import math
from typing import Any, NamedTuple

from fxxl.formulas.passage import survival, value_at_hit
from fxxl.numerics.jit import inline, kernel, subroutine

LEAST_STDEV = 1e-8  # stands in for none, which leaves spot to follow its forward


class Flat(NamedTuple):
    spot: float
    stdev: float
    quote_growth: float  # rd times years
    base_growth: float


class Claim(NamedTuple):
    cash: float
    units: float
    start: float
    end: float


@subroutine
def vanilla_claim(sign: float, strike: float) -> Claim:
    return Claim(-strike, 1.0, strike, math.inf) if sign > 0.0 else Claim(strike, -1.0, 0.0, strike)


@subroutine
def payout_claim(in_base: bool, start: float, end: float) -> Claim:
    return Claim(0.0, 1.0, start, end) if in_base else Claim(1.0, 0.0, start, end)


@subroutine
def _log_level(level: float, spot: float) -> float:
    return math.log(level / spot) if level > 0.0 else -math.inf


@subroutine
def surviving(claim: Claim, lower: float, upper: float, flat: Flat) -> float:
    """The claim's value if untouched so far. It continues smoothly just past a barrier, for differencing."""
    start, end = _log_level(claim.start, flat.spot), _log_level(claim.end, flat.spot)
    low, high = _log_level(lower, flat.spot), _log_level(upper, flat.spot)
    stdev, carry = max(flat.stdev, LEAST_STDEV), flat.quote_growth - flat.base_growth
    value = 0.0
    if claim.cash != 0.0:
        chance = survival(start, end, carry - 0.5 * stdev * stdev, stdev, low, high)
        value += claim.cash * math.exp(-flat.quote_growth) * chance
    if claim.units != 0.0:
        chance = survival(start, end, carry + 0.5 * stdev * stdev, stdev, low, high)
        value += claim.units * flat.spot * math.exp(-flat.base_growth) * chance
    return value


@kernel
def paid_at_hit(in_base: bool, lower: float, upper: float, flat: Flat) -> tuple[float, float]:
    """The value of one unit paid on touching the lower barrier first, and on touching the upper first."""
    low, high = _log_level(lower, flat.spot), _log_level(upper, flat.spot)
    stdev = max(flat.stdev, LEAST_STDEV)
    drift = flat.quote_growth - flat.base_growth - 0.5 * stdev * stdev
    down = max(value_at_hit(low, high - low, drift, stdev, flat.quote_growth), 0.0)
    up = max(value_at_hit(high, high - low, drift, stdev, flat.quote_growth), 0.0)
    return (down * lower, up * upper if up > 0.0 else 0.0) if in_base else (down, up)


@inline
def is_hit(spot: Any, lower: Any, upper: Any) -> Any:
    """Spot at a barrier has hit it. Kernels give this floats, and Python arrays."""
    return (spot <= lower) | (spot >= upper)
