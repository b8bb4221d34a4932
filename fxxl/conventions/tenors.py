"""Tenors: ON, 2W, 3M, 1Y6M."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from fxxl.errors import InputError

MAX_YEARS = 50

_SYNONYMS = {"ON": "1D", "O/N": "1D", "OVERNIGHT": "1D", "SW": "1W", "S/W": "1W", "隔夜": "1D"}
_CHINESE = str.maketrans({"天": "D", "日": "D", "周": "W", "週": "W", "月": "M", "年": "Y", "个": None, "個": None})
_TERM = r"(\d{1,5}(?:\.\d{1,3})?)(D(?:AYS?)?|W(?:KS?|EEKS?)?|M(?:OS?|THS?|ONTHS?)?|Y(?:RS?|EARS?)?)"


@dataclass(frozen=True, slots=True)
class Tenor:
    """Calendar days from today, or months from the spot date; never both."""

    days: int = 0
    months: int = 0

    def __str__(self) -> str:
        if self.months:
            return f"{self.months}M" if self.months % 12 else f"{self.months // 12}Y"
        if self.days == 1:
            return "ON"
        return f"{self.days // 7}W" if self.days and not self.days % 7 else f"{self.days}D"


ONE_YEAR = Tenor(months=12)


def nominal_days(tenor: Tenor) -> int:
    return tenor.days or round(tenor.months * 365 / 12)


def days_to(expiry: Tenor | date, today: date) -> int:
    """Roughly, for a tenor: no calendar is asked."""
    return nominal_days(expiry) if isinstance(expiry, Tenor) else (expiry - today).days


@lru_cache(maxsize=1024)
def find_tenor(text: str) -> Tenor | None:
    """The tenor that the text spells, or None where it is something else."""
    compact = "".join(text.upper().split())
    compact = _SYNONYMS.get(compact, compact)
    if not compact.isascii() and not re.search(r"\d{4}", compact):  # which would be a date
        compact = compact.translate(_CHINESE)
    if not re.fullmatch(f"(?:{_TERM})+", compact):
        return None
    count = dict.fromkeys("DWMY", 0.0)
    for number, unit in re.findall(_TERM, compact):
        count[unit[0]] += float(number)
    days, months = count["D"] + 7 * count["W"], count["M"] + 12 * count["Y"]
    if (days and months) or days % 1 or months % 1:
        raise InputError(f'Tenor "{text}" is not a whole number of days or of months. Enter the expiry date.')
    if days > 366 * MAX_YEARS or months > 12 * MAX_YEARS:
        raise InputError(f'Tenor "{text}" is too long. Enter {MAX_YEARS}Y or less.')
    return Tenor(int(days), int(months))


def as_tenor(tenor: Tenor | str) -> Tenor:
    found = tenor if isinstance(tenor, Tenor) else find_tenor(tenor)
    if found is None:
        raise InputError(f'"{tenor}" is not a tenor. Enter one such as ON, 1W, 3M or 2Y.')
    return found
