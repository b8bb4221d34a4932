"""Days among a trade's terms. Each is an ordinal; or a tenor, held as a number below zero until it is counted."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from fxxl.conventions.dates import DateRules
from fxxl.conventions.tenors import Tenor
from fxxl.numerics.blocks import Floats, Ints, Mask

_A_MONTH = 100_000


def day_code(when: Tenor | date) -> float:
    return float(when.toordinal() if isinstance(when, date) else -1 - when.days - _A_MONTH * when.months)


def tenor_of(code: float) -> Tenor:
    months, days = divmod(-1 - int(code), _A_MONTH)
    return Tenor(days, months)


@dataclass
class Counting:
    """The calendar of some trades in one pair. Each array has an element for each trade, and days are ordinals."""

    rules: DateRules
    today: int
    start: Ints  # from which tenors count: the trade's date, or else today
    expiry: Ints
    refusals: list[tuple[Mask, str]] = field(default_factory=list)

    def days(self, codes: Floats) -> Floats:
        found = codes.copy()
        for at in np.flatnonzero(codes < 0).tolist():
            found[at] = self.rules.dates(date.fromordinal(self.start[at]), tenor_of(codes[at]))[0].toordinal()
        return found

    def refuse(self, wrong: Mask, reason: str) -> None:
        self.refusals.append((wrong, reason))
