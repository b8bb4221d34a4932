"""Reads a table of trades a column at a time, keeping the first problem of each row."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np

from fxxl.errors import FxxlError, NumberError
from fxxl.formulas.inputs import MAX_LEVEL
from fxxl.numerics.blocks import Floats, Ints, Mask
from fxxl.tables.cells.dates import day_comes_first
from fxxl.tables.cells.layout import Table
from fxxl.tables.cells.values import Cell, is_blank, unreadable, with_decimal_points
from fxxl.valuation.book import Coded

Reader = Callable[[Cell, str], Any]


class Columns:
    """Each distinct cell of a column is read once."""

    def __init__(self, table: Table, figures: Sequence[str]) -> None:
        """Text in the columns of `figures` may have decimal commas."""
        self._kinds = {name: set(map(type, table.columns[name])) for name in figures if name in table.columns}
        texts = [name for name, kinds in self._kinds.items() if str in kinds]
        changed = with_decimal_points([table.columns[name] for name in texts])
        self._table = replace(table, columns={**table.columns, **dict(zip(texts, changed))})
        self.problems: dict[int, FxxlError] = {}

    def refuse(self, chosen: Mask, error: Callable[[int], FxxlError]) -> None:
        for index in np.flatnonzero(chosen).tolist():
            if index not in self.problems:
                self.problems[index] = error(index)

    def refuse_cell(self, chosen: Mask, name: str, cure: str) -> None:
        self.refuse_cells(np.flatnonzero(chosen), name, cure)

    def refuse_cells(self, index: Ints, name: str, cure: str) -> None:
        cells = self._table.get(name) if len(index) else ()
        for at in index.tolist():
            self.problems.setdefault(at, unreadable(name, cells[at], cure))

    def __contains__(self, name: str) -> bool:
        return name in self._table.columns

    def coded(
        self, name: str, read: Reader, *, optional: bool = False, distinct: set[Cell] | None = None
    ) -> Coded[Any]:
        """Blank optional cells, and cells that fail, are None."""
        cells = self._table.columns.get(name)
        if cells is None:
            return Coded([None], np.zeros(len(self._table.rows), dtype=np.int64))
        values: dict[Any, int] = {}
        codes: dict[Cell, int] = {}
        errors: dict[Cell, FxxlError] = {}
        for cell in distinct or set(cells):
            try:
                value = None if optional and is_blank(cell) else read(cell, name)
            except FxxlError as error:
                value, errors[cell] = None, error
            codes[cell] = values.setdefault(value, len(values))
        if errors:
            self.refuse(np.array([cell in errors for cell in cells]), lambda index: errors[cells[index]])
        # One lookup of every cell at once is twice as fast as a loop, and bytes the fastest way on to an array.
        found = itemgetter(*cells)(codes) if len(cells) > 1 else [codes[cell] for cell in cells]
        packed = (
            np.frombuffer(bytes(found), np.uint8) if len(values) <= 256 else np.fromiter(found, np.int64, len(found))
        )
        return Coded(list(values), packed.astype(np.int64))

    def floats(self, name: str, read: Reader, *, optional: bool = False) -> Floats:
        """Blank optional cells, and cells that fail, are NaN."""
        return self.coded(name, read, optional=optional).each(lambda value: value)

    def positive(self, name: str, read: Reader, cure: str, needed: Mask | bool = True) -> Floats:
        """NaN where blank, which is refused if `needed`."""
        cells = self._table.columns.get(name)
        plain = self._kinds.get(name, {str}) <= {float, int}
        values = (
            np.fromiter(cells, np.float64, len(cells)) if cells and plain else self.floats(name, read, optional=True)
        )
        wrong = (values < 1 / MAX_LEVEL) | (values > MAX_LEVEL)
        self.refuse(wrong, lambda index: NumberError(f"{name} is {values[index]:g}. {cure}"))
        self.refuse_cell(np.isnan(values) & needed, name, cure)
        return np.where(wrong, np.nan, values)

    def dates(self, name: str, read: Callable[..., Any]) -> Coded[Any]:
        distinct = set(self._table.columns.get(name, ()))
        day_first = day_comes_first(distinct)
        return self.coded(name, lambda cell, name: read(cell, name, day_first), optional=True, distinct=distinct)
