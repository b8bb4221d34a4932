"""A table with a label in its first column and a value in its second: a fitted model, or a macro's settings."""

from fxxl.errors import InputError
from fxxl.tables.cells.dates import cell_of
from fxxl.tables.cells.values import Cell, Rows, is_blank, read_number, squeeze


class Labelled:
    def __init__(self, rows: Rows, title: str) -> None:
        self._title = title
        self.filled = {
            row[0].strip(): row[1] for row in rows if len(row) > 1 and isinstance(row[0], str) and not is_blank(row[1])
        }
        self._cells = {squeeze(label): cell for label, cell in self.filled.items()}

    def __contains__(self, label: str) -> bool:
        return squeeze(label) in self._cells

    def cell(self, label: str) -> Cell:
        if label not in self:
            raise InputError(f"{self._title} has no {label}. Select all of it, with the labels in the first column.")
        return self._cells[squeeze(label)]

    def number(self, label: str) -> float:
        return read_number(cell_of(self.cell(label)), f"{self._title}'s {label}")

    def optional(self, label: str) -> float | None:
        return self.number(label) if label in self else None
