"""The strikes and barriers that expire soon, where delta will jump."""

import math
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from fxxl.conventions.dates import DAYS_PER_YEAR
from fxxl.conventions.pairs import Pair
from fxxl.formulas.exotic import Payoff
from fxxl.risk.portfolio import Portfolio
from fxxl.valuation.book import Product


class Pin(NamedTuple):
    expiry: date
    pair: Pair
    level: float
    kind: str
    trades: int
    notional: float  # bought less sold, in base currency
    distance: float  # the level over spot, less one
    deviations: float  # that distance in ATM standard deviations to expiry; NaN on the day
    gamma: float
    theta: float


def _levels(book: Portfolio, i: int) -> Iterator[tuple[float, str, float]]:
    """A trade's levels, each with its kind and its notional in base currency."""
    trades, exotic = book.trades, book.trades.exotic
    notional, strike = float(trades.notional[i]), float(trades.strike[i])
    payoff = Payoff(int(exotic.payoff[i])) if trades.product[i] == Product.EXOTIC else None
    is_option = payoff in (None, Payoff.KNOCK_OUT, Payoff.KNOCK_IN)

    def in_base(level: float) -> float:
        return notional if is_option or exotic.in_base[i] else notional / level

    spot = book.market.schedule(trades.pair[i]).spot
    terms = exotic.contract(i, trades.sign[i], trades.strike[i], spot) if payoff else None  # type: ignore[arg-type]
    is_hit = terms is not None and bool(terms.touched or not terms.lower < spot < terms.upper)
    if not math.isnan(strike) and not (is_hit and payoff == Payoff.KNOCK_OUT):
        yield strike, "strike" if is_option else "digital", in_base(strike)
    if terms is not None and not is_hit:
        for level in (float(terms.lower), float(terms.upper)):
            if 0 < level < math.inf:
                yield level, "barrier" if is_option else "touch", in_base(level)


def pins(book: Portfolio, last_day: date) -> list[Pin]:
    """In order of expiry, pair and level. A trade's Greeks stand beside its first level only, so that they sum."""
    measures, market = book.valuation.measures, book.market
    is_near = measures["expiry"][book.index] <= last_day.toordinal()
    sums: dict[tuple[float, str, float, str], tuple[Pair, list[float]]] = {}
    for i in book.index[is_near & (book.trades.product[book.index] != Product.FORWARD)].tolist():
        pair, greeks = book.trades.pair[i], [float(measures[name][i]) for name in ("gamma", "theta")]
        assert pair is not None
        for level, kind, notional in _levels(book, i):
            held = sums.setdefault((measures["expiry"][i], str(pair), level, kind), (pair, [0.0] * 4))[1]
            held[:], greeks = [a + b for a, b in zip(held, (1, notional, *greeks))], [0.0, 0.0]
    found = []
    for (ordinal, _, level, kind), (pair, (count, notional, gamma, theta)) in sorted(sums.items()):
        expiry, surface = date.fromordinal(int(ordinal)), market.surface(pair)
        years, ratio = (expiry - market.today).days / DAYS_PER_YEAR, level / surface.schedule.spot
        deviations = math.log(ratio) / (surface.vol(expiry, "ATM") * math.sqrt(years)) if years else math.nan
        found.append(Pin(expiry, pair, level, kind, int(count), notional, ratio - 1, deviations, gamma, theta))
    return found
