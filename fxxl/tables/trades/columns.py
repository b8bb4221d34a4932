"""Reads a table of trades a column at a time, keeping the first problem of each row."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np

from fxxl.errors import FxxlError, InputError, NumberError
from fxxl.formulas.inputs import MAX_LEVEL
from fxxl.numerics.blocks import Floats, Ints, Mask
from fxxl.tables.cells.dates import day_comes_first, may_be_either_order
from fxxl.tables.cells.layout import quoted
from fxxl.tables.cells.values import Cell, is_blank, unreadable
from fxxl.tables.trades.table import TradeTable
from fxxl.valuation.book import Coded

Reader = Callable[[Cell, str], Any]


class Columns:
    """Each distinct cell of a column is read once."""

    def __init__(self, table: TradeTable) -> None:
        self._table = table
        self.problems: dict[int, FxxlError] = dict(table.faults)

    def refuse(self, chosen: Mask, error: Callable[[int], FxxlError]) -> None:
        for index in np.flatnonzero(chosen).tolist():
            if index not in self.problems:
                self.problems[index] = error(index)

    def refuse_cell(self, chosen: Mask, name: str, cure: str) -> None:
        self.refuse_cells(np.flatnonzero(chosen), name, cure)

    def refuse_cells(self, index: Ints, name: str, cure: str) -> None:
        for at in index.tolist():
            if at not in self.problems:
                self.problems[at] = self._refusal(name, at, cure)

    def _refusal(self, name: str, at: int, cure: str) -> FxxlError:
        if name in self._table or not self._table.unknown:
            return unreadable(name, self._table.cell(name, at), cure)
        return InputError(f"There is no {name} column. Add it, or map it if it is {quoted(self._table.unknown)}.")

    def __contains__(self, name: str) -> bool:
        return name in self._table.columns

    def coded(self, name: str, read: Reader, *, optional: bool = False, needed: Mask | bool = True) -> Coded[Any]:
        """Blank optional cells, and cells that fail, are None. A failure matters only where the cell is `needed`."""
        cells = self._table.columns.get(name)
        if cells is None:
            return Coded([None], np.zeros(len(self._table.rows), dtype=np.int64))
        values: dict[Any, int] = {}
        codes: dict[Cell, int] = {}
        errors: dict[Cell, FxxlError] = {}
        for cell in self._table.distinct(name):
            try:
                value = None if optional and is_blank(cell) else read(cell, name)
            except FxxlError as error:
                value, errors[cell] = None, error
            codes[cell] = values.setdefault(value, len(values))
        if errors:
            self.refuse(np.array([cell in errors for cell in cells]) & needed, lambda index: errors[cells[index]])
        # One lookup of every cell at once is twice as fast as a loop, and bytes the fastest way on to an array.
        found = itemgetter(*cells)(codes) if len(cells) > 1 else [codes[cell] for cell in cells]
        packed = (
            np.frombuffer(bytes(found), np.uint8) if len(values) <= 256 else np.fromiter(found, np.int64, len(found))
        )
        return Coded(list(values), packed.astype(np.int64))

    def floats(self, name: str, read: Reader, *, optional: bool = False) -> Floats:
        """Blank optional cells, and cells that fail, are NaN."""
        return self.coded(name, read, optional=optional).numbers

    def positive(self, name: str, read: Reader, cure: str, needed: Mask | bool = True) -> Floats:
        """NaN where blank, which is refused if `needed`."""
        cells = self._table.columns.get(name)
        plain = self._table.kinds(name) <= {float, int}
        values = (
            np.fromiter(cells, np.float64, len(cells)) if cells and plain else self.floats(name, read, optional=True)
        )
        wrong = (values < 1 / MAX_LEVEL) | (values > MAX_LEVEL)
        self.refuse(wrong, lambda index: NumberError(f"{name} is {values[index]:g}. {cure}"))
        self.refuse_cell(np.isnan(values) & needed, name, cure)
        return np.where(wrong, np.nan, values)

    def dates(self, name: str, read: Callable[..., Any], needed: Mask | bool = True) -> Coded[Any]:
        """Day or month first is decided by the column, or else by the whole table."""
        distinct = self._table.distinct(name)
        day_first = day_comes_first(distinct)
        if day_first is None and any(map(may_be_either_order, distinct)):
            day_first = self._table.day_first
        return self.coded(name, lambda cell, name: read(cell, name, day_first), optional=True, needed=needed)
