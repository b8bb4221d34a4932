"""moments.xlsx: implied moments through time, today's density, and a regression of returns on them."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import numpy as np
import xlsxwriter

from fxxl.models.risk_premium.estimators import METHODS
from fxxl.models.risk_premium.sample import REGRESSORS
from workbooks.builders import market_page
from workbooks.builders.charts import add_chart, without_padding
from workbooks.builders.guards import caption, starts_as
from workbooks.builders.page import DATE, RATE, VOL, Page
from workbooks.builders.sample_market import TODAY
from workbooks.builders.stamp import add_stamp

_WEEKS = 200
_SIZE = (450, 270)
_MOMENTS = [DATE, None, None, VOL, "0.00", "0.00", VOL, None]


def _simulated_smiles() -> Iterator[list[Any]]:
    """Spot is a random walk, so nothing truly predicts it."""
    random, spot, states = np.random.default_rng(5), 1.15, np.zeros(4)
    for week in range(1 - _WEEKS, 1):
        states = 0.93 * states + random.normal(0, 0.37, 4)
        spot *= float(np.exp(random.normal(0, 0.01)))
        for tenor, months in (("1M", 1), ("3M", 3), ("6M", 6)):
            level, skew, curve, carry = (states + random.normal(0, 0.2, 4)) / months**0.25
            quotes = (4 + 0.3 * carry, 2.0, 7.5 * np.exp(0.12 * level), 0.3 * skew - 0.4, 0.22 + 0.03 * curve)
            yield [TODAY + timedelta(7 * week), "EURUSD", round(spot, 4), tenor, *np.round(quotes, 3).tolist()]


def _caption(always: str) -> str:
    is_sample = starts_as("SmileHistory", next(_simulated_smiles()), 6)
    return caption(is_sample, "These quotes are simulated, not market data.", always)


def build(book: xlsxwriter.Workbook) -> None:
    note = _caption("Paste your quotes into Smile history, then choose Regress returns on the fxxl tab.")
    front = Page(book, "Summary", "Implied moments", note, [18, *[10] * 18])
    _history(book, front)
    _regression(book, front)
    front.setting("A4", "Tenor", "MomentTenor", "1M")
    front.put("A21", "On the last date", "heading")
    front.array("A22", "=FX_MOMENTS(SmileHistory,MomentTenor)", 4, [None, "0.0000"], header=False)
    market_page.add_errors(book)


def _history(book: xlsxwriter.Workbook, front: Page) -> None:
    note = _caption("Prices are optional: without them, outcomes come from the Spot column.")
    page = Page(book, "Smile history", "Smile history", note, [11, 10, 9, 8, 10, 14, 9, 10, 10, 10, 10, 3, 11, 10])
    columns: dict[str, str | None] = {"Date": DATE, "Pair": None, "Spot": RATE, "Tenor": None}
    columns |= dict.fromkeys(
        (f"{name} (%)" for name in ("Rate", "Base rate", "ATM", "RR25", "BF25", "RR10", "BF10")), "0.000"
    )
    page.input_table("SmileHistory", "A4", columns, list(_simulated_smiles()), 3000)
    page.input_table("Prices", "M4", {"Date": DATE, "Spot": RATE}, [], 3000)
    page.sheet.freeze_panes(4, 0)

    page = Page(
        book,
        "Live",
        "For the charts",
        "The latest moments, and the last date's density.",
        [11, 10, 8, 9, 8, 9, 9, 12, 3, 10, 10, 11, 9],
    )
    live = page.array("A4", f'=FX_MOMENT_HISTORY(SmileHistory,"",MomentTenor,"",{_WEEKS + 1})', _WEEKS + 1, _MOMENTS)
    page.array("J4", "=FX_DENSITY(SmileHistory,MomentTenor)", 102, [RATE, "0.00", VOL, VOL])
    dates, (stdev, skew, kurtosis) = without_padding(page, live, "ADEF", DATE)
    for at, title, series, number, offset in (
        ("A6", "Standard deviation", [stdev], "0.0%", 0),
        ("F6", "Skew and kurtosis", [skew, kurtosis], "0.0", 30),
    ):
        add_chart(
            front,
            at,
            title,
            dates,
            series,
            y_format=number,
            x_format="mmm-yy",
            size=_SIZE,
            markers=False,
            label_every=26,
            offset=offset,
        )
    density = [("Density", page.reference("K5:K105"))]
    add_chart(
        front,
        "L6",
        "The last date's density",
        page.reference("J5:J105"),
        density,
        y_format="0",
        x_format="0.00",
        size=_SIZE,
        markers=False,
        label_every=10,
        offset=40,
    )


def _regression(book: xlsxwriter.Workbook, front: Page) -> None:
    note = "Trust the out-of-sample r-squared: below zero, assuming that spot stays put did better."
    page = Page(book, "Regression", "Regression", note, [25, 14, 10, 9, 3, 11, 14, 9, 14, 3, 11, 10, 8, 9, 8, 9, 9, 30])
    add_stamp(page, "A4", "regress-returns")
    settings = {"tenor": "1M", "regressors": "moments", "target": "excess", "method": "ols", "with break": "no"}
    page.settings("RegressionSettings", "F4", settings)
    for row, choices in enumerate((list(REGRESSORS), ["excess", "spot"], METHODS, ["yes", "no"]), 5):
        page.offer(f"G{row}", choices)
    page.define("Regression", model := page.result_area("A10", 100, [None, "0.0000", "0.0000", "0.00"]))
    page.format_model(model)
    page.output("Fitted", "F10", [DATE, VOL, VOL, VOL])
    page.output("Moments", "K10", _MOMENTS)
    series = [(page.reference(f"{letter}10"), page.reference(f"{letter}11:{letter}{_WEEKS + 10}")) for letter in "GHI"]
    dates = page.reference(f"F11:F{_WEEKS + 10}")
    title = f"Fitted against actual returns, first {_WEEKS} dates"
    add_chart(front, "D21", title, dates, series, x_format="mmm-yy", size=(900, 290), markers=False, label_every=26)
