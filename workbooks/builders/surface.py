"""surface.xlsx: one pair's smiles, density and forward vols, a cross from its legs, and the market's checks."""

import xlsxwriter

from fxxl.sheet.examples import EXPORT
from workbooks.builders import market_page
from workbooks.builders.charts import add_chart
from workbooks.builders.guards import caption
from workbooks.builders.page import DATE, RATE, VOL, Page, column_of

_DELTAS = ("5P", "10P", "15P", "25P", "35P", "ATM", "35C", "25C", "15C", "10C", "5C")
_TENORS = ("1W", "2W", "1M", "2M", "3M", "6M", "9M", "1Y", "2Y")
_CHECKS_ROOM = 200
_SIZE = (470, 270)


def build(book: xlsxwriter.Workbook) -> None:
    always = "Enter quotes on the Market sheet, where Smile chooses each pair's model. Blue cells are inputs."
    note = caption(market_page.has_sample_quotes(), "The quotes are illustrative.", always)
    page = Page(book, "Surface", '=Pair&" surface"', note, [13, *[9.5] * 19])
    market_page.add_market(book, in_full=True)
    page.setting("A4", "Pair", "Pair", "EURUSD")
    page.put("D4", "Checks", "label")
    page.put("E4", '=IF(Checks!E5&""="OK","OK",COUNTIF(Checks!A5:A204,"?*")&" found: see the Checks sheet.")')
    page.warn("E4:H4", '=$E$4<>"OK"')
    _smiles(page)
    _forward_vols(page)
    _density(book, page)
    _checks(book)
    _cross(book)
    _export(book)
    market_page.add_calibration(book)
    market_page.add_errors(book)


def _smiles(page: Page) -> None:
    page.put("A21", "Vol by delta", "heading")
    page.header("A22", {"Tenor": None} | dict.fromkeys(_DELTAS, "General"))
    page.rows("A23", [[tenor] for tenor in _TENORS], [None], "input")
    page.array("B23", "=FX_VOL(Market,A23:A31,B22:L22,Pair)", len(_TENORS), [VOL] * len(_DELTAS), header=False)
    page.sheet.conditional_format("B23:L31", {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#F6C99B"})
    page.put("A33", "Vol over ATM", "heading")
    page.header("A34", {"Tenor": None} | dict.fromkeys(_DELTAS, "General"))
    for row, source in enumerate((25, 27, 30), 35):
        formulas = [f"={letter}{source}-$G{source}" for letter in "BCDEFGHIJKL"]
        page.rows(f"A{row}", [[f"=A{source}", *formulas]], [None, *[VOL] * len(_DELTAS)])
    series = [(page.reference(f"A{row}"), page.reference(f"B{row}:L{row}")) for row in (35, 36, 37)]
    add_chart(page, "A6", "Smile: vol over ATM, by delta", page.reference("B34:L34"), series, size=_SIZE)


def _forward_vols(page: Page) -> None:
    page.put("N21", "Term structure", "heading")
    page.header(
        "N22", {"Tenor": None, "ATM": VOL, "Forward": VOL, "RR25": VOL, "BF25": VOL, "ATM bid": VOL, "ATM ask": VOL}
    )
    for row in range(23, 23 + len(_TENORS)):
        start = f"A{row - 1}" if row > 23 else '"ON"'
        quotes = [f"=FX_QUOTE(Market,$A{row},{letter}$22,Pair)" for letter in "OQR"]
        forward = f"=FX_FORWARD_VOL(Market,{start},A{row},$O$22,Pair)"
        sides = [f'=IFERROR(FX_QUOTE(Market,$A{row},$O$22,Pair,"{side}"),"")' for side in ("bid", "ask")]
        page.rows(f"N{row}", [[f"=A{row}", quotes[0], forward, *quotes[1:], *sides]], [None, *[VOL] * 6])
    page.put("N32", "Forward is the vol from the tenor above.", "note")
    series = [(page.reference(f"{letter}22"), page.reference(f"{letter}23:{letter}31")) for letter in "OP"]
    add_chart(page, "G6", "ATM and forward vols", page.reference("N23:N31"), series, size=_SIZE, offset=24)


def _density(book: xlsxwriter.Workbook, front: Page) -> None:
    note = "The risk-neutral distribution of spot at one expiry."
    page = Page(book, "Density", '=Pair&" density"', note, [12, 12, 12, 12, 3, 18, 12])
    page.setting("A4", "Expiry", "DensityExpiry", "3M", DATE)
    table = page.array("A6", '=FX_DENSITY(Market,DensityExpiry,"",Pair)', 102, [RATE, "0.000", "0.00%", VOL])
    body = table._replace(top=table.top + 1)
    page.header("F6", {"Probability below": "General", "Level": "General"})
    page.rows("F7", [[chance] for chance in (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)], ["0%"], "input")
    page.array("G7", "=FX_QUANTILE(Market,DensityExpiry,F7:F13,Pair)", 7, [RATE], header=False)
    page.header("F15", {"Level": "General", "Below it": "General"})
    page.rows("F16", [["ATMS"], ["ATMF"], ["25P"], ["25C"]], [RATE], "input")
    page.array("G16", "=FX_PROBABILITY(Market,DensityExpiry,F16:F19,Pair)", 4, ["0.0%"], header=False)
    series = [("Density", page.reference(column_of(body, 1)))]
    add_chart(
        front,
        "N6",
        "Density at the Density sheet's expiry",
        page.reference(column_of(body, 0)),
        series,
        y_format="General",
        x_format="[<20]0.000;0.0",
        size=(420, 270),
        markers=False,
        label_every=20,
        offset=6,
    )


def _checks(book: xlsxwriter.Workbook) -> None:
    note = "Arbitrage, slope bounds, crossed and unmatched quotes, and suspect ticks, for every pair."
    page = Page(book, "Checks", "Checks", note, [10, 9, 11, 20, 10, 9, 110])
    height = _CHECKS_ROOM + 1
    found = page.array(
        "A4", f'=FX_CHECK(Market,"",FALSE,{height})', height, [None, None, RATE, None, None, "0.000", None]
    )
    page.warn(found, '=$E4&""="Error"')
    page.highlight(found, '=$E4&""="Warning"', bg_color="#FFF3CD")
    page.sheet.freeze_panes(4, 0)


def _cross(book: xlsxwriter.Workbook) -> None:
    note = (
        "A market table for a cross, from its dollar legs. The correlations start as those of a quoted triangle: "
        "overtype them."
    )
    page = Page(book, "Cross", "Cross from its legs", note, [13, 11, 11, 11, 11, 10, 13, *[10] * 5, 11, 12])
    page.setting("A4", "Cross", "CrossPair", "GBPJPY")
    page.put("D4", "Triangle", "label")
    page.rows("E4", [["EURUSD", "USDJPY", "EURJPY"]], [None] * 3, "input")
    page.header("A6", {"Tenor": None, "Correlation": "General"})
    for row, tenor in enumerate(("1M", "3M", "6M", "1Y"), 7):
        vols = ",".join(f'FX_VOL(Market,A{row},"ATM",${letter}$4)' for letter in "EFG")
        page.rows(f"A{row}", [[tenor, f"=FX_CORRELATION({vols},$E$4,$F$4)"]], [None, "0.00"], "input")
    numbers = [DATE, None, RATE, None, RATE, *["0.000"] * 7, None, None]
    page.define("CrossMarket", page.array("A13", '=FX_CROSS_MARKET(Market,CrossPair,A7:B10,"USD",21)', 21, numbers))


def _export(book: xlsxwriter.Workbook) -> None:
    note = "An illustrative export, as pasted: tickers, text, a gap, newest first. For a file, choose Import a file."
    page = Page(book, "Export", "Quotes as they come", note, [17, *[22] * 6])
    page.input_table("Pasted", "A4", dict.fromkeys(EXPORT[0]), EXPORT[1:], len(EXPORT) - 1)
    page.put("A8", "1M ATM", "label")
    page.put("B8", '=FX_VOL(Pasted,"1M","ATM")', "plain", VOL)
    page.put("A10", "As a market table", "heading")
    page.array("A11", '=FX_CLEAN(Pasted,"",6)', 6, [DATE, None, RATE, None, "0.00", "0.000", "0.000"])
    page.put("A17", "What was read", "heading")
    page.array("A18", "=FX_MARKET_INFO(Pasted)", 8, [None, None])
    page.highlight("B21:B22", "=TRUE", num_format=DATE)
