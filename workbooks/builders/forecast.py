"""forecast.xlsx: historical vol, a GARCH forecast and its backtest, on the ECB's USDZAR."""

import xlsxwriter

from fxxl.tables.cells.dates import serial
from workbooks.builders import market_page, prices_page
from workbooks.builders.charts import add_chart, without_padding
from workbooks.builders.guards import caption, only_if, while_sample
from workbooks.builders.page import DATE, RATE, VOL, Page, column_of
from workbooks.builders.prices_page import OWN_DATE, OWN_SPOT
from workbooks.builders.sample_history import ecb_prices, simulated_hours
from workbooks.builders.stamp import add_stamp

_PRICES_ROOM, _OTHER_DAYS = 8000, 70
_MODEL_ROOM = 45
_TENORS = ("ON", "1W", "2W", "1M", "2M", "3M", "6M", "9M", "1Y")
_SIZE = (460, 270)


def build(book: xlsxwriter.Workbook) -> None:
    note = (
        "Enter your pair here, and its daily prices on the Prices sheet. The mean of four models is the best forecast."
    )
    page = Page(book, "Forecast", "Volatility forecast", note, [12, *[10] * 18])
    _prices(book)
    _model(book)
    _history(book, page)
    _forecast(page)
    _backtest(book)
    _edge(book)
    _intraday(book)
    market_page.add_errors(book)


def _prices(book: xlsxwriter.Workbook) -> None:
    more = {"Implied": "Implied (%)", "OtherPrices": "Other pair"}
    page = prices_page.add_prices(book, _PRICES_ROOM, "fit-garch", "Model", more)
    page.put("G4", "These two are optional.", "note")
    other = [[serial(day), price] for day, price in ecb_prices("EURUSD")[-_OTHER_DAYS:]]
    page.rows("J6", while_sample(other), [DATE, RATE], "input")


def _model(book: xlsxwriter.Workbook) -> None:
    note = "Choose the settings, then Fit GARCH on the fxxl tab. Parameters are for daily log returns."
    page = Page(book, "Model", "Model", note, [22, 16, 12, 13, 10, 3, 14, 12, 3, 22, 16, 12, 13, 10])
    add_stamp(page, "A4", "fit-garch")
    page.settings("FitSettings", "G4", {"model": "gjr", "distribution": "t", "p": None, "q": None})
    page.offer("H4", ["garch", "arch", "gjr", "egarch", "sv"])
    page.offer("H5", ["normal", "t"])
    figure = "0.0000"
    page.define("Model", stored := page.result_area("A10", _MODEL_ROOM, [None, figure, figure, figure, "0.000"]))
    page.put("J9", "Up to date", "heading")
    current = page.array(
        "J10",
        only_if("HasModel", f"FX_GARCH_UPDATE(Model,Prices,Implied,{_MODEL_ROOM})"),
        _MODEL_ROOM,
        [None, figure, figure, figure, "0.000"],
    )
    page.define("CurrentModel", current)
    page.format_model(stored, status_row=3)
    page.format_model(current)


def _forecast(page: Page) -> None:
    prices_page.add_pair(page, "A3")
    page.put("A4", "Model", "label")
    page.put("B4", "=" + prices_page.model_words("Model!B4", "Fit GARCH"), align="left", indent=1)
    page.warn("B4:M4", '=$B$4&""<>"Fit to use."')
    page.put("A21", "Forecast, and your model's with its 90% band", "heading")
    page.header("A22", {"Tenor": None} | dict.fromkeys(("Mean of 4", "Vol", "Lower", "Upper"), VOL))
    page.rows("A23", [[tenor] for tenor in _TENORS], [None])
    page.rows("B23", [[f"=C{row}"] for row in range(35, 35 + len(_TENORS))], [VOL])
    own = only_if("HasModel", "FX_GARCH_FORECAST(CurrentModel,A23:A31,C22:E22)")
    page.array("C23", own, len(_TENORS), [VOL] * 3, header=False)
    page.put("A33", "The four forecasts behind the mean", "heading")
    page.rows("A34", [["Tenor"]], [None], "header")
    page.rows("A35", [[tenor] for tenor in _TENORS], [None])
    page.array("B34", "=FX_MEAN_FORECAST(Prices,A35:A43)", len(_TENORS) + 1, ["0", *[VOL] * 5, None])
    series = [(page.reference(f"{letter}34"), page.reference(f"{letter}35:{letter}43")) for letter in "CDEFG"]
    add_chart(page, "A6", "Forecast vol by tenor", page.reference("A23:A31"), series, size=_SIZE)


def _history(book: xlsxwriter.Workbook, front: Page) -> None:
    front.put("G21", "Vol cone, by trading days", "heading")
    cone = front.array("G22", '=FX_VOL_CONE(Prices,"5,10,21,42,63,126,252")', 8, ["0", *[VOL] * 8])
    body = cone._replace(top=cone.top + 1)
    series = [(front.reference(f"{letter}22"), front.reference(f"{letter}23:{letter}29")) for letter in "OKIM"]
    add_chart(front, "G6", "Vol cone", front.reference(column_of(body, 0)), series, size=_SIZE, offset=6)

    page = Page(
        book,
        "Historical vol",
        "Historical vol",
        "Tests on the returns, and the last three years of one-month vol.",
        [11, 9, 3, 28, 11, 10, 44],
    )
    rolling = page.array("A4", '=FX_ROLLING_VOL(Prices,21,"close",252,0.94,757)', 757, [DATE, VOL])
    dates, series = without_padding(page, rolling, "AB", DATE)
    add_chart(
        front,
        "M6",
        "One-month historical vol",
        dates,
        series,
        x_format="mmm-yy",
        size=_SIZE,
        markers=False,
        label_every=63,
        offset=22,
    )
    page.array("D4", "=FX_DIAGNOSTICS(Prices)", 6, [None, "0.00", "0.000", None])
    for top, title, formula, height in (
        (11, "Bartlett's test, last 12 months", "FX_BARTLETT(Prices)", 3),
        (16, "Scaling law", "FX_SCALING_LAW(Prices)", 4),
    ):
        page.rows(f"D{top}", [[title]], [None, None], "header")
        page.array(f"D{top + 1}", f"={formula}", height, [None, "0.000"], header=False)
    page.header("D22", {"Last 63 days": None, "close": "General", "ewma": "General"})
    page.rows("D23", [["Vol"], ["Correlation with the other pair"]], [None])
    page.array("E23", "=FX_HIST_VOL(Prices,63,E22:F22)", 1, [VOL] * 2, header=False)
    correlation = only_if("COUNT(OtherPrices)>0", "FX_HIST_CORRELATION(Prices,OtherPrices,63,E22:F22)")
    page.array("E24", correlation, 1, ["0.00"] * 2, header=False)


def _backtest(book: xlsxwriter.Workbook) -> None:
    note = "Out-of-sample forecasts of realised vol. A Diebold-Mariano statistic below -2 beats the benchmark."
    page = Page(book, "Backtest", "Backtest", note, [10, 14, 10, 9, 11, 13, 9, 10, 16, 12, 32, 3, 11, *[12] * 8])
    add_stamp(page, "A4", "backtest")
    settings = {
        "horizons": "1M,3M",
        "models": "garch,gjr,egarch",
        "window": 1000,
        "refit": 21,
        "benchmark": "random walk",
    }
    page.settings("BacktestSettings", "J4", settings)
    page.output("Backtest", "A26", ["0", None, "#,##0", VOL, VOL, VOL, "0.000", "0%", "0.00", "0.000", None])
    page.output("BacktestRunning", "M26", [DATE, *["0.00"] * 6])
    page.highlight("A27:K200", '=LEFT($K27,6)="Lowest"', bold=True)
    series = [(page.reference(f"{letter}26"), page.reference(f"{letter}27:{letter}1400")) for letter in "NOPQR"]
    add_chart(
        page,
        "A10",
        "Running Diebold-Mariano statistic, first horizon",
        page.reference("M27:M1400"),
        series,
        y_format="0.0",
        x_format="mmm-yy",
        size=(860, 290),
        markers=False,
        label_every=126,
    )


def _edge(book: xlsxwriter.Workbook) -> None:
    note = caption(
        "IsSample",
        "These rates and vols are illustrative, not market data.",
        "Enter your pair's rates and implied vols.",
    )
    page = Page(book, "Edge", "Implied against historical", note, [11, 10, 10, 11, 10, 14, 13, 10, 11, 12])
    columns = {"Date": DATE, "Pair": None, "Spot": RATE, "Tenor": None}
    columns |= dict.fromkeys(("Rate (%)", "Base rate (%)", "ATM (%)"), "0.00")
    figures = while_sample([[6.9, 3.7, 11.5], [6.9, 3.6, 12.0], [7.0, 3.4, 13.0]])
    firsts: list[list[str | None]] = [
        [OWN_DATE, '=Pair&""', OWN_SPOT, "1M"],
        [None, None, None, "3M"],
        [None, None, None, "1Y"],
    ]
    page.input_table("Market", "A4", columns, [[*first, *rest] for first, rest in zip(firsts, figures)], 10)
    page.offer(page.setting("A16", "Period", "Period", "latest"), ["latest", "all"])
    page.put("C16", "latest takes the last window of each tenor's length, and all averages every such window.", "note")
    edge = only_if("COUNT(G5:G14)>0", 'FX_VOL_EDGE(Market,Prices,"","close",11,Period)')
    page.define("Edge", page.array("A17", edge, 11, [None, "0", *[VOL] * 4, "0"]))
    page.setting("A30", "Gap", "Gap", 0.01, VOL)
    page.put("C30", "Marks as if the pair had no quotes: historical vol plus this gap.", "note")
    marks = only_if("COUNT(E5:E14)>0", 'FX_FALLBACK_MARKET(Market,Prices,Gap,"","close",11,Period)')
    page.array("A32", marks, 11, [DATE, None, RATE, None, RATE, "0.00", "0.00", "0.00", None, None])


def _intraday(book: xlsxwriter.Workbook) -> None:
    bars = list(simulated_hours())
    simulated = "These hourly prices are simulated, not market data."
    note = caption(f"INDEX(Bars,2,2)={bars[0][1]}", simulated, "Paste your own bars here.")
    page = Page(
        book, "Intraday", "Realised vol and activity", note, [16, 10, 3, 11, 9, 9, 10, 10, 10, 9, 9, 3, 11, 10, 9, 11]
    )
    page.input_table("Bars", "A4", {"Date": f"{DATE} hh:mm", "Close": RATE}, bars, 2000)
    page.array("D20", "=FX_REALISED(Bars,0.999,0,31)", 31, [DATE, "0", VOL, *["0.00E+00"] * 3, "0.00", "0.00%;-0.00%;"])
    hours = page.array("M4", "=FX_ACTIVITY(Bars)", 169, [None, "0.000%", "0.00", "0.0"])._replace(top=5)
    series = [("Activity", page.reference(column_of(hours, 2)))]
    add_chart(
        page,
        "D4",
        "Activity through the week",
        page.reference(column_of(hours, 0)),
        series,
        y_format="0.0",
        size=(580, 290),
        markers=False,
        label_every=24,
    )
