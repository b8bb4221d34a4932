"""Spot, expiry and delivery dates by the rules of the FX option market."""

from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

from fxxl.conventions.calendars import FRIDAY, SATURDAY, Calendar
from fxxl.conventions.currencies import currency
from fxxl.conventions.pairs import Pair, as_pair
from fxxl.conventions.tenors import Tenor, as_tenor

DAYS_PER_YEAR = 365
_DAY = timedelta(1)


class DateRules:
    """The date rules of one pair. Extra holidays close every centre."""

    def __init__(self, pair: Pair, holidays: frozenset[date]) -> None:
        self.dates = lru_cache(maxsize=8192)(self._dates)  # a book asks for the same few at every tick
        self._of = pair, holidays
        self._lag = pair.spot_lag
        self._settlement = Calendar((*pair.currencies, "USD"), holidays)
        self.both_centres = Calendar(pair.currencies, holidays)
        self._centres = [Calendar((code,), holidays) for code in pair.currencies]
        self._needs_fixing, self._fixing = bool(pair.non_deliverable), Calendar(pair.non_deliverable, holidays)
        # A US holiday between trade and spot does not count, except for a few Latin American currencies.
        self._counted = [
            Calendar((code, "USD") if currency(code).counts_us_holiday else (code,), holidays)
            for code in pair.currencies
            if code != "USD"
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        return date_rules, self._of

    def spot(self, trade_date: date) -> date:
        """Each currency counts its own business days; the date must then suit both, and the dollar."""
        earliest = max([calendar.advance(trade_date, self._lag) for calendar in self._counted])
        if trade_date.weekday() == FRIDAY:  # a Sunday that counts in the Gulf does not count for the dollar
            earliest = max(earliest, trade_date + timedelta(2 + self._lag))
        return self._settlement.following(earliest)

    def next_settlement(self, day: date) -> date:
        return self._settlement.advance(day, 1)

    def _dates(self, today: date, expiry: Tenor | date) -> tuple[date, date]:
        """Expiry and delivery, for a tenor or for an expiry date."""
        if isinstance(expiry, Tenor) and expiry.months:
            expiry = self.expiry_for(self._settlement.add_months(self.spot(today), expiry.months))
        elif isinstance(expiry, Tenor):
            days, expiry = expiry.days, today + timedelta(expiry.days)
            while days and not self._can_expire(expiry):
                expiry += _DAY
        return expiry, self.spot(expiry)

    def both_open(self, day: date) -> bool:
        return self.both_centres.is_open(day)

    def _can_expire(self, day: date) -> bool:
        is_new_year = (day.month, day.day) == (1, 1)
        if day.weekday() >= SATURDAY or is_new_year:
            return False
        if self._needs_fixing:
            return self._fixing.is_open(day)
        return any(centre.is_open(day) for centre in self._centres)

    def expiry_for(self, delivery: date) -> date:
        """The last day whose spot date is `delivery`, with both centres open if there is such a day.

        Where no day has that spot date, it is the last day with an earlier one.
        """
        matches: list[date] = []
        day = delivery
        while True:
            day -= _DAY
            if not self._can_expire(day):
                continue
            spot = self.spot(day)
            if spot < delivery:
                return matches[0] if matches else day
            if spot == delivery:
                if self.both_centres.is_open(day):
                    return day
                matches.append(day)


@lru_cache(maxsize=128)
def date_rules(pair: Pair, holidays: frozenset[date] = frozenset()) -> DateRules:
    return DateRules(pair, holidays)


def as_date(day: date) -> date:
    """Drops a datetime's time of day, which would otherwise match no holiday."""
    return date(day.year, day.month, day.day)


def _rules(pair: Pair | str, holidays: Iterable[date]) -> DateRules:
    return date_rules(as_pair(pair), frozenset(map(as_date, holidays)))


def spot_date(pair: Pair | str, trade_date: date, holidays: Iterable[date] = ()) -> date:
    """The day on which a spot trade settles."""
    return _rules(pair, holidays).spot(as_date(trade_date))


def expiry_date(pair: Pair | str, trade_date: date, tenor: Tenor | str, holidays: Iterable[date] = ()) -> date:
    """The expiry of an option of this tenor: days and weeks from today, months and years from spot."""
    return _rules(pair, holidays).dates(as_date(trade_date), as_tenor(tenor))[0]


def delivery_date(
    pair: Pair | str, trade_date: date, expiry: Tenor | str | date, holidays: Iterable[date] = ()
) -> date:
    """The delivery date for a tenor or an expiry date."""
    when = as_date(expiry) if isinstance(expiry, date) else as_tenor(expiry)
    return _rules(pair, holidays).dates(as_date(trade_date), when)[1]
