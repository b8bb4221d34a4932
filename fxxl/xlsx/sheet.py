"""The cells of one worksheet."""

import re
from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from typing import Any

from lxml import etree

from fxxl.errors import CellError, InputError
from fxxl.limits import MAX_RANGE_CELLS
from fxxl.xlsx.package import Element
from fxxl.xlsx.references import Area, address, column_number, on_sheet
from fxxl.xlsx.values import storable

_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_TEXT = 32_767


def _unescape(text: str) -> str:
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


def _escape(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_LONGEST_TEXT])


def rich_text(element: Element) -> str:
    """The text of a string item, without its phonetic guides."""
    runs = (t.text or "" for t in element.iter("{*}t") if not t.getparent().tag.endswith("rPh"))
    return _unescape("".join(runs))


class Sheet:
    def __init__(self, name: str, root: Element, strings: Sequence[str], zero_date: date) -> None:
        self.name, self.root, self.changed = name, root, False
        self._strings, self._zero = strings, datetime.combine(zero_date, time())
        self._prefix = root.tag.removesuffix("worksheet")
        self._f, self._v, self._is = (self._prefix + tag for tag in ("f", "v", "is"))
        self._data = root.find(self._prefix + "sheetData")
        self._rows: dict[int, Element] = {}
        self.cells: dict[tuple[int, int], Element] = {}
        row = 0
        for row_element in self._data.iterchildren(self._prefix + "row"):
            row, column = int(row_element.get("r") or row + 1), 0
            row_element.set("r", str(row))  # both numbers are optional, until a row or cell is inserted
            self._rows[row] = row_element
            for cell in row_element.iterchildren(self._prefix + "c"):
                if (where := cell.get("r")) is None:
                    cell.set("r", where := address(row, column + 1))
                column = column_number(where.rstrip("0123456789"))
                self.cells[row, column] = cell
        self._row_numbers = sorted(self._rows)

    def formula(self, row: int, column: int) -> Element | None:
        cell = self.cells.get((row, column))
        return None if cell is None else cell.find(self._f)

    def formulas(self) -> Iterator[tuple[int, int, Element]]:
        for (row, column), cell in self.cells.items():
            if len(cell) and cell[0].tag == self._f:
                yield row, column, cell[0]

    def value(self, row: int, column: int) -> Any:
        """What the cell holds, or last held where it is a formula. Dates are serial numbers."""
        cell = self.cells.get((row, column))
        if cell is None or not len(cell):
            return None
        kind, text = cell.get("t", "n"), cell.findtext(self._v)
        if kind == "inlineStr":
            return rich_text(cell)
        if kind == "str" and text is not None:
            return _unescape(text)
        if not text:
            return None
        try:
            if kind == "s":
                return self._strings[int(text)]
            if kind == "d":
                return (datetime.fromisoformat(text).replace(tzinfo=None) - self._zero).total_seconds() / 86400
            return CellError(text) if kind == "e" else text == "1" if kind == "b" else float(text)
        except (ValueError, IndexError):
            place = on_sheet(self.name, address(row, column))
            raise InputError(f"The workbook is damaged at {place}. Repair it in Excel, and save it again.") from None

    @property
    def used(self) -> Area:
        filled = [place for place, cell in self.cells.items() if len(cell)] or [(1, 1)]
        return Area(1, 1, max(row for row, _ in filled), max(column for _, column in filled))

    def values(self, area: Area) -> list[list[Any]]:
        """The rows of an area, less any part of it beyond the last cell in use."""
        top, left, bottom, right = area = area.up_to(self.used)
        if area.height * area.width > MAX_RANGE_CELLS:
            raise InputError(
                f"{on_sheet(self.name, str(area))} has over {MAX_RANGE_CELLS:,} cells. "
                "Clear any stray cell far from the table, or split it."
            )
        rows, columns = range(top, bottom + 1), range(left, right + 1)
        return [[self.value(row, column) for column in columns] for row in rows]

    def set_result(self, row: int, column: int, value: Any) -> None:
        """Store a formula's result, keeping the formula and the format."""
        held, value = self.value(row, column), storable(value)
        if type(held) is not type(value) or held != value:
            self._store(self._cell(row, column), value, as_result=True)

    def set_constant(self, row: int, column: int, value: Any) -> None:
        """Replace a cell's content, keeping its format. Text is stored as text, whatever it starts with."""
        if value is None and (row, column) not in self.cells:
            return
        cell = self._cell(row, column)
        cell.attrib.pop("cm", None)
        for formula in cell.findall(self._f):
            cell.remove(formula)
        self._store(cell, storable(value), as_result=False)

    def set_formula(self, row: int, column: int, text: str) -> None:
        cell = self._cell(row, column)
        self.set_constant(row, column, None)
        etree.SubElement(cell, self._f).text = text

    def _store(self, cell: Element, value: Any, *, as_result: bool) -> None:
        self.changed = True
        for child in list(cell):
            if child.tag in (self._v, self._is):
                cell.remove(child)
        cell.attrib.pop("t", None)
        cell.attrib.pop("vm", None)
        if value is None:
            return
        if isinstance(value, str) and not as_result:
            cell.set("t", "inlineStr")
            text = etree.SubElement(etree.SubElement(cell, self._is), self._prefix + "t", {_SPACE: "preserve"})
            text.text = _escape(value)
            return
        stored = etree.SubElement(cell, self._v)
        if isinstance(value, str):
            cell.set("t", "str")
            stored.text = _escape(value)
        elif isinstance(value, CellError):
            cell.set("t", "e")
            stored.text = value.code
        elif isinstance(value, bool):
            cell.set("t", "b")
            stored.text = str(int(value))
        else:
            stored.text = repr(float(value)).removesuffix(".0")

    def _cell(self, row: int, column: int) -> Element:
        if (row, column) not in self.cells:
            parent = self._row(row)
            parent.attrib.pop("spans", None)
            cell = etree.Element(self._prefix + "c", r=address(row, column))
            if style := self._inherited_style(parent, column):
                cell.set("s", style)
            before = [c for c in parent if column_number(c.get("r", "XFE").rstrip("0123456789")) < column]
            parent.insert(len(before), cell)
            self.cells[row, column] = cell
            for dimension in self.root.findall(self._prefix + "dimension"):
                known = Area.parse(dimension.get("ref", ""))
                if not known or not known.holds(row, column):
                    corner = (known.bottom, known.right) if known else (1, 1)
                    dimension.set("ref", str(Area(1, 1, max(row, corner[0]), max(column, corner[1]))))
        return self.cells[row, column]

    def _inherited_style(self, row: Element, column: int) -> str | None:
        """A new cell takes the format of its row or column, as it would when typed in."""
        if row.get("customFormat") in ("1", "true"):
            return row.get("s")
        for span in self.root.iterfind(f"{self._prefix}cols/{self._prefix}col"):
            if int(span.get("min")) <= column <= int(span.get("max")):
                return span.get("style")
        return None

    def _row(self, row: int) -> Element:
        if row not in self._rows:
            element = self._rows[row] = etree.Element(self._prefix + "row", r=str(row))
            earlier = bisect_left(self._row_numbers, row)
            if earlier:
                self._rows[self._row_numbers[earlier - 1]].addnext(element)
            else:
                self._data.insert(0, element)
            insort(self._row_numbers, row)
        return self._rows[row]
