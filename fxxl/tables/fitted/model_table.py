"""What the tables of all fitted models share: their name, format version, dates and shape."""

from collections.abc import Callable, Iterable

from fxxl.conventions.tenors import Tenor, find_tenor
from fxxl.errors import InputError, NumberError
from fxxl.tables.cells.dates import serial_zero
from fxxl.tables.cells.labelled import Labelled
from fxxl.tables.cells.values import Cell, Rows


class ModelTable(Labelled):
    def __init__(self, rows: Rows, read_name: Callable[[Cell, str], str], newest_format: int) -> None:
        super().__init__(rows, "The model table")
        self.name = read_name(self.cell("model"), "The model table's model")
        if (version := self.number("format")) > newest_format:
            raise InputError(f"The model table has format {version:g}, which is newer than this fxxl. Upgrade it.")

    def time(self, label: str) -> float | None:
        """An ordinal, with the time of day as a fraction."""
        if (serial := self.optional(label)) is not None and not 1 < serial < 200_000:
            raise NumberError(f"The model table's {label} is {serial:g}, which is no date. Fit again.")
        return serial and serial + serial_zero()

    @property
    def tenors(self) -> dict[str, Tenor]:
        """Those that start a label, by how they are spelt there."""
        return {word: tenor for label in self.filled if label and (tenor := find_tenor(word := label.split()[0]))}


def time_cell(time: float | None) -> Cell:
    return "" if time is None else float(time - serial_zero())


def under_header(header: Iterable[str], rows: Iterable[Iterable[Cell]]) -> list[list[Cell]]:
    table: list[list[Cell]] = [list(header), *map(list, rows)]
    return [row + [""] * (len(table[0]) - len(row)) for row in table]
