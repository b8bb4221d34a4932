"""term_structure.xlsx: vol expectations, the three factors, their bands and a book's hedge, on simulated history."""

import xlsxwriter

from workbooks.builders import market_page
from workbooks.builders.charts import add_chart, without_padding
from workbooks.builders.guards import caption, starts_as
from workbooks.builders.page import AMOUNT, DATE, RATE, VOL, Page, column_of
from workbooks.builders.sample_history import CURVE_TENORS, illustrative_chain, simulated_curves
from workbooks.builders.stamp import add_stamp
from workbooks.builders.trades_page import add_trades

_SIZE = (450, 270)
_ROOM = 14  # a header and a row for each tenor


def _caption(always: str) -> str:
    is_sample = starts_as("VolHistory", next(simulated_curves()), 1)
    return caption(is_sample, "These vols are simulated, not market data.", always)


def build(book: xlsxwriter.Workbook) -> None:
    note = _caption("Paste your ATM vols into Vol history, then run both fits from the fxxl tab.")
    front = Page(book, "Summary", "The term structure", note, [*[10] * 14, 13, 3, 10, 10, 10])
    _history(book)
    _expectations(book, front)
    _factors(book, front)
    _hedge(book)
    _chain(book)
    market_page.add_market(book)
    add_trades(book)
    market_page.add_errors(book)


def _history(book: xlsxwriter.Workbook) -> None:
    note = _caption("ATM vols, with dates down and tenors across. You may change the tenors.")
    page = Page(book, "Vol history", "Vol history", note, [11] * 13)
    columns: dict[str, str | None] = {"Date": DATE, **{f"{tenor} (%)": "0.000" for tenor in CURVE_TENORS}}
    page.input_table("VolHistory", "A4", columns, list(simulated_curves()), 3000)
    page.sheet.freeze_panes(4, 1)


def _expectations(book: xlsxwriter.Workbook, front: Page) -> None:
    note = "Xu and Taylor's model. The half-life of phi is in calendar days, and the others in weekdays."
    page = Page(
        book,
        "Expectations",
        "Short and long expectations",
        note,
        [26, 12, 11, 3, 24, 11, 14, 10, 9, 16, 3, 11, 9, 9, 9, 3, 11, 9, 9, 9],
    )
    add_stamp(page, "A4", "fit-term-structure")
    page.settings("TermSettings", "I4", {"method": "kalman", "form": "preferred", "shortest": 6})
    page.offer("J4", ["kalman", "quick"])
    model = page.result_area("A10", 30, [None, "0.0000", "0.0000"])
    page.define("TermModel", model)
    page.format_model(model, status_row=4)
    page.define("TermTests", page.result_area("E10", 13, [None, "0", "#,##0.00", "#,##0.00", "0.000", None]))
    page.output("Expectations", "L10", [DATE, VOL, VOL, VOL])
    choices = 'INDEX(TermSettings,1,2),"","{}",INDEX(TermSettings,2,2),INDEX(TermSettings,3,2),11'
    page.put("Q9", "The latest dates, live, for the chart", "heading")
    daily = page.array("Q10", f"=FX_TERM_FIT(VolHistory,{choices.format('daily')},501)", 501, [DATE, VOL, VOL, VOL])
    dates, series = without_padding(page, daily, "QST", DATE)
    add_chart(front, "A6", "Expected vol", dates, series, x_format="mmm-yy", size=_SIZE, markers=False, label_every=63)

    front.put("A21", "The latest quotes against the model", "heading")
    count = len(CURVE_TENORS) + 1
    formula = f"=FX_TERM_FIT(VolHistory,{choices.format('richness')},{count})"
    front.array("A22", formula, count, [DATE, None, "0", VOL, VOL, "0.00%;[Red]-0.00%"])
    page.put("E25", "Vol for any expiry, on the last date", "heading")
    page.setting("E26", "Calendar days", "ExpiryDays", 45, "0")
    given = ",".join(f'INDEX(B10:B39,MATCH("{label}",A10:A39,0))' for label in ("short vol", "long vol", "phi"))
    page.put("E27", "Vol", "label")
    page.put("F27", f"=FX_TERM_VOL({given},ExpiryDays)", number=VOL)


def _factors(book: xlsxwriter.Workbook, front: Page) -> None:
    note = "Zhu and Avellaneda's E-ARCH model of daily changes in log vol."
    page = Page(book, "Factors", "Level, slope and curvature", note, [28, 12, 11, 3, 11, 26, 10, 9, 30, 3, *[8] * 8])
    add_stamp(page, "A4", "fit-earch")
    page.settings("FactorSettings", "H4", {"tenors": None})
    model = page.result_area("A10", 100, [None, "0.0000", "0.0000"])
    page.define("FactorModel", model)
    page.format_model(model, status_row=2)
    page.array("E10", '=FX_VOL_PCA(VolHistory,"",I4&"","tests",20)', 20, [None, None, "0.00", "0.000", None])
    page.put("K9", "One simulated month", "heading")
    page.array("K10", '=FX_VOL_PATH(FactorModel,"1M")', 23, ["0", *[VOL] * len(CURVE_TENORS)])

    front.put("A4", "Fits", "label")
    front.put("B4", '="Expectations: "&Expectations!B4&". Factors: "&Factors!B4&"."')
    front.warn("B4:K4", '=$B$4<>"Expectations: Current. Factors: Current."')
    front.put("H21", "Loadings, and variance explained", "heading")
    front.array(
        "H22",
        f'=FX_VOL_PCA(VolHistory,"",Factors!I4&"","loadings",{_ROOM})',
        _ROOM,
        [None, *["0.00"] * 3, *["0.0%"] * 4],
    )
    front.put("Q21", "Bands for the whole period", "heading")
    front.array(
        "Q22", f"=FX_VOL_BANDS(FactorModel,BandDays,BandConfidence,Monitoring,{_ROOM})", _ROOM, [None, VOL, VOL]
    )
    front.setting("Q2", "Period", "BandDays", "1M", span=2)
    front.setting("Q3", "Confidence", "BandConfidence", 0.95, "0.0%", span=2)
    front.offer(front.setting("Q4", "Monitoring", "Monitoring", "daily", span=2), ["daily", "continuous"])
    end = 22 + len(CURVE_TENORS)
    for at, title, letters, number in (("G6", "Loadings", "HIJK", "0.0"), ("M6", "Bands", "QRS", "0.0%")):
        series = [
            (front.reference(f"{letter}22"), front.reference(f"{letter}23:{letter}{end}")) for letter in letters[1:]
        ]
        x = front.reference(f"{letters[0]}23:{letters[0]}{end}")
        add_chart(front, at, title, x, series, y_format=number, size=_SIZE, offset=10 if at == "G6" else 20)


def _hedge(book: xlsxwriter.Workbook) -> None:
    note = "The book's gain in USD from a typical day's move in each factor. A notional below zero sells."
    page = Page(book, "Hedge", "Factor hedge", note, [16, 15, 11, 12, 12, 12])
    page.setting("A4", "Pair of the vols", "HedgePair", "EURUSD")
    page.setting("A5", "Straddles", "HedgeTenors", "1M,3M,1Y")
    formula = '=FX_FACTOR_HEDGE(Market,Trades,FactorModel,HedgePair,HedgeTenors,"USD",10)'
    table = page.array("A7", formula, 10, [None, AMOUNT, RATE, *[AMOUNT] * 3])
    page.highlight(table, f'=RIGHT($A{column_of(table, 0).top},6)="Hedged"', bold=True)


def _chain(book: xlsxwriter.Workbook) -> None:
    prices = list(illustrative_chain())
    of_sample = "These prices are illustrative, not market data."
    note = caption(starts_as("Chain", prices[0], 4), of_sample, "Enter prices of American options on futures.")
    page = Page(book, "Chain", "Listed options", note, [11, 11, 7, 9, 9, 9, 3, 11, 11, 8, 9, 11, 9, 9, 3, 46, 9])
    columns = {"Date": DATE, "Expiry": DATE, "Type": None, "Strike": "0.0000", "Price": "0.0000", "Rate": VOL}
    page.input_table("Chain", "A6", columns, prices, 1000)
    page.offer(
        page.setting("H4", "Composite", "Composite", "nearest"),
        ["nearest", "equal", "vega", "elasticity", "least squares"],
    )
    call = '=FX_CHAIN_VOLS(Chain,"","","",Composite,"american","",'
    page.array("H6", f'{call}"vols",200)', 200, [DATE, DATE, "0", VOL, RATE, "0", None])
    page.array("P6", f'{call}"reasons",14)', 14, [None, "#,##0"])
