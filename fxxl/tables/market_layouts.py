"""Brings the layouts in which quotes arrive to the market table's own: a row for each date, pair and tenor."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise, zip_longest

from fxxl.conventions.currencies import CURRENCIES
from fxxl.conventions.pairs import Pair
from fxxl.conventions.tenors import Tenor
from fxxl.errors import FxxlError, InputError
from fxxl.market.labels import ATM, Label
from fxxl.tables.cells import Cell, Rows, is_blank, is_figure, is_gap, read_pair, with_decimal_points
from fxxl.tables.dates import is_date, is_tenor, may_be_serial
from fxxl.tables.headers import DEEPEST_HEADER
from fxxl.tables.layout import Table, read_table
from fxxl.tables.market_columns import Side, quote_of, recognise, recognise_ticker
from fxxl.tables.market_units import has_unit
from fxxl.tables.tickers import Ticker
from fxxl.term.panel import nominal_days

GAPS, REPEATS, INCOMPLETE = "cells marked missing", "repeated rows", "incomplete quotes"

_Source = tuple[Hashable, Hashable]  # a column of the market table, and the column of tickers that fills it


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


def _ticker_of(key: Hashable) -> Ticker | None:
    return ticker if isinstance(ticker := quote_of(key), Ticker) else None


def _recognise_either(title: str) -> Hashable | None:
    return recognise(title) or recognise_ticker(title)


def _tickers_across(rows: Rows) -> Rows:
    """A list of tickers with their values beside them is turned on its side."""

    def is_vendors(cell: Cell) -> bool:
        ticker = _ticker_of(recognise_ticker(cell)) if isinstance(cell, str) else None
        return ticker is not None and ticker.subject is not None and ticker.tenor is not None

    if sum(is_vendors(row[0]) for row in rows[:DEEPEST_HEADER] if len(row) > 1) < 2:
        return rows
    return list(zip_longest(*(row for row in rows if row and isinstance(row[0], str) and _recognise_either(row[0]))))


def _sources(table: Table, pair: Pair | None) -> dict[Tenor | None, list[_Source]]:
    """By tenor, and spot under None. `pair` is None for tickers that name none."""
    found: dict[Tenor | None, list[_Source]] = defaultdict(list)
    for key in table.columns:
        ticker = _ticker_of(key)
        if ticker and (ticker.subject == pair or (pair and ticker.subject in pair.currencies)):
            column = (
                ticker.quote
                if ticker.subject == pair
                else "Rate"
                if pair and ticker.subject == pair.quote
                else "Base rate"
            )
            found[ticker.tenor].append((key._replace(of=column) if isinstance(key, Side) else column, key))
    return dict(sorted(found.items(), key=lambda item: nominal_days(item[0]) if item[0] else -1))


def _complete(record: dict[Hashable, Cell]) -> dict[Hashable, Cell]:
    """Less the wings that lack their other half, or their ATM."""
    labels = {label for key in record if isinstance(label := quote_of(key), Label)}
    partners = {"RR": "BF", "BF": "RR", "C": "P", "P": "C", "ATM": "ATM"}
    odd = {label for label in labels if ATM not in labels or label._replace(kind=partners[label.kind]) not in labels}
    return {key: cell for key, cell in record.items() if quote_of(key) not in odd}


def _records(table: Table, pair: Pair | None) -> Iterator[tuple[int, dict[Hashable, Cell]]]:
    """A pair's rows, each with its position in `table`. A date that lacks its spot has none."""
    sources = _sources(table, pair)
    spot_sources = sources.pop(None, [])

    def cells(at: int, chosen: list[_Source]) -> dict[Hashable, Cell]:
        return {name: cell for name, key in chosen[::-1] if not is_blank(cell := table.columns[key][at])}

    for at in range(len(table.rows)):
        common = cells(at, spot_sources) | ({"Pair": str(pair)} if pair else {})
        given = {tenor: cells(at, chosen) for tenor, chosen in sources.items()}
        if spot_sources and len(common) == bool(pair):
            table.skipped[INCOMPLETE] += any(
                quote_of(key) not in ("Rate", "Base rate") for key in chain(*given.values())
            )
            continue
        kept = {tenor: _complete(record) for tenor, record in given.items()}
        table.skipped[INCOMPLETE] += sum(len(kept[tenor]) < len(given[tenor]) for tenor in given)
        rows = [common | {"Tenor": str(tenor)} | record for tenor, record in kept.items() if record]
        yield from ((at, row) for row in rows or [common] * bool(spot_sources))


def _row_for_each_tenor(table: Table) -> Table:
    tickers = {key: ticker for key in table.columns if (ticker := _ticker_of(key))}
    pairs = dict.fromkeys(t.subject for t in tickers.values() if not isinstance(t.subject, str))
    if not pairs:
        raise InputError("Market has interest rates but no pair. Add a column of spot rates, headed such as EURUSD.")
    found = sorted(chain.from_iterable(_records(table, pair) for pair in pairs), key=lambda item: item[0])
    table.skipped["dates with no quotes"] += len(table.rows) - len({at for at, _ in found})
    shared = [key for key in table.columns if key not in tickers]
    headers: dict[Hashable, str] = {"Tenor": "Tenor"} | {key: table.headers[key] for key in shared}
    for name, key in (source for pair in pairs for chosen in _sources(table, pair).values() for source in chosen):
        if has_unit(name) and (tickers[key].is_vendors or "%" in table.headers[key]):
            headers[name] = f"{name} (%)"
        headers.setdefault(name, str(name))
    if any(pairs):
        headers.setdefault("Pair", "Pair")
    columns: dict[Hashable, Sequence[Cell]] = {
        name: [record.get(name, table.columns[name][at] if name in shared else None) for at, record in found]
        for name in headers
    }
    return Table(
        [table.rows[at] for at, _ in found],
        columns,
        headers,
        table.constants,
        table.unknown,
        table.top,
        table.skipped,
        True,
    )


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
    return replace(table, rows=table.rows[:count], columns={key: cells[:count] for key, cells in table.columns.items()})


def _clear_gaps(table: Table) -> None:
    for key, column in table.columns.items():
        is_quote = has_unit(key) or _ticker_of(key) or quote_of(key) in ("Points", "Forward")
        if is_quote and (gaps := {cell for cell in set(column) if is_gap(cell)}):
            table.skipped[GAPS] += sum(cell in gaps for cell in column)
            table.columns[key] = [None if cell in gaps else cell for cell in column]


def _check_wings_are_on_the_base(table: Table) -> None:
    """A terminal heads its columns 25D Call EUR, and a call on the other currency is a put."""
    for key, title in table.headers.items():
        code = title.upper().replace("(%)", "").split()
        for word in code[1:] if isinstance(quote_of(key), Label) else ():
            bases = {read_pair(cell, "Pair").base for cell in set(table.get("Pair")) if _is_pair(cell)}
            if word in CURRENCIES and bases - {word}:
                raise InputError(
                    f'Market: "{title}" is on {word}, but calls and puts must be on the base currency, '
                    f"{min(bases - {word})}. Export them so, or swap the titles of calls and puts."
                )


def market_layout(rows: Rows, required: Sequence[str] = ("Date", "Pair", "Tenor")) -> Table:
    """Untitled dates, pairs and tenors are known by their cells, and a pair by the table's title."""
    rows = _tickers_across(with_decimal_points(rows))
    guesses = {"Date": lambda cell: is_date(cell) or may_be_serial(cell), "Pair": _is_pair, "Tenor": is_tenor}
    table = read_table(rows, "Market", _recognise_either, (), mark="Tenor", guesses=guesses)
    is_wide = "Tenor" not in table.columns and any(_ticker_of(key) for key in table.columns)
    if not is_wide:
        for key in [key for key in table.columns if _ticker_of(key)]:
            del table.columns[key], table.headers[key]
    table = _without_footnotes(table)
    _clear_gaps(table)
    top = table.top
    table = _row_for_each_tenor(table) if is_wide else table
    if "Pair" not in table.columns and (pair := pair_in(list(chain.from_iterable(rows[:top])))):
        table.columns["Pair"], table.headers["Pair"] = (pair,) * len(table.rows), "Pair"
    if "Tenor" not in table.columns and table.columns.keys() <= {"Date", "Pair", "Spot"} and "Spot" in table.columns:
        table.columns["Tenor"], table.headers["Tenor"] = table.get("Tenor"), "Tenor"  # a history of spots alone
    table.require("Market", required, top)
    _check_wings_are_on_the_base(table)
    return table
