"""The sheet that compares the models on one-touches, implies a mixing, and holds lsv's calibration."""

from collections.abc import Callable

import xlsxwriter

from workbooks.builders.charts import add_chart
from workbooks.builders.page import DATE, RATE, VOL, Page, column_of, is_problem
from workbooks.builders.stamp import add_stamp

_TOUCHES = 13
_GAP = "+0.00%;-0.00%;0.00%"


def add_models(book: xlsxwriter.Workbook, pair: str, guard: Callable[[str], str] = "={}".format) -> None:
    """`pair` is the name of the cell that holds it. `guard` makes the chart's formula, and may blank it."""
    note = "The Market sheet's Model and Mixing choose how barriers and touches are valued; a trade may name its own."
    page = Page(book, "Models", f'={pair}&": models for barriers and touches"', note, [18, *[12] * 7, *[14] * 3, 70])
    page.setting("A4", "One-touch expiry", "TouchExpiry", "3M", DATE)
    page.offer(page.setting("A5", "Barriers", "TouchSide", "up", "General"), ["up", "down"])
    page.put("A7", "Flat price, and what each model adds, as shares of the payout", "heading")
    formula = guard(f"FX_TOUCH_CURVE(Market,TouchExpiry,TouchSide,{pair})")
    curve = page.array("A8", formula, _TOUCHES + 1, [RATE, VOL, _GAP, _GAP, _GAP])
    body = curve._replace(top=curve.top + 1)
    series = [(page.reference(f"{letter}8"), page.reference(column_of(body, at))) for at, letter in enumerate("CDE", 2)]
    add_chart(
        page,
        "F4",
        "One-touch price less flat, against flat",
        page.reference(column_of(body, 1)),
        series,
        kind="scatter",
        x_format="0%",
        x_title="Price at the flat ATM vol",
        size=(570, 330),
        offset=20,
    )

    page.put("A23", "The mixing that a broker's quote implies, for that expiry", "heading")
    page.setting("A24", "Price, % of payout", "TouchPrice", None, VOL)
    page.setting("A25", "Barrier", "TouchBarrier", None, RATE)
    page.setting("A26", "Upper barrier", "TouchUpper", None, RATE)
    page.offer(page.setting("A27", "Paid in", "TouchPayout", "quote", "General"), ["quote", "base"])
    page.put("C25", "A one-touch's barrier, or the lower of a double no-touch's.", "note", indent=1)
    page.put("C26", "Leave it blank for a one-touch.", "note", indent=1)
    page.put("A28", "Mixing", "label")
    implied = f"FX_IMPLIED_MIXING(Market,TouchExpiry,TouchPrice,TouchBarrier,TouchUpper,TouchPayout,{pair})"
    page.put("B28", f'=IF(OR(TouchPrice="",TouchBarrier=""),"",{implied})', "label", "0.00")
    page.put(
        "C28",
        '=IF(ISERROR(B28),"See the Errors sheet.","Enter it under Mixing, on the Market sheet.")',
        "note",
        indent=1,
    )

    page.put("A30", "Calibration", "heading")
    page.put("A31", "Heston's parameters before mixing, and each model's largest miss of a vanilla's vol.", "note")
    add_stamp(page, "A32", "fit-lsv")
    page.output("LsvFit", "A38", [None, None, DATE, "0.00", VOL, "0.00", "0.000", "0.00", *["0.000%"] * 3, None])
    page.warn("A39:L540", is_problem("$L39"))
