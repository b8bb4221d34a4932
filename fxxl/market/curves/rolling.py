"""A pair's quotes on a later day, where the market has not moved.

Each tenor keeps its points, its rates and its vols, on its new dates. Day weights are the one exception: a vol is
held for each unit of weighted time, so that it falls once an event has passed.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from fxxl.conventions.dates import DAYS_PER_YEAR, DateRules
from fxxl.market.curves.clock import Clock
from fxxl.market.quotes import DayWeights, PairQuotes, TenorQuotes

_LEAST_WEIGHT = 1e-3  # of a day. A tenor with less says nothing of the vol of an ordinary day


class DatedRow(NamedTuple):
    expiry: date
    delivery: date
    quotes: TenorQuotes


def _weight_per_day(clock: Clock, days: int) -> float:
    return float(clock.time(days)) * DAYS_PER_YEAR / days


def _with_weights(quotes: PairQuotes, rules: DateRules, then: date, moved: list[tuple[date, DatedRow]]) -> PairQuotes:
    """`moved` has each row's expiry today, and the row on its later dates."""
    rows = [row.quotes for _, row in moved]
    if quotes.weights != DayWeights():
        clock, later_clock = Clock(quotes.today, quotes.weights, rules), Clock(then, quotes.weights, rules)
        for at, (expiry, row) in enumerate(moved):
            before = _weight_per_day(clock, (expiry - quotes.today).days)
            after = _weight_per_day(later_clock, (row.expiry - then).days)
            if before > _LEAST_WEIGHT:
                rows[at] = row.quotes.with_vols_times(math.sqrt(max(after, _LEAST_WEIGHT**2) / before))
    return replace(quotes, today=then, rows=tuple(rows))


def held_by_tenor(quotes: PairQuotes, rules: DateRules, rows: Sequence[DatedRow], then: date) -> PairQuotes:
    """A row with an expiry date keeps that date, and its forward's rate of carry. It is dropped once the date comes."""
    moved: dict[date, tuple[date, DatedRow]] = {}
    for expiry, delivery, row in rows:
        new_expiry, new_delivery = rules.dates(then, row.tenor)
        if isinstance(row.tenor, date) and row.forward and delivery > rules.spot(quotes.today):
            share_left = (delivery - rules.spot(then)) / (delivery - rules.spot(quotes.today))
            row = replace(row, forward=quotes.spot * (row.forward / quotes.spot) ** share_left)
        if new_expiry > then and (new_expiry not in moved or row.atm):  # 4W and 1M may come to share a day
            moved[new_expiry] = expiry, DatedRow(new_expiry, new_delivery, row)
    return _with_weights(quotes, rules, then, list(moved.values()))


def held_by_time(quotes: PairQuotes, rules: DateRules, rows: Sequence[DatedRow], then: date) -> PairQuotes:
    """For quotes that make no market by tenor, as when every dated row has expired: each keeps its time to expiry."""
    passed = then - quotes.today
    moved = [
        (expiry, DatedRow(expiry + passed, delivery + passed, replace(row, tenor=expiry + passed)))
        for expiry, delivery, row in rows
    ]
    return _with_weights(quotes, rules, then, moved)
