"""The live trades of one pair, with the dates, forwards and discount factors that value them."""

from dataclasses import dataclass, fields, replace
from datetime import date
from functools import lru_cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from fxxl.book.trades import Product, Trades
from fxxl.conventions.dates import DAYS_PER_YEAR, DateRules
from fxxl.conventions.tenors import MAX_YEARS, Tenor
from fxxl.errors import FxxlError, NumberError
from fxxl.market.schedule import Schedule
from fxxl.numerics.blocks import Floats, Ints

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
        return replace(self, **{field.name: getattr(self, field.name)[chosen] for field in fields(self)})


@lru_cache(maxsize=65_536)
def _ordinals(rules: DateRules, today: date, expiry: Tenor | date | None, delivery: date | None) -> tuple[int, int]:
    """A forward may have a delivery date alone."""
    first, last = rules.dates(today, expiry) if expiry else (delivery, delivery)
    assert first is not None and last is not None
    return first.toordinal(), (delivery or last).toordinal()


def positions(trades: Trades, index: Ints, schedule: Schedule) -> Positions:
    width = len(trades.delivery.values)
    distinct, which = np.unique(trades.expiry.codes[index] * width + trades.delivery.codes[index], return_inverse=True)
    expiries, deliveries = trades.expiry.values, trades.delivery.values
    dates = [
        _ordinals(schedule.rules, schedule.today, expiries[code // width], deliveries[code % width])
        for code in distinct.tolist()
    ]
    expiry, delivery = np.fromiter(chain.from_iterable(dates), np.int64).reshape(-1, 2)[which].T
    quote, base = schedule.curves.quote.at(delivery), schedule.curves.base.at(delivery)
    return Positions(
        index,
        trades.product[index],
        trades.sign[index],
        trades.strike[index],
        expiry,
        delivery,
        days=expiry - schedule.today.toordinal(),
        settlement_years=(delivery - schedule.spot_date.toordinal()) / DAYS_PER_YEAR,
        forward=schedule.spot * np.exp(quote - base),
        discount=np.exp(-quote),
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
