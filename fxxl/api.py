"""The public Python functions that take tables: a path to a CSV or xlsx file, or rows of cells."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from fxxl.book import revalue as book
from fxxl.market.market import Market
from fxxl.sheet.book_tables import ALL_COLUMNS, valuation_table
from fxxl.tables.cells import Rows, read_currency
from fxxl.tables.files import read_rows
from fxxl.tables.market import MarketTable
from fxxl.tables.trades import read_trade_table, trade_table

Source = str | PathLike[str] | Rows


def _rows(source: Source, title: str, check: Callable[[Rows], object]) -> Rows:
    return read_rows(Path(source), title, check) if isinstance(source, str | PathLike) else source


def read_market(source: Source) -> Market:
    """The market of the latest date in a market table."""
    return MarketTable(_rows(source, "Market", MarketTable)).market()


def revalue(market: Market | Source, trades: Source, report_ccy: str = "USD") -> list[dict[str, Any]]:
    """A dictionary for each trade, keyed by every column that FX_REVALUE can give."""
    table = trade_table(_rows(trades, "Trades", trade_table))
    held = read_trade_table(table)
    marks = market if isinstance(market, Market) else read_market(market)
    valuation = book.revalue(marks, held, read_currency(report_ccy, "report_ccy"))
    header, *rows = valuation_table(table, held, valuation, list(ALL_COLUMNS))
    return [dict(zip(header, row)) for row in rows]
