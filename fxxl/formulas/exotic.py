"""The price of a digital, a barrier or a touch, flat or on a smile."""

import math
from enum import IntEnum
from typing import NamedTuple

from fxxl.formulas.barrier import LEAST_STDEV, Claim, Flat, paid_at_hit, payout_claim, surviving, vanilla_claim
from fxxl.formulas.inputs import is_market, is_vol
from fxxl.formulas.vanna_volga import Point, Smile, surviving_on_smile
from fxxl.numerics.blocks import Floats, pick
from fxxl.numerics.jit import kernel, subroutine


class Payoff(IntEnum):
    DIGITAL = 0
    KNOCK_OUT = 1
    KNOCK_IN = 2
    ONE_TOUCH = 3
    NO_TOUCH = 4


class Contract(NamedTuple):
    """All floats, so that it can also be a tuple of arrays. A barrier of 0 or infinity is absent."""

    payoff: float
    sign: float
    strike: float
    lower: float
    upper: float
    rebate: float
    in_base: float  # the payout or rebate is in base currency
    at_hit: float  # a one-touch, or a knock-out's rebate, is paid at once
    touched: float  # on an earlier day, so that anything due at the hit has been paid


@subroutine
def _surviving(claim: Claim, lower: float, upper: float, flat: Flat, smile: Smile) -> float:
    if math.isnan(smile.atm.level) or flat.stdev < 100 * LEAST_STDEV:
        return max(surviving(claim, lower, upper, flat), 0.0)
    return surviving_on_smile(claim, lower, upper, flat, smile)


@subroutine
def _one_touch(contract: Contract, flat: Flat, smile: Smile) -> float:
    """Of one that is not yet touched."""
    payout = payout_claim(contract.in_base > 0.0, 0.0, math.inf)
    certain = surviving(payout, 0.0, math.inf, flat)
    at_expiry = max(certain - _surviving(payout, contract.lower, contract.upper, flat, smile), 0.0)
    if not contract.at_hit:
        return at_expiry
    down, up = paid_at_hit(contract.in_base > 0.0, contract.lower, contract.upper, flat)
    if math.isnan(smile.atm.level):
        return down + up
    # The smile changes the chance of a touch; how much sooner the payment comes is left as it is flat.
    flat_at_expiry = certain - surviving(payout, contract.lower, contract.upper, flat)
    sooner = (down + up) / flat_at_expiry if flat_at_expiry > 1e-7 * certain else 1.0
    return min(at_expiry * sooner, max(certain, flat.spot if contract.in_base else 1.0, down + up))


@kernel
def value(contract: Contract, flat: Flat, smile: Smile) -> float:
    """In quote currency, per unit of base or of payout. A smile whose ATM level is NaN is flat."""
    payoff, in_base = int(contract.payoff), contract.in_base > 0.0
    if payoff == Payoff.DIGITAL:
        start, end = (contract.strike, math.inf) if contract.sign > 0.0 else (0.0, contract.strike)
        return _surviving(payout_claim(in_base, start, end), 0.0, math.inf, flat, smile)
    payout, option = payout_claim(in_base, 0.0, math.inf), vanilla_claim(contract.sign, contract.strike)
    size = contract.rebate if payoff == Payoff.KNOCK_OUT or payoff == Payoff.KNOCK_IN else 1.0
    pays_on_touch = payoff == Payoff.KNOCK_OUT or payoff == Payoff.ONE_TOUCH
    total = _surviving(option, 0.0, math.inf, flat, smile) if payoff == Payoff.KNOCK_IN else 0.0
    if contract.touched or not contract.lower < flat.spot < contract.upper:
        if not pays_on_touch or (contract.at_hit and contract.touched):
            return total
        return size * ((flat.spot if in_base else 1.0) if contract.at_hit else surviving(payout, 0.0, math.inf, flat))
    if payoff == Payoff.KNOCK_OUT:
        total = _surviving(option, contract.lower, contract.upper, flat, smile)
    elif payoff == Payoff.KNOCK_IN:
        total = max(total - _surviving(option, contract.lower, contract.upper, flat, smile), 0.0)
    if size == 0.0:
        return total
    if pays_on_touch:
        return total + size * _one_touch(contract, flat, smile)
    return total + size * _surviving(payout, contract.lower, contract.upper, flat, smile)


@subroutine
def contract_at(arrays: tuple[Floats, ...], i: int) -> Contract:
    """From the nine arrays that follow spot, years, vol, rd and rf."""
    a = arrays
    terms = pick(a[5], i), pick(a[6], i), pick(a[7], i), pick(a[8], i), pick(a[9], i), pick(a[10], i)
    return Contract(*terms, pick(a[11], i), pick(a[12], i), pick(a[13], i))


@kernel
def flat_prices(arrays: tuple[Floats, ...], results: Floats, start: int, stop: int) -> int:
    none = Point(math.nan, math.nan, math.nan)
    no_smile = Smile(none, none, none, none, none, none)
    failures = 0
    for i in range(start, stop):
        spot, years, vol = pick(arrays[0], i), pick(arrays[1], i), pick(arrays[2], i)
        rd, rf, contract = pick(arrays[3], i), pick(arrays[4], i), contract_at(arrays, i)
        results[0, i] = math.nan
        if is_market(spot, years, rd, rf) and is_vol(vol):
            results[0, i] = value(contract, Flat(spot, vol * math.sqrt(years), rd * years, rf * years), no_smile)
        failures += math.isnan(results[0, i])
    return failures
