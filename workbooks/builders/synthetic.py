"""synthetic.xlsx: a USDZAR surface from the ECB's spot history alone, and a book valued on it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xlsxwriter

from fxxl.models.synthetic.model import MODELS
from workbooks.builders import market_page, synthetic_pages
from workbooks.builders.page import DATE, RATE, VOL, Page
from workbooks.builders.sample_history import ECB_CREDIT, ecb_rates
from workbooks.builders.stamp import add_stamp

_TENORS = {"1W": 7, "1M": 30, "3M": 91, "6M": 182, "1Y": 365}
_RATES = (6.8, 3.7)
_CURVE = {"Date": DATE, "Pair": None, "Spot": RATE, "Tenor": None, "Rate (%)": "0.00", "Base rate (%)": "0.00"}
_MODEL_ROOM = 500


def build(book: xlsxwriter.Workbook) -> None:
    note = "USDZAR from its spot history, with illustrative rates. These are a model's quotes, not a market's."
    front = Page(book, "Surface", "Synthetic surface", note, synthetic_pages.WIDTHS)
    front.put("A4", "Model", "label")
    front.put("B4", '=Model!B4&": "&Model!B7')
    usual = 'SUBSTITUTE($B$4,"On a boundary: omega is zero.","OK")'  # as it is for most pairs
    front.warn("B4:N4", f'=OR(LEFT($B$4,7)<>"Current",RIGHT({usual},10)<>"Status: OK")')
    synthetic_pages.add_surface(front, '=FX_SYNTHETIC_MARKET(CurrentModel,Curves,""', len(_TENORS))
    synthetic_pages.add_book(book, "USDZAR", (17.0, 15.5, 18.5))
    _inputs(book)
    _model(book)
    _score(book)
    market_page.add_errors(book)


def _inputs(book: xlsxwriter.Workbook) -> None:
    page = Page(book, "Inputs", "Spot and rates", ECB_CREDIT, [15, 11, 3, 11, 10, 10, 8, 10, 14, 3, 11, 10, 3, 11, 14])
    page.put(
        "A3",
        "Today's rates are illustrative. Only astsv needs the rates' history; arv and mfj need intraday prices.",
        "note",
    )
    rates = ecb_rates()
    page.input_table("Prices", "A5", {"Date": DATE, "USDZAR": RATE}, [(day, rand) for day, _, rand in rates], 6000)
    page.input_table("Curves", "D5", _CURVE, [[rates[-1][0], "USDZAR", rates[-1][2], t, *_RATES] for t in _TENORS], 12)
    for name, at, title in (("RateHistory", "K5", "Rate (%)"), ("BaseRateHistory", "N5", "Base rate (%)")):
        page.input_table(name, at, {"Date": DATE, title: "0.00"}, [], 3000)
    page.sheet.freeze_panes(5, 0)


def _model(book: xlsxwriter.Workbook) -> None:
    note = (
        "Choose the settings, then Fit synthetic model on the fxxl tab. "
        "asv-shift, asv-c and mfj-c use the Score sheet's quotes."
    )
    page = Page(book, "Model", "Model", note, [28, 13, 11, 3, 28, 13, 11, 3, 9, 10, 9, 9, 9])
    add_stamp(page, "A4", "fit-synthetic")
    page.settings("SyntheticSettings", "I4", {"model": "asv", "pair": "USDZAR", "carry": 0.04, "step": 1})
    page.offer("J4", MODELS)
    numbers = [None, "0.0000", "0.0000"]
    page.put("E9", "Up to date", "heading")
    current = page.array("E10", f"=FX_SYNTHETIC_UPDATE(SyntheticModel,Prices,{_MODEL_ROOM})", _MODEL_ROOM, numbers)
    for name, table in (("SyntheticModel", page.result_area("A10", _MODEL_ROOM, numbers)), ("CurrentModel", current)):
        page.define(name, table)
        page.format_model(table, status_row=2 if name == "SyntheticModel" else None)
    page.put("I9", "95% error bounds", "heading")
    page.array("I10", '=FX_SYNTHETIC_MARKET(CurrentModel,Curves,"","bounds",0.95,61)', 61, [None, None, VOL, VOL, VOL])


def _illustrative_quotes(count: int = 100) -> Iterator[list[Any]]:
    """Recent realised vol, pulled towards a constant with maturity."""
    rates = ecb_rates()
    squares = np.diff(np.log([rand for _, _, rand in rates])) ** 2
    for at in range(len(rates) - count, len(rates)):
        recent = 100 * float(np.sqrt(252 * squares[at - 42 : at].mean()))
        for tenor, days in _TENORS.items():
            atm = 13.5 + (recent - 12.5) / (1 + days / 90)
            yield [
                rates[at][0],
                "USDZAR",
                rates[at][2],
                tenor,
                *_RATES,
                round(atm, 2),
                round(1.1 + days / 400, 2),
                0.35,
            ]


def _score(book: xlsxwriter.Workbook) -> None:
    note = "These quotes are illustrative, not market data, so the scores mean nothing until you paste real ones."
    page = Page(
        book, "Score", "Against the market", note, [11, 10, 10, 8, 10, 14, 9, 10, 10, 3, 8, 8, 12, 8, 9, 11, 16]
    )
    columns = _CURVE | dict.fromkeys(("ATM (%)", "RR25 (%)", "BF25 (%)"), "0.00")
    page.input_table("Quotes", "A4", columns, list(_illustrative_quotes()), 3000)
    formula = '=FX_SYNTHETIC_SCORE(Prices,Quotes,"asv,asv-shift,garch","",10,0.04,"summary","","",1,150)'
    page.array("K4", formula, 150, [None, None, None, "0", VOL, VOL, "0.0"])
    page.sheet.freeze_panes(4, 0)
