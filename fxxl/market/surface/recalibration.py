"""Calibrates a surface again under many sets of shifted quotes, as a changed market table would."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fxxl.formulas.inputs import MAX_VOL
from fxxl.market.labels import ATM, Label
from fxxl.market.quotes import WingQuote
from fxxl.market.smile.pillars import Pillar, calibrate, wing_array
from fxxl.market.smile.spline import BUTTERFLY, DELTA, REVERSAL
from fxxl.market.smile.spline_fit import are_free_of_arbitrage, fit_splines
from fxxl.market.surface.interpolation import ATM_KNOT, TIME
from fxxl.market.surface.surface import Surface
from fxxl.memo import Memo
from fxxl.numerics.blocks import Floats

_SPLINE_COST, _MODEL_COST = 300, 100_000  # of one tenor's fit, in vanilla prices


class Refitted(NamedTuple):
    """The arrays of `interpolation`, for each distinct set of quotes. A pillar that failed is NaN."""

    shapes: Floats
    pillars: Floats
    which: NDArray[np.intp]  # each scenario's position in them
    failures: dict[int, str]  # by that position
    simplified: set[int]  # those in which some pillar kept today's shape


class Recalibration:
    """`quotes` has a row for each pillar and a column for each of `labels`, with NaN where it has none."""

    def __init__(self, surface: Surface) -> None:
        self.surface, pillars = surface, surface.pillars
        deltas = sorted({wing.delta for pillar in pillars for wing in pillar.quotes.wings}, reverse=True)
        self.labels = [ATM, *(Label(kind, delta) for delta in deltas for kind in ("RR", "BF"))]
        self.quotes = np.full((len(pillars), len(self.labels)), np.nan)
        self._reversals = [[1 + 2 * deltas.index(wing.delta) for wing in pillar.quotes.wings] for pillar in pillars]
        for row, pillar, columns in zip(self.quotes, pillars, self._reversals):
            row[0] = pillar.quotes.atm
            for column, wing in zip(columns, pillar.quotes.wings):
                row[column : column + 2] = wing.reversal, wing.butterfly
        tenors = [pillar.quotes.tenor for pillar in pillars]
        self._donors = {at: tenors.index(pillar.donor) for at, pillar in enumerate(pillars) if pillar.donor}
        self.is_quoted = ~np.isnan(self.quotes)
        self.is_quoted[list(self._donors), 1:] = False
        self._one = lru_cache(maxsize=1024)(self._calibrate_one)

    def smiles(self, shifts: Floats, base_rates: Floats, *, lenient: bool = False) -> Refitted:
        """`shifts` are added to `quotes`, and `base_rates` to the rate that spot deltas depend on.

        `lenient` is for simulated quotes: a spline through them may have arbitrage, and a pillar whose wings
        have no smile takes the ATM shift alone.
        """
        is_new = np.append(True, (shifts[1:] != shifts[:-1]).any(axis=(1, 2)) | (np.diff(base_rates) != 0))
        moved, base_rates = self.quotes + shifts[is_new], base_rates[is_new]
        with np.errstate(all="ignore"):
            for at, donor in self._donors.items():
                moved[:, at, 1:] = moved[:, donor, 1:] * (moved[:, at, :1] / moved[:, donor, :1])
        today = self.surface
        width = max(today.smiles.shape[2], len(self.labels))
        found = Refitted(
            np.zeros((len(moved), len(today.pillars), 3, width)), *self._repeated(len(moved), is_new), {}, set()
        )
        found.shapes[..., : today.smiles.shape[2]] = today.smiles
        for at, pillar in enumerate(today.pillars):
            changed = (np.nan_to_num(moved[:, at] - self.quotes[at]) != 0).any(axis=1)
            chosen = np.flatnonzero(changed | ((base_rates != 0) & pillar.terms.delta_type.on_spot))
            if pillar.smile is not None and len(chosen):
                for i in self._fit_together(found, at, chosen, moved[chosen, at], base_rates[chosen], lenient).tolist():
                    found = self._fit_alone(found, at, i, moved[i, at], float(base_rates[i]), lenient)
        return found

    def _repeated(self, count: int, is_new: NDArray[np.bool_]) -> tuple[Floats, NDArray[np.intp]]:
        return np.repeat(self.surface.grid[np.newaxis], count, axis=0), np.cumsum(is_new) - 1

    def _fit_together(
        self, found: Refitted, at: int, chosen: NDArray[np.intp], quotes: Floats, base_rates: Floats, lenient: bool
    ) -> NDArray[np.intp]:
        """The usual case, in one kernel. Gives the scenarios that are left."""
        pillar, columns = self.surface.pillars[at], np.array(self._reversals[at], dtype=np.intp)
        if len(columns) and pillar.quotes.model != "spline":
            return chosen
        terms, stdevs = pillar.terms, quotes * math.sqrt(pillar.terms.years)
        atms, count = np.ascontiguousarray(stdevs[:, 0]), 2 * len(columns) + 1
        knots = terms.atm_type.variance_share * atms * atms
        smiles, fitted = np.zeros((len(chosen), 3, count)), (atms > 0) & (quotes[:, 0] <= MAX_VOL)
        if len(columns):
            wings = np.empty((len(chosen), 3, len(columns)))
            growth = np.exp(base_rates * terms.settlement_years * terms.delta_type.on_spot)
            wings[:, DELTA] = np.outer(growth, wing_array(pillar.quotes, terms)[DELTA])
            wings[:, REVERSAL], wings[:, BUTTERFLY] = stdevs[:, columns], stdevs[:, columns + 1]
            broker = pillar.quotes.has_broker_wings
            fitted &= fit_splines(smiles, knots, atms, wings, terms.delta_type.adjusted, broker)
            if not lenient or pillar.is_bent:
                fitted &= are_free_of_arbitrage(smiles)
        else:
            smiles[:, 0, 0], smiles[:, 1, 0] = knots, atms
        found.shapes[chosen, at, :, :count] = smiles
        found.pillars[chosen, at, ATM_KNOT:] = np.column_stack([knots, atms, np.full(len(chosen), count)])
        return chosen[~fitted]

    def _fit_alone(self, found: Refitted, at: int, i: int, quotes: Floats, rate: float, lenient: bool) -> Refitted:
        pillar = self._one(at, quotes.tobytes(), rate)
        if pillar.smile is None and lenient:
            pillar = self._one(at, (self.quotes[at] * quotes[0] / self.quotes[at, 0]).tobytes(), rate)
            found.simplified.add(i)
        if pillar.smile is None:
            found.shapes[i, at], found.pillars[i, at, TIME + 1 :] = np.nan, (np.nan, np.nan, 1)
            found.failures.setdefault(i, pillar.note)
            return found
        count = pillar.smile.shape[1]
        if (extra := count - found.shapes.shape[3]) > 0:
            found = found._replace(shapes=np.pad(found.shapes, [(0, 0)] * 3 + [(0, extra)]))
        found.shapes[i, at, :, :count] = pillar.smile
        found.pillars[i, at, ATM_KNOT:] = pillar.atm_knot, pillar.atm_stdev, count
        return found

    def _calibrate_one(self, at: int, packed: bytes, base_rate: float) -> Pillar:
        pillar, quotes = self.surface.pillars[at], np.frombuffer(packed).tolist()
        if not 0 < quotes[0] <= MAX_VOL:
            reason = f"{pillar.quotes.place}: the move takes ATM to {quotes[0]:.2%}. Make it smaller."
            return replace(pillar, smile=None, note=reason)
        wings = (WingQuote(w.delta, *quotes[c : c + 2]) for w, c in zip(pillar.quotes.wings, self._reversals[at]))
        forward = pillar.terms.forward * math.exp(-base_rate * pillar.terms.settlement_years)
        return calibrate(
            replace(pillar.quotes, atm=quotes[0], wings=tuple(wings)), replace(pillar.terms, forward=forward)
        )


_RECALIBRATIONS = Memo[Recalibration](entries=128)


def recalibration_of(surface: Surface) -> Recalibration:
    return _RECALIBRATIONS.get(surface, lambda: Recalibration(surface))


def fitting_cost(surface: Surface) -> int:
    """Of calibrating it once more, in vanilla prices."""
    return sum(_SPLINE_COST if pillar.quotes.model == "spline" else _MODEL_COST for pillar in surface.pillars)
