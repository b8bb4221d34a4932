"""The revaluation workbook's value at risk, its backtest and the history that they use."""

import xlsxwriter

from fxxl.risk.var.estimator import METHODS, VOL_SOURCES
from workbooks.builders.charts import add_chart
from workbooks.builders.page import AMOUNT, DATE, RATE, SIGNED, Page
from workbooks.builders.sample_history import simulated_risk_history
from workbooks.builders.stamp import add_stamp

_HISTORY_ROOM, _HISTORY_WIDTH = 1500, 60


def add_var(book: xlsxwriter.Workbook) -> None:
    note = "VaR and expected shortfall (ES) are losses, from the Risk history sheet. The shares sum to the total."
    page = Page(book, "VaR", "Value at risk", note, [13, 16, 3, 8, 11, *[13] * 4, 70])
    add_stamp(page, "A4", "value-at-risk")
    settings = {"method": "historical", "confidence": 0.99, "days": 1, "vols": "history", "window": 500}
    page.settings("VarSettings", "A10", settings | {"decay": 0.94, "paths": 10_000, "seed": 1, "tested": 250})
    page.offer("B10", METHODS)
    page.offer("B13", VOL_SOURCES)
    page.output("VarResults", "D10", [None, None, AMOUNT, AMOUNT, SIGNED, SIGNED, None])
    page.highlight("D11:J150", '=AND($D11<>"",$D11<>$D10)', top=1)
    page.highlight("D11:I11", "=TRUE", bold=True)
    page.sheet.conditional_format("H12:I150", {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#F1948A"})

    note = (
        "What each past day's moves would cost today's book, against the VaR of the day before. Run with Value at risk."
    )
    page = Page(book, "VaR backtest", "Backtest of one-day VaR", note, [11, 12, 12, 10, 3, 13, 28])
    page.output("VarDaily", "A4", [DATE, AMOUNT, AMOUNT, "0;;"])
    page.warn("A5:D5005", "=$D5=1")
    page.define("VarTest", page.result_area("F4", 7, [None, "0.000"]))
    page.highlight("G5:G6", "=TRUE", num_format="0")
    page.warn("G10", '=LEFT($G$10,8)="Rejected"')
    series = [(page.reference(f"{letter}4"), page.reference(f"{letter}5:{letter}254")) for letter in "BC"]
    title, dates = "Daily P&L and VaR, for the first 250 days tested", page.reference("A5:A254")
    add_chart(
        page,
        "F12",
        title,
        dates,
        series,
        y_format="#,##0",
        x_format="mmm-yy",
        size=(760, 320),
        markers=False,
        label_every=21,
    )


def add_history(book: xlsxwriter.Workbook) -> None:
    note = (
        f"Simulated, not market data: replace it with up to {_HISTORY_ROOM:,} days of yours. "
        "Head columns EURUSD, EURUSD 1M, EURUSD 1M RR25, or with vendors' tickers."
    )
    page = Page(book, "Risk history", "History for value at risk", note, [11, *[15] * (_HISTORY_WIDTH - 1)])
    header, *rows = simulated_risk_history()
    columns: dict[str, str | None] = {"Date": DATE}
    columns |= {f"{title} (%)" if " " in title else title: "0.000" if " " in title else RATE for title in header[1:]}
    page.long_table("RiskHistory", "A4", columns, rows, _HISTORY_ROOM, _HISTORY_WIDTH)
