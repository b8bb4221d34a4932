"""The days on which each currency settles."""

import warnings
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from fxxl.conventions.currencies import METALS

FRIDAY, SATURDAY, SUNDAY = 4, 5, 6


@dataclass(frozen=True)
class _Source:
    """A calendar of the `holidays` package: a two-letter country, or a market's code."""

    code: str
    subdivision: str | None = None
    categories: tuple[str, ...] | None = None
    without: tuple[str, ...] = ()  # names of days off on which banks still settle
    every_year: tuple[tuple[int, int], ...] = ()  # month and day of further bank closures


_WITH_BANK = ("public", "bank")
_FED = _Source("XFED")  # unlike federal offices, it stays open on the Friday before a Saturday holiday
_LONDON = _Source("GB", "ENG")
_HONG_KONG = _Source("HK", categories=("optional",))  # the general holidays, which banks keep

_SOURCES: dict[str, tuple[_Source, ...]] = {
    "USD": (_FED,),
    "EUR": (_Source("XECB"),),
    "GBP": (_LONDON,),
    "JPY": (_Source("JP", categories=_WITH_BANK),),
    "CHF": (_Source("CH", "ZH", every_year=((1, 2),)),),
    "AUD": (_Source("AU", "NSW", _WITH_BANK),),
    "NZD": (_Source("NZ", "WGN"), _Source("NZ", "AUK")),
    "CAD": (_Source("CA", "ON", ("public", "government", "optional"), without=("Easter Monday",)),),
    "NOK": (_Source("NO", every_year=((12, 24),)),),
    "SEK": (_Source("SE", categories=("public", "de_facto")),),
    "DKK": (_Source("DK", every_year=((6, 5), (12, 24), (12, 31))),),
    "MXN": (_Source("XMEX"),),
    "BRL": (
        _Source(
            "BR",
            categories=("public", "optional"),
            without=("Ash Wednesday", "Public Servant's Day", "Christmas Eve", "New Year's Eve"),
        ),
    ),
    "CLP": (_Source("CL", categories=_WITH_BANK),),
    "HKD": (_HONG_KONG,),
    "CNH": (_HONG_KONG, _Source("CN")),
    "KRW": (_Source("KR", categories=_WITH_BANK),),
    "TWD": (_Source("TW", every_year=((5, 1),)),),
    "THB": (_Source("XBKK"),),
    "MYR": (_Source("MY", "14"),),
    "INR": (_Source("IN", "MH", every_year=((4, 1),)),),
    "QAR": (_Source("QA", categories=_WITH_BANK),),
    **dict.fromkeys(METALS, (_LONDON, _FED)),
}
_FRIDAY_WEEKEND = frozenset(["SAR", "QAR", "OMR", "BHD", "KWD", "JOD", "EGP"])


def _sources(code: str) -> tuple[_Source, ...]:
    """Any other currency keeps the public holidays of the country that its code starts with."""
    import holidays

    if code in _SOURCES:
        return _SOURCES[code]
    return (_Source(code[:2]),) if hasattr(holidays, code[:2]) and not code.startswith("X") else ()


def describe(code: str) -> str:
    """Which calendars a currency follows, for the user to check."""
    names = [source.code + (f"-{source.subdivision}" if source.subdivision else "") for source in _sources(code)]
    return " + ".join(names) or "weekends only"


def _holidays(source: _Source, year: int) -> dict[date, str]:
    import holidays

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about lunar holidays too far ahead to be known
        if len(source.code) == 2:
            days = holidays.country_holidays(
                source.code, source.subdivision, year, categories=source.categories, language="en_US"
            )
        else:
            days = holidays.financial_holidays(source.code, years=year)
    kept = {day: name for day, name in days.items() if name not in source.without}
    return kept | {date(year, month, day): "Bank holiday" for month, day in source.every_year}


@lru_cache(maxsize=4096)
def closed_days(code: str, year: int) -> frozenset[date]:
    """The weekends and holidays of a currency in one year."""
    friday_off = code in _FRIDAY_WEEKEND or (code == "AED" and year < 2022)
    weekend = (FRIDAY, SATURDAY) if friday_off else (SATURDAY, SUNDAY)
    days = map(date.fromordinal, range(date(year, 1, 1).toordinal(), date(year + 1, 1, 1).toordinal()))
    closed = {day for day in days if day.weekday() in weekend}
    for source in _sources(code):
        for day, name in _holidays(source, year).items():
            closed.add(day)
            if code == "DKK" and name == "Ascension Day" and year >= 2009:
                closed.add(day + timedelta(1))
    return frozenset(closed)


class Calendar:
    """The days on which all of some currencies settle, less any extra holidays."""

    _DAY = timedelta(1)

    def __init__(self, codes: tuple[str, ...], extra: frozenset[date] = frozenset()) -> None:
        self._codes = codes
        self._extra = extra
        self._closed: dict[int, frozenset[date]] = {}

    def is_open(self, day: date) -> bool:
        closed = self._closed.get(day.year)
        if closed is None:
            closed = self._extra.union(*(closed_days(code, day.year) for code in self._codes))
            self._closed[day.year] = closed
        return day not in closed

    def following(self, day: date) -> date:
        while not self.is_open(day):
            day += self._DAY
        return day

    def preceding(self, day: date) -> date:
        while not self.is_open(day):
            day -= self._DAY
        return day

    def advance(self, day: date, business_days: int) -> date:
        for _ in range(business_days):
            day = self.following(day + self._DAY)
        return day
