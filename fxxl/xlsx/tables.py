"""Excel's tables, and references to their parts such as Quotes[#All] and Trades[[#This Row],[Strike]]."""

import re
from typing import NamedTuple

from fxxl.xlsx.package import Element
from fxxl.xlsx.references import Area, column_letters, on_sheet

_ITEM = re.compile(r"\[((?:[^\[\]']|'.)*)\]")


class ExcelTable(NamedTuple):
    sheet: str
    area: Area
    headers: int  # rows, as are the totals
    totals: int
    columns: list[str]

    @classmethod
    def read(cls, sheet: str, root: Element) -> "ExcelTable | None":
        area, columns = Area.parse(root.get("ref", "")), root.iterfind("{*}tableColumns/{*}tableColumn")
        headers, totals = root.get("headerRowCount") != "0", root.get("totalsRowCount", "0") != "0"
        return area and cls(sheet, area, headers, totals, [each.get("name", "").strip().casefold() for each in columns])

    def reference(self, specifier: str, row: int | None) -> str | None:
        """`specifier` is what stands inside the outer brackets, in a formula in `row`. None where it names nothing."""
        items = [item.strip().casefold() for item in _ITEM.findall(specifier) or [specifier] if item.strip()]
        parts = [item for item in items if item.startswith("#")] or ["#data"]
        names = [re.sub("'(.)", r"\1", item) for item in items if not item.startswith("#")]
        if not set(names) <= set(self.columns):
            return None
        places = [self.area.left + self.columns.index(name) for name in names] or [self.area.left, self.area.right]
        left, right = column_letters(min(places)), column_letters(max(places))
        first, last = self.area.top + self.headers, self.area.bottom - self.totals
        if parts == ["#this row"]:  # the row is left relative, as a shared formula needs
            cells = f"${left}{row}" + (f":${right}{row}" if left != right else "")
            return on_sheet(self.sheet, cells) if row and first <= row <= last else None
        spans = {"#all": self.area[::2], "#data": (first, last)}
        spans |= {"#headers": (self.area.top, self.area.top)} if self.headers else {}
        spans |= {"#totals": (self.area.bottom, self.area.bottom)} if self.totals else {}
        if not set(parts) <= spans.keys():
            return None
        rows = [number for part in parts for number in spans[part]]
        return on_sheet(self.sheet, Area(min(rows), min(places), max(rows), max(places)).absolute)
