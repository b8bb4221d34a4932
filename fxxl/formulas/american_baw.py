"""Barone-Adesi and Whaley's quadratic approximation, with strike and time to expiry both 1."""

import math

from fxxl.formulas.vanilla import black
from fxxl.numerics.jit import subroutine
from fxxl.numerics.roots import keep_bracket, secant


@subroutine
def _pasting(sign: float, spot: float, stdev: float, r: float, q: float, power: float) -> tuple[float, float]:
    """The premium that pastes smoothly at this spot, and how far it then is from the exercise value."""
    d1 = (math.log(spot) + r - q) / stdev + 0.5 * stdev
    premium = sign * spot / power * (1.0 - 0.5 * math.exp(-q) * math.erfc(-sign * d1 / math.sqrt(2.0)))
    return premium, black(sign, spot * math.exp(-q), math.exp(-r), stdev) + premium - sign * (spot - 1.0)


@subroutine
def baw_premium(sign: float, spot: float, stdev: float, r: float, q: float) -> float:
    """What the option is worth over the European one; infinite where it is to be exercised now."""
    tilt = 2.0 * (r - q) / (stdev * stdev) - 1.0
    pull = 8.0 * (-r / math.expm1(-r) if r != 0.0 else 1.0) / (stdev * stdev)
    root = math.sqrt(tilt * tilt + pull)
    power = 0.5 * (sign * root - tilt) if sign * tilt < 0.0 else 0.5 * pull / (sign * root + tilt)
    a = b = 0.0  # logarithms of spot
    at_a = at_b = _pasting(sign, 1.0, stdev, r, q, power)[1]
    while at_b > 0.0:
        a, at_a, b = b, at_b, 1.5 * b + sign * stdev
        if abs(b) > 40.0:
            return 0.0
        at_b = _pasting(sign, math.exp(b), stdev, r, q, power)[1]
    for _ in range(100):
        if at_b == 0.0 or abs(b - a) < 1e-13:
            break
        new = secant(a, at_a, b, at_b)
        at_new = _pasting(sign, math.exp(new), stdev, r, q, power)[1]
        a, at_a = keep_bracket(a, at_a, b, at_b, at_new)
        b, at_b = new, at_new
    if sign * (math.log(spot) - b) >= 0.0:
        return math.inf
    return _pasting(sign, math.exp(b), stdev, r, q, power)[0] * math.exp(power * (math.log(spot) - b))
