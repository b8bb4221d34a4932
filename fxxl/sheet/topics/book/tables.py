"""A book's valuation as rows of cells: by trade, and by pair."""

from collections.abc import Sequence

import numpy as np

from fxxl.errors import CellError
from fxxl.numerics.blocks import Ints
from fxxl.sheet.core.error_log import failure
from fxxl.sheet.core.results import Result
from fxxl.tables.cells.dates import cell_of, serial_zero
from fxxl.tables.cells.layout import Table
from fxxl.tables.cells.values import Cell, choice_of
from fxxl.valuation.book import Trades
from fxxl.valuation.revalue import Valuation

_USUAL = ("Id", "Value", "Delta", "Gamma", "Vega", "Theta", "Vol", "Status")
_MEASURES = {
    "Value": "value",
    "Delta": "delta",
    "Gamma": "gamma",
    "Vega": "vega",
    "Theta": "theta",
    "Vol": "vol",
    "Delta PA": "delta_pa",
    "Vanna": "vanna",
    "Volga": "volga",
    "Rho": "rho",
    "Base rho": "base_rho",
    "Forward": "forward",
    "Discount": "discount",
    "Expiry": "expiry",
    "Delivery": "delivery",
}
_ECHOED = ("Pair", "Side", "Type", "Product", "Notional", "Notional ccy", "Strike", "Book", "Kind", "Barrier", "Upper")
ALL_COLUMNS = ("Id", *_MEASURES, "Status", "Note", *_ECHOED)
_read_column = choice_of(ALL_COLUMNS)


def _errors(book: Trades, valuation: Valuation) -> dict[int, CellError]:
    return {index: failure(valuation.problems[index].at(book.place(index))) for index in sorted(valuation.problems)}


def _echo(cells: Sequence[Cell]) -> Sequence[Cell]:
    kinds = set(map(type, cells))
    is_plain = kinds == {str} or (kinds == {float} and np.isfinite(sum(cells)))
    return cells if is_plain else [cell_of(cell) for cell in cells]


def _with(cells: list[Cell], changes: dict[int, Cell]) -> list[Cell]:
    for index, cell in changes.items():
        cells[index] = cell
    return cells


def valuation_table(source: Table, book: Trades, valuation: Valuation, columns: list[Cell] | None) -> Result:
    header = [_read_column(name, "columns") for name in columns or _USUAL]
    errors = _errors(book, valuation)

    def column(name: str) -> Sequence[Cell]:
        if name == "Status":
            return _with(["OK"] * len(book), valuation.finished | {i: e.reason for i, e in errors.items()})
        if name == "Note":
            return _with([""] * len(book), valuation.notes)
        if name not in _MEASURES:
            return _echo(book.ids if name == "Id" else source.get(name))
        values = valuation.measures[_MEASURES[name]] - (serial_zero() if name in ("Expiry", "Delivery") else 0)
        not_applicable: dict[int, Cell] = dict.fromkeys(np.flatnonzero(np.isnan(values)).tolist(), "")
        return _with(values.tolist(), not_applicable | errors)

    return [header, *map(list, zip(*map(column, header)))]


def totals_table(book: Trades, valuation: Valuation) -> Result:
    errors = _errors(book, valuation)
    failed = np.zeros(len(book), dtype=bool)
    failed[list(errors)] = True
    amounts = ("Value", "Delta", "Gamma", "Vega", "Theta")

    def row(label: str, index: Ints, in_base: bool) -> list[Cell]:
        bad = index[failed[index]]
        first = errors[int(bad[0])] if len(bad) else None
        sums: list[Cell] = [
            first or float(valuation.measures[_MEASURES[name]][index].sum())
            if in_base or name not in ("Delta", "Gamma")
            else ""
            for name in amounts
        ]
        return [label, float(len(index)), *sums, f"{len(bad)} not valued. {first.reason}" if first else "OK"]

    groups = sorted((str(pair or "Unknown"), code) for code, pair in enumerate(book.pair.values))
    by_pair = [row(label, np.flatnonzero(book.pair.codes == code), True) for label, code in groups]
    return [["Pair", "Trades", *amounts, "Status"], *by_pair, row("Total", np.arange(len(book)), False)]
