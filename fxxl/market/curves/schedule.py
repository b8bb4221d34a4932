"""A pair's dates and curves on one day: all that a forward needs, and an option short of its vol."""

import copy
import math
from bisect import bisect_left
from datetime import date
from itertools import pairwise

from fxxl.conventions.dates import DAYS_PER_YEAR, as_date, date_rules
from fxxl.conventions.tenors import MAX_YEARS, ONE_YEAR, Tenor, as_tenor
from fxxl.errors import InputError, NumberError
from fxxl.market.curves.clock import Clock
from fxxl.market.curves.growth import Curves, build_curves
from fxxl.market.quotes import PairQuotes, TenorQuotes
from fxxl.market.smile.pillars import Terms

Expiry = Tenor | date | str


class Schedule:
    def __init__(self, quotes: PairQuotes, legs: Curves | None = None, curves: Curves | None = None) -> None:
        """`legs` are the currencies' curves from other pairs, for a cross that lacks its own. `curves` replace both."""
        self.pair, self.today, self.spot = quotes.pair, quotes.today, quotes.spot
        self.rules = date_rules(quotes.pair, quotes.holidays)
        self.spot_date = self.rules.spot(self.today)
        self.clock = Clock(self.today, quotes.weights, self.rules)
        self._one_year = self.rules.dates(self.today, ONE_YEAR)[0]
        self.rows = sorted(((*self._dates_of(row), row) for row in quotes.rows), key=lambda item: item[0])
        for (expiry, _, row), (next_expiry, _, next_row) in pairwise(self.rows):
            if expiry == next_expiry:
                raise InputError(f"{row.place} and {next_row.place} both expire on {expiry}. Remove one.")
        self._expiries = [expiry for expiry, _, _ in self.rows]
        if legs is not None:
            start = self.spot_date.toordinal()
            legs = Curves(legs.quote.starting(start), legs.base.starting(start))
        self.curves = curves or build_curves(quotes, self.spot_date, [(day, row) for _, day, row in self.rows], legs)

    def inverted(self) -> "Schedule":
        """The same dates and curves, for the pair the other way up."""
        other = copy.copy(self)
        other.pair, other.spot, other.curves = (
            self.pair.inverse,
            1 / self.spot,
            Curves(self.curves.base, self.curves.quote),
        )
        return other

    def _dates_of(self, row: TenorQuotes) -> tuple[date, date]:
        try:
            expiry, delivery = self.dates(row.tenor)
        except NumberError as error:
            raise error.at(row.place) from None
        if expiry == self.today:
            raise NumberError(f"{row.place}: it expires today, so has no vol. Enter a later tenor.")
        return expiry, delivery

    def dates(self, expiry: Expiry) -> tuple[date, date]:
        """Expiry and delivery, for a tenor or an expiry date that has not passed."""
        if not isinstance(expiry, date):
            return self.rules.dates(self.today, as_tenor(expiry))
        day = as_date(expiry)
        if not 0 <= (day - self.today).days <= 366 * MAX_YEARS:
            raise NumberError(
                f"Expiry {day} is {'before' if day < self.today else 'too long after'} the market's date, "
                f"{self.today}. Enter a tenor, or a date from then to {MAX_YEARS} years on."
            )
        return self.rules.dates(self.today, day)

    def forward(self, expiry: Expiry) -> float:
        return self.terms(*self.dates(expiry)).forward

    def row_for(self, expiry: date) -> TenorQuotes:
        """The row whose conventions an expiry follows: the next one quoted, or else the last."""
        return self.rows[min(bisect_left(self._expiries, expiry), len(self.rows) - 1)][2]

    def terms(self, expiry: date, delivery: date) -> Terms:
        row, day = self.row_for(expiry), delivery.toordinal()
        quote, base = float(self.curves.quote.at(day)), float(self.curves.base.at(day))
        return Terms(
            expiry,
            delivery,
            years=(expiry - self.today).days / DAYS_PER_YEAR,
            settlement_years=(delivery - self.spot_date).days / DAYS_PER_YEAR,
            spot=self.spot,
            forward=self.spot * math.exp(quote - base),
            discount=math.exp(-quote),
            delta_type=row.delta_type or self.pair.delta_type(beyond_one_year=expiry > self._one_year),
            atm_type=row.atm_type or self.pair.atm_type,
        )
