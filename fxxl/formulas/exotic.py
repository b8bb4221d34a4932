"""The price of a digital, a barrier or a touch, flat or on a smile."""

import math
from typing import Any, NamedTuple

from fxxl.formulas.barrier import LEAST_STDEV, Claim, Flat, is_hit, paid_at_hit, payout_claim, surviving, vanilla_claim
from fxxl.formulas.inputs import is_market, is_vol
from fxxl.formulas.kinds import Payoff
from fxxl.formulas.vanna_volga import SmilePoints, surviving_on_smile, without_smile
from fxxl.numerics.blocks import Floats, pick
from fxxl.numerics.jit import inline, kernel, subroutine


class Contract(NamedTuple):
    """Each term is a number, or outside a kernel may be an array. A barrier of 0 or infinity is absent."""

    payoff: Any  # a Payoff
    sign: Any = 1.0
    strike: Any = 1.0
    lower: Any = 0.0
    upper: Any = math.inf
    rebate: Any = 0.0
    in_base: Any = False  # the payout or rebate is in base currency
    at_hit: Any = False  # a one-touch, or a knock-out's rebate, is paid at once
    touched: Any = False  # on an earlier day, so that anything due at the hit has been paid


@subroutine
def _surviving(claim: Claim, lower: float, upper: float, flat: Flat, smile: SmilePoints) -> float:
    if math.isnan(smile.atm.level) or flat.stdev < 100 * LEAST_STDEV:
        return max(surviving(claim, lower, upper, flat), 0.0)
    return surviving_on_smile(claim, lower, upper, flat, smile)


@subroutine
def _one_touch(contract: Contract, flat: Flat, smile: SmilePoints) -> float:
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
def value(contract: Contract, flat: Flat, smile: SmilePoints) -> float:
    """In quote currency, per unit of base or of payout. A smile whose ATM level is NaN is flat."""
    payoff, in_base = int(contract.payoff), contract.in_base > 0.0
    if payoff == Payoff.DIGITAL:
        start, end = (contract.strike, math.inf) if contract.sign > 0.0 else (0.0, contract.strike)
        return _surviving(payout_claim(in_base, start, end), 0.0, math.inf, flat, smile)
    payout, option = payout_claim(in_base, 0.0, math.inf), vanilla_claim(contract.sign, contract.strike)
    size = contract.rebate if payoff == Payoff.KNOCK_OUT or payoff == Payoff.KNOCK_IN else 1.0
    pays_on_touch = payoff == Payoff.KNOCK_OUT or payoff == Payoff.ONE_TOUCH
    total = _surviving(option, 0.0, math.inf, flat, smile) if payoff == Payoff.KNOCK_IN else 0.0
    if contract.touched or is_hit(flat.spot, contract.lower, contract.upper):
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


@inline
def contract_at(contracts: Contract, i: int) -> Contract:
    """One of a contract of arrays."""
    return Contract(
        payoff=pick(contracts.payoff, i),
        sign=pick(contracts.sign, i),
        strike=pick(contracts.strike, i),
        lower=pick(contracts.lower, i),
        upper=pick(contracts.upper, i),
        rebate=pick(contracts.rebate, i),
        in_base=pick(contracts.in_base, i),
        at_hit=pick(contracts.at_hit, i),
        touched=pick(contracts.touched, i),
    )


@kernel
def flat_prices(arrays: tuple[Floats, ...], results: Floats, start: int, stop: int) -> int:
    """`arrays` are spot, years, vol, rd and rf, and then a contract's terms."""
    spots, times, vols, quote_rates, base_rates = arrays[:5]
    contracts, failures = Contract(*arrays[5:]), 0
    for i in range(start, stop):
        spot, years, vol = pick(spots, i), pick(times, i), pick(vols, i)
        rd, rf = pick(quote_rates, i), pick(base_rates, i)
        results[0, i] = math.nan
        if is_market(spot, years, rd, rf) and is_vol(vol):
            flat = Flat(spot, vol * math.sqrt(years), rd * years, rf * years)
            results[0, i] = value(contract_at(contracts, i), flat, without_smile(flat.stdev))
        failures += math.isnan(results[0, i])
    return failures
