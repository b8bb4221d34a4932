"""revaluation.xlsx: a book of trades on a market table."""

import xlsxwriter

from workbooks.builders import market_page, risk_pages, trades_page, var_pages
from workbooks.builders.charts import add_chart
from workbooks.builders.mapping_page import add_mapping
from workbooks.builders.page import AMOUNT, DATE, RATE, VOL, Page, column_of, is_problem
from workbooks.builders.stamp import add_stamp

_PAIRS_ROOM = 30
_TENORS_ROOM = 20
_DELTAS = ("5P", "10P", "15P", "25P", "35P", "ATM", "35C", "25C", "15C", "10C", "5C")
_TERM = ("1W", "2W", "1M", "2M", "3M", "6M", "9M", "1Y", "18M", "2Y")


def build(book: xlsxwriter.Workbook) -> None:
    summary = _summary(book)
    market_page.add_market(book, with_peg=True, spare=6)
    trades_page.add_trades(book, with_peg=True, spare=14)
    add_mapping(book)
    _results(book)
    risk_pages.add_ladders(book)
    risk_pages.add_spot_ladder(book)
    risk_pages.add_scenarios(book)
    risk_pages.add_explain(book)
    var_pages.add_var(book)
    _surface(book, summary)
    market_page.add_calibration(book)
    risk_pages.add_close(book)
    var_pages.add_history(book)
    _history(book)
    market_page.add_errors(book)


def _summary(book: xlsxwriter.Workbook) -> Page:
    note = "Sample trades on illustrative quotes. Blue cells are inputs: enter yours on the Market and Trades sheets."
    page = Page(book, "Summary", "FX option book", note, [12, 8, 14, 14, 13, 12, 12, 16, 2, 14, 11, 52])
    page.put("A4", "Market date", "label")
    page.put("C4", "=MAX(INDEX(Market,0,1))", "plain", DATE, align="left", indent=1)
    page.offer(page.setting("A5", "Report currency", "ReportCcy", "USD", span=2), ["USD", "EUR", "GBP", "JPY"])
    page.put("A6", "Check", "label")
    # Anything in a column of the sheet but not of the named range would be left out silently.
    outside = (
        "COUNTA(Trades!$C$6:$C$50000)+COUNTA(Market!$D$6:$D$50000)+2-COUNTA(INDEX(Trades,0,"
        "3))-COUNTA(INDEX(Market,0,4))"
    )
    failed = 'IFERROR(INDEX(Totals,COUNT(INDEX(Totals,0,2))+1,8),"Nothing could be valued: see the Errors sheet.")'
    page.put("C6", f'=IF({outside}>0,"Rows lie below the shaded area of Market or Trades, and are left out.",{failed})')
    page.warn("C6:H6", '=$C$6&""<>"OK"')
    page.put("A7", "Skipped in Market", "label")
    page.put("C7", '=IFERROR(INDEX(FX_MARKET_INFO(Market),7,2),"")')
    page.warn("C7:H7", '=AND($C$7&""<>"",$C$7&""<>"nothing")')
    page.put("A8", "Columns not read", "label")
    unread = '="Market: "&INDEX(FX_MARKET_INFO(Market),8,2)&". Trades: "&INDEX(TradesRead,5,2)&"."'
    page.put("C8", f'=IFERROR({unread[1:]},"")')
    page.warn("C8:H8", '=$C$8&""<>"Market: none. Trades: none."')
    page.put("A9", "Totals by pair", "heading")
    page.sheet.set_row(8, 28)
    page.put(
        "A10",
        (
            '="Value, vega (per vol point) and theta (per day) in "&ReportCcy&"; '
            'delta and gamma (per 1%) in base currency."'
        ),
        "note",
    )
    height = _PAIRS_ROOM + 2
    totals = page.array(
        "A11", f"=FX_TOTALS(Market,Trades,ReportCcy,{height})", height, [None, "#,##0", *[AMOUNT] * 5, None]
    )
    page.define("Totals", totals)
    page.highlight(totals, '=$A11&""="Total"', bold=True, top=1)
    page.warn(column_of(totals, 7), is_problem("$H11"))
    page.setting("J4", "Pair to chart", "ChartPair", "EURUSD")
    return page


def _results(book: xlsxwriter.Workbook) -> None:
    note = (
        '="Value at the spot date, vega (per vol point) and theta (per day) in "&ReportCcy&"; '
        "delta and gamma (per 1% of spot) in base currency. Smile Greeks let the smile move with spot; "
        'weighted vega is in 1M terms."'
    )
    widths = [12, 10, 10, 17, 8, 8, 15, 13, 11, 11, 13, 13, 12, 11, 11, 8, 11, 13, 13, 15, 24, 60]
    page = Page(book, "Results", "Results", note, widths)
    columns: dict[str, str | None] = dict.fromkeys(("Id", "Book", "Pair", "Product", "Side", "Type"))
    columns |= {"Notional": AMOUNT, "Notional ccy": None, "Strike": RATE, "Expiry": DATE}
    columns |= dict.fromkeys(("Value", "Delta", "Gamma", "Vega", "Theta"), AMOUNT)
    columns |= {"Vol": VOL, "Forward": RATE}
    columns |= dict.fromkeys(("Smile delta", "Smile gamma", "Weighted vega"), AMOUNT) | {"Status": None, "Note": None}
    height = trades_page.ROOM + 1
    formula = f'=FX_REVALUE(Market,Trades,ReportCcy,"{",".join(columns)}",{height})'
    results = page.array("A4", formula, height, list(columns.values()))
    page.define("Results", results)
    page.warn(results, "=ISERROR($K4)")
    page.sheet.freeze_panes(4, 1)


def _surface(book: xlsxwriter.Workbook, summary: Page) -> None:
    note = "The pair chosen on the Summary sheet. Rates are deposit rates, quoted or implied."
    page = Page(
        book, "Surface", '=ChartPair&" surface"', note, [9, 11, 11, 9, 11, 9, 10, 10, 11, *[9] * 5, *[11] * 5, 50]
    )
    numbers = [*market_page.PILLAR_FORMATS, None]
    pillars = page.array("A4", f"=FX_SURFACE(Market,ChartPair,{_TENORS_ROOM + 1})", _TENORS_ROOM + 1, numbers)
    page.warn(column_of(pillars, 19), is_problem("$T4"))

    page.put("A27", "Smile: vol over ATM", "heading")
    page.put("A28", "Delta", "header")
    page.rows("B28", [("1M", "3M", "1Y")], ["General"] * 3, "input")
    page.rows("A29", [[label] for label in _DELTAS], [None], "input")
    formula = '=FX_VOL(Market,B28:D28,A29:A39,ChartPair)-FX_VOL(Market,B28:D28,"ATM",ChartPair)'
    smile = page.array("B29", formula, len(_DELTAS), [VOL] * 3, header=False)
    series = [(page.reference(f"{letter}28"), page.reference(column_of(smile, i))) for i, letter in enumerate("BCD")]
    add_chart(summary, "J6", "Smile: vol over ATM, by delta", page.reference("A29:A39"), series)

    page.put("F27", "Term structure", "heading")
    page.put("F28", "Tenor", "header")
    page.rows("G28", [("ATM", "RR25", "BF25")], ["General"] * 3, "input")
    page.rows("F29", [[tenor] for tenor in _TERM], [None], "input")
    term = page.array("G29", "=FX_QUOTE(Market,F29:F38,G28:I28,ChartPair)", len(_TERM), [VOL] * 3, header=False)
    series = [(page.reference("G28"), page.reference(column_of(term, 0)))]
    add_chart(summary, "J20", "ATM term structure", page.reference("F29:F38"), series)


def _history(book: xlsxwriter.Workbook) -> None:
    note = "Each snapshot's trade values. A second snapshot of one date replaces the first."
    page = Page(book, "Value history", "History of values", note, [11, 14, 12, 10, 10, 14, 14, 13, 12, 12, 9, 10])
    add_stamp(page, "A4", "snapshot")
    page.output("ValueHistory", "A10", [DATE, None, None, None, None, *[AMOUNT] * 5, VOL, None])
    page.sheet.freeze_panes(10, 0)
    note = "Each snapshot's quotes. The range MarketHistory is itself a market table of many dates."
    page = Page(book, "Market history", "History of the market", note, [11, 10, 11, 9, 11, 9, 13, *[10] * 5, 11, 12])
    page.output("MarketHistory", "A4", [DATE, None, RATE, None, RATE, *["0.000"] * 7, None, None])
    page.sheet.freeze_panes(4, 0)
