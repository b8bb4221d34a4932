"""Grids of spot, vol and time, and named stresses, by full revaluation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fxxl.conventions.currencies import CURRENCIES
from fxxl.conventions.pairs import Pair
from fxxl.errors import InputError, MissingError
from fxxl.market.market import Market
from fxxl.numerics.blocks import Floats
from fxxl.progress import Progress
from fxxl.risk.holding import Holding, Moves, wing_shape
from fxxl.risk.portfolio import Portfolio, changes

Target = Pair | str | None  # a pair, a currency, or everything


class Gains(NamedTuple):
    amounts: Floats  # NaN where a scenario failed
    failures: dict[int, str]  # by position in the flattened scenarios


@dataclass(frozen=True)
class Shock:
    """One row of a stress. Spot moves by a share of itself, and the rest by addition; the `_to` ones are levels."""

    place: str
    target: Target
    spot: float | None = None
    spot_to: float | None = None
    atm: float = 0.0
    atm_to: float | None = None
    reversal: float = 0.0
    butterfly: float = 0.0
    rate: float = 0.0


class Stress(NamedTuple):
    name: str
    days: int
    shocks: list[Shock]


def mover(pair: Pair) -> str:
    """The currency that is taken to move when the pair does: the lesser of the two."""
    return pair.base if pair.premium_currency == pair.quote else pair.quote


def _concerns(target: Target, pair: Pair) -> bool:
    return target is None or target in (pair, pair.inverse, *pair.currencies)


def _absent(market: Market, target: Target) -> list[str]:
    held = {code for pair in market.pairs for code in pair.currencies}
    return [code for code in (target.currencies if isinstance(target, Pair) else [target]) if code and code not in held]


def _refuse(absent: list[str]) -> None:
    if absent:
        raise MissingError(f"The market has no pair with {absent[0]}. Check the name, or add rows for it.")


def _currency_moves(book: Portfolio, spots: Sequence[tuple[Target, float]]) -> dict[str, float]:
    """The log change in each currency's value that gives these log changes in spot, with every cross consistent."""
    moves: dict[str, float] = {}
    waiting = [(target, change) for target, change in spots if isinstance(target, Pair)]
    for target, change in spots:
        if isinstance(target, str) and moves.setdefault(target, change) != change:
            raise InputError(f"it moves {target} twice. Keep one of the rows.")
    waiting.sort(key=lambda item: "USD" not in item[0].currencies)
    while waiting:
        at = next((at for at, (pair, _) in enumerate(waiting) if moves.keys() & {*pair.currencies}), 0)
        pair, change = waiting.pop(at)
        if not moves.keys() & {*pair.currencies}:
            moves[pair.premium_currency] = 0.0
        base = moves.setdefault(pair.base, moves.get(pair.quote, 0.0) + change)
        if abs((implied := base - moves.setdefault(pair.quote, base - change)) - change) > 1e-9:
            raise InputError(f"its other rows already move {pair} by {math.expm1(implied):.2%}. Clear that row's spot.")
    for change in (change for target, change in spots if target is None):
        others = {code for pair in book.market.pairs for code in pair.currencies} - {book.report_ccy}
        moves = dict.fromkeys(others, change) | moves
    return moves


def _move_spot(moves: Moves, at: int | slice, holding: Holding, currencies: dict[str, float], report_ccy: str) -> None:
    base, quote, report = (currencies.get(code, 0.0) for code in (*holding.pair.currencies, report_ccy))
    moves.spot[at], moves.conversion[at] = base - quote, quote - report


def grid(
    book: Portfolio,
    target: Target,
    spots: Sequence[float],
    vols: Sequence[float],
    days: Sequence[int],
    sticky_delta: bool,
    progress: Progress,
) -> Gains:
    """By days, vol move and spot move. For a pair, only its own trades count."""
    _refuse(_absent(book.market, target))
    chosen = [held for held in book.holdings if not isinstance(target, Pair) or _concerns(target, held.pair)]
    if isinstance(target, Pair):
        book.market.held_pair(target)
    elif target is None and len(chosen) == 1:
        target = chosen[0].pair
    size = len(vols) * len(spots)
    book.limit_work(len(days) * size, len(days) * len(vols))
    currencies = [_currency_moves(book, [(target, math.log1p(spot))]) for spot in spots]
    found = Gains(np.zeros((len(days), len(vols), len(spots))), {})
    for number, holding in enumerate(chosen):
        progress(f"{holding.pair}", number / len(chosen))
        moves = holding.no_moves(size)
        for at, moved in enumerate(currencies):
            _move_spot(moves, slice(at, None, len(spots)), holding, moved, book.report_ccy)
        moves.quotes[..., 0] = np.repeat(vols, len(spots))[:, np.newaxis] * _concerns(target, holding.pair)
        for at, ahead in enumerate(days):
            values = changes(holding, holding.valuer(ahead, sticky_delta), moves)
            found.amounts[at] += values.amounts.sum(axis=1).reshape(len(vols), len(spots))
            found.failures.update({at * size + i: reason for i, reason in values.failures.items()})
    return found


def _spot_change(book: Portfolio, shock: Shock) -> float | None:
    if shock.spot_to is None:
        return None if shock.spot is None else math.log1p(shock.spot)
    assert isinstance(shock.target, Pair)
    if mover(shock.target) in _absent(book.market, shock.target):
        return None
    spot = book.market.conversion(*shock.target.currencies)
    if not 0.05 < shock.spot_to / spot < 20:
        raise InputError(f"Spot to is {shock.spot_to:g}, but {shock.target} is {spot:.6g}. Check both.")
    return math.log(shock.spot_to / spot)


def _stress_moves(book: Portfolio, holding: Holding, stress: Stress, currencies: dict[str, float]) -> Moves:
    moves, pair = holding.no_moves(1), holding.pair
    _move_spot(moves, 0, holding, currencies, book.report_ccy)
    for shock in stress.shocks:
        rated = mover(shock.target) if isinstance(shock.target, Pair) else shock.target
        moves.quote_rate[0] += shock.rate * (rated in (None, pair.quote))
        moves.base_rate[0] += shock.rate * (rated in (None, pair.base))
        if not holding.vols or not _concerns(shock.target, pair):
            continue
        if (shock.reversal or shock.butterfly) and len(holding.labels) == 1:
            raise MissingError(f"{pair} has no wing quotes to move. Enter RR25 and BF25 in the market, if only as 0.")
        # A risk reversal is for calls on the pair's base, or on the currency that is named.
        sense = -1 if shock.target in (pair.inverse, pair.quote) else 1
        moves.quotes[0] += sense * shock.reversal * wing_shape(holding.labels, "RR")
        moves.quotes[0] += shock.butterfly * wing_shape(holding.labels, "BF")
        moves.quotes[0, :, 0] += shock.atm if shock.atm_to is None else shock.atm_to - holding.quotes[:, 0]
    return moves


def stress_gains(book: Portfolio, stress: Stress, sticky_delta: bool) -> list[float]:
    """For each of the book's holdings. Raises where the stress cannot be applied."""
    spots = []
    for shock in stress.shocks:
        try:
            # A desk's list of stresses may name currencies that it does not hold, but not ones that do not exist.
            _refuse([code for code in _absent(book.market, shock.target) if code not in CURRENCIES])
            spots += [(shock.target, change) for change in [_spot_change(book, shock)] if change is not None]
        except (InputError, MissingError) as error:
            raise error.at(shock.place) from None
    currencies, gains = _currency_moves(book, spots), []
    for holding in book.holdings:
        values = holding.valuer(stress.days, sticky_delta)(_stress_moves(book, holding, stress, currencies))
        for reason in values.failures.values():
            raise InputError(reason)
        gains.append(float((values.amounts - holding.today.amounts).sum()))
    return gains
