"""The sheets that several templates share: the market table, and the list of errors."""

import xlsxwriter

from workbooks.page import DATE, RATE, Page, column_of
from workbooks.sample_market import COLUMNS, WING_COLUMNS, market_rows

ROOM = 400


def add_market(book: xlsxwriter.Workbook) -> Page:
    note = (
        "Illustrative quotes, not market data: replace them with yours. "
        "A blank Date, Pair or Spot repeats the row above."
    )
    page = Page(book, "Market", "Market", note, [11, 10, 11, 10, 11, 9, 13, 9, 10, 10, 10, 10, 11, 10, 11, 13])
    hint = (
        "Give any two of Points, Rate and Base rate; a cross may take them from its legs. "
        "Butterflies are broker strangles unless set to smile."
    )
    page.put("A3", hint, "note")
    numbers = (DATE, None, RATE, None, "#,##0.00", "0.000", "0.000", *["0.000"] * 5)
    columns = dict(zip(COLUMNS + WING_COLUMNS, numbers)) | dict.fromkeys(("Butterfly", "Delta", "ATM type"))
    body = page.input_table("Market", "A5", columns, list(market_rows()), ROOM)
    page.offer(column_of(body, 12), ["broker", "smile"])
    page.offer(column_of(body, 13), ["spot", "fwd", "spot_pa", "fwd_pa"])
    page.offer(column_of(body, 14), ["dns", "dns_pa", "forward"])
    page.highlight(body, '=AND($B6<>"",$B6<>$B5)', top=1)
    page.sheet.freeze_panes(5, 4)
    return page


def add_errors(book: xlsxwriter.Workbook) -> None:
    note = "Why cells have shown errors since Python started, newest first. Press F9 to refresh."
    page = Page(book, "Errors", "Errors", note, [20, 11, 150])
    page.array("A4", "=FX_ERRORS(31)", 31, [None] * 3)
