"""Reads a CSV or xlsx file as rows of cells, and writes rows as one."""

import codecs
import csv
import io
from collections.abc import Callable, Mapping
from pathlib import Path

from fxxl.errors import CellError, FxxlError, InputError
from fxxl.saving import save_atomically
from fxxl.tables.cells import Cell, Rows, with_decimal_points
from fxxl.xlsx.package import is_office_file, read_bytes
from fxxl.xlsx.references import Area, address, on_sheet
from fxxl.xlsx.workbook import Workbook

_DELIMITERS = (",", ";", "\t", "|")


def read_rows(path: Path, title: str, check: Callable[[Rows], object]) -> Rows:
    """The table called `title`. In a workbook that is the range or sheet of that name, or else
    the first sheet that `check` accepts."""
    content = read_bytes(path)
    if not is_office_file(content) and path.suffix.lower() not in (".xlsx", ".xlsm"):
        return _read_csv(_decode(content), path)
    book = Workbook(content, str(path))
    if named := book.named(title):
        return _stored_values(book, named[0].name, named[1])
    names = [name for name in book.sheet_names if name.strip().casefold() == title.casefold()] or book.sheet_names
    for name in names if len(names) > 1 else ():
        try:
            check(rows := _stored_values(book, name, None))
        except FxxlError:
            continue
        return rows
    return _stored_values(book, max(names, key=lambda name: len(book.sheet(name).cells)), None)


def _stored_values(book: Workbook, name: str, area: Area | None) -> Rows:
    sheet = book.sheet(name)
    area = area or sheet.used
    for row, column, _ in sheet.formulas():
        if area.holds(row, column) and sheet.value(row, column) is None:
            raise InputError(
                f"{book.package.name}: {on_sheet(name, address(row, column))} is a formula that was never "
                "calculated. Run `fxxl recalc` on the workbook first."
            )
    return sheet.values(area)


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    if content[:200].count(0) > len(content[:200]) // 3:
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def _read_csv(text: str, path: Path) -> Rows:
    def split(source: str, delimiter: str) -> list[list[str]]:
        return list(csv.reader(io.StringIO(source, newline=""), delimiter=delimiter, skipinitialspace=True))

    def words_in_best_row(delimiter: str) -> int:
        """A header splits into the most words at the true delimiter."""
        rows = split(text[:20_000], delimiter)
        return max((sum(any(map(str.isalpha, cell)) for cell in row) for row in rows), default=0)

    try:
        delimiter = max(_DELIMITERS, key=words_in_best_row)
        rows = [[cell.strip() for cell in row] for row in split(text.rstrip("\x1a"), delimiter)]
    except csv.Error as error:
        raise InputError(f"{path} cannot be read as CSV ({error}). Save it as CSV or xlsx.") from None
    _refuse_overlong_rows(rows, path, delimiter)
    return [[cell or None for cell in row] for row in with_decimal_points(rows)]


def _refuse_overlong_rows(rows: list[list[str]], path: Path, delimiter: str) -> None:
    """An unquoted 1,000,000 shifts every later cell of its row into the wrong column."""
    header = max(rows[:50], key=lambda row: sum(any(map(str.isalpha, cell)) for cell in row), default=[])
    for number, row in enumerate(rows, 1):
        if any(row[len(header) :]) and len(row) > len(header) > 2:
            raise InputError(
                f"{path} line {number} has {len(row)} cells, but the header has {len(header)}. "
                f'Put quotes round any value that holds "{delimiter}".'
            )


def _csv_text(cell: Cell) -> Cell:
    """An apostrophe stops a spreadsheet from running text that looks like a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + cell
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else cell


def write_tables(path: Path, tables: Mapping[str, Rows]) -> None:
    """A sheet for each table in an xlsx file; the first table alone in any other, as CSV."""
    if path.suffix.lower() != ".xlsx":
        text = io.StringIO()
        csv.writer(text).writerows([_csv_text(cell) for cell in row] for row in next(iter(tables.values())))
        save_atomically(path, text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig"))
        return
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"strings_to_formulas": False, "strings_to_urls": False}) as book:
        for name, rows in tables.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(rows[0]) - 1, 16)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if isinstance(cell, CellError):
                        sheet.write_formula(r, c, f"={cell.code}", None, cell.code)
                    elif isinstance(cell, str):
                        sheet.write_string(r, c, cell)
                    else:
                        sheet.write(r, c, cell)
    save_atomically(path, buffer.getvalue())
