"""The sheet of trades."""

from typing import Any

import xlsxwriter

from fxxl.products.product import product_words
from fxxl.xlsx.references import Area, address
from workbooks.builders.guards import caption, starts_as
from workbooks.builders.market_page import MODELS
from workbooks.builders.page import AMOUNT, DATE, RATE, VOL, Page, area, column_of
from workbooks.builders.sample_book import deals, trade_rows

ROOM = 2000
WIDTHS = (12, 10, 10, 17, 8, 8, 16, 14, 11, 11, 11, 10, 10, 9, 9, 11)
COLUMNS: dict[str, str | None] = {
    **dict.fromkeys(("Id", "Book", "Pair", "Product", "Side", "Type")),
    **{"Notional": AMOUNT, "Notional ccy": None, "Strike": RATE, "Expiry": DATE, "Delivery": DATE},
    **{"Barrier": RATE, "Upper": RATE, "Rebate": "0.0000", "Pay at": None, "Touched": DATE},
}


DEAL_COLUMNS: dict[str, str | None] = {
    **{"Trade date": DATE, "Premium": AMOUNT, "Premium ccy": None, "Premium date": DATE, "Counterparty": None},
    **{"Settlement": None, "Settlement ccy": None, "Cut": None, "Fixing": RATE, "Exercised": DATE, "Status": None},
    **{"Vol override": VOL, "Kind": None, "Style": None, "Barrier style": None},
    **{"Barrier start": DATE, "Barrier end": DATE, "Model": None},
    **{"First fixing": DATE, "Frequency": None, "Leverage": "General", "Target": "General", "Target type": None},
    "Average": None,
}
DEAL_WIDTHS = (11, 12, 13, 13, 14, 12, 15, 8, 11, 11, 11, 12, 10, 10, 13, 13, 12, 12, 12, 11, 10, 9, 12, 11)

CHOICES = {
    "Product": product_words(),
    "Side": ["buy", "sell"],
    "Type": ["call", "put", "forward"],
    "Frequency": ["daily", "1W", "2W", "1M", "3M"],
    "Target type": ["full", "capped", "none", "count"],
    "Average": ["arithmetic", "inverse", "geometric"],
    "Pay at": ["hit", "expiry"],
    "Touched": ["yes", "no"],
    "Exercised": ["yes", "no"],
    "Premium date": ["spot", "delivery"],
    "Settlement": ["physical", "cash"],
    "Cut": ["NY", "Tokyo", "London", "ECB"],
    "Status": ["live", "cancelled"],
    "Style": ["european", "american"],
    "Barrier style": ["american", "daily", "european"],
    "Model": list(MODELS),
}
_SPARE = 8
_SIDES = "Calls and puts are on the base currency, and a forward's Side buys or sells it."
_HINT = (
    "Notional ccy is the base currency if blank. For a digital or a touch, Notional is the payout. "
    "Delivery follows from Expiry if blank."
)


def offer_choices(page: Page, body: Area, titles: list[str]) -> None:
    for at, title in enumerate(titles):
        if title in CHOICES:
            page.offer(column_of(body, at), CHOICES[title])


def _add_table(page: Page, columns: dict[str, str | None], rows: list[list[Any]], spare: int) -> Area:
    body = page.input_table("Trades", "A5", columns, rows, ROOM, spare)
    offer_choices(page, body, list(columns))
    page.sheet.freeze_panes(5, 1)
    return body


def _format_by_title(page: Page, body: Area, columns: dict[str, str | None]) -> None:
    """A blotter that is pasted in has its dates and rates under other columns than ours."""
    dated = ",".join(
        f'ISNUMBER(SEARCH("{word}",A$5))'
        for word in ("date", "expir", "maturity", "touched", "start", "end", "first fix")
    )
    whole = body._replace(right=body.right + _SPARE)
    page.highlight(whole, f"=AND(N(A6)>30000,N(A6)<80000,OR({dated}))", num_format=DATE, stop_if_true=True)
    for at, title in enumerate(columns):
        if columns[title] == DATE:
            column = column_of(body, at)
            header = address(body.top - 1, column.left)
            page.highlight(column, f'={area(header).absolute}<>"{title}"', num_format=RATE)


def add_trades(book: xlsxwriter.Workbook) -> None:
    is_sample = starts_as("Trades", next(iter(trade_rows())), list(COLUMNS).index("Strike"))
    page = Page(book, "Trades", "Trades", caption(is_sample, "Sample trades: replace them with yours.", _SIDES), WIDTHS)
    page.put("A3", _HINT, "note")
    _add_table(page, COLUMNS, list(trade_rows()), 0)


def add_deals(book: xlsxwriter.Workbook) -> None:
    """With every column, and spare ones for the user's own."""
    note = f'=IF(IsSample,"Sample trades: delete them, and enter yours. ","")&"{_SIDES}"'
    page = Page(book, "Trades", "Trades", note, WIDTHS + DEAL_WIDTHS)
    page.put("A3", f"{_HINT} Premium is an amount, or such as 0.85 pct or 70 pips.", "note")
    columns = COLUMNS | DEAL_COLUMNS
    body = _add_table(page, columns, [[deal.get(title) for title in columns] for deal in deals(list(COLUMNS))], _SPARE)
    _format_by_title(page, body, columns)
