"""Calibrates the smile of one quoted expiry, or says why it cannot be."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from fxxl.conventions.tenors import Tenor
from fxxl.errors import NumberError
from fxxl.market.curves.schedule import Terms
from fxxl.market.quotes import TenorQuotes
from fxxl.market.smile.model_fit import fit_model
from fxxl.market.smile.models import MODELS
from fxxl.market.smile.repair import LEAST_DENSITY_RATIO, repaired_smile
from fxxl.market.smile.shape import KNOT, STDEV, density_profile, flat_smile, stdev_at
from fxxl.market.smile.spline import through_pillars, through_strangles
from fxxl.numerics.blocks import Floats

_BENT = "Spline bent to keep the density positive."


@dataclass(frozen=True, slots=True)
class Pillar:
    quotes: TenorQuotes
    terms: Terms
    atm_knot: float
    atm_stdev: float
    smile: Floats | None  # None where calibration failed
    note: str = ""  # why it failed, or what the user should know of one that did not
    is_doubtful: bool = False  # its model misses a quote or has arbitrage, so prices from it carry the note
    parameters: Mapping[str, float] = field(default_factory=dict)
    rejected: Floats | None = None  # the smile through the quotes, where it had arbitrage
    donor: Tenor | date | None = None  # the tenor whose wings it took, having none

    @property
    def is_bent(self) -> bool:
        return self.note == _BENT

    def require_smile(self) -> Floats:
        if self.smile is None:
            raise NumberError(self.note)
        return self.smile


def wing_array(quotes: TenorQuotes, terms: Terms) -> Floats:
    """The wing quotes as the kernels take them."""
    root_years = math.sqrt(terms.years)
    return np.array(
        [
            [terms.forward_delta(wing.delta) for wing in quotes.wings],
            [wing.reversal * root_years for wing in quotes.wings],
            [wing.butterfly * root_years for wing in quotes.wings],
        ]
    )


def calibrate(quotes: TenorQuotes, terms: Terms, note: str = "") -> Pillar:
    assert quotes.atm is not None
    atm = quotes.atm * math.sqrt(terms.years)
    knot = terms.atm_type.variance_share * atm * atm
    if not quotes.wings:
        return Pillar(quotes, terms, knot, atm, flat_smile(knot, atm), note)
    wings, adjusted, broker = wing_array(quotes, terms), terms.delta_type.adjusted, quotes.has_broker_wings
    if quotes.model in MODELS:
        return _calibrate_model(quotes, terms, knot, atm, wings, note)
    rejected = None
    smile = np.empty((3, 2 * len(quotes.wings) + 1))
    fit = through_strangles if broker else through_pillars
    if fit(smile, knot, atm, wings, adjusted, np.zeros(smile.shape[1])):
        profile = density_profile(smile)
        weakest = profile[1].argmin()
        if profile[1, weakest] >= LEAST_DENSITY_RATIO:
            return Pillar(quotes, terms, knot, atm, smile, note)
        rejected = smile
        strike = terms.forward * math.exp(min(max(profile[0, weakest], -8 * atm), 8 * atm))
        cause = f"the quotes give butterfly arbitrage (a negative density) near strike {strike:.5g}"
    else:
        cause = "no arbitrage-free smile was found that has these quotes"
    repaired = repaired_smile(knot, atm, wings, adjusted, broker)
    if repaired is not None:
        return Pillar(quotes, terms, knot, atm, repaired, _BENT)
    shown = ", ".join(
        f"RR{100 * w.delta:g} {w.reversal:.3%}, BF{100 * w.delta:g} {w.butterfly:.3%}" for w in quotes.wings[::-1]
    )
    cure = "Check them, and set Butterfly to smile if they are not broker strangles" if broker else "Check them"
    return Pillar(
        quotes,
        terms,
        knot,
        atm,
        None,
        f"{quotes.place}: {cause} (ATM {quotes.atm:.3%}, {shown}). {cure}.",
        rejected=rejected,
    )


def calibrate_again(quotes: TenorQuotes, terms: Terms, earlier: Pillar | None, note: str = "") -> Pillar:
    """`earlier` is the same row on an earlier day, if any. Most tenors keep their number of days, and so their smile.

    Quotes that only just had a smile may have none on their new dates, and then keep the old one's shape.
    """
    if earlier is None or earlier.smile is None:
        return calibrate(quotes, terms, note)
    old = earlier.terms
    is_alike = (old.years, old.delta_type, old.atm_type) == (terms.years, terms.delta_type, terms.atm_type)
    if (
        is_alike
        and earlier.quotes == quotes
        and math.isclose(old.forward_delta(1), terms.forward_delta(1), rel_tol=1e-14)
    ):
        return replace(earlier, terms=terms)
    pillar = calibrate(quotes, terms, note)
    if pillar.smile is not None:
        return pillar
    stretch, smile = pillar.atm_stdev / earlier.atm_stdev, earlier.smile.copy()
    smile[KNOT] = pillar.atm_knot + stretch * (smile[KNOT] - earlier.atm_knot)
    smile[STDEV] *= stretch
    return replace(pillar, smile=smile, note=earlier.note)


def _calibrate_model(quotes: TenorQuotes, terms: Terms, knot: float, atm: float, wings: Floats, note: str) -> Pillar:
    """A model was chosen for its shape, so one that only comes close is used, and says how close."""
    root_years = math.sqrt(terms.years)
    fit = fit_model(
        MODELS[quotes.model], knot, atm, wings, terms.delta_type.adjusted, quotes.has_broker_wings, root_years
    )
    if fit is None:
        reason = f"{quotes.place}: no {quotes.model} smile comes near the quotes. Check them, or set Smile to spline."
        return Pillar(quotes, terms, knot, atm, None, reason)
    doubts = []
    if fit.worst_miss > 1e-8:
        doubts.append(f"The {quotes.model} smile misses a quote by {100 * fit.worst_miss:.3f} vol points.")
    if density_profile(fit.smile)[1].min() < 0:
        doubts.append(f"The {quotes.model} smile has butterfly arbitrage.")
    notes = " ".join(filter(None, (note, *doubts)))
    return Pillar(quotes, terms, knot, stdev_at(fit.smile, knot), fit.smile, notes, bool(doubts), fit.parameters)
