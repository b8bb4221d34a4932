"""A book's trades in one pair, ready to be valued in full under many moves of that pair's market."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from datetime import date, timedelta
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from fxxl.conventions.dates import DAYS_PER_YEAR
from fxxl.conventions.pairs import Pair
from fxxl.market.curves.schedule import Schedule
from fxxl.market.labels import ATM, Label
from fxxl.market.market import Market
from fxxl.market.surface.recalibration import Recalibration, Smiles
from fxxl.numerics.blocks import Floats, Ints
from fxxl.risk.kernels import SPOT, Legs, add_forwards, add_vanillas
from fxxl.valuation.book import Product, Trades
from fxxl.valuation.positions import Positions, is_over, positions

_HEDGE_DELTA = 0.25


@dataclass(frozen=True)
class Moves:
    """Changes to one pair's market, with a first axis of scenarios."""

    spot: Floats  # of its logarithm
    conversion: Floats  # of the logarithm of the quote currency's value in the report currency
    quote_rate: Floats  # of the continuous zero rates
    base_rate: Floats
    quotes: Floats  # of `Holding.quotes`

    def __len__(self) -> int:
        return len(self.spot)

    def part(self, chosen: slice) -> "Moves":
        return Moves(*(getattr(self, field.name)[chosen] for field in fields(self)))


class Values(NamedTuple):
    amounts: Floats  # a row for each scenario and a column for each group; NaN where a trade failed
    failures: dict[int, str]
    simplified: set[int]


Valuer = Callable[[Moves], Values]
_Adder = Callable[[Floats, Floats, Smiles | None], None]


def wing_shape(labels: list[Label], kind: str) -> Floats:
    """What a move of one in RR25 or BF25 adds to each quote, where a smile is quadratic in standard deviations."""
    reach = [NormalDist().inv_cdf(label.delta or 0.5) / NormalDist().inv_cdf(0.25) for label in labels]
    return np.array([size ** (1 if kind == "RR" else 2) * (label.kind == kind) for label, size in zip(labels, reach)])


class Holding:
    """`pair` is the way up that the market has it; trades may be either way up. `groups` numbers each trade's total."""

    def __init__(self, market: Market, trades: Trades, pair: Pair, index: Ints, report_ccy: str, groups: Ints) -> None:
        self.pair, self.index, self.schedule = pair, index, market.schedule(pair)
        self._market, self._trades, self._report_ccy, self._groups = market, trades, report_ccy, groups
        has_options = (trades.product[index] != Product.FORWARD).any()
        self.vols = Recalibration(market.surface(pair)) if has_options else None
        self.labels = self.vols.labels if self.vols else [ATM]
        self.quotes = self.vols.quotes if self.vols else np.zeros((0, 1))

    def no_moves(self, count: int) -> Moves:
        return Moves(
            np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count), np.zeros((count, *self.quotes.shape))
        )

    @cached_property
    def today(self) -> Values:
        return self.valuer()(self.no_moves(1))

    @cached_property
    def mean_days(self) -> float:
        """To delivery, weighted by how much each trade depends on interest rates."""
        days = np.concatenate([held.settlement_years * DAYS_PER_YEAR for _, held in self._each_way_up])
        sizes = [
            np.abs(self._trades.notional[held.index]) * (1 if schedule.pair == self.pair else schedule.spot)
            for schedule, held in self._each_way_up
        ]
        weights = np.concatenate(sizes) * np.abs(days) + 1e-300
        return max(float(days @ weights / weights.sum()), 7.0)

    @cached_property
    def _each_way_up(self) -> list[tuple[Schedule, Positions]]:
        coded, found = self._trades.pair, []
        for pair in (self.pair, self.pair.inverse):
            index = self.index[coded.codes[self.index] == (coded.values.index(pair) if pair in coded.values else -1)]
            if len(index):
                schedule = self._market.schedule(pair)
                found.append((schedule, positions(self._trades, index, schedule)))
        return found

    def valuer(self, days: int = 0, sticky_delta: bool = True, *, lenient: bool = False) -> Valuer:
        """For scenarios that many days on. A trade that ends by then is worth its payoff at the scenario's spot."""
        adders = [
            (schedule.pair == self.pair, list(self._adders(schedule, held, days, sticky_delta)))
            for schedule, held in self._each_way_up
        ]
        width = int(self._groups.max()) + 1

        def values(moves: Moves) -> Values:
            vols = self.vols
            smiles = vols.smiles(moves.quotes, moves.base_rate, lenient=lenient) if vols else None
            amounts = np.zeros((len(moves), width))
            for upright, each_product in adders:
                rates = (moves.quote_rate, moves.base_rate)[:: 1 if upright else -1]
                steps, totals = (
                    np.column_stack([moves.spot if upright else -moves.spot, *rates]),
                    np.zeros_like(amounts),
                )
                for add in each_product:
                    add(totals, steps, smiles)
                amounts += totals * np.exp(moves.conversion - (0.0 if upright else steps[:, SPOT]))[:, np.newaxis]
            which, failures = (smiles.which.tolist(), smiles.failures) if smiles else ([0] * len(moves), {})
            general = f"A {self.pair} trade cannot be valued after the move. Make it smaller."
            return Values(
                amounts,
                {
                    i: failures.get(which[i], general)
                    for i in np.flatnonzero(~np.isfinite(amounts).all(axis=1)).tolist()
                },
                {i for i, at in enumerate(which) if smiles and at in smiles.simplified},
            )

        return values

    def _adders(self, schedule: Schedule, held: Positions, days: int, sticky_delta: bool) -> Iterator[_Adder]:
        for product in np.unique(held.product).tolist():
            part = held.where(held.product == product)
            order = np.argsort(part.days, kind="stable")
            part = replace(part, **{field.name: getattr(part, field.name)[order] for field in fields(part)})
            yield self._adder(Product(product), schedule, part, self._legs(schedule, part, days, sticky_delta))

    def _adder(self, product: Product, schedule: Schedule, held: Positions, legs: Legs) -> _Adder:
        if product == Product.FORWARD:
            return lambda totals, steps, smiles: add_forwards(totals, legs, steps)
        if product == Product.VANILLA:
            kernel, more = add_vanillas, ()
        else:
            from fxxl.formulas.american_boundary import schemes
            from fxxl.risk import exotic_kernels  # only a book that has them waits for their kernels

            if product == Product.AMERICAN:
                kernel, more = exotic_kernels.add_americans, (schedule.spot, schemes())  # type: ignore[assignment]
            else:
                terms = schedule.spot, self._contracts(schedule, held), self._hedges(held, legs)
                kernel, more = exotic_kernels.add_exotics, terms  # type: ignore[assignment]
        return lambda totals, steps, smiles: kernel(totals, legs, steps, *(smiles or ())[:3], *more)

    def _legs(self, schedule: Schedule, held: Positions, days: int, sticky_delta: bool) -> Legs:
        """Zero rates are held by time to delivery. So are vols by time to expiry, or else each strike's own vol."""
        then = schedule.today + timedelta(days)
        rolled = (schedule.rules.spot(then) - schedule.spot_date).days
        start = schedule.spot_date.toordinal()
        delivery = np.where(is_over(held, then), start, held.delivery - rolled)
        base, discount = (np.exp(-curve.at(delivery)) for curve in (schedule.curves.base, schedule.curves.quote))
        forward = schedule.spot * base / discount if sticky_delta else held.forward
        whole = np.asarray(schedule.clock.time(np.maximum(held.days, 1)), dtype=np.float64)
        is_live = held.days > days
        left = np.maximum(whole - schedule.clock.time(days), 1e-12)
        time = left if sticky_delta else whole
        scale = np.where(is_live, np.sqrt(left / time), 0.0)
        override = self._trades.vol_override[held.index] * np.sqrt(np.maximum(held.days - days, 0) / DAYS_PER_YEAR)
        if self.vols and (chosen := ~np.isnan(override)).any():
            override[chosen] -= scale[chosen] * [self.vols.surface.atm_stdev(at) for at in time[chosen].tolist()]
        return Legs(
            self._groups[held.index],
            self._trades.notional[held.index] * self._market.conversion(schedule.pair.quote, self._report_ccy),
            held.sign,
            held.strike,
            schedule.spot * base,
            discount,
            (delivery - start) / DAYS_PER_YEAR,
            forward,
            np.log(held.strike / forward),
            time,
            scale,
            override,
            float(sticky_delta),
            1.0 if schedule.pair == self.pair else -1.0,
        )

    def _contracts(self, schedule: Schedule, held: Positions) -> Floats:
        """A barrier that spot is already past stays knocked, wherever a scenario takes spot."""
        terms = self._trades.exotic.contract(held.index, held.sign, held.strike, schedule.spot)
        is_past = (terms.lower >= schedule.spot) | (terms.upper <= schedule.spot)
        columns = terms._asdict() | {"lower": np.where(is_past, np.inf, terms.lower)}
        return np.column_stack(list(columns.values())).astype(np.float64)

    def _hedges(self, held: Positions, legs: Legs) -> Floats:
        """The deltas that place the vanna-volga hedges, which are meant the way up that the pair is quoted."""
        expiries, which = np.unique(np.maximum(held.expiry, self.schedule.today.toordinal() + 1), return_inverse=True)
        terms = [self.schedule.terms(*self.schedule.dates(date.fromordinal(day))) for day in expiries.tolist()]
        on_spot, adjusted = np.array([(t.delta_type.on_spot, t.delta_type.adjusted) for t in terms], np.float64)[
            which
        ].T
        discounts = np.array([t.base_discount for t in terms])[which]
        if legs.follows:  # the expiry has drawn nearer
            today = held.discount * held.forward / self.schedule.spot if legs.way_up > 0 else held.discount
            discounts *= (legs.base / self.schedule.spot if legs.way_up > 0 else legs.discount) / today
        return np.column_stack([_HEDGE_DELTA / discounts**on_spot, on_spot, adjusted])
