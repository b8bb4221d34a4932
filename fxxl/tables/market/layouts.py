"""Brings the layouts in which quotes arrive to the market table's own: a row for each date, pair and tenor."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import chain, pairwise, zip_longest

from fxxl.conventions.currencies import CURRENCIES
from fxxl.errors import FxxlError, InputError
from fxxl.market.labels import Label
from fxxl.tables.cells.dates import is_date, is_tenor, may_be_serial
from fxxl.tables.cells.headers import DEEPEST_HEADER
from fxxl.tables.cells.layout import Table, read_table
from fxxl.tables.cells.values import Cell, Rows, is_blank, is_figure, is_gap, read_pair, with_decimal_points
from fxxl.tables.market.columns import quote_of, recognise, recognise_ticker
from fxxl.tables.market.scales import has_unit
from fxxl.tables.market.wide_quotes import row_for_each_tenor, ticker_of

GAPS, REPEATS = "cells marked missing", "repeated rows"


def _is_pair(cell: Cell) -> bool:
    try:
        return all(code in CURRENCIES for code in read_pair(cell, "").currencies)
    except FxxlError:
        return False


def pair_in(texts: Sequence[Cell]) -> str | None:
    """The one pair that some titles name, as EURUSD, EUR/USD or in two cells."""
    words = re.findall("[A-Z]+", " ".join(text.upper() for text in texts if isinstance(text, str)))
    named = {word for word in (*words, *map("".join, pairwise(words))) if _is_pair(word)}
    return named.pop() if len(named) == 1 else None


def _recognise_either(title: str) -> Hashable | None:
    return recognise(title) or recognise_ticker(title)


def _tickers_across(rows: Rows) -> Rows:
    """A list of tickers with their values beside them is turned on its side."""

    def is_vendors(cell: Cell) -> bool:
        ticker = ticker_of(recognise_ticker(cell)) if isinstance(cell, str) else None
        return ticker is not None and ticker.subject is not None and ticker.tenor is not None

    if sum(is_vendors(row[0]) for row in rows[:DEEPEST_HEADER] if len(row) > 1) < 2:
        return rows
    return list(zip_longest(*(row for row in rows if row and isinstance(row[0], str) and _recognise_either(row[0]))))


def _without_footnotes(table: Table) -> Table:
    """A line of text under the table, such as its source."""

    def is_note(at: int) -> bool:
        filled = [
            (key, c[at]) for key, c in table.columns.items() if key not in table.constants and not is_blank(c[at])
        ]
        if (
            len(filled) != 1
            or filled[0][0] not in ("Date", "Pair", "Tenor")
            or not isinstance(text := filled[0][1], str)
        ):
            return False
        return not (is_date(text) or is_figure(text) or is_tenor(text) or _is_pair(text))

    count = len(table.rows)
    while count and is_note(count - 1):
        count -= 1
        table.skipped["footnotes"] += 1
    if count == len(table.rows):
        return table
    return replace(table, rows=table.rows[:count], columns={key: cells[:count] for key, cells in table.columns.items()})


def _clear_gaps(table: Table) -> None:
    for key, column in table.columns.items():
        is_quote = has_unit(key) or ticker_of(key) or quote_of(key) in ("Points", "Forward")
        if is_quote and (gaps := {cell for cell in set(column) if is_gap(cell)}):
            table.skipped[GAPS] += sum(cell in gaps for cell in column)
            table.columns[key] = [None if cell in gaps else cell for cell in column]


def _check_wings_are_on_the_base(table: Table) -> None:
    """A terminal heads its columns 25D Call EUR, and a call on the other currency is a put."""
    for key, title in table.headers.items():
        words = title.upper().replace("(%)", "").split()[1:] if isinstance(quote_of(key), Label) else []
        for word in (word for word in words if word in CURRENCIES):
            bases = {read_pair(cell, "Pair").base for cell in set(table.get("Pair")) if _is_pair(cell)}
            if bases - {word}:
                raise InputError(
                    f'Market: "{title}" is on {word}, but calls and puts must be on the base currency, '
                    f"{min(bases - {word})}. Export them so, or swap the titles of calls and puts."
                )


def market_layout(rows: Rows, required: Sequence[str] = ("Date", "Pair", "Tenor")) -> Table:
    """Untitled dates, pairs and tenors are known by their cells, and a pair by the table's title."""
    rows = _tickers_across(with_decimal_points(rows))
    guesses = {"Date": lambda cell: is_date(cell) or may_be_serial(cell), "Pair": _is_pair, "Tenor": is_tenor}
    table = read_table(rows, "Market", _recognise_either, (), mark="Tenor", guesses=guesses)
    is_wide = "Tenor" not in table.columns and any(ticker_of(key) for key in table.columns)
    if not is_wide:
        for key in [key for key in table.columns if ticker_of(key)]:
            del table.columns[key], table.headers[key]
    table = _without_footnotes(table)
    _clear_gaps(table)
    table = row_for_each_tenor(table) if is_wide else table
    if "Pair" not in table.columns and (pair := pair_in(list(chain.from_iterable(rows[: table.top])))):
        table.columns["Pair"], table.headers["Pair"] = (pair,) * len(table.rows), "Pair"
    if "Tenor" not in table.columns and table.columns.keys() <= {"Date", "Pair", "Spot"} and "Spot" in table.columns:
        table.columns["Tenor"], table.headers["Tenor"] = table.get("Tenor"), "Tenor"  # a history of spots alone
    table.require("Market", required)
    _check_wings_are_on_the_base(table)
    return table
