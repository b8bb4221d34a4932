"""What the synthetic and pegged templates share: a model's market table, and a small book valued on it."""

from collections.abc import Sequence

import xlsxwriter

from workbooks.builders.charts import add_chart
from workbooks.builders.page import AMOUNT, DATE, RATE, VOL, Page

WIDTHS = (11, 10, 10, 9, 10, 10, 13, 10, 10, 10, 10, 10, 10, 12, 8)

_TENORS_ROOM = 12


def add_surface(front: Page, formula: str, tenors: int, words: int = 2) -> None:
    """`formula` is FX_SYNTHETIC_MARKET's, up to its output. The table ends with `words` columns of text."""
    front.put("A21", "The model's market table, named Market", "heading")
    numbers = [DATE, None, RATE, None, RATE, *["0.000"] * 7, *[None] * words]
    front.define(
        "Market", front.array("A22", f'{formula},"market",0.95,{_TENORS_ROOM + 1})', _TENORS_ROOM + 1, numbers)
    )
    x = front.reference(f"D23:D{22 + tenors}")
    for at, title, letters in (("A6", "ATM vol (%)", "H"), ("H6", "Risk reversals and butterflies (%)", "IJKL")):
        series = [
            (front.reference(f"{letter}22"), front.reference(f"{letter}23:{letter}{22 + tenors}")) for letter in letters
        ]
        add_chart(front, at, title, x, series, y_format="0.0")


def add_book(book: xlsxwriter.Workbook, pair: str, strikes: Sequence[float]) -> None:
    page = Page(
        book,
        "Book",
        "A book on the synthetic market",
        "Sample trades, valued in USD: replace them with yours.",
        [8, 10, 7, 7, 13, 10, 9, 3, 8, *[12] * 5, 9, 30],
    )
    columns = {"Id": None, "Pair": None, "Side": None, "Type": None, "Notional": AMOUNT, "Strike": RATE, "Expiry": None}
    terms = (("buy", "call", 5e6, "3M"), ("sell", "put", 5e6, "6M"), ("buy", "call", 1e7, "1Y"))
    trades = [[f"S{n}", pair, *trade[:3], strike, trade[3]] for n, (trade, strike) in enumerate(zip(terms, strikes), 1)]
    page.input_table("Trades", "A4", columns, trades, 50)
    page.array("I4", '=FX_REVALUE(Market,Trades,"USD","",51)', 51, [None, *[AMOUNT] * 5, VOL, None])
