"""A pair's volatility surface on one day."""

import math
from dataclasses import replace
from datetime import date

import numpy as np

from fxxl.conventions.dates import DAYS_PER_YEAR
from fxxl.errors import MissingError
from fxxl.formulas.inputs import check_sign, signs
from fxxl.market.curves.schedule import Expiry, Schedule, Terms
from fxxl.market.quotes import TenorQuotes, WingQuote
from fxxl.market.smile.pillars import Pillar, calibrate_again
from fxxl.market.surface.interpolation import at_the_money, neighbours
from fxxl.market.surface.measures import option_measure
from fxxl.market.surface.section import Section, Strike
from fxxl.memo import Memo

_SECTIONS_KEPT = 2048


class Surface:
    """Vols, strikes, quotes and prices at any expiry.

    An expiry is a date or a tenor such as "3M". A strike is a rate, or "ATM", "ATMF", "25C", "10P".
    A tenor that cannot be calibrated fails the expiries that depend on it, and no others.
    """

    def __init__(self, schedule: Schedule, quoted: "Surface | None" = None, earlier: "Surface | None" = None) -> None:
        """`quoted` is the surface of the pair the other way up, to be mirrored. `earlier` had these quotes before."""
        self.schedule, self._quoted = schedule, quoted
        self.pillars: list[Pillar] = (
            [_mirrored(p, schedule) for p in quoted.pillars] if quoted else _calibrate_all(schedule, earlier)
        )
        widest = max(1 if pillar.smile is None else pillar.smile.shape[1] for pillar in self.pillars)
        self.smiles = np.full((len(self.pillars), 3, widest), np.nan)
        rows = []
        for pillar, slot in zip(self.pillars, self.smiles):
            knots = 1 if pillar.smile is None else pillar.smile.shape[1]
            slot[:, :knots] = np.nan if pillar.smile is None else pillar.smile
            rows.append((self._time(pillar.terms.expiry), pillar.atm_knot, pillar.atm_stdev, knots))
        self.grid = np.array(rows)
        self._terms: dict[Expiry, Terms] = {} if quoted else {p.quotes.tenor: p.terms for p in self.pillars}
        self._sections: dict[Expiry, Section] = {}

    def forward(self, expiry: Expiry) -> float:
        """The outright for that expiry's delivery date."""
        return self.schedule.forward(expiry)

    def vol(self, expiry: Expiry, strike: Strike) -> float:
        return self.at(expiry).vol(strike)

    def strike(self, expiry: Expiry, strike: Strike) -> float:
        return self.at(expiry).strike(strike)

    def quote(self, expiry: Expiry, quote: str) -> float:
        """ATM, or a risk reversal or butterfly at any delta, such as "RR25" or "BF10"."""
        return self.at(expiry).quote(quote)

    def price(self, call_put: str | float, expiry: Expiry, strike: Strike, measure: str = "price") -> float:
        """A vanilla's price at the spot date in quote currency per unit of base, or another measure."""
        section = self.at(expiry)
        rate = section.strike(strike)
        sign = float(signs(call_put))
        check_sign(sign)
        if measure == "theta_day":
            return self._theta(sign, section.terms, rate)
        return option_measure(measure, sign, rate, section.vol(rate), section.terms, self.schedule.pair)

    def _theta(self, sign: float, terms: Terms, strike: float) -> float:
        if terms.expiry == self.schedule.today:
            return 0.0
        return self.later(1).price(sign, terms.expiry, strike) - self.price(sign, terms.expiry, strike)

    def later(self, days: int) -> "Surface":
        """Some calendar days on, with every quote unchanged."""
        if not days:
            return self
        schedule = self.schedule.later(days)
        if self._quoted:
            return Surface(schedule, self._quoted.later(days))
        return _SURFACES.get(schedule, lambda: Surface(schedule, earlier=self))

    def at(self, expiry: Expiry) -> Section:
        section = self._sections.get(expiry)
        if section is None:
            terms = self._terms.get(expiry) or self.schedule.terms(*self.schedule.dates(expiry))
            years = max(terms.years, 1 / DAYS_PER_YEAR)  # on expiry day the overnight vol is shown
            self.require_pillars(terms.expiry)
            butterfly_type = self.schedule.row_for(terms.expiry).butterfly_type
            section = Section(
                terms,
                butterfly_type,
                self.smiles,
                self.grid,
                self._time(terms.expiry),
                math.sqrt(years),
                self._quoted.at(expiry) if self._quoted else None,
            )
            if len(self._sections) >= _SECTIONS_KEPT:
                self._sections.clear()
            self._sections[expiry] = section
        return section

    def _time(self, expiry: date) -> float:
        return float(self.schedule.clock.time(max((expiry - self.schedule.today).days, 1)))

    def atm_stdev(self, time: float) -> float:
        """At a time on the surface's clock."""
        return at_the_money(self.grid, time)[1]

    def pillars_for(self, expiry: date) -> list[Pillar]:
        return [self.pillars[index] for index in neighbours(self.grid, self._time(expiry))]

    def require_pillars(self, expiry: date) -> None:
        """Raises the reason if a tenor that this expiry depends on failed to calibrate."""
        for pillar in self.pillars_for(expiry):
            pillar.require_smile()


_SURFACES = Memo[Surface](entries=256)


def surface_of(schedule: Schedule) -> Surface:
    """Calibrated once, however many markets share the schedule."""
    return _SURFACES.get(schedule, lambda: Surface(schedule))


def _mirrored(pillar: Pillar, schedule: Schedule) -> Pillar:
    smile = None if pillar.smile is None else pillar.smile[:, ::-1] * np.array([[-1.0], [1.0], [-1.0]])
    terms = schedule.terms(pillar.terms.expiry, pillar.terms.delivery)
    return replace(pillar, terms=terms, atm_knot=-pillar.atm_knot, smile=smile, parameters={}, rejected=None)


def _calibrate_all(schedule: Schedule, earlier: Surface | None) -> list[Pillar]:
    rows = [(schedule.terms(expiry, delivery), row) for expiry, delivery, row in schedule.rows if row.atm]
    if not rows:
        raise MissingError(f"The market has no vols for {schedule.pair}. Enter ATM for at least one tenor.")
    with_wings = [(terms, row) for terms, row in rows if row.wings]
    before = {pillar.quotes.place: pillar for pillar in earlier.pillars} if earlier else {}
    pillars = []
    for terms, row in rows:
        if row.wings or not with_wings:
            pillars.append(calibrate_again(row, terms, before.get(row.place)))
        else:
            _, donor = min(with_wings, key=lambda item: abs(math.log(item[0].years / terms.years)))
            note = f"Smile shape taken from {donor.tenor}."
            pillar = calibrate_again(_with_wings_of(row, donor), terms, before.get(row.place), note)
            pillars.append(replace(pillar, donor=donor.tenor))
    return pillars


def _with_wings_of(row: TenorQuotes, donor: TenorQuotes) -> TenorQuotes:
    """A flat smile among skewed ones would misprice every expiry near it."""
    assert row.atm and donor.atm
    scale = row.atm / donor.atm
    wings = tuple(WingQuote(w.delta, scale * w.reversal, scale * w.butterfly) for w in donor.wings)
    return replace(row, wings=wings, from_pillar_vols=not donor.has_broker_wings)
