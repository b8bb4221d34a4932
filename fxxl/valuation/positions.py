"""A book's trades on one day: their dates, which are over, and the live ones by pair and product."""

import hashlib
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from fxxl.conventions.dates import DateRules
from fxxl.conventions.pairs import Pair
from fxxl.conventions.tenors import Tenor
from fxxl.market.curves.schedule import Schedule
from fxxl.memo import Memo
from fxxl.numerics.blocks import Floats, Ints
from fxxl.products.product import Product, arrays_of, take
from fxxl.valuation.book import Trades


class Dates(NamedTuple):
    """Ordinals."""

    expiry: Ints
    expiry_spot_date: Ints
    delivery: Ints

    def last_day(self, product: Product[Any]) -> Ints:
        return self.expiry if product.is_option else self.delivery


@dataclass(frozen=True, eq=False)
class Position:
    """Trades of one product, in one pair the way up that they were booked, in order of expiry."""

    product: Product[Any]
    pair: Pair
    index: Ints  # into the book
    terms: Any
    notional: Floats
    vol_override: Floats
    dates: Dates
    spot_date: int  # of the day on which they were live

    def __len__(self) -> int:
        return len(self.index)

    @cached_property
    def key(self) -> bytes:
        """The same for the same trades, whatever else is in the book."""
        digest = hashlib.sha256(f"{self.product.name} {self.product.model} {self.pair} {self.spot_date}".encode())
        for values in (self.notional, self.vol_override, *self.dates, *(each for _, each in arrays_of(self.terms))):
            digest.update(values)
        return digest.digest()


class Dated(NamedTuple):
    """The readable trades of one pair."""

    in_book: Ints
    dates: Dates
    live: list[Position]
    finished: dict[int, str]  # by position in the book: Expired or Settled


@lru_cache(maxsize=65_536)
def _ordinals(rules: DateRules, today: date, expiry: Tenor | date | None, delivery: date | None) -> tuple[int, ...]:
    """A forward may have a delivery date alone."""
    first, usual = rules.dates(today, expiry) if expiry else (delivery, delivery)
    assert first is not None and usual is not None
    return first.toordinal(), usual.toordinal(), (delivery or usual).toordinal()


@lru_cache(maxsize=64)
def _distinct_dates(
    rules: DateRules, today: date, expiries: tuple[Any, ...], deliveries: tuple[Any, ...], codes: bytes
) -> Dates:
    """Kept, since a book's dates outlast most edits to it. A code is an expiry's and a delivery's."""
    chosen = (divmod(code, len(deliveries)) for code in np.frombuffer(codes, np.int64).tolist())
    dates = (_ordinals(rules, today, expiries[first], deliveries[last]) for first, last in chosen)
    return Dates(*np.fromiter(chain.from_iterable(dates), np.int64).reshape(-1, len(Dates._fields)).T)


def _distinct(codes: Ints) -> tuple[Ints, Ints]:
    """As np.unique with its inverse; counting is much faster than sorting where the codes are small."""
    if codes.max(initial=0) > 10 * len(codes):
        return np.unique(codes, return_inverse=True)
    is_used = np.bincount(codes) > 0
    return np.flatnonzero(is_used).astype(np.int64), (is_used.cumsum() - 1)[codes]


def _dates(trades: Trades, index: Ints, schedule: Schedule) -> Dates:
    expiries, deliveries = tuple(trades.expiry.values), tuple(trades.delivery.values)
    distinct, which = _distinct(trades.expiry.codes[index] * len(deliveries) + trades.delivery.codes[index])
    return take(_distinct_dates(schedule.rules, schedule.today, expiries, deliveries, distinct.tobytes()), which)


def _in_order(ordinals: Ints) -> Ints:
    """numpy sorts 16-bit numbers by their digits, which is several times as fast."""
    days = ordinals - ordinals.min(initial=date.max.toordinal())
    return np.argsort(days.astype(np.uint16) if days.max(initial=0) < 2**16 else days, kind="stable")


def _date(trades: Trades, schedule: Schedule) -> Dated:
    is_mine = trades.pair.codes == trades.pair.values.index(schedule.pair)
    is_mine[list(trades.problems)] = False
    index = np.flatnonzero(is_mine)
    found = Dated(index, _dates(trades, index, schedule), [], {})
    for product, in_book, terms in trades.lots:
        in_lot = np.flatnonzero(is_mine[in_book])
        in_pair = np.searchsorted(index, in_book[in_lot])
        is_over = found.dates.last_day(product)[in_pair] < schedule.today.toordinal()
        found.finished.update(
            dict.fromkeys(index[in_pair[is_over]].tolist(), "Expired" if product.is_option else "Settled")
        )
        live = np.flatnonzero(~is_over)
        if len(live):
            live = live[_in_order(found.dates.expiry[in_pair[live]])]
            chosen = index[in_pair[live]]
            position = Position(
                product,
                schedule.pair,
                index=chosen,
                terms=take(terms, in_lot[live]),
                notional=trades.notional[chosen],
                vol_override=trades.vol_override[chosen],
                dates=take(found.dates, in_pair[live]),
                spot_date=schedule.spot_date.toordinal(),
            )
            found.live.append(position)
    return found


_DATED: "WeakKeyDictionary[Trades, Memo[Dated]]" = WeakKeyDictionary()


def dated(trades: Trades, schedule: Schedule) -> Dated:
    """Those booked in the schedule's pair. Kept with the book, since quotes tick far more often than it changes."""
    if trades not in _DATED:
        _DATED[trades] = Memo(entries=3 * len(trades.pair.values))
    return _DATED[trades].get((schedule.pair, schedule.rules, schedule.today), lambda: _date(trades, schedule))
