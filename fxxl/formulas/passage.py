"""First passage of a Brownian motion from zero, with mean `drift` and deviation `stdev` at expiry.

`low` and `high` are its barriers; an infinite one is absent. Weights such as exp(2·drift·high/stdev²)
overflow at a peg's vol, so each is multiplied into its normal tail as a logarithm.
"""

import math

from fxxl.numerics.jit import subroutine
from fxxl.numerics.special import ROOT_TWO_PI, mills_ratio

_NEGLIGIBLE = 9.0  # standard deviations


@subroutine
def _tail(log_weight: float, z: float) -> float:
    """exp(log_weight) · N(-z)."""
    if z == math.inf:
        return 0.0
    if z == -math.inf:
        return math.exp(log_weight)
    small = math.exp(log_weight - 0.5 * z * z) * mills_ratio(abs(z)) / ROOT_TWO_PI
    return small if z >= 0.0 else math.exp(log_weight) - small


@subroutine
def _image(start: float, end: float, drift: float, stdev: float, source: float) -> float:
    """The mass between `start` and `end` of the motion's image in a mirror, started from `source`."""
    log_weight = drift * source / (stdev * stdev)
    a, b = (start - source - drift) / stdev, (end - source - drift) / stdev
    if a > 0.0:
        return _tail(log_weight, a) - _tail(log_weight, b)
    return _tail(log_weight, -b) - _tail(log_weight, -a)


@subroutine
def survival(start: float, end: float, drift: float, stdev: float, low: float, high: float) -> float:
    """The probability of touching neither barrier, and ending between `start` and `end`."""
    start, end = max(start, low), min(end, high)
    if start >= end:
        return 0.0
    width = high - low
    if stdev > 0.5 * width:  # images converge slowly in a narrow corridor, and sine waves fast
        slope, total = drift / (stdev * stdev), 0.0
        for mode in range(1, 8):
            wave = mode * math.pi / width
            for x, sign in ((end, 1.0), (start, -1.0)):
                swing = slope * math.sin(wave * (x - low)) - wave * math.cos(wave * (x - low))
                decay = math.exp(slope * x - 0.5 * slope * drift - 0.5 * (wave * stdev) ** 2)
                total += sign * math.sin(-wave * low) * decay * swing / (slope * slope + wave * wave)
        return 2.0 * total / width
    total = _image(start, end, drift, stdev, 0.0)
    for barrier, outward in ((low, -1.0), (high, 1.0)):
        if abs(barrier) < math.inf:
            total -= _image(start, end, drift, stdev, 2.0 * barrier)
        if width < math.inf:
            for bounce in range(1, 2 + int(0.5 * _NEGLIGIBLE * stdev / width)):
                total += _image(start, end, drift, stdev, 2.0 * outward * bounce * width)
                total -= _image(start, end, drift, stdev, 2.0 * (barrier + outward * bounce * width))
    return total


@subroutine
def _discounted_hit(pull: float, nearest: float, distance: float, interest: float) -> float:
    """exp(pull · nearest) · E[exp(-rate · τ/2); τ ≤ 1] for a standard motion that must travel `distance`.

    `pull` is the drift towards the barrier, and the rate is pull² + 2 · interest.
    """
    log_weight, rate = pull * nearest, pull * pull + 2.0 * interest
    if rate >= 0.0:
        root = math.sqrt(rate)
        excess = 2.0 * interest / (root + pull) if pull > 0.0 else root - pull  # which would cancel at a tiny vol
        direct = _tail(-excess * nearest - root * (distance - nearest), distance - root)
        return direct + _tail(log_weight + root * distance, distance + root)
    # A negative interest rate can make that root imaginary, so the exponential is expanded instead.
    if distance > 2 * _NEGLIGIBLE:
        return 0.0
    moment = total = mills_ratio(distance)
    factor = 1.0
    for power in range(1, 200):
        moment = distance * (1.0 - distance * moment) / (2 * power - 1)
        factor *= -0.5 * rate / power
        total += factor * moment
        if factor < 1e-17:
            break
    return 2.0 * math.exp(log_weight - 0.5 * distance * distance) * total / ROOT_TWO_PI


@subroutine
def value_at_hit(barrier: float, width: float, drift: float, stdev: float, interest: float) -> float:
    """One unit, paid when `barrier` is touched before the other one `width` away. `interest` is rate times time."""
    if abs(barrier) == math.inf:
        return 0.0
    if stdev > 4.0 * width:  # one of the two is all but sure to be touched in this share of the time
        share = (4.0 * width / stdev) ** 2
        drift, stdev, interest = drift * share, 4.0 * width, interest * share
    pull, nearest = math.copysign(1.0, barrier) * drift / stdev, abs(barrier) / stdev
    total = _discounted_hit(pull, nearest, nearest, interest)
    if width < math.inf:
        for bounce in range(1, 2 + int(0.5 * _NEGLIGIBLE * stdev / width)):
            total += _discounted_hit(pull, nearest, (2 * bounce * width + abs(barrier)) / stdev, interest)
            total -= _discounted_hit(pull, nearest, (2 * bounce * width - abs(barrier)) / stdev, interest)
    return total
