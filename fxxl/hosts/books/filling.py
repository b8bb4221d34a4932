"""Puts tables into a workbook's named ranges."""

from typing import NamedTuple

from fxxl.errors import InputError
from fxxl.hosts.templates import template_path
from fxxl.tables.cells.values import Cell, Rows, is_blank, squeeze
from fxxl.xlsx.formulas import called
from fxxl.xlsx.references import Area, on_sheet
from fxxl.xlsx.sheet import Sheet
from fxxl.xlsx.workbook import Workbook

_SPARE_ROWS = 100
_SAMPLE_RESULTS = ("OldMarket", "OldTrades", "SampleHistory", "VarResults", "VarTest", "VarDaily", "VarStamp")


class Formula(NamedTuple):
    text: str
    value: Cell = None  # until it is calculated


def _place(book: Workbook, name: str) -> tuple[Sheet, Area]:
    found = book.named(name)
    if found is None:
        raise InputError(
            f"{book.package.name} has no range named {name}. Run fxxl upgrade, or start from the template."
        )
    return found


def _mapping_cell(sheet: Sheet, area: Area) -> tuple[int, int] | None:
    own = ((row, column, element) for row, column, element in sheet.formulas() if area.holds(row, column))
    return next(((row, column) for row, column, element in own if "FX_MAPPING" in called(element.text or "")), None)


def clear(book: Workbook, name: str, *, keep_header: bool = False) -> None:
    sheet, area = _place(book, name)
    spared = _mapping_cell(sheet, area)
    for place, cell in list(sheet.cells.items()):
        if len(cell) and area.holds(*place) and place != spared and not (keep_header and place[0] == area.top):
            sheet.set_constant(*place, None)


def _write(book: Workbook, name: str, rows: Rows, columns: list[int], first_row: int = 0) -> None:
    """`columns` are where each of the table's goes. The range grows to hold them."""
    sheet, area = _place(book, name)
    for row, cells in enumerate(rows, area.top + first_row):
        for column, cell in zip(columns, cells):
            if isinstance(cell, Formula):
                sheet.set_formula(row, area.left + column, cell.text)
                sheet.set_result(row, area.left + column, cell.value)
            elif not is_blank(cell):
                sheet.set_constant(row, area.left + column, cell)
    height = first_row + len(rows)
    height = area.height if height <= area.height else height + _SPARE_ROWS * (area.height > 1)
    grown = Area.sized(area.top, area.left, height, max(area.width, max(columns, default=0) + 1))
    if grown != area:
        book.redefine(name, on_sheet(sheet.name, grown.absolute))


def _free_columns(book: Workbook, name: str, taken: set[int], count: int) -> list[int]:
    sheet, area = _place(book, name)
    mapping = _mapping_cell(sheet, area)
    taken = taken | ({mapping[1] - area.left} if mapping else set())
    return [at for at in range(count + len(taken)) if at not in taken][:count]


def fill(book: Workbook, name: str, rows: Rows) -> None:
    """In place of all that the range holds."""
    clear(book, name)
    _write(book, name, rows, _free_columns(book, name, set(), max(map(len, rows), default=0)))


def fill_under_titles(book: Workbook, name: str, rows: Rows) -> None:
    """Each column goes under its own title, where the formats suit it, or else into a spare column."""
    sheet, area = _place(book, name)
    own = sheet.values(area._replace(bottom=area.top))[0]
    places = {squeeze(title): at for at, title in enumerate(own) if isinstance(title, str)}
    if not all(isinstance(title, str) or is_blank(title) for title in rows[0]):
        return fill(book, name, rows)
    titled = {at for at, title in enumerate(own) if not is_blank(title)}
    spare, columns = iter(_free_columns(book, name, titled, max(map(len, rows)))), []
    for at in range(max(map(len, rows))):
        title = rows[0][at] if at < len(rows[0]) else None
        is_used = any(at < len(row) and not is_blank(row[at]) for row in rows)
        known = places.pop(squeeze(title), None) if title else None
        columns.append(next(spare) if known is None and is_used else known or 0)
    if not {squeeze(str(title)) for title in rows[0]} & {"tenor", "side", "stress"}:  # its header is further down
        return fill(book, name, rows)
    clear(book, name, keep_header=True)
    _write(book, name, rows, columns)
    return None


def without_samples() -> Workbook:
    book = Workbook.open(template_path("revaluation"))
    for name in ("Market", "Trades"):
        clear(book, name, keep_header=True)
    for name in _SAMPLE_RESULTS:
        clear(book, name)
    return book
