"""The live trades of one pair, with the dates, forwards and discount factors that value them."""

from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fxxl.conventions.dates import DAYS_PER_YEAR, DateRules
from fxxl.conventions.tenors import MAX_YEARS, Tenor
from fxxl.errors import FxxlError, NumberError
from fxxl.market.curves.schedule import Schedule
from fxxl.numerics.blocks import Floats, Ints
from fxxl.valuation.book import Product, Trades

Dates = tuple[Any, ...]

_FURTHEST_STRIKE = 20.0  # times the forward, or its inverse


@dataclass(frozen=True)
class Positions:
    index: Ints  # into the book
    product: Ints
    sign: Floats
    strike: Floats
    expiry: Ints  # ordinals
    delivery: Ints
    days: Ints  # today to expiry
    settlement_years: Floats
    forward: Floats
    discount: Floats

    def where(self, chosen: NDArray[np.bool_]) -> "Positions":
        if chosen.all():
            return self
        kept = np.flatnonzero(chosen)
        return Positions(*(values[kept] for values in vars(self).values()))


@lru_cache(maxsize=65_536)
def _ordinals(rules: DateRules, today: date, expiry: Tenor | date | None, delivery: date | None) -> tuple[int, int]:
    """A forward may have a delivery date alone."""
    first, last = rules.dates(today, expiry) if expiry else (delivery, delivery)
    assert first is not None and last is not None
    return first.toordinal(), (delivery or last).toordinal()


@lru_cache(maxsize=64)
def _ordinal_table(rules: DateRules, today: date, expiries: Dates, deliveries: Dates, codes: bytes) -> Ints:
    """Kept, since quotes tick far more often than a book changes. A code is an expiry's and a delivery's."""
    chosen = (divmod(code, len(deliveries)) for code in np.frombuffer(codes, np.int64).tolist())
    dates = (_ordinals(rules, today, expiries[first], deliveries[last]) for first, last in chosen)
    return np.fromiter(chain.from_iterable(dates), np.int64).reshape(-1, 2).T


def _distinct(codes: Ints) -> tuple[Ints, Ints]:
    """As np.unique with its inverse; counting is much faster than sorting where the codes are small."""
    if codes.max(initial=0) > 10 * len(codes):
        return np.unique(codes, return_inverse=True)
    is_used = np.bincount(codes) > 0
    return np.flatnonzero(is_used).astype(np.int64), (is_used.cumsum() - 1)[codes]


def positions(trades: Trades, index: Ints, schedule: Schedule) -> Positions:
    expiries, deliveries = tuple(trades.expiry.values), tuple(trades.delivery.values)
    distinct, which = _distinct(trades.expiry.codes[index] * len(deliveries) + trades.delivery.codes[index])
    dates = _ordinal_table(schedule.rules, schedule.today, expiries, deliveries, distinct.tobytes())
    expiry, delivery = dates[0][which], dates[1][which]
    quote, base = schedule.curves.quote.at(dates[1]), schedule.curves.base.at(dates[1])
    return Positions(
        index,
        trades.product[index],
        trades.sign[index],
        trades.strike[index],
        expiry,
        delivery,
        days=expiry - schedule.today.toordinal(),
        settlement_years=(delivery - schedule.spot_date.toordinal()) / DAYS_PER_YEAR,
        forward=(schedule.spot * np.exp(quote - base))[which],
        discount=np.exp(-quote)[which],
    )


def is_over(held: Positions, today: date) -> NDArray[np.bool_]:
    """An option after its expiry day, and a forward after its delivery day."""
    return np.where(held.product == Product.FORWARD, held.delivery, held.expiry) < today.toordinal()


def implausible(held: Positions, trades: Trades) -> dict[int, FxxlError]:
    """Trades that were read but are surely mistyped, by position in the book."""
    found: dict[int, FxxlError] = {}
    for name, levels in (
        ("Strike", held.strike),
        ("Barrier", trades.exotic.barrier[held.index]),
        ("Upper", trades.exotic.upper[held.index]),
    ):
        for i in np.flatnonzero(
            (levels > _FURTHEST_STRIKE * held.forward) | ((levels > 0) & (levels * _FURTHEST_STRIKE < held.forward))
        ):
            found[int(held.index[i])] = NumberError(
                f"{name} is {levels[i]:g}, but the forward is {held.forward[i]:.6g}. Check {name} and Pair."
            )
    for i in np.flatnonzero((held.delivery < held.expiry) | (held.settlement_years > MAX_YEARS + 1)):
        expiry, delivery = date.fromordinal(held.expiry[i]), date.fromordinal(held.delivery[i])
        found[int(held.index[i])] = NumberError(
            f"Expiry is {expiry} and Delivery is {delivery}. "
            f"Enter a delivery on or after the expiry, and within {MAX_YEARS} years."
        )
    return found
