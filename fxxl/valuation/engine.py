"""Values one pair's trades under moves of its market. Today's value is the scenario in which nothing moves.

Revaluation, Greeks, ladders, stresses, explain, VaR and hedges all ask this, so they cannot disagree. Its results are
kept by the content of the trades, the pair's market and the moves, so a changed quote costs only its own pair's work.
"""

import hashlib
import math
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fxxl.conventions.pairs import Pair
from fxxl.market.curves.schedule import Schedule
from fxxl.market.labels import ATM, Label
from fxxl.market.scenario import Moves, ScenarioMarket, Smiles
from fxxl.market.surface.recalibration import Recalibration, recalibration_of
from fxxl.market.surface.surface import Surface, surface_of
from fxxl.memo import Memo
from fxxl.numerics.blocks import Floats, Ints, Mask, thread_count
from fxxl.numerics.jit import kernel
from fxxl.pricers.pricer import pricer_for
from fxxl.valuation.greeks import greeks, greeks_by_spot
from fxxl.valuation.marking import marked
from fxxl.valuation.positions import Position

Built = TypeVar("Built")

_SMALLEST_BLOCK, _LARGEST_BLOCK = 16, 256  # scenarios
_LEAST_WORK = 100_000  # vanilla prices, for a block to be worth a thread
_PRICES_AT_ONCE = 100_000  # so that they stay in the processor's cache
_RESULTS = Memo[Memo[Any]](entries=128, budget=300_000)  # for each pair's trades and market; the budget is of trades


@dataclass(frozen=True)
class PairMoves:
    """Changes to one pair's market, with a first axis of scenarios."""

    spot: Floats  # of its logarithm
    conversion: Floats  # of the logarithm of the quote currency's value in the report currency
    quote_rate: Floats  # of the continuous zero rates
    base_rate: Floats
    quotes: Floats  # of `Horizon.quotes`

    def __len__(self) -> int:
        return len(self.spot)

    def part(self, chosen: slice) -> "PairMoves":
        if chosen.indices(len(self))[:2] == (0, len(self)):
            return self
        return PairMoves(**{name: values[chosen] for name, values in vars(self).items()})

    def seen_by(self, way_up: float) -> Moves:
        spot, quote_rate, base_rate = map(np.ascontiguousarray, (self.spot, self.quote_rate, self.base_rate))
        if way_up > 0:
            return Moves(spot, quote_rate, base_rate)
        return Moves(-spot, quote_rate=base_rate, base_rate=quote_rate)


class Values(NamedTuple):
    amounts: Floats  # a row for each scenario and a column for each group; NaN where a trade failed
    failures: dict[int, str]  # by scenario
    simplified: set[int]  # the scenarios in which some smile took only its ATM move


class Groups(NamedTuple):
    """The totals that trades are summed into."""

    of_trade: Ints  # by position in the book
    size: int


@kernel
def _add(totals: Floats, prices: Floats, sizes: Floats, groups: Ints) -> None:
    """In one fixed order, so that no result depends on the threads."""
    for scenario in range(len(prices)):
        total, row = totals[scenario], prices[scenario]
        for i in range(len(sizes)):
            total[groups[i]] += sizes[i] * row[i]


def _digest(*arrays: Any) -> bytes:
    digest = hashlib.sha256()
    for values in arrays:
        digest.update(np.ascontiguousarray(values).data)
    return digest.digest()


class PairBook:
    """A book's live trades in one pair. `schedule` is the way up that the market has it; trades may be either way up.

    Results by trade are in the order of `index`. `to_report` is the quote currency's value in the report currency.
    """

    def __init__(self, positions: Sequence[Position], schedule: Schedule, to_report: float) -> None:
        self.positions, self.schedule, self.pair, self.to_report = positions, schedule, schedule.pair, to_report
        self.index = np.concatenate([position.index for position in positions])
        self.needs_vols = any(pricer_for(position.product).needs_vols for position in positions)
        key, numbers = (schedule, b"".join(position.key for position in positions)), 30 * len(self.index) + 20_000
        self._results = _RESULTS.get(key, lambda: Memo(entries=64, budget=numbers), len(self.index))

    @cached_property
    def surface(self) -> Surface | None:
        return surface_of(self.schedule) if self.needs_vols else None

    @cached_property
    def terms(self) -> list[Any]:
        """Of each position. A barrier that spot is already past stays hit, wherever a scenario takes spot."""
        return [each.product.terms_at(each.terms, self.schedule.way_up(each.pair).spot) for each in self.positions]

    @cached_property
    def today(self) -> "Horizon":
        return Horizon(self, 0, sticky_delta=True)

    @property
    def one_group(self) -> Groups:
        return Groups(np.zeros(self.index.max() + 1, dtype=np.int64), 1)

    @property
    def cost(self) -> float:
        """Of one scenario's prices, in vanilla prices."""
        return sum(pricer_for(position.product).cost * len(position) for position in self.positions)

    def at(self, days: int = 0, sticky_delta: bool = True) -> "Horizon":
        return self.today if sticky_delta and not days else Horizon(self, days, sticky_delta)

    def totals(self, groups: Groups | None = None) -> Floats:
        """Today's values, summed as a scenario's are, so that one in which nothing moves gains exactly nothing."""
        return self.today.values(self.today.no_moves(1), groups).amounts[0] if groups else self._total

    @cached_property
    def _total(self) -> Floats:
        return self.today.values(self.today.no_moves(1)).amounts[0]

    def by_trade(self, number: Callable[[Position], Any]) -> Floats:
        """Joins an array, or one number, for each position."""
        found = np.empty(len(self.index))
        first = 0
        for position in self.positions:
            found[first : first + len(position)] = number(position)
            first += len(position)
        return found

    def are_booked_in(self, pair: Pair) -> Mask:
        return self.by_trade(lambda position: position.pair == pair) > 0

    def in_quote(self, position: Position) -> float:
        """The value, in this pair's quote currency, of the currency that the position's prices are in."""
        return 1.0 if position.pair == self.pair else self.schedule.spot

    def kept(self, what: Hashable, build: Callable[[], Built], size: int | None = None) -> Built:
        """For a result of `size` numbers that depends on the trades and market alone, not on `index` or `to_report`."""
        return self._results.get(what, build, len(self.index) if size is None else size)


class Horizon:
    """A pair's trades some calendar days on, with every quote unchanged. One that ends by then is worth its payoff.

    With `sticky_delta`, vols stay by tenor and the smile moves with spot. Otherwise each option keeps its vol.
    """

    def __init__(self, book: PairBook, days: int, sticky_delta: bool) -> None:
        self.book, self.pair, self._days, self._sticky_delta = book, book.pair, days, sticky_delta
        self.surface = book.surface.later(days) if book.surface and sticky_delta else book.surface

    @cached_property
    def vols(self) -> Recalibration | None:
        return recalibration_of(self.surface) if self.surface else None

    @property
    def labels(self) -> list[Label]:
        return self.vols.labels if self.vols else [ATM]

    @property
    def quotes(self) -> Floats:
        """A row for each of the surface's tenors, and a column for each of `labels`."""
        return self.vols.quotes if self.vols else np.zeros((0, 1))

    def no_moves(self, count: int) -> PairMoves:
        spot, conversion, quote_rate, base_rate = np.zeros((4, count))
        return PairMoves(spot, conversion, quote_rate, base_rate, quotes=np.zeros((count, *self.quotes.shape)))

    @cached_property
    def markets(self) -> list[ScenarioMarket]:
        """Of each position, with nothing moved."""
        schedule = self.book.schedule.later(self._days)
        return [
            marked(
                position,
                schedule,
                self.surface if pricer_for(position.product).needs_vols else None,
                sticky_delta=self._sticky_delta,
            )
            for position in self.book.positions
        ]

    def _kept(self, what: Hashable, build: Callable[[], Built], size: int | None = None) -> Built:
        return self.book.kept((self._days, self._sticky_delta, what), build, size)

    def trade_values(self) -> Floats:
        """Of each trade with nothing moved, in the report currency."""

        def build() -> Floats:
            each = zip(self.book.positions, self.book.terms, self.markets)
            return np.concatenate(
                [
                    pricer_for(position.product).prices(terms, market)[0]
                    * (position.notional * self.book.in_quote(position))
                    for position, terms, market in each
                ]
            )

        return self._kept("values", build) * self.book.to_report

    def greeks(self, names: tuple[str, ...], *, smile_follows: bool = False) -> dict[str, Floats]:
        """For each unit of each trade, the way up that it was booked."""
        work = partial(greeks, names=names, smile_follows=smile_follows)
        return self._kept((names, smile_follows), lambda: self._joined(work), len(names) * len(self.book.index))

    def greeks_by_spot(self, names: tuple[str, ...], spot_moves: Floats) -> dict[str, Floats]:
        """Likewise, with a row for each change in the logarithm of spot."""
        work = partial(greeks_by_spot, names=names, spot_moves=spot_moves, smile_follows=self._sticky_delta)
        size = len(names) * len(spot_moves) * len(self.book.index)
        return self._kept((names, spot_moves.tobytes()), lambda: self._joined(work), size)

    def _joined(self, work: Callable[..., dict[str, Floats]]) -> dict[str, Floats]:
        each = zip(self.book.positions, self.book.terms, self.markets)
        found = [work(position.product, terms, market) for position, terms, market in each]
        return {name: np.concatenate([part[name] for part in found], axis=-1) for name in found[0]}

    def values(
        self,
        moves: PairMoves,
        groups: Groups | None = None,
        *,
        lenient: bool = False,
        advance: Callable[[float], None] | None = None,
    ) -> Values:
        """In the report currency. `advance` is called on this thread, with the share that is done.

        `lenient` is for simulated quotes, which need not have a smile: see `Recalibration.smiles`.
        """
        grouping = groups and (groups.size, _digest(groups.of_trade[self.book.index]))
        key = _digest(moves.spot, moves.quote_rate, moves.base_rate, moves.quotes), grouping, lenient
        size = len(moves) * (groups.size if groups else 1)
        found = self._kept(key, lambda: self._share_out(moves, groups or self.book.one_group, lenient, advance), size)
        to_report = self.book.to_report * np.exp(moves.conversion)
        return Values(found.amounts * to_report[:, np.newaxis], found.failures, found.simplified)

    def gains(
        self,
        moves: PairMoves,
        groups: Groups | None = None,
        *,
        lenient: bool = False,
        advance: Callable[[float], None] | None = None,
    ) -> Values:
        """Each scenario's values less today's."""
        found = self.values(moves, groups, lenient=lenient, advance=advance)
        return found._replace(amounts=found.amounts - self.book.totals(groups))

    def _share_out(
        self, moves: PairMoves, groups: Groups, lenient: bool, advance: Callable[[float], None] | None
    ) -> Values:
        # Blocks are not sized by the threads, whose number must change nothing.
        least = max(_SMALLEST_BLOCK, int(_LEAST_WORK / (self.book.cost + 1)))
        size = min(max(math.ceil(len(moves) / 4), least), _LARGEST_BLOCK)
        markets, starts = self.markets, range(0, len(moves), size)
        if len(starts) == 1:
            return self._block(markets, moves, groups, lenient)
        found = Values(np.empty((len(moves), groups.size)), {}, set())
        with ThreadPoolExecutor(min(thread_count(), len(starts)) or 1) as pool:
            try:
                blocks = (moves.part(slice(start, start + size)) for start in starts)
                parts = pool.map(lambda block: self._block(markets, block, groups, lenient), blocks)
                for start, part in zip(starts, parts):
                    found.amounts[start : start + size] = part.amounts
                    found.failures.update({start + at: reason for at, reason in part.failures.items()})
                    found.simplified.update(start + at for at in part.simplified)
                    if advance and start % (4 * size) == 0:
                        advance(start / len(moves))
            finally:
                pool.shutdown(cancel_futures=True)
        return found

    def _block(self, markets: list[ScenarioMarket], moves: PairMoves, groups: Groups, lenient: bool) -> Values:
        """The unit of work: all the pair's trades by a block of scenarios, in the pair's quote currency."""
        fitted = self.vols.smiles(moves.quotes, moves.base_rate, lenient=lenient) if self.vols else None
        amounts = np.zeros((len(moves), groups.size))
        for position, terms, market in zip(self.book.positions, self.book.terms, markets):
            prices, totals = pricer_for(position.product).prices, np.zeros_like(amounts)
            step, its_groups = max(_PRICES_AT_ONCE // len(position), _SMALLEST_BLOCK), groups.of_trade[position.index]
            for start in range(0, len(moves), step):
                some = slice(start, start + step)
                smiles = Smiles(fitted.shapes, fitted.pillars, fitted.which[some]) if fitted else market.smiles
                moved = replace(market, moves=moves.part(some).seen_by(market.marks.way_up), smiles=smiles)
                _add(totals[some], np.ascontiguousarray(prices(terms, moved)), position.notional, its_groups)
            if position.pair != self.pair:
                totals *= self.book.schedule.spot * np.exp(moves.spot)[:, np.newaxis]
            amounts += totals
        general = f"A {self.pair} trade cannot be valued after the move. Make it smaller."
        failed = np.flatnonzero(~np.isfinite(amounts).all(axis=1)).tolist()
        if not fitted:
            return Values(amounts, dict.fromkeys(failed, general), set())
        which = fitted.which.tolist()
        failures = {scenario: fitted.failures.get(which[scenario], general) for scenario in failed}
        return Values(amounts, failures, {scenario for scenario, at in enumerate(which) if at in fitted.simplified})
