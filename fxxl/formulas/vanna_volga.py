"""Prices claims on a smile: Europeans exactly, and those with barriers by the vanna-volga method.

A claim with barriers is its value at the ATM vol, plus the smile's cost of the three vanillas that match
its vega, vanna and volga, times its chance of surviving. What that method gets wrong on the same claim
without barriers is corrected with the same weight, so a distant barrier gives the smile's own price.
"""

import math
from typing import NamedTuple

from fxxl.formulas.barrier import LEAST_STDEV, Claim, Flat, payout_claim, surviving
from fxxl.formulas.vanilla import black
from fxxl.numerics.jit import inline, subroutine
from fxxl.numerics.special import normal_pdf

_STEP = 2e-3  # of a standard deviation


class Point(NamedTuple):
    """A strike on the smile, with the standard deviation there and its slope by ln(strike)."""

    level: float
    stdev: float
    slope: float


class SmilePoints(NamedTuple):
    put: Point  # the hedges: 25-delta put, at the money, 25-delta call
    atm: Point
    call: Point
    strike: Point  # the trade's own levels
    lower: Point
    upper: Point
    is_upside_down: bool = False  # the trade's base currency is the quote currency of the pair as it is quoted


@inline
def without_smile(stdev: float) -> SmilePoints:
    """One flat vol, which is known by its ATM level of NaN."""
    none = Point(math.nan, stdev, 0.0)
    return SmilePoints(none, none, none, none, none, none, False)


@subroutine
def _present_values(strike: float, flat: Flat) -> tuple[float, float]:
    return flat.spot * math.exp(-flat.base_growth), strike * math.exp(-flat.quote_growth)


@subroutine
def _beyond(claim: Claim, sign: float, level: float, flat: Flat, smile: SmilePoints) -> float:
    """The claim's payment, if spot ends above `level` (or below, for a negative sign), on the smile."""
    base, discount = _present_values(1.0, flat)
    if level == 0.0 or level == math.inf:
        return claim.cash * discount + claim.units * base if (level == 0.0) == (sign > 0.0) else 0.0
    point = smile.lower if level == smile.lower.level else smile.upper if level == smile.upper.level else smile.strike
    stdev = max(point.stdev, LEAST_STDEV)
    d2 = math.log(base / (level * discount)) / stdev - 0.5 * stdev
    digital = discount * min(
        max(0.5 * math.erfc(-sign * d2 / math.sqrt(2.0)) - sign * normal_pdf(d2) * point.slope, 0.0), 1.0
    )
    return (claim.cash + claim.units * level) * digital + claim.units * sign * black(
        sign, base, level * discount, stdev
    )


@subroutine
def european(claim: Claim, lower: float, upper: float, flat: Flat, smile: SmilePoints) -> float:
    """The claim with its barriers looked at only on expiry, which no continuous one can be worth more than."""
    start, end = max(claim.start, lower), min(claim.end, upper)
    if start >= end:
        return 0.0
    if start == 0.0:
        return max(_beyond(claim, -1.0, end, flat, smile), 0.0)
    return max(_beyond(claim, 1.0, start, flat, smile) - _beyond(claim, 1.0, end, flat, smile), 0.0)


@subroutine
def _cost_per_vega(point: Point, flat: Flat) -> tuple[float, float]:
    """A hedge's d2, and what the smile adds to its price per unit of its vega."""
    base, quote = _present_values(point.level, flat)
    d2 = math.log(base / quote) / flat.stdev - 0.5 * flat.stdev
    sign = 1.0 if d2 < 0.0 else -1.0
    cost = black(sign, base, quote, point.stdev) - black(sign, base, quote, flat.stdev)
    return d2, cost / (quote * normal_pdf(d2))


@subroutine
def _unit_costs(flat: Flat, smile: SmilePoints) -> tuple[float, float, float]:
    """The smile's price of vega, vanna and volga. A vanilla's three are its vega times 1, -d2/s and d1·d2/s."""
    (x0, y0), (x1, y1), (x2, y2) = (
        _cost_per_vega(smile.put, flat),
        _cost_per_vega(smile.atm, flat),
        _cost_per_vega(smile.call, flat),
    )
    first = (y1 - y0) / (x1 - x0)
    square = ((y2 - y1) / (x2 - x1) - first) / (x2 - x0)
    linear = first - square * (x0 + x1)
    return y0 - x0 * (linear + square * x0), (square * flat.stdev - linear) * flat.stdev, square * flat.stdev


@subroutine
def _with_hedge_cost(claim: Claim, lower: float, upper: float, flat: Flat, smile: SmilePoints) -> tuple[float, float]:
    """The value at the ATM vol, and the cost of the hedge."""
    step = _STEP * flat.stdev

    def at(spot_steps: float, stdev_steps: float) -> float:
        moved = Flat(flat.spot * math.exp(spot_steps * step), flat.stdev + stdev_steps * step, *flat[2:])
        return surviving(claim, lower, upper, moved)

    value, higher, less = at(0.0, 0.0), at(0.0, 1.0), at(0.0, -1.0)
    vega, volga = (higher - less) / (2 * step), (higher - 2 * value + less) / (step * step)
    vanna = (at(1.0, 1.0) - at(1.0, -1.0) - at(-1.0, 1.0) + at(-1.0, -1.0)) / (4 * step * step)
    per_vega, per_vanna, per_volga = _unit_costs(flat, smile)
    return value, vega * per_vega + vanna * per_vanna + volga * per_volga


@subroutine
def _bounded(claim: Claim, lower: float, upper: float, flat: Flat, smile: SmilePoints, correction: float) -> float:
    value, cost = _with_hedge_cost(claim, lower, upper, flat, smile)
    # The chance is always that for a holder of the quoted pair's quote currency, whichever way up the trade is.
    base, discount = _present_values(1.0, flat)
    chance = surviving(payout_claim(smile.is_upside_down, 0.0, math.inf), lower, upper, flat)
    chance /= base if smile.is_upside_down else discount
    return min(max(value + chance * (cost + correction), 0.0), european(claim, lower, upper, flat, smile))


@subroutine
def surviving_on_smile(claim: Claim, lower: float, upper: float, flat: Flat, smile: SmilePoints) -> float:
    """`flat` has the ATM vol. A second barrier never adds value."""
    plain = european(claim, 0.0, math.inf, flat, smile)
    if lower == 0.0 and upper == math.inf:
        return plain
    value, cost = _with_hedge_cost(claim, 0.0, math.inf, flat, smile)
    correction = plain - value - cost
    price = _bounded(claim, lower, upper, flat, smile, correction)
    if lower > 0.0 and upper < math.inf:
        price = min(price, _bounded(claim, lower, math.inf, flat, smile, correction))
        price = min(price, _bounded(claim, 0.0, upper, flat, smile, correction))
    return price
