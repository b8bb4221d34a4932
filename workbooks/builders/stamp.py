"""The block that says when a macro last ran, and whether its inputs have changed since."""

from fxxl.sheet.macros import MACROS
from fxxl.xlsx.references import Area, address
from workbooks.builders.page import Page, area


def is_current(macro_name: str) -> str:
    """A condition for a formula."""
    macro = MACROS[macro_name]
    return f'FX_FINGERPRINT({",".join((*macro.inputs, *macro.later_inputs))})&""=INDEX({macro.stamp},4,2)'


def add_stamp(page: Page, at: str, macro_name: str, *, goes_stale: bool = True) -> None:
    """Five rows: any state, and under it the four that the macro writes."""
    macro, (row, column) = MACROS[macro_name], area(at)[:2]
    stamp = Area.sized(row + 1, column, 4, 2)
    page.define(macro.stamp, stamp)
    for line in range(stamp.top, stamp.bottom + 1):
        page.put(address(line, column), None, "note")
        page.put(address(line, column + 1), None, "note", "dd-mmm-yy hh:mm", align="left", shrink=line == stamp.top + 1)
    if not goes_stale:
        return
    stored, state = address(stamp.bottom, stamp.right), address(row, column + 1)
    current = f'IF({is_current(macro_name)},"Current","Stale: the inputs have changed.")'
    page.put(at, "State", "label")
    page.put(state, f'=IF({stored}="","Not yet run: choose {macro.label} on the fxxl tab.",{current})', "label")
    anchor = area(state).absolute
    page.warn(Area.sized(row, column, 1, 5), f'=LEFT({anchor},5)="Stale"')
