"""Reads a table of marks with their bounds."""

from fxxl.errors import NumberError
from fxxl.risk.reserve import Bound, Bounds
from fxxl.tables.cells.dates import read_expiry
from fxxl.tables.cells.layout import read_table
from fxxl.tables.cells.values import Rows, read_number

COLUMNS = ("Tenor", "Quote", "Value", "Lower", "Upper")


def read_bounds(rows: Rows, name: str) -> Bounds:
    table = read_table(rows, name, lambda title: title.capitalize() if title.capitalize() in COLUMNS else None, COLUMNS)
    found = {}
    for number, tenor, quote, *cells in zip(table.rows, *map(table.get, COLUMNS)):
        place = f"{name} row {number}"
        bound = Bound(*(read_number(cell, f"{place}: {title}") for cell, title in zip(cells, COLUMNS[2:])))
        if not bound.lower <= bound.value <= bound.upper:
            raise NumberError(f"{place}: {bound.value:g} is not from {bound.lower:g} to {bound.upper:g}. Mend them.")
        found[str(read_expiry(tenor, f"{place}: Tenor")), str(quote).strip().upper()] = bound
    return found
