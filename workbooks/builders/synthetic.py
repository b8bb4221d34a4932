"""synthetic.xlsx: marks for a pair with no option market, and a book and its reserve valued on them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xlsxwriter

from fxxl.models.proxy.market import NO_PEERS
from fxxl.models.synthetic.model import MODELS
from fxxl.tables.cells.dates import serial
from workbooks.builders import market_page, prices_page, synthetic_pages
from workbooks.builders.guards import caption, only_if, while_sample
from workbooks.builders.page import AMOUNT, DATE, RATE, VOL, Page
from workbooks.builders.prices_page import OWN_DATE, OWN_SPOT, SAMPLE_PAIR
from workbooks.builders.sample_history import ecb_prices
from workbooks.builders.stamp import add_stamp
from workbooks.builders.synthetic_pages import MARKET_FORMATS, TENORS_ROOM, TRADES_ROOM

_TENORS = {"1W": 7, "1M": 30, "3M": 91, "6M": 182, "1Y": 365}
_RATES = (6.8, 3.7)
_CURVE = {"Date": DATE, "Pair": None, "Spot": RATE, "Tenor": None, "Rate (%)": "0.00", "Base rate (%)": "0.00"}
_QUOTED = _CURVE | dict.fromkeys(("ATM (%)", "RR25 (%)", "BF25 (%)"), "0.00")
# Illustrative one-month rates and quotes.
_PEERS = {
    "USDMXN": (7.0, 3.7, 8.6, 1.35, 0.3),
    "USDBRL": (13.5, 3.7, 13.0, 1.9, 0.4),
    "AUDUSD": (3.7, 4.1, 8.2, -0.7, 0.22),
    "EURUSD": (3.7, 2.1, 6.1, -0.2, 0.17),
}
_PEER_DAYS, _PEERS_ROOM = 750, 12
_MODEL_ROOM = 500
_BOUNDS_ROOM = 5 * TENORS_ROOM + 1
_BOUNDS = (None, None, VOL, VOL, VOL, None)
_SIGNED_VOL = '+0.00%;-0.00%;"-"'


def _proxy(output: str, rows: int) -> str:
    return f'=FX_PROXY_MARKET(Curves,Prices,Pair,PeerPrices,"{output}",Confidence,{rows})'


def _of_the_model(output: str, rows: int) -> str:
    return only_if("HasModel", f'FX_SYNTHETIC_MARKET(CurrentModel,Curves,Pair,"{output}",Confidence,{rows})')


def build(book: xlsxwriter.Workbook) -> None:
    _front(book)
    rates = {"RateHistory": "Rate (%)", "BaseRateHistory": "Base rate (%)"}
    page = prices_page.add_prices(book, 8000, "fit-synthetic", "SyntheticModel", rates)
    page.put("G4", "Only the astsv models need these two.", "note")
    _curves(book)
    _peers(book)
    _bounds(book)
    _book(book)
    _model(book)
    _score(book)
    market_page.add_errors(book)


def _front(book: xlsxwriter.Workbook) -> None:
    note = (
        '="These marks are estimates from spot history, carry and peers, not market quotes."'
        '&IF(IsSample," The rates and the peers\' quotes are illustrative.","")'
    )
    front = Page(book, "Surface", "Marks for a pair with no option market", note, synthetic_pages.WIDTHS)
    prices_page.add_pair(front, "A4")
    has_old_rates = f"AND(NOT(IsSample),INDEX(Curves,3,5)={_RATES[0]},INDEX(Curves,3,6)={_RATES[1]})"
    rates = f'IF({has_old_rates},"Enter your pair\'s interest rates on the Curves sheet. ","")'
    cautions = (
        f'{rates}&IFERROR(TRIM(SUBSTITUTE(O24&"","{NO_PEERS}","")),"There are no marks. The Errors sheet says why.")'
    )
    words = f'IF({cautions}="","Fit to use, within the range that the Bounds sheet gives.",{cautions})'
    synthetic_pages.add_caution(front, 5, "Status", words, "Fit to use")
    synthetic_pages.add_surface(front, _proxy("market", TENORS_ROOM + 1), len(_TENORS))
    front.sheet.set_column("O:O", None, None, {"hidden": True})  # the Note, which Status repeats


def _curves(book: xlsxwriter.Workbook) -> None:
    note = "Rate is the quote currency's deposit rate. Under your pair's rows, add any quoted pairs as peers."
    page = Page(book, "Curves", "Rates, and peers' quotes", note, [11, 10, 10, 8, 10, 14, 10, 10, 10])
    page.put(
        "A3", only_if("IsSample", '"These figures are illustrative. The peers clear once your prices are in."'), "note"
    )
    own = [[OWN_DATE, '=Pair&""', OWN_SPOT, tenor, *_RATES] for tenor in _TENORS]
    peers = [[None, pair, ecb_prices(pair)[-1][1], "1M", *quotes] for pair, quotes in _PEERS.items()]
    page.input_table("Curves", "A5", _QUOTED, [*own, *while_sample(peers)], 120)
    page.sheet.freeze_panes(5, 0)


def _peers(book: xlsxwriter.Workbook) -> None:
    note = "Daily prices of the pairs that have vols on the Curves sheet. Get ECB history fills them in."
    page = Page(book, "Peers", "Peers", note, [10, 12, 9, 13, 14, 14, 40, 3, *[11] * (_PEERS_ROOM + 1)])
    page.put("A4", "What each adds at one month", "heading")
    page.array("A5", _proxy("peers", 31), 31, [None, "0.00", "0.00", *[_SIGNED_VOL] * 3, None])
    page.put("I3", "The prices that came with the template are from the European Central Bank.", "note")
    histories = [ecb_prices(pair)[-_PEER_DAYS:] for pair in _PEERS]
    rows = [[each[0][0], *(price for _, price in each)] for each in zip(*histories)]
    columns: dict[str, str | None] = {"Date": DATE, **dict.fromkeys(_PEERS, RATE)}
    page.long_table("PeerPrices", "I5", columns, rows, 3000, width=_PEERS_ROOM + 1)
    page.sheet.freeze_panes(5, 0)


def _bounds(book: xlsxwriter.Workbook) -> None:
    note = "These come from how far such marks missed other pairs' real quotes in the past."
    page = Page(book, "Bounds", "Bounds on the marks", note, [12, 9, 10, 10, 10, 90])
    page.setting("A4", "Confidence", "Confidence", 0.95, "0%")
    page.define("Bounds", page.array("A6", _proxy("bounds", _BOUNDS_ROOM), _BOUNDS_ROOM, _BOUNDS))

    note = "Each mark is the sum of its parts. Adjustment removes arbitrage, and allows for weekends under a week."
    page = Page(book, "Parts", "What each mark came from", note, [8, 8, 9, 12, 9, 9, 14, 10, 9, 12])
    rows = 3 * TENORS_ROOM + 1
    page.array("A4", _proxy("parts", rows), rows, [None, None, VOL, VOL, *[_SIGNED_VOL] * 6])


def _book(book: xlsxwriter.Workbook) -> None:
    def on_the_marks(formula: str) -> str:
        fitted = formula.replace("Market", "ModelMarket").replace("Bounds", "ModelBounds")
        return f'=IF(Marks="proxy",{formula},IF(HasModel,{fitted},""))'

    values = on_the_marks(f'FX_REVALUE(Market,Trades,ReportCcy,"",{TRADES_ROOM + 1})')
    page = synthetic_pages.add_book(book, "Pair", "LastPrice", (1.03, 0.95, 1.1), values, top=15)
    page.offer(page.setting("A5", "Marks", "Marks", "proxy"), ["proxy", "model"])
    page.put("A7", "The range of its value within the bounds", "heading")
    page.array("A8", on_the_marks("FX_RESERVE(Market,Trades,Bounds,Pair,ReportCcy)"), 6, [None, *[AMOUNT] * 4, None])


def _model(book: xlsxwriter.Workbook) -> None:
    note = "Choose the settings, then Fit synthetic model on the fxxl tab. Some models use the Score sheet's quotes."
    page = Page(book, "Model", "Sun's models", note, [28, 13, 11, 3, 28, 30, 11, 3, 9, 10])
    add_stamp(page, "A4", "fit-synthetic")
    page.settings("SyntheticSettings", "I4", {"model": "asv", "carry": 0.0, "step": 1})
    page.offer("J4", MODELS)
    numbers = [None, "0.0000", "0.0000"]
    page.put("E9", "Up to date", "heading")
    update = only_if("HasModel", f"FX_SYNTHETIC_UPDATE(SyntheticModel,Prices,{_MODEL_ROOM})")
    current = page.array("E10", update, _MODEL_ROOM, numbers)
    for name, table in (("SyntheticModel", page.result_area("A10", _MODEL_ROOM, numbers)), ("CurrentModel", current)):
        page.define(name, table)
        page.format_model(table, status_row=2 if name == "SyntheticModel" else None)

    note = "Use these where you have a few days of the pair's own quotes. Otherwise the Surface sheet's are better."
    page = Page(book, "Model marks", "Marks from Sun's models", note, synthetic_pages.WIDTHS)
    words = prices_page.model_words("Model!B4", "Fit synthetic model")
    synthetic_pages.add_caution(page, 4, "Status", words, "Fit to use")
    marks = page.array("A6", _of_the_model("market", TENORS_ROOM + 1), TENORS_ROOM + 1, MARKET_FORMATS)
    page.define("ModelMarket", marks)
    page.put("A20", "Parameter error alone: far too narrow for a reserve", "heading")
    page.array("A21", _of_the_model("bounds", _BOUNDS_ROOM), _BOUNDS_ROOM, _BOUNDS[:-1])
    page.put("I20", "Bounds from past misses", "heading")
    page.define("ModelBounds", page.array("I21", _of_the_model("misses", _BOUNDS_ROOM), _BOUNDS_ROOM, _BOUNDS))


def _illustrative_quotes(count: int = 100) -> Iterator[list[Any]]:
    """Recent realised vol, pulled towards a constant with maturity."""
    prices = ecb_prices(SAMPLE_PAIR)
    squares = np.diff(np.log([price for _, price in prices])) ** 2
    for at in range(len(prices) - count, len(prices)):
        (day, spot), recent = prices[at], 100 * float(np.sqrt(252 * squares[at - 42 : at].mean()))
        for tenor, days in _TENORS.items():
            atm, reversal = 13.5 + (recent - 12.5) / (1 + days / 90), 1.1 + days / 400
            yield [serial(day), SAMPLE_PAIR, spot, tenor, *_RATES, round(atm, 2), round(reversal, 2), 0.35]


def _score(book: xlsxwriter.Workbook) -> None:
    sample = "These quotes are illustrative, not market data, so the scores mean nothing."
    note = caption("IsSample", sample, "Paste your pair's own quotes here, for many dates.")
    page = Page(
        book, "Score", "Against the market", note, [11, 10, 10, 8, 10, 14, 9, 10, 10, 3, 8, 8, 12, 8, 9, 11, 16]
    )
    page.input_table("Quotes", "A4", _QUOTED, while_sample(list(_illustrative_quotes())), 3000)
    score = 'FX_SYNTHETIC_SCORE(Prices,Quotes,"asv,asv-shift,garch","",10,0,"summary","","",1,150)'
    page.array("K4", only_if("COUNT(Quotes)>0", score), 150, [None, None, None, "0", VOL, VOL, "0.0"])
    page.sheet.freeze_panes(4, 0)
