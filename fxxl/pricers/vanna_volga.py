"""Barriers and touches by the vanna-volga method, and digitals from the smile's vol and slope at the strike."""

import math
from typing import Any, NamedTuple

import numpy as np

from fxxl.formulas.barrier import Flat
from fxxl.formulas.exotic import Contract, contract_at, value
from fxxl.formulas.kinds import Payoff
from fxxl.formulas.vanna_volga import Point, SmilePoints, without_smile
from fxxl.market.scenario import Marks, Moves, ScenarioMarket, Smiles
from fxxl.market.surface.interpolation import at_the_money, moneyness_at_delta, shape_at
from fxxl.numerics.blocks import Floats, Mask
from fxxl.numerics.jit import inline, kernel, subroutine
from fxxl.pricers.pricer import pricer
from fxxl.products.barrier import Barrier, BarrierTerms
from fxxl.products.digital import Digital, DigitalTerms
from fxxl.products.touch import Touch, TouchTerms
from fxxl.products.triggers import Triggers

_HEDGE_DELTA = 0.25


class _Hedges(NamedTuple):
    """What places each trade's 25-delta options, in the conventions of the pair as it is quoted."""

    forward_delta: Floats
    on_spot: Mask
    adjusted: Mask


class _Reading(NamedTuple):
    """Where one trade reads one scenario's surface."""

    forward: float
    time: float
    scale: float
    shift: float
    way_up: float


@inline
def _point(level: float, at: _Reading, shapes: Floats, pillars: Floats) -> Point:
    k = math.log(level / at.forward) if 0.0 < level < math.inf else 0.0
    stdev, slope, _ = shape_at(shapes, pillars, at.time, at.way_up * k)
    return Point(level, at.scale * stdev + at.shift, at.scale * at.way_up * slope)


@subroutine
def _smile_points(
    contract: Contract, at: _Reading, forward_delta: float, adjusted: bool, shapes: Floats, pillars: Floats
) -> SmilePoints:
    put = moneyness_at_delta(shapes, pillars, at.time, -at.way_up * forward_delta, adjusted)[0]
    call = moneyness_at_delta(shapes, pillars, at.time, at.way_up * forward_delta, adjusted)[0]
    if math.isnan(put + call):
        return without_smile(math.nan)
    atm = at_the_money(pillars, at.time)[0]
    return SmilePoints(
        put=_point(at.forward * math.exp(at.way_up * put), at, shapes, pillars),
        atm=_point(at.forward * math.exp(at.way_up * atm), at, shapes, pillars),
        call=_point(at.forward * math.exp(at.way_up * call), at, shapes, pillars),
        strike=_point(contract.strike, at, shapes, pillars),
        lower=_point(contract.lower, at, shapes, pillars),
        upper=_point(contract.upper, at, shapes, pillars),
        is_upside_down=at.way_up < 0.0,
    )


@inline
def _on_time(late: Contract, late_quote: float, late_base: float) -> tuple[Contract, float]:
    """A contract that settles on its expiry's spot date, and how many of those the trade is worth.

    The growths are each currency's from that day to Delivery. Spot is watched only until expiry, so they discount what
    is paid then and change no chance.
    """
    strike, rebate = late.strike, late.rebate
    count = cash_discount = 1.0 if late.at_hit else math.exp(-(late_base if late.in_base else late_quote))
    if int(late.payoff) == Payoff.KNOCK_OUT or int(late.payoff) == Payoff.KNOCK_IN:
        count = math.exp(-late_base)
        strike, rebate = strike * math.exp(late_base - late_quote), rebate * cash_discount / count
    terms = late.payoff, late.sign, strike, late.lower, late.upper, rebate, late.in_base, late.at_hit, late.touched
    return Contract(*terms), count


@kernel
def _prices(contracts: Contract, hedges: _Hedges, marks: Marks, moves: Moves, smiles: Smiles) -> Floats:
    prices = np.empty((len(moves.spot), len(marks.spot)))
    for scenario in range(len(prices)):
        spot_move, quote_rate, base_rate = moves.spot[scenario], moves.quote_rate[scenario], moves.base_rate[scenario]
        shapes, pillars = smiles.shapes[smiles.which[scenario]], smiles.pillars[smiles.which[scenario]]
        quoted_base_rate = base_rate if marks.way_up > 0.0 else quote_rate
        for i in range(len(marks.spot)):
            late_quote = marks.late_quote_growth[i] + quote_rate * marks.late_years[i]
            late_base = marks.late_base_growth[i] + base_rate * marks.late_years[i]
            contract, count = _on_time(contract_at(contracts, i), late_quote, late_base)
            years = marks.years[i] - marks.late_years[i]
            if marks.scale[i] == 0.0:
                smile = without_smile(0.0)
            elif not math.isnan(marks.override[i]):
                atm = marks.scale[i] * at_the_money(pillars, marks.time[i])[1]
                smile = without_smile(max(marks.override[i] + atm + marks.shift[i], 0.0))
            else:
                drift = marks.follows * (spot_move + (quote_rate - base_rate) * years)
                forward = marks.expiry_forward[i] * math.exp(drift)
                at = _Reading(forward, marks.time[i], marks.scale[i], marks.shift[i], marks.way_up)
                delta = hedges.forward_delta[i] * math.exp(hedges.on_spot[i] * quoted_base_rate * years)
                smile = _smile_points(contract, at, delta, hedges.adjusted[i], shapes, pillars)
            flat = Flat(
                spot=marks.spot[i] * math.exp(spot_move),
                stdev=smile.atm.stdev,
                quote_growth=marks.quote_growth[i] + quote_rate * marks.years[i] - late_quote,
                base_growth=marks.base_growth[i] + base_rate * marks.years[i] - late_base,
            )
            prices[scenario, i] = math.nan if math.isnan(flat.stdev) else count * value(contract, flat, smile)
    return prices


def _valued(contract: Contract, market: ScenarioMarket) -> Floats:
    """Each of the contract's terms is one number, or an array by trade."""
    columns = np.empty((len(contract), len(market.marks.spot)))
    for column, term in zip(columns, contract):
        column[:] = term
    on_spot, adjusted = market.quoted.delta_conventions(market.expiry)
    base_growth = market.quoted.curves.base.at(market.expiry_spot_date)
    hedges = _Hedges(_HEDGE_DELTA * np.exp(base_growth * on_spot), on_spot, adjusted)
    return _prices(Contract._make(columns), hedges, market.marks, market.moves, market.smiles)


def _watching(triggers: Triggers, **terms: Any) -> Contract:
    """A barrier that was hit today stays hit wherever a scenario takes spot, as no spot is above infinity."""
    lower, upper = triggers.corridor()
    return Contract(lower=np.where(triggers.hit_today, np.inf, lower), upper=upper, touched=triggers.touched, **terms)


@pricer(Digital, "black", cost=100)
def digital_prices(terms: DigitalTerms, market: ScenarioMarket) -> Floats:
    return _valued(Contract(Payoff.DIGITAL, terms.option.sign, terms.option.strike, in_base=terms.in_base), market)


@pricer(Barrier, "vanna-volga", cost=100)
def barrier_prices(terms: BarrierTerms, market: ScenarioMarket) -> Floats:
    contract = _watching(
        terms.triggers,
        payoff=np.where(terms.knocks_in, Payoff.KNOCK_IN, Payoff.KNOCK_OUT),
        sign=terms.option.sign,
        strike=terms.option.strike,
        rebate=terms.rebate,
        at_hit=terms.rebate_at_hit,
    )
    return _valued(contract, market)


@pricer(Touch, "vanna-volga", cost=100)
def touch_prices(terms: TouchTerms, market: ScenarioMarket) -> Floats:
    payoff = np.where(terms.pays_on_touch, Payoff.ONE_TOUCH, Payoff.NO_TOUCH)
    return _valued(_watching(terms.triggers, payoff=payoff, in_base=terms.in_base, at_hit=terms.at_hit), market)
