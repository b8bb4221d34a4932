"""What the forecast and synthetic templates share: a pair's prices, and a model that was fitted to them."""

from collections.abc import Mapping

import xlsxwriter

from fxxl.tables.cells.dates import serial
from workbooks.builders.guards import only_if
from workbooks.builders.page import DATE, RATE, Page
from workbooks.builders.sample_history import ECB_CREDIT, ecb_prices
from workbooks.builders.stamp import add_stamp, is_current

SAMPLE_PAIR = "USDZAR"
OWN_DATE, OWN_SPOT = "=LastDate", "=LastPrice"


def add_flags(page: Page, at: str, flags: Mapping[str, tuple[str, str, str | None]]) -> None:
    """Named cells, each with its label, formula and number format. `at` is a column and its first row."""
    column, top = at[0], int(at[1:])
    for row, (name, (label, formula, number)) in enumerate(flags.items(), top):
        page.put(f"{column}{row}", label, "note")
        page.put(cell := f"{chr(ord(column) + 1)}{row}", f"={formula}", "note", number or "General")
        page.define(name, cell)


def add_prices(book: xlsxwriter.Workbook, room: int, fit_macro: str, model: str, more: dict[str, str]) -> Page:
    """`model` names the stored table. `more` has the labels and titles of further series that the template takes."""
    prices = ecb_prices(SAMPLE_PAIR)
    note = only_if("IsSample", f'"{ECB_CREDIT}"')
    page = Page(book, "Prices", "Prices", note, [11, 11, 3, 26, 16, 3, *[11, 14, 3] * len(more)])
    page.put("A3", "Clear these and paste your own, in any order, or choose Get ECB history on the fxxl tab.", "note")
    page.input_table("Prices", "A5", {"Date": DATE, "Price": RATE}, prices, room)
    page.rows("D5", [["As read", None]], [None, None], "header")
    page.array("D6", "=FX_SERIES_INFO(Prices,8)", 8, [None, f"[>18000]{DATE};#,##0"], header=False)
    stored = [f'VLOOKUP("last {label}",{model},2,FALSE)' for label in ("date", "price")]
    goes_on = f"IFERROR(ABS(VLOOKUP({stored[0]},Prices,2,FALSE)/{stored[1]}-1)<0.000000001,FALSE)"
    is_sample = f'AND(Pair="{SAMPLE_PAIR}",LastDate={serial(prices[-1][0]):g},LastPrice={prices[-1][1]})'
    flags = {
        "LastDate": ("Latest date", 'FX_LAST_PRICE(Prices,"date")', DATE),
        "LastPrice": ("Latest price", "FX_LAST_PRICE(Prices)", RATE),
        "IsSample": ("They came with the template", f"IFERROR({is_sample},FALSE)", None),
        "HasModel": ("The stored model is theirs", f"OR({is_current(fit_macro)},{goes_on})", None),
    }
    add_flags(page, "D15", flags)
    add_stamp(page, "D20", "get-history", goes_stale=False)
    for column, (name, title) in zip("GJMP", more.items()):
        page.input_table(name, f"{column}5", {"Date": DATE, title: "0.00##"}, [], room)
    page.sheet.freeze_panes(5, 0)
    return page


def add_pair(front: Page, at: str) -> None:
    """With a warning beside it where the prices are plainly another pair's."""
    cell = front.setting(at, "Pair", "Pair", SAMPLE_PAIR)
    day, spot = ecb_prices(SAMPLE_PAIR)[-1]
    are_samples = f'AND(Pair<>"{SAMPLE_PAIR}",LastDate={serial(day):g},LastPrice={spot})'
    title = 'INDEX(Prices,1,2)&""'
    name_another = f'AND(LEN({title})=6,EXACT({title},UPPER({title})),{title}<>SUBSTITUTE(Pair,"/",""))'
    is_left = f"IFERROR(OR({are_samples},{name_another}),FALSE)"
    beside = f"{chr(ord('A') + cell.left)}{cell.top}"
    front.put(beside, only_if(is_left, '"The Prices sheet holds another pair. Change one or the other."'))
    front.warn(f"{beside}:N{cell.top}", f'=${beside[0]}${cell.top}<>""')


def model_words(stamp_state: str, fit_label: str) -> str:
    """A formula's text for what the stored model's state and status mean."""
    older = f'IF(LEFT({stamp_state},7)="Current",""," Its inputs have changed since the fit.")'
    return f'IF(HasModel,FX_STATUS(CurrentModel)&{older},"Not yet fitted to these prices: choose {fit_label}.")'
