"""The public Python functions that are made from the worksheet layer. A table is a file's path, or rows of cells."""

import inspect
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fxxl.formulas.inputs import signs
from fxxl.market.market import Market
from fxxl.sheet.core.registry import FUNCTIONS
from fxxl.sheet.topics.book.tables import valuation_table
from fxxl.tables.cells.values import Rows, read_currency
from fxxl.tables.files.reader import read_rows
from fxxl.tables.market.table import MarketTable
from fxxl.tables.trades.reader import Blotter
from fxxl.valuation import revalue as book

Source = str | PathLike[str] | Rows

_RELEASED_COLUMNS = (
    *("Id", "Value", "Delta", "Gamma", "Vega", "Theta", "Vol", "Delta PA", "Vanna", "Volga", "Rho", "Base rho"),
    *("Forward", "Discount", "Expiry", "Delivery", "Status", "Note"),
    *("Pair", "Side", "Type", "Product", "Notional", "Notional ccy", "Strike", "Book", "Kind", "Barrier", "Upper"),
)


def _rows(source: Source, title: str, check: Callable[[Rows], object]) -> Rows:
    return read_rows(Path(source), title, check) if isinstance(source, str | PathLike) else source


def read_market(source: Source) -> Market:
    """The market of the latest date in a market table."""
    return MarketTable(_rows(source, "Market", MarketTable)).latest


def revalue(market: Market | Source, trades: Source, report_ccy: str = "USD") -> list[dict[str, Any]]:
    """A dictionary for each trade, keyed by every column that FX_REVALUE can give."""
    blotter = Blotter(_rows(trades, "Trades", Blotter))
    marks = market if isinstance(market, Market) else read_market(market)
    valuation = book.revalue(marks, blotter.trades, read_currency(report_ccy, "report_ccy"))
    header, *rows = valuation_table(blotter.table, valuation, _RELEASED_COLUMNS)
    return [dict(zip(header, row)) for row in rows]


def _on_arrays(name: str) -> Callable[..., Any]:
    """A worksheet function that takes numpy arrays for its numbers, and raises where it would show an error."""
    function = FUNCTIONS[name]
    signature, readers = inspect.signature(function.implementation), {a.name: a.read for a in function.arguments}

    def read(key: str, given: Any) -> Any:
        if key == "call_put":
            return signs(given)
        return readers[key](given, key) if isinstance(given, str) else given if given is None else np.asarray(given)[()]

    def on_arrays(*arguments: Any, **named: Any) -> Any:
        given = signature.bind(*arguments, **named).arguments
        return function.implementation(**{key: read(key, value) for key, value in given.items()})

    on_arrays.__doc__ = f"{function.summary} The arguments are those of {function.signature}."
    return on_arrays


american, digital, barrier, touch = map(_on_arrays, ("FX_AMERICAN", "FX_DIGITAL", "FX_BARRIER", "FX_TOUCH"))
