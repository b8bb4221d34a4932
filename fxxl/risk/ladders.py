"""A book's first-order risk: to each vol quote, to each currency, and to each currency's rates by tenor."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from fxxl.conventions.pairs import Pair
from fxxl.conventions.tenors import Tenor
from fxxl.errors import NumberError
from fxxl.market.labels import Label
from fxxl.models.term.panel import nominal_days
from fxxl.numerics.blocks import Floats, Ints
from fxxl.risk.holding import Holding
from fxxl.risk.portfolio import Portfolio, changes

_POINT = 0.01
_BUMP = 1e-4  # of the tenor's ATM vol


class Rung(NamedTuple):
    pair: Pair
    tenor: Tenor | date
    vegas: dict[Label, float]  # per vol point


def _quote_slopes(holding: Holding, pillars: Ints, columns: Ints) -> Floats:
    """Central differences; one-sided where a quote is at the edge of what has a smile."""
    steps, moves = _BUMP * holding.quotes[pillars, 0], holding.no_moves(2 * len(pillars))
    moves.quotes[np.arange(len(moves)), np.tile(pillars, 2), np.tile(columns, 2)] = np.concatenate([steps, -steps])
    found = changes(holding, holding.valuer(), moves)
    up, down = found.amounts.sum(axis=1).reshape(2, -1)
    slopes = np.where(np.isnan(up), -down, np.where(np.isnan(down), up, (up - down) / 2)) / steps
    for at in np.flatnonzero(np.isnan(slopes)).tolist():
        raise NumberError(found.failures[at])
    return slopes


def vega_ladder(book: Portfolio) -> Iterator[Rung]:
    """Each quote moves alone, and the surface is calibrated again. A tenor with borrowed wings has only its ATM."""
    for holding in book.holdings:
        if holding.vols:
            pillars, columns = np.nonzero(holding.vols.is_quoted)
            rungs = [Rung(holding.pair, pillar.quotes.tenor, {}) for pillar in holding.vols.surface.pillars]
            for at, column, slope in zip(pillars, columns, _quote_slopes(holding, pillars, columns).tolist()):
                rungs[at].vegas[holding.labels[column]] = slope * _POINT + 0.0
            yield from rungs


def _by_pair(book: Portfolio) -> Iterator[tuple[Pair, Ints]]:
    codes = book.trades.pair.codes[book.index]
    for code in np.unique(codes).tolist():
        pair = book.trades.pair.values[code]
        assert pair is not None
        yield pair, book.index[codes == code]


def currency_deltas(book: Portfolio) -> dict[str, float]:
    """The amount of each currency that gains and loses as the book does. Together they are worth what it is."""
    amounts: dict[str, float] = defaultdict(float)
    for pair, index in _by_pair(book):
        delta, value = (float(book.valuation.measures[name][index].sum()) for name in ("delta", "value"))
        amounts[pair.base] += delta
        in_quote = value / book.market.conversion(pair.quote, book.report_ccy)
        amounts[pair.quote] += in_quote - delta * book.market.schedule(pair).spot
    return dict(sorted(amounts.items()))


def rate_ladder(book: Portfolio, tenors: Sequence[Tenor]) -> dict[str, Floats]:
    """Per basis point of each currency's zero rates. A trade is shared between the tenors either side of delivery."""
    risks: dict[str, Floats] = defaultdict(lambda: np.zeros(len(tenors)))
    knots, measures = list(map(nominal_days, tenors)), book.valuation.measures
    for pair, index in _by_pair(book):
        days = measures["delivery"][index] - book.market.schedule(pair).spot_date.toordinal()
        shares = np.array([np.interp(days, knots, alone) for alone in np.eye(len(tenors))])
        risks[pair.quote] += (shares * measures["rho"][index]).sum(axis=1)
        risks[pair.base] += (shares * measures["base_rho"][index]).sum(axis=1)
    return dict(sorted(risks.items()))
