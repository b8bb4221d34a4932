"""The sheet of trades."""

import xlsxwriter

from fxxl.products.product import product_words
from workbooks.builders.page import AMOUNT, DATE, RATE, Page, column_of
from workbooks.builders.sample_book import trade_rows

ROOM = 2000
WIDTHS = (12, 10, 10, 17, 8, 8, 16, 14, 11, 11, 11, 10, 10, 9, 9, 10)
COLUMNS: dict[str, str | None] = {
    **dict.fromkeys(("Id", "Book", "Pair", "Product", "Side", "Type")),
    **{"Notional": AMOUNT, "Notional ccy": None, "Strike": RATE, "Expiry": DATE, "Delivery": DATE},
    **{"Barrier": RATE, "Upper": RATE, "Rebate": "0.0000", "Pay at": None, "Touched": None},
}


def add_trades(book: xlsxwriter.Workbook, *, with_peg: bool = False, spare: int = 0) -> None:
    note = (
        "Sample trades: replace them with yours. "
        "Calls and puts are on the base currency, and a forward's Side buys or sells it."
    )
    page = Page(book, "Trades", "Trades", note, WIDTHS)
    hint = (
        "Notional ccy is the base currency if blank. For a digital or a touch, Notional is the payout. "
        "Delivery follows from Expiry if blank."
    )
    page.put("A3", hint, "note")
    body = page.input_table("Trades", "A5", COLUMNS, list(trade_rows(with_peg=with_peg)), ROOM, spare)
    page.offer(column_of(body, 3), product_words())
    page.offer(column_of(body, 4), ["buy", "sell"])
    page.offer(column_of(body, 5), ["call", "put"])
    page.offer(column_of(body, 14), ["hit", "expiry"])
    page.offer(column_of(body, 15), ["yes", "no"])
    page.sheet.freeze_panes(5, 1)
