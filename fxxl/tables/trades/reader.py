"""Reads a table of trades, a column at a time. A row that cannot be read fails alone."""

from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np

from fxxl.formulas.inputs import check_vol
from fxxl.numerics.blocks import Mask
from fxxl.products.columns import Column
from fxxl.products.product import all_columns
from fxxl.tables.cells.choices import read_side
from fxxl.tables.cells.dates import read_date, read_expiry
from fxxl.tables.cells.headers import Recognise
from fxxl.tables.cells.layout import Table, read_table, synonyms
from fxxl.tables.cells.values import (
    Cell,
    Rows,
    read_amount,
    read_currency,
    read_number,
    read_pair,
    squeeze,
    unreadable,
)
from fxxl.tables.trades.columns import Columns
from fxxl.tables.trades.products import read_lots
from fxxl.valuation.book import Coded, Trades

# The columns of every trade. Products declare their own.
_SYNONYMS = {
    "Id": "trade id|trade|deal|deal id|ref|reference",
    "Pair": "currency pair|ccy pair",
    "Side": "buy/sell|b/s|direction",
    "Notional": "amount|nominal",
    "Expiry": "expiry date|expiration|maturity",
    "Product": "product type|instrument",
    "Notional ccy": "notional currency|amount ccy|payout ccy|payout currency",
    "Delivery": "delivery date|value date|settlement|settlement date",
    "Book": "portfolio",
    "Vol override": "manual vol",
    "Kind": "barrier type|barrier kind|touch type",
}


@cache
def _recogniser(declared: tuple[Column, ...]) -> Recognise:
    names = synonyms({column.title: column.synonyms for column in declared} | _SYNONYMS)
    return lru_cache(maxsize=1024)(lambda title: names.get(squeeze(title)))


def _read_vol(cell: Cell, name: str) -> float:
    vol = read_number(cell, name, "Enter a volatility such as 7.25%, or clear the cell.")
    check_vol(name, vol)
    return vol


def trade_table(rows: Rows) -> Table:
    return read_table(rows, "Trades", _recogniser(tuple(all_columns())), ("Pair", "Side", "Notional"))


def _in_quote_currency(columns: Columns, pair: Coded[Any]) -> Mask:
    ccy = columns.coded("Notional ccy", read_currency, optional=True)
    if not any(ccy.values):
        return np.zeros(len(ccy.codes), dtype=bool)
    given = np.array([code or "" for code in ccy.values], dtype="U3")[ccy.codes]
    base, quote = np.array([p.currencies if p else ("", "") for p in pair.values], dtype="U3")[pair.codes].T
    columns.refuse(
        (given != "") & (given != base) & (given != quote),
        lambda index: unreadable("Notional ccy", str(given[index]), f"Enter {base[index]} or {quote[index]}."),
    )
    return given == quote


def read_trades(table: Table) -> Trades:
    figures = ["Notional", "Vol override", *(column.title for column in all_columns() if not column.words)]
    columns = Columns(table, figures)
    pair, side = columns.coded("Pair", read_pair), columns.floats("Side", read_side)
    notional = columns.positive("Notional", read_amount, "Enter an amount above zero, and buy or sell in Side.")
    in_quote = _in_quote_currency(columns, pair)
    lots = read_lots(columns, in_quote)
    expiry, delivery = columns.dates("Expiry", read_expiry), columns.dates("Delivery", read_date)
    has_expiry, has_delivery = expiry.each(bool) > 0, delivery.each(bool) > 0
    for product, index, terms in lots:
        is_dated = has_expiry[index] if product.is_option else has_expiry[index] | has_delivery[index]
        columns.refuse_cells(index[~is_dated], "Expiry", "Enter a date or a tenor.")
        strikes = product.strikes(terms)
        if strikes is not None and not product.has_payout:
            notional[index] /= np.where(in_quote[index], strikes, 1.0)
        elif not product.has_payout:
            columns.refuse_cells(index[in_quote[index]], "Notional ccy", "With no strike, enter the base currency.")
    return Trades(
        ids=table.columns.get("Id", range(1, len(table.rows) + 1)),
        rows=table.rows,
        pair=pair,
        notional=side * notional,
        expiry=expiry,
        delivery=delivery,
        vol_override=columns.floats("Vol override", _read_vol, optional=True),
        lots=lots,
        problems=columns.problems,
    )


class Blotter:
    """A table of trades: its cells by column, and the trades, which are read when first asked for."""

    def __init__(self, rows: Rows) -> None:
        self.table = trade_table(rows)

    @cached_property
    def trades(self) -> Trades:
        return read_trades(self.table)
