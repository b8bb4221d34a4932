"""Reads a table of trades, a column at a time. A row that cannot be read fails alone."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fxxl.formulas.inputs import check_vol
from fxxl.tables.cells.choices import read_side
from fxxl.tables.cells.dates import read_date, read_expiry
from fxxl.tables.cells.layout import Table, read_table, synonyms
from fxxl.tables.cells.values import (
    Cell,
    Choice,
    Rows,
    read_amount,
    read_currency,
    read_number,
    read_pair,
    squeeze,
    unreadable,
)
from fxxl.tables.trades.columns import Columns
from fxxl.tables.trades.products import FORWARD_WORDS, read_exotic_terms, read_products
from fxxl.valuation.book import Coded, Product, Trades

_SYNONYMS = {
    "Id": "trade id|trade|deal|deal id|ref|reference",
    "Pair": "currency pair|ccy pair",
    "Side": "buy/sell|b/s|direction",
    "Type": "call/put|put/call|c/p|option type",
    "Notional": "amount|nominal",
    "Strike": "strike rate",
    "Expiry": "expiry date|expiration|maturity",
    "Product": "product type|instrument",
    "Notional ccy": "notional currency|amount ccy|payout ccy|payout currency",
    "Delivery": "delivery date|value date|settlement|settlement date",
    "Book": "portfolio",
    "Vol override": "manual vol",
    "Kind": "barrier type|barrier kind|touch type",
    "Barrier": "barrier level|lower|lower barrier",
    "Upper": "upper barrier",
    "Rebate": "",
    "Pay at": "paid at",
    "Touched": "knocked|barrier hit",
    "Style": "exercise|exercise style",
}
_NAMES = synonyms(_SYNONYMS)
_FIGURES = ("Notional", "Strike", "Barrier", "Upper", "Rebate", "Vol override")
_FORWARD_TYPE = 0.0

_read_type = Choice({"call|c": 1.0, "put|p": -1.0, FORWARD_WORDS: _FORWARD_TYPE})


@lru_cache(maxsize=1024)
def recognise(header: str) -> str | None:
    return _NAMES.get(squeeze(header))


def _read_vol(cell: Cell, name: str) -> float:
    vol = read_number(cell, name, "Enter a volatility such as 7.25%, or clear the cell.")
    check_vol(name, vol)
    return vol


def trade_table(rows: Rows) -> Table:
    return read_table(rows, "Trades", recognise, ("Pair", "Side", "Notional"))


def _in_quote_currency(columns: Columns, pair: Coded[Any]) -> NDArray[np.bool_]:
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
    columns = Columns(table, _FIGURES)
    pair = columns.coded("Pair", read_pair)
    side = columns.floats("Side", read_side)
    sign = columns.floats("Type", _read_type, optional=True)
    products = read_products(columns, sign == _FORWARD_TYPE)
    is_forward, is_touch = products.product == Product.FORWARD, products.is_touch
    columns.refuse_cell(~is_forward & ~is_touch & (np.abs(sign) != 1), "Type", "Enter call or put.")
    columns.refuse_cell(
        is_forward & (sign == -1), "Type", "A forward's Side buys or sells the base currency: clear Type."
    )
    notional = columns.positive("Notional", read_amount, "Enter an amount above zero, and buy or sell in Side.")
    strike = columns.positive("Strike", read_number, "Enter an exchange rate above zero.", ~is_touch)
    expiry, delivery = columns.dates("Expiry", read_expiry), columns.dates("Delivery", read_date)
    undated = (expiry.each(bool) == 0) & (~is_forward | (delivery.each(bool) == 0))
    columns.refuse_cell(undated, "Expiry", "Enter a date or a tenor.")
    in_quote = _in_quote_currency(columns, pair)
    return Trades(
        ids=table.columns.get("Id", range(1, len(table.rows) + 1)),
        rows=table.rows,
        pair=pair,
        product=products.product,
        notional=side * np.where(in_quote & ~products.has_payout, notional / strike, notional),
        sign=sign,
        strike=np.where(is_touch, np.nan, strike),
        expiry=expiry,
        delivery=delivery,
        vol_override=columns.floats("Vol override", _read_vol, optional=True),
        exotic=read_exotic_terms(columns, products, in_quote),
        problems=columns.problems,
    )
