"""Runs macros on a workbook that is open in Excel, given as its COM object."""

from typing import Any

from fxxl.hosts.excel.com_values import from_com
from fxxl.sheet.core.macro_host import Range
from fxxl.tables.cells.values import Cell, Rows
from fxxl.xlsx.references import Area, on_sheet


class ExcelHost:
    """The VBA that calls this holds calculation and the screen still, and restores them even if Python dies."""

    def __init__(self, workbook: Any) -> None:
        self._book = workbook

    def _range(self, cells: Range) -> Any:
        return self._book.Worksheets(cells.sheet).Range(str(cells.area))

    def locate(self, name: str) -> Range | None:
        try:
            target = self._book.Names(name).RefersToRange
        except Exception:  # COM has one error for no such name, and for a name that is no range
            return None
        if target.Areas.Count != 1 or target.Worksheet.Parent.Name != self._book.Name:
            return None
        return Range(target.Worksheet.Name, _area(target))

    def define(self, name: str, cells: Range) -> None:
        self._book.Names(name).RefersTo = "=" + on_sheet(cells.sheet, cells.area.absolute)

    def read(self, cells: Range) -> list[list[Cell]]:
        area = cells.area.up_to(_area(self._book.Worksheets(cells.sheet).UsedRange))
        values = from_com(self._range(Range(cells.sheet, area)).Value2)
        return [list(row) for row in values] if isinstance(values, list | tuple) else [[values]]

    def has_formulas(self, cells: Range) -> bool:
        return self._range(cells).HasFormula is not False  # None where only some have

    def write(self, cells: Range, rows: Rows) -> None:
        # Excel takes the apostrophe to mean text, and does not keep it in the value.
        self._range(cells).Value2 = [["'" + cell if isinstance(cell, str) else cell for cell in row] for row in rows]

    def progress(self, text: str, done: float) -> None:
        self._book.Application.StatusBar = f"fxxl: {text} ({done:.0%})"


def _area(target: Any) -> Area:
    return Area.sized(target.Row, target.Column, target.Rows.Count, target.Columns.Count)
