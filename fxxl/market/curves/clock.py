"""The time in which variance accrues: calendar days, each with a weight."""

from datetime import date, timedelta
from typing import Any

import numpy as np

from fxxl.conventions.calendars import SATURDAY
from fxxl.conventions.dates import DAYS_PER_YEAR, DateRules
from fxxl.market.quotes import DayWeights

_LEAST_WEIGHT = 1e-9  # so that two expiries never share a time


class Clock:
    """A day's weight applies to the 24 hours that end at that day's expiry cut."""

    def __init__(self, today: date, weights: DayWeights, rules: DateRules) -> None:
        self._today, self._weights, self._rules = today, weights, rules
        self._is_plain, self._events = weights == DayWeights(), dict(weights.events)
        self._elapsed = np.zeros(1)

    def weight(self, day: date) -> float:
        if day in self._events:
            return self._events[day]
        if day.weekday() >= SATURDAY:
            return self._weights.weekend
        return self._weights.holiday if self._weights.holiday != 1 and not self._rules.both_open(day) else 1.0

    def time(self, days: Any) -> Any:
        """Weighted years to one or many numbers of days from today."""
        if self._is_plain:
            return days / DAYS_PER_YEAR
        if (furthest := int(np.max(days, initial=0))) >= len(self._elapsed):
            weights = [self.weight(self._today + timedelta(ahead)) for ahead in range(1, furthest + DAYS_PER_YEAR)]
            self._elapsed = np.cumsum([0.0, *np.maximum(weights, _LEAST_WEIGHT)]) / DAYS_PER_YEAR
        return self._elapsed[days]
