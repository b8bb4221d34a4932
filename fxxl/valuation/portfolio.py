"""A book whose every trade can be valued, ready for risk."""

import numpy as np

from fxxl.errors import NumberError
from fxxl.limits import MAX_RISK_WORK
from fxxl.market.market import Market
from fxxl.market.surface.recalibration import fitting_cost
from fxxl.numerics.blocks import Ints
from fxxl.valuation.book import Trades
from fxxl.valuation.engine import Groups
from fxxl.valuation.revalue import revalue_all


class Portfolio:
    """`books` has the live trades of each pair. `groups` numbers the trades for totals; by default there is one."""

    def __init__(self, market: Market, trades: Trades, report_ccy: str, groups: Ints | None = None) -> None:
        self.market, self.trades, self.report_ccy = market, trades, report_ccy
        self.valuation = revalue_all(market, trades, report_ccy)
        self.books = self.valuation.books
        numbers = np.zeros(len(trades), dtype=np.int64) if groups is None else groups
        self.groups = Groups(numbers, int(numbers.max(initial=0)) + 1)

    def limit_work(self, scenarios: int, smiles: int) -> None:
        """`smiles` is how many times each pair's surface is to be calibrated."""
        fitting = sum(fitting_cost(book.surface) for book in self.books if book.surface)
        if (work := scenarios * sum(book.cost for book in self.books) + smiles * fitting) > MAX_RISK_WORK:
            raise NumberError(
                f"{scenarios:,} scenarios of this book and market are {work / MAX_RISK_WORK:.3g} times the most "
                "that one call may do. Ask for fewer, or split the book."
            )
