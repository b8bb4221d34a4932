"""Tells forward points in the units of the rate, such as 0.0048, from points in pips."""

from collections.abc import Callable

from fxxl.conventions.currencies import G10
from fxxl.conventions.dates import DAYS_PER_YEAR
from fxxl.conventions.tenors import days_to
from fxxl.market.quotes import PairQuotes

_WEEK = 7
_NO_CARRY = 2e-5  # a year. No two floating currencies have been so close at every tenor
_TOLERATED_BASIS = 0.01


def are_in_rate_units(quotes: PairQuotes, largest_in_table: Callable[[], float]) -> bool:
    """`quotes` took them for pips. Two rates decide, and without them only an absurd reading is changed."""
    pair, spot = quotes.pair, quotes.spot
    is_steady = all(code in G10 for code in pair.currencies)
    most = 0.05 if pair.may_be_pegged else 0.08 if is_steady else 1.0
    verdicts = []
    for row in quotes.rows:
        days = days_to(row.tenor, quotes.today)
        if row.forward is None or row.forward == spot or days < _WEEK:
            continue
        as_pips = (row.forward / spot - 1) * DAYS_PER_YEAR / days
        as_rate = as_pips / pair.pip
        if abs(as_rate) > 1:  # as is usual, so no more need be looked at
            return False
        is_absurd = abs(as_pips) < _NO_CARRY and abs(as_rate) < most
        if row.rate is None or row.base_rate is None or abs(row.rate - row.base_rate) < _TOLERATED_BASIS:
            verdicts.append(is_absurd)
        else:
            gap = row.rate - row.base_rate
            verdicts.append(is_absurd or abs(as_rate - gap) < abs(gap) / 2 < abs(as_pips - gap))
    return bool(verdicts) and all(verdicts) and largest_in_table() < spot
