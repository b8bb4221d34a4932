"""Where a table comes from: a file, rows of cells, a frame, or a market that has been read."""

from collections.abc import Callable, Sequence, Sized
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fxxl.conventions.pairs import Pair
from fxxl.errors import FxxlError, InputError
from fxxl.market.market import Market
from fxxl.market.quotes import PairQuotes
from fxxl.tables.cells.values import Rows
from fxxl.tables.files.reader import read_rows
from fxxl.tables.market.table import MarketTable
from fxxl.tables.market.writer import as_table, market_records
from fxxl.tables.objects import HoldsRows, as_cells

if TYPE_CHECKING:
    from fxxl.api.hints import MarketLike


class TableMarket(Market, HoldsRows):
    """The latest day of a market table. It keeps the table, which is what worksheet functions take."""

    def __init__(self, rows: Rows) -> None:
        latest = MarketTable(rows).latest
        quotes: dict[Pair, PairQuotes | FxxlError] = {}
        for pair in latest.pairs:
            try:
                quotes[pair] = latest.quotes(pair)
            except FxxlError as error:
                quotes[pair] = error.with_traceback(None)
        super().__init__(latest.today, quotes)
        self.rows = [list(row) for row in rows]


def rows_of_day(market: Market) -> Rows:
    """A market table of that day alone."""
    return as_table(market_records(map(market.quotes, market.pairs)))


def rows_of(
    source: Any, name: str, title: str, check: Callable[[Rows], object], tell: Callable[[str], None] = lambda note: None
) -> Rows:
    """A flat list is a column. In a workbook the table is the one called `title`, or the first that `check` accepts."""
    if isinstance(source, str | PathLike):
        return read_rows(Path(source), title, check, tell=tell)
    if isinstance(source, Market) and not isinstance(source, HoldsRows):
        return rows_of_day(source)
    rows = as_cells(source, name, whole_range=True)
    if isinstance(rows, np.ndarray) and rows.ndim:
        rows = rows.tolist()
    if not isinstance(rows, Sequence) or any(isinstance(row, dict) for row in rows[:1]):
        raise InputError(f"{name} is no table. Give a DataFrame, a path, or a list of rows that are lists.")
    is_flat = any(isinstance(first, str) or not isinstance(first, Sized) for first in rows[:1])
    return [[cell] for cell in rows] if is_flat else rows


def read_market(source: "MarketLike") -> Market:
    """The market of the latest date in a market table: a DataFrame, the path of a CSV or xlsx file, or a list of rows.

    Any function takes the result in place of that table.
    """
    return TableMarket(rows_of(source, "market", "Market", MarketTable))
