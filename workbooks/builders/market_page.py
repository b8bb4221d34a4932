"""The sheets that several templates share: the market table, its calibration and the list of errors."""

import xlsxwriter

from fxxl.market.quotes import BLACK, LOCAL_VOL, LSV, USUAL_MIXING, VANNA_VOLGA
from workbooks.builders.guards import caption, starts_as
from workbooks.builders.page import DATE, RATE, VOL, Page, column_of, is_problem
from workbooks.builders.sample_market import COLUMNS, EVENT_ROWS, TENORS, WING_COLUMNS, market_rows
from workbooks.builders.stamp import add_stamp

ROOM = 400
MODELS = (LSV, LOCAL_VOL, VANNA_VOLGA, BLACK)
WIDTHS = (11, 10, 11, 10, 11, 9, 13, 9, 10, 10, 10, 10, 11, 10, 11, 13, 15, 14, 11, 13, 11, 9, 12, 9)
PILLAR_FORMATS = (None, DATE, DATE, "0", RATE, VOL, VOL, None, None, *[VOL] * 5, *[RATE] * 5)
CALIBRATION_NOTE = (
    "Every pair's pillars as the macro last wrote them. Error is the worst quote's repriced value less the quote."
)
CALIBRATION_WIDTHS = (10, 14, 11, 11, 7, 11, 8, 10, 10, 11, *[9] * 5, *[11] * 5, 13, 10, 50, *[11] * 5)


def market_columns() -> dict[str, str | None]:
    numbers = (DATE, None, RATE, None, "#,##0.00", "0.000", "0.000", *["0.000"] * 5)
    columns = dict(zip(COLUMNS + WING_COLUMNS, numbers)) | dict.fromkeys(("Butterfly", "Delta", "ATM type", "Smile"))
    weights = {"Weekend weight": "0.00", "Holiday weight": "0.00"}
    events = {"Event": DATE, "Event weight": "0.0", "Event ccy": None}
    return columns | weights | events | {"Time": "hh:mm", "Model": None, "Mixing": "0.00"}


def has_sample_quotes() -> str:
    """A condition for a formula."""
    first = next(iter(market_rows()))
    return f"AND({starts_as('Market', first, 2)},{starts_as('Market', first, 4)})"


def add_market(book: xlsxwriter.Workbook, *, in_full: bool = False, with_peg: bool = False, spare: int = 0) -> Page:
    """`in_full` adds events, two-way prices and a smile model to the sample."""
    always = "A blank Date, Pair or Spot repeats the row above. Time matters to options that expire today."
    note = caption("HasSampleQuotes" if spare else has_sample_quotes(), "Illustrative quotes, not market data.", always)
    page = Page(book, "Market", "Market", note, WIDTHS)
    hint = (
        "Give any two of Points, Rate and Base rate; a cross may take them from its legs. "
        "Butterflies are broker strangles unless set to smile."
    )
    page.put("A3", hint, "note")
    rows = list(market_rows(with_peg=with_peg))
    if in_full:
        for row in rows[: len(TENORS)]:
            row[7] = f"{row[7] - 0.15:.2f}/{row[7] + 0.15:.2f}"
        rows[len(TENORS)] += [None, None, None, "svi"]
        for row, extra in zip(rows, EVENT_ROWS):
            row += [None] * 4 + list(extra)
    columns = market_columns()
    for row in rows[:: len(TENORS)]:
        row += [None] * (len(columns) - 2 - len(row)) + [LSV, USUAL_MIXING]
    body = page.input_table("Market", "A5", columns, rows, ROOM, spare)
    page.offer(column_of(body, list(columns).index("Model")), MODELS)
    page.offer(column_of(body, 12), ["broker", "smile"])
    page.offer(column_of(body, 13), ["spot", "fwd", "spot_pa", "fwd_pa"])
    page.offer(column_of(body, 14), ["dns", "dns_pa", "forward"])
    page.offer(column_of(body, 15), ["spline", "vanna-volga", "sabr", "svi"])
    page.highlight(body, '=AND($B6<>"",$B6<>$B5)', top=1)
    page.sheet.freeze_panes(5, 4)
    return page


def add_pillars(page: Page, row: int) -> None:
    """The macro's stamp at that row, and its table under it."""
    add_stamp(page, f"A{row}", "calibrate-surface")
    page.output("Pillars", f"A{row + 6}", [None, *PILLAR_FORMATS, None, "0.000%", None, *["0.00000"] * 5])
    page.warn(f"A{row + 7}:W{row + 500}", is_problem(f"$W{row + 7}"))


def add_calibration(book: xlsxwriter.Workbook) -> None:
    page = Page(book, "Calibration", "Calibration", CALIBRATION_NOTE, CALIBRATION_WIDTHS)
    add_pillars(page, 4)
    page.sheet.freeze_panes(10, 2)


def add_errors(book: xlsxwriter.Workbook) -> None:
    note = "Why cells have shown errors, newest first. To refresh, press F9, or in Calc Ctrl+Shift+F9."
    page = Page(book, "Errors", "Errors", note, [20, 11, 150])
    page.array("A4", "=FX_ERRORS(31)", 31, [None] * 3)
