"""Measures of American options, digitals, barriers and touches on a surface, per unit of notional.

As for vanillas, each strike keeps its vol when spot moves, and vega moves them all together.
"""

import math
from collections.abc import Callable
from datetime import date
from typing import Any

import numpy as np

from fxxl.conventions.dates import DAYS_PER_YEAR
from fxxl.errors import FxxlError
from fxxl.formulas.american import american_price
from fxxl.formulas.barrier import Flat
from fxxl.formulas.differences import Differences
from fxxl.formulas.exotic import Contract, contract_at, value
from fxxl.formulas.vanna_volga import Point, Smile
from fxxl.market.surface.surface import Surface
from fxxl.numerics.blocks import Floats, pick, run
from fxxl.numerics.jit import kernel, subroutine
from fxxl.valuation.book import Trades
from fxxl.valuation.positions import Positions

# Of spot, the change to every vol, the root of the years to expiry, and each currency's rate times time.
Price = Callable[[Any, Any, Any, Any, Any], Floats]

_DAY = 1 / DAYS_PER_YEAR
_GREEKS = ("price", "delta", "delta_pa", "gamma", "vega", "vanna", "volga", "rho_d", "rho_f")
_HEDGES = ("25P", "ATM", "25C")


@subroutine
def _point(row: Floats, shift: float, root_years: float) -> Point:
    return Point(row[0], (row[1] + shift) * root_years, row[2] * root_years)


@kernel
def _smile_prices(arrays: tuple[Floats, ...], results: Floats, start: int, stop: int, points: Floats) -> int:
    """`points` has, for each trade and each point of its Smile, the level, the vol and the vol's slope."""
    for i in range(start, stop):
        p, shift, root = points[i], pick(arrays[1], i), pick(arrays[2], i)
        hedges = _point(p[0], shift, root), _point(p[1], shift, root), _point(p[2], shift, root)
        smile = Smile(*hedges, _point(p[3], shift, root), _point(p[4], shift, root), _point(p[5], shift, root))
        flat = Flat(pick(arrays[0], i), smile.atm.stdev, pick(arrays[3], i), pick(arrays[4], i))
        results[0, i] = math.nan if math.isnan(flat.stdev) else value(contract_at(arrays, i), flat, smile)
    return 0


def _hedge_strikes(held: Positions, surface: Surface) -> Floats:
    def strikes(ordinal: int) -> list[float]:
        try:
            expiry = date.fromordinal(max(ordinal, surface.schedule.today.toordinal() + 1))
            section = surface.at(expiry)
            return [section.strike(label) / section.terms.forward for label in _HEDGES]
        except FxxlError:
            return [math.nan] * len(_HEDGES)

    distinct, which = np.unique(held.expiry, return_inverse=True)
    return np.array([strikes(ordinal) for ordinal in distinct.tolist()])[which] * held.forward[:, np.newaxis]


def _points(contract: Contract, held: Positions, surface: Surface, overrides: Floats) -> Floats:
    levels = np.column_stack([_hedge_strikes(held, surface), contract.strike, contract.lower, contract.upper])
    absent = (levels == 0) | np.isinf(levels)
    absent[:, len(_HEDGES)] |= np.isnan(held.strike)
    ks = np.log(np.where(absent, 1.0, levels / held.forward[:, np.newaxis]))
    vols, slopes = surface.vols(np.repeat(held.days, levels.shape[1]), ks.ravel()).reshape(2, *levels.shape)
    flat = ~np.isnan(overrides)
    levels[flat, 1], vols[flat] = np.nan, overrides[flat, np.newaxis]
    return np.stack([levels, vols, slopes], axis=-1)


def _measures(price: Price, held: Positions, spot: float, vols: Floats, *barriers: Any) -> dict[str, Floats]:
    years, settle = held.days / DAYS_PER_YEAR, held.settlement_years
    quote_growth, base_growth = -np.log(held.discount), -np.log(held.discount * held.forward / spot)

    def moved(at: Any, vol: Any, _: Any, rd: Any, rf: Any) -> Floats:
        return price(at, vol, np.sqrt(years), quote_growth + rd * settle, base_growth + rf * settle)

    found = Differences(moved, spot, years, vols, 0.0, *barriers)
    left = 1 - (settle > 0) * _DAY / np.maximum(settle, _DAY)
    tomorrow = price(spot, 0.0, np.sqrt(np.maximum(years - _DAY, 0.0)), quote_growth * left, base_growth * left)
    return {name: found[name] for name in _GREEKS} | {"theta_day": tomorrow - found.price}


def american_measures(held: Positions, spot: float, vols: Floats) -> dict[str, Floats]:
    """At the smile's vol for the strike."""

    def price(at: Any, shift: Any, root: Any, quote_growth: Any, base_growth: Any) -> Floats:
        return american_price(
            held.sign, at, held.strike, 1.0, (vols + shift) * root, quote_growth, base_growth, on_error="nan"
        )

    return _measures(price, held, spot, vols)


def exotic_measures(trades: Trades, held: Positions, surface: Surface) -> dict[str, Floats]:
    spot = surface.schedule.spot
    contract = trades.exotic.contract(held.index, held.sign, held.strike, spot)
    points = _points(contract, held, surface, trades.vol_override[held.index])

    def price(*market: Any) -> Floats:
        return run(_smile_prices, (*market, *contract), points, cost=200)[0]

    return _measures(price, held, spot, points[:, 1, 1], contract.lower, contract.upper)
