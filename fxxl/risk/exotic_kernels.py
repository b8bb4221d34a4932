"""Values American options, digitals, barriers and touches under many scenarios."""

import math

import numpy as np
from numpy.typing import NDArray

from fxxl.formulas.american import value as american_value
from fxxl.formulas.american_boundary import Scheme
from fxxl.formulas.barrier import Flat
from fxxl.formulas.exotic import Contract
from fxxl.formulas.exotic import value as exotic_value
from fxxl.formulas.vanna_volga import Point, Smile
from fxxl.market.surface.interpolation import at_the_money, moneyness_at_delta, shape_at
from fxxl.numerics.blocks import Floats
from fxxl.numerics.jit import inline, kernel, subroutine
from fxxl.risk.kernels import BASE_RATE, QUOTE_RATE, SPOT, Legs, fill_stdevs

# The columns of `hedges`: the forward delta of a 25-delta option, and whether it is a spot and an adjusted delta.
_DELTA, _ON_SPOT, _ADJUSTED = range(3)


@inline
def _flat(legs: Legs, i: int, move: Floats, spot: float, stdev: float) -> Flat:
    years = legs.settlement_years[i]
    quote_growth = move[QUOTE_RATE] * years - math.log(legs.discount[i])
    return Flat(
        spot * math.exp(move[SPOT]), stdev, quote_growth, move[BASE_RATE] * years - math.log(legs.base[i] / spot)
    )


@kernel
def add_americans(
    totals: Floats,
    legs: Legs,
    moves: Floats,
    shapes: Floats,
    pillars: Floats,
    which: NDArray[np.intp],
    spot: float,
    rules: tuple[Scheme, ...],
) -> None:
    stdevs = np.empty(len(legs.size))
    for scenario in range(len(moves)):
        fill_stdevs(stdevs, legs, moves[scenario], shapes[which[scenario]], pillars[which[scenario]])
        for i in range(len(legs.size)):
            at, stdev, r, q = _flat(legs, i, moves[scenario], spot, stdevs[i])
            price = (
                stdev
                if math.isnan(stdev)
                else american_value(legs.sign[i], at, legs.strike[i], stdev, r, q, False, rules)
            )
            totals[scenario, legs.group[i]] += legs.size[i] * price


@subroutine
def _point(
    level: float, forward: float, time: float, scale: float, way_up: float, smiles: Floats, grid: Floats
) -> Point:
    k = math.log(level / forward) if 0.0 < level < math.inf else 0.0
    stdev, slope, _ = shape_at(smiles, grid, time, way_up * k)
    return Point(level, scale * stdev, scale * way_up * slope)


@subroutine
def _smile(legs: Legs, i: int, move: Floats, smiles: Floats, grid: Floats, terms: Contract, hedge: Floats) -> Smile:
    time, way_up = legs.time[i], legs.way_up
    if legs.scale[i] == 0.0 or not math.isnan(legs.override[i]):
        stdev = legs.override[i] + legs.scale[i] * at_the_money(grid, time)[1]
        none = Point(math.nan, 0.0 if legs.scale[i] == 0.0 or stdev < 0.0 else stdev, 0.0)
        return Smile(none, none, none, none, none, none)
    drift = move[SPOT] + (move[QUOTE_RATE] - move[BASE_RATE]) * legs.settlement_years[i]
    forward = legs.forward[i] * math.exp(legs.follows * drift)
    rate = move[BASE_RATE] if way_up > 0.0 else move[QUOTE_RATE]
    delta = way_up * hedge[_DELTA] * math.exp(hedge[_ON_SPOT] * rate * legs.settlement_years[i])
    put = moneyness_at_delta(smiles, grid, time, -delta, hedge[_ADJUSTED] > 0.0)[0]
    call = moneyness_at_delta(smiles, grid, time, delta, hedge[_ADJUSTED] > 0.0)[0]
    atm = at_the_money(grid, time)[0]
    surface = forward, time, legs.scale[i], way_up, smiles, grid
    if math.isnan(put + call):
        none = Point(math.nan, math.nan, math.nan)
        return Smile(none, none, none, none, none, none)
    return Smile(
        _point(forward * math.exp(way_up * put), *surface),
        _point(forward * math.exp(way_up * atm), *surface),
        _point(forward * math.exp(way_up * call), *surface),
        _point(terms.strike, *surface),
        _point(terms.lower, *surface),
        _point(terms.upper, *surface),
    )


@kernel
def add_exotics(
    totals: Floats,
    legs: Legs,
    moves: Floats,
    shapes: Floats,
    pillars: Floats,
    which: NDArray[np.intp],
    spot: float,
    contracts: Floats,
    hedges: Floats,
) -> None:
    """`contracts` has a row for each trade, in the order of Contract's fields."""
    for scenario in range(len(moves)):
        move, smiles, grid = moves[scenario], shapes[which[scenario]], pillars[which[scenario]]
        for i in range(len(legs.size)):
            c = contracts[i]
            terms = Contract(c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7], c[8])
            smile = _smile(legs, i, move, smiles, grid, terms, hedges[i])
            stdev = smile.atm.stdev
            price = stdev if math.isnan(stdev) else exotic_value(terms, _flat(legs, i, move, spot, stdev), smile)
            totals[scenario, legs.group[i]] += legs.size[i] * price
