"""The days of a schedule of fixings, on a pair's calendars."""

from calendar import monthrange
from datetime import date, timedelta
from functools import lru_cache

from fxxl.conventions.dates import DateRules
from fxxl.conventions.tenors import Tenor

_DAYS_PER_MONTH = 365.25 / 12


def rough_count(first: int, every: Tenor, last: int) -> int:
    """Without asking a calendar. Days are ordinals."""
    period = 7 / 5 if every.days == 1 else every.days or every.months * _DAYS_PER_MONTH
    return max(round((last - first) / period), int(last > first)) + 1


def _open_day(rules: DateRules, day: date, step: int) -> date:
    while not rules.both_open(day):
        day += timedelta(step)
    return day


def _months_on(rules: DateRules, first: date, months: int) -> date:
    """Modified following; and from a month's last business day to each month's last."""
    year, month = divmod(first.year * 12 + first.month - 1 + months, 12)
    month_end = _open_day(rules, date(year, month + 1, monthrange(year, month + 1)[1]), -1)
    if first.day >= month_end.day or _open_day(rules, first + timedelta(1), 1).month != first.month:
        return month_end
    return _open_day(rules, month_end.replace(day=first.day), 1)


@lru_cache(maxsize=1024)
def fixing_days(rules: DateRules, first: int, every: Tenor, last: int) -> tuple[int, ...]:
    """Days on which both centres are open, and then `last`, which takes the place of the regular day nearest it."""
    start, turns = date.fromordinal(first), range(rough_count(first, every, last) - 1)
    if every.days == 1:
        days = [day for day in map(date.fromordinal, range(first, last)) if rules.both_open(day)]
    elif every.days:
        days = [_open_day(rules, start + timedelta(turn * every.days), 1) for turn in turns]
    else:
        days = [_months_on(rules, start, turn * every.months) for turn in turns]
    return (*sorted({day.toordinal() for day in days if day.toordinal() < last}), last)


@lru_cache(maxsize=1024)
def settlement_days(rules: DateRules, days: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(rules.spot(date.fromordinal(day)).toordinal() for day in days)
