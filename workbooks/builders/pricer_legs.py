"""Where the pricer's legs are entered, and the workings that value each as a book of one trade."""

from fxxl.xlsx.references import Area, column_letters
from workbooks.builders.page import AMOUNT, DATE, RATE, VOL, Page

LEGS = "BCDEFG"  # their columns
UNSOLVED_TOP = 18  # on the Workings sheet, under the legs

# The rows of the Pricer sheet, from the top of each block.
INPUTS = {
    "Product": None,
    "Side": None,
    "Type": None,
    "Notional": AMOUNT,
    "Expiry": DATE,
    "Strike": RATE,
    "Barrier": RATE,
    "Upper": RATE,
    "Rebate": "0.0000",
    "Pay at": None,
    "Notional ccy": None,
    "Vol override": VOL,
    "Barrier style": None,
    "Barrier start": DATE,
    "Barrier end": DATE,
    "Model": None,
}
FIRST_INPUT = 8
ROW = {name: FIRST_INPUT + index for index, name in enumerate(INPUTS)}
MEASURES = (
    "Expiry",
    "Delivery",
    "Forward",
    "Vol",
    "Value",
    "Delta",
    "Delta PA",
    "Gamma",
    "Vega",
    "Theta",
    "Vanna",
    "Volga",
    "Model",
    "Status",
    "Note",
)
COMPARED = ("Flat", "Vanna-volga", "Local vol", "LSV")


def _given(leg: int, name: str) -> str:
    return f"Pricer!${LEGS[leg]}${ROW[name]}"


def working(leg: int, name: str, *, measure: bool = False) -> str:
    """A leg has a header row and a value row: its trade, and then what FX_REVALUE makes of it."""
    column = len(INPUTS) + 3 + (*MEASURES, "Id", *COMPARED).index(name) if measure else 2 + list(INPUTS).index(name)
    return f"Workings!${column_letters(column)}${5 + 2 * leg}"


def if_used(leg: int, formula: str) -> str:
    return f'=IF({_given(leg, "Notional")}="","",{formula})'


def add_together(work: Page) -> None:
    """The legs as one table: first with any ? to solve for, and then with its answer."""
    for name, top in (("Unsolved", UNSOLVED_TOP), ("Legs", UNSOLVED_TOP + len(LEGS) + 2)):
        work.header(f"A{top}", {"Pair": None, **INPUTS})
        work.define(name, Area.sized(top, 1, len(LEGS) + 1, len(INPUTS) + 1))
        for leg in range(len(LEGS)):
            _write_leg(work, leg, top + 1 + leg, '"?"' if name == "Unsolved" else "Solved")
    strikes, sizes = (f"Pricer!B{ROW[name]}:G{ROW[name]}" for name in ("Strike", "Notional"))
    work.put(f"Z{UNSOLVED_TOP}", "Solved", "label")
    work.put(
        f"AA{UNSOLVED_TOP}",
        f'=IF(SUMPRODUCT(({strikes}="?")*({sizes}<>""))>0,FX_SOLVE(Market,Unsolved,Target,QuoteCcy),"")',
        "plain",
        RATE,
    )
    work.define("Solved", f"AA{UNSOLVED_TOP}")


def _write_leg(work: Page, leg: int, row: int, unknown: str) -> None:
    cells = {name: f'IF({_given(leg, name)}="","",{_given(leg, name)})' for name in INPUTS}
    strike = _given(leg, "Strike")
    resolved = f"FX_MARKET_STRIKE(Market,{_given(leg, 'Expiry')},{strike},Pair)"
    cells["Strike"] = f'IF({strike}="","",IF({strike}="?",{unknown},{resolved}))'
    work.rows(f"A{row}", [[if_used(leg, cell) for cell in ("Pair", *cells.values())]], [None, *INPUTS.values()])


def add_leg(work: Page, leg: int) -> None:
    top = 4 + 2 * leg
    work.header(f"A{top}", {"Pair": None, **INPUTS})
    _write_leg(work, leg, top + 1, "Solved")
    trade = f"A{top}:{column_letters(len(INPUTS) + 1)}{top + 1}"
    formula = if_used(leg, f'FX_REVALUE(Market,{trade},QuoteCcy,"{",".join(MEASURES)}")')
    numbers = [DATE, DATE, RATE, VOL, *[AMOUNT] * (len(MEASURES) - 7), None, None, None]
    work.array(f"{column_letters(len(INPUTS) + 3)}{top}", formula, 2, numbers)
    compared = if_used(leg, f"FX_MODEL_VALUES(Market,{trade},QuoteCcy)")
    work.array(
        f"{column_letters(len(INPUTS) + 3 + len(MEASURES))}{top}", compared, 2, [None, *[AMOUNT] * len(COMPARED)]
    )
