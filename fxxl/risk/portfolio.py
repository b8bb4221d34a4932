"""A book as holdings, and their revaluation on several threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from fxxl.conventions.pairs import Pair
from fxxl.errors import NumberError
from fxxl.limits import MAX_RISK_WORK
from fxxl.market.market import Market
from fxxl.numerics.blocks import Ints, thread_count
from fxxl.risk.holding import Holding, Moves, Valuer, Values
from fxxl.valuation.book import Product, Trades
from fxxl.valuation.revalue import Valuation, revalue

_LARGEST_BATCH = 256  # scenarios
_COSTS = {Product.FORWARD: 0.2, Product.VANILLA: 1, Product.AMERICAN: 600, Product.EXOTIC: 100}
_SPLINE_COST, _MODEL_COST = 300, 100_000


def revalue_all(market: Market, trades: Trades, report_ccy: str, title: str = "Trades") -> Valuation:
    """Risk that left a trade out would mislead, so one that cannot be valued fails the whole."""
    valuation = revalue(market, trades, report_ccy)
    if valuation.problems:
        first = min(valuation.problems)
        others = f" (and {len(valuation.problems) - 1:,} more)" * (len(valuation.problems) > 1)
        raise valuation.problems[first].at(trades.place(first, title) + others)
    return valuation


def live_trades(trades: Trades, valuation: Valuation) -> Ints:
    return np.setdiff1d(np.arange(len(trades)), list(valuation.finished)).astype(np.int64)


def holdings(market: Market, trades: Trades, index: Ints, report_ccy: str, groups: Ints) -> list[Holding]:
    """In the market's order."""
    codes = trades.pair.codes[index]
    held: dict[Pair, list[int]] = {pair: [] for pair in market.pairs}
    for code in np.unique(codes).tolist():
        held[market.held_pair(trades.pair.values[code])].append(code)
    return [
        Holding(market, trades, pair, index[np.isin(codes, mine)], report_ccy, groups)
        for pair, mine in held.items()
        if mine
    ]


class Portfolio:
    """The live trades of a book that can all be valued. `groups` numbers them for totals; by default there is one."""

    def __init__(self, market: Market, trades: Trades, report_ccy: str, groups: Ints | None = None) -> None:
        self.market, self.trades, self.report_ccy = market, trades, report_ccy
        self.valuation = revalue_all(market, trades, report_ccy)
        self.index = live_trades(trades, self.valuation)
        self.groups = np.zeros(len(trades), dtype=np.int64) if groups is None else groups
        self.holdings = holdings(market, trades, self.index, report_ccy, self.groups)

    def limit_work(self, scenarios: int, smiles: int) -> None:
        """`smiles` is how many times each pair's surface is to be calibrated."""
        pillars = [p.quotes for held in self.holdings if held.vols for p in held.vols.surface.pillars]
        fitting = sum(_SPLINE_COST if row.model == "spline" else _MODEL_COST for row in pillars)
        pricing = sum(cost * int((self.trades.product[self.index] == kind).sum()) for kind, cost in _COSTS.items())
        if (work := scenarios * pricing + smiles * fitting) > MAX_RISK_WORK:
            raise NumberError(
                f"{scenarios:,} scenarios of this book and market are {work / MAX_RISK_WORK:.3g} times the most "
                "that one call may do. Ask for fewer, or split the book."
            )


def changes(holding: Holding, valuer: Valuer, moves: Moves, advance: Callable[[float], None] | None = None) -> Values:
    """Each scenario's values less today's. `advance` is called on this thread, with the share that is done."""
    batch = min(max(-(-len(moves) // 4), 16), _LARGEST_BATCH)  # not by the threads, whose number must change nothing
    starts = range(0, len(moves), batch)
    found = Values(np.empty((len(moves), holding.today.amounts.shape[1])), {}, set())
    with ThreadPoolExecutor(min(thread_count(), len(starts)) or 1) as pool:
        try:
            for start, part in zip(starts, pool.map(lambda at: valuer(moves.part(slice(at, at + batch))), starts)):
                found.amounts[start : start + batch] = part.amounts - holding.today.amounts
                found.failures.update({start + at: reason for at, reason in part.failures.items()})
                found.simplified.update(start + at for at in part.simplified)
                if advance and start % (4 * batch) == 0:
                    advance(start / len(moves))
        finally:
            pool.shutdown(cancel_futures=True)
    return found
