"""Reads a table of trades, a column at a time. A row that cannot be read fails alone."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fxxl.book.trades import Coded, Product, Trades
from fxxl.errors import FxxlError, InputError, NumberError
from fxxl.numerics.blocks import Floats
from fxxl.pricing.inputs import check_vol
from fxxl.tables.cells import (
    Cell,
    Choice,
    Rows,
    is_blank,
    read_amount,
    read_currency,
    read_number,
    read_pair,
    squeeze,
    unreadable,
)
from fxxl.tables.dates import day_comes_first, read_date, read_expiry
from fxxl.tables.layout import Table, read_table
from fxxl.tables.words import read_side

_SYNONYMS = {
    "Id": "trade id|trade|deal|deal id|ref|reference",
    "Pair": "currency pair|ccy pair",
    "Side": "buy/sell|b/s|direction",
    "Type": "call/put|put/call|c/p|option type",
    "Notional": "amount|nominal",
    "Strike": "strike rate",
    "Expiry": "expiry date|expiration|maturity",
    "Product": "product type|instrument",
    "Notional ccy": "notional currency|amount ccy",
    "Delivery": "delivery date|value date|settlement|settlement date",
    "Book": "portfolio",
    "Vol override": "manual vol",
    "Style": "exercise|exercise style",
}
_NAMES = {squeeze(word): name for name, words in _SYNONYMS.items() for word in (name, *words.split("|"))}
_FORWARD_WORDS = "forward|fwd|outright|fx forward|spot"
_FORWARD_TYPE = 0.0

_read_product = Choice({"vanilla|option|european": Product.VANILLA, _FORWARD_WORDS: Product.FORWARD})
_read_type = Choice({"call|c": 1.0, "put|p": -1.0, _FORWARD_WORDS: _FORWARD_TYPE})
_read_style = Choice({"european|e": "european"})

Reader = Callable[[Cell, str], Any]


@lru_cache(maxsize=1024)
def recognise(header: str) -> str | None:
    return _NAMES.get(squeeze(header))


def _read_vol(cell: Cell, name: str) -> float:
    vol = read_number(cell, name, "Enter a volatility such as 7.25%, or clear the cell.")
    check_vol(name, vol)
    return vol


def trade_table(rows: Rows) -> Table:
    return read_table(rows, "Trades", recognise, ("Pair", "Side", "Notional", "Strike"))


class _Columns:
    """Reads each distinct cell of a column once, and keeps the first problem of each row."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self.problems: dict[int, FxxlError] = {}

    def refuse(self, chosen: NDArray[np.bool_], error: Callable[[int], FxxlError]) -> None:
        for index in np.flatnonzero(chosen).tolist():
            if index not in self.problems:
                self.problems[index] = error(index)

    def coded(self, name: str, read: Reader, *, optional: bool = False) -> Coded[Any]:
        """Blank optional cells, and cells that fail, are None."""
        cells = self._table.columns.get(name)
        if cells is None:
            return Coded([None], np.zeros(len(self._table.rows), dtype=np.int64))
        values: dict[Any, int] = {}
        codes: dict[Cell, int] = {}
        errors: dict[Cell, FxxlError] = {}
        for cell in dict.fromkeys(cells):
            try:
                value = None if optional and is_blank(cell) else read(cell, name)
            except FxxlError as error:
                value, errors[cell] = None, error
            codes[cell] = values.setdefault(value, len(values))
        if errors:
            self.refuse(np.array([cell in errors for cell in cells]), lambda index: errors[cells[index]])
        return Coded(list(values), np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells)))

    def floats(self, name: str, read: Reader, *, optional: bool = False) -> Floats:
        """Blank optional cells, and cells that fail, are NaN."""
        column = self.coded(name, read, optional=optional)
        return np.array(column.values, dtype=np.float64)[column.codes]

    def positive(self, name: str, read: Reader, cure: str) -> Floats:
        cells = self._table.columns[name]
        plain = set(map(type, cells)) <= {float, int}
        values = np.array(cells, dtype=np.float64) if plain else self.floats(name, read)
        wrong = ~((values > 0) & (values < 1e30))
        self.refuse(wrong, lambda index: NumberError(f"{name} is {values[index]:g}. {cure}"))
        return np.where(wrong, np.nan, values)

    def dates(self, name: str, read: Callable[..., Any]) -> Coded[Any]:
        day_first = day_comes_first(set(self._table.columns.get(name, ())))
        return self.coded(name, partial(read, day_first=day_first), optional=True)


def _is_none(column: Coded[Any]) -> NDArray[np.bool_]:
    return np.array([value is None for value in column.values], dtype=bool)[column.codes]


def _in_quote_currency(columns: _Columns, pair: Coded[Any]) -> NDArray[np.bool_]:
    ccy = columns.coded("Notional ccy", read_currency, optional=True)
    given = np.array([code or "" for code in ccy.values], dtype="U3")[ccy.codes]
    if not any(ccy.values):
        return np.zeros(len(given), dtype=bool)
    base, quote = np.array([p.currencies if p else ("", "") for p in pair.values], dtype="U3")[pair.codes].T
    columns.refuse(
        (given != "") & (given != base) & (given != quote),
        lambda index: unreadable("Notional ccy", str(given[index]), f"Enter {base[index]} or {quote[index]}."),
    )
    return given == quote


def read_trade_table(table: Table) -> Trades:
    columns = _Columns(table)
    pair = columns.coded("Pair", read_pair)
    side = columns.floats("Side", read_side)
    sign = columns.floats("Type", _read_type, optional=True)
    stated = columns.floats("Product", _read_product, optional=True)
    columns.coded("Style", _read_style, optional=True)
    product = np.where(np.isnan(stated), sign == _FORWARD_TYPE, stated).astype(np.int64)
    is_forward = product == Product.FORWARD
    types: Sequence[Cell] = table.get("Type")
    columns.refuse(~is_forward & (np.abs(sign) != 1), lambda i: unreadable("Type", types[i], "Enter call or put."))
    columns.refuse(
        is_forward & (sign == -1),
        lambda i: unreadable("Type", types[i], "A forward's Side buys or sells the base currency: clear Type."),
    )
    notional = columns.positive("Notional", read_amount, "Enter an amount above zero, and buy or sell in Side.")
    strike = columns.positive("Strike", read_number, "Enter an exchange rate above zero.")
    expiry, delivery = columns.dates("Expiry", read_expiry), columns.dates("Delivery", read_date)
    columns.refuse(
        _is_none(expiry) & (~is_forward | _is_none(delivery)),
        lambda index: InputError("Expiry is blank. Enter a date or a tenor."),
    )
    notional = side * np.where(_in_quote_currency(columns, pair), notional / strike, notional)
    ids = table.columns.get("Id", range(1, len(table.rows) + 1))
    vols = columns.floats("Vol override", _read_vol, optional=True)
    return Trades(ids, table.rows, pair, product, notional, sign, strike, expiry, delivery, vols, columns.problems)
