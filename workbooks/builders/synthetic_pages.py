"""What the synthetic and pegged templates share: a model's market table, and a small book valued on it."""

from collections.abc import Sequence

import xlsxwriter

from workbooks.builders.charts import add_chart, without_padding
from workbooks.builders.guards import caption
from workbooks.builders.page import AMOUNT, DATE, RATE, VOL, Page

WIDTHS = (11, 10, 10, 9, 10, 10, 13, 10, 10, 10, 10, 10, 10, 12, 8)
TENORS_ROOM = 12
TRADES_ROOM = 50
MARKET_FORMATS = (DATE, None, RATE, None, RATE, *["0.000"] * 7, None, None)


def add_caution(front: Page, row: int, label: str, words: str, is_fine: str) -> None:
    """A line of plain words, in red unless they start with `is_fine`."""
    front.put(f"A{row}", label, "label", valign="top")
    look = front.format(text_wrap=True, valign="top")
    front.sheet.merge_range(f"B{row}:N{row}", "", look)
    front.sheet.write_formula(f"B{row}", f"={words}", look)
    front.sheet.set_row(row - 1, 27)
    front.warn(f"B{row}:N{row}", f'=LEFT($B${row}&"",{len(is_fine)})<>"{is_fine}"')


def add_surface(front: Page, formula: str, tenors: int) -> None:
    """`formula` gives a market table of TENORS_ROOM rows under its header, with one last column of text."""
    front.put("A22", "The marks, as a market table named Market", "heading")
    marks = front.array("A23", formula, TENORS_ROOM + 1, [*MARKET_FORMATS, None])
    front.define("Market", marks)
    x, (atm, *wings) = without_padding(front, marks._replace(bottom=marks.top + tenors), "DHIJKL", None)
    add_chart(front, "A7", "ATM vol (%)", x, [atm], y_format="0.0")
    add_chart(front, "H7", "Risk reversals and butterflies (%)", x, wings, y_format="0.0")


def add_book(
    book: xlsxwriter.Workbook, pair: str, spot: str, strikes: Sequence[float], formula: str, top: int = 6
) -> Page:
    """`pair` and `spot` are references, and `strikes` multiples of spot, so that the trades suit any pair."""
    is_sample = 'INDEX(Trades,2,1)&""="Example 1"'
    note = caption(is_sample, "These three examples follow your pair.", "Enter your trades here.")
    page = Page(book, "Book", "A book on these marks", note, [19, 11, 11, 11, 12, 10, 8, 2, 11, *[11] * 5, 9, 30])
    page.setting("A4", "Currency", "ReportCcy", f'=IF(ISNUMBER(SEARCH("USD",{pair})),"USD",RIGHT({pair}&"",3))')
    columns = {"Id": None, "Pair": None, "Side": None, "Type": None, "Notional": AMOUNT, "Strike": RATE, "Expiry": None}
    terms = (("buy", "call", 5e6, "3M"), ("sell", "put", 5e6, "6M"), ("buy", "call", 1e7, "1Y"))
    trades = [
        [f"Example {number}", f'={pair}&""', side, kind, notional, f'=IFERROR({spot}*{strike},"")', expiry]
        for number, ((side, kind, notional, expiry), strike) in enumerate(zip(terms, strikes), 1)
    ]
    page.input_table("Trades", f"A{top}", columns, trades, TRADES_ROOM)
    page.array(f"I{top}", formula, TRADES_ROOM + 1, [None, *[AMOUNT] * 5, VOL, None])
    return page
