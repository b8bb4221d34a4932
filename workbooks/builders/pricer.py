"""pricer.xlsx: a structure of up to six legs on one pair."""

import xlsxwriter

from fxxl.products.product import product_words
from workbooks.builders import market_page
from workbooks.builders.charts import add_chart
from workbooks.builders.models_page import add_models
from workbooks.builders.page import AMOUNT, DATE, RATE, VOL, Page
from workbooks.builders.pricer_legs import (
    COMPARED,
    FIRST_INPUT,
    INPUTS,
    LEGS,
    MEASURES,
    ROW,
    UNSOLVED_TOP,
    add_leg,
    add_together,
    if_used,
    working,
)

_PAYOFF_POINTS = 61
_SAMPLE = (
    ("vanilla", "buy", "put", 10e6, "6M", "25P"),
    ("vanilla", "sell", "call", 10e6, "6M", "?"),
    ("forward", "buy", None, 10e6, "6M", "ATMF"),
    ("down-out", "buy", "put", 5e6, "6M", 1.15, 1.09),
)


def build(book: xlsxwriter.Workbook) -> None:
    note = (
        "Priced on the illustrative quotes of the Market sheet. Blue cells are inputs; "
        "clear a leg's Notional to drop it."
    )
    page = Page(book, "Pricer", "FX option pricer", note, [35, *[13] * 7, 2, 76])
    market_page.add_market(book)
    add_models(book, "Pair")
    work = Page(
        book,
        "Workings",
        "Workings",
        "Each leg as a one-trade book, the legs together, and the payoff chart's data.",
        [13] * 45,
    )
    market_page.add_errors(book)
    _inputs(page)
    add_together(work)
    for leg in range(len(LEGS)):
        add_leg(work, leg)
    last = _outputs(page)
    _payoff(page, work, last)
    _quick_strikes(page, last + 4)


def _inputs(page: Page) -> None:
    page.setting("A4", "Pair", "Pair", "EURUSD")
    page.put("A5", "Spot", "label")
    page.put("B5", '=FX_MARKET_STRIKE(Market,"1M","ATMS",Pair)', "plain", RATE)
    page.define("Spot", "B5")
    for at, label, name, row in (
        ("D4", "Base", "BaseCcy", 3),
        ("D5", "Quote", "QuoteCcy", 4),
        ("F4", "Pip", "Pip", 5),
        ("F5", "Delta", "DeltaType", 8),
    ):
        cell = f"{chr(ord(at[0]) + 1)}{at[1:]}"
        page.put(at, label, "label", align="right")
        page.put(cell, f"=INDEX(FX_CONVENTIONS(Pair),{row},2)")
        page.define(name, cell)
    page.header("A7", {"Structure": None} | {f"Leg {n}": "General" for n in range(1, 7)} | {"Total": "General"})
    hints = {
        "Notional": "Notional, or payout",
        "Expiry": "Expiry (tenor or date)",
        "Strike": "Strike (rate, ATMF, 25P, or ? to solve)",
        "Barrier": "Barrier (the lower of two)",
        "Upper": "Upper barrier",
        "Notional ccy": "Notional ccy (base if blank)",
        "Model": "Model (the Market sheet's if blank)",
    }
    for index, (name, number) in enumerate(INPUTS.items()):
        page.put(f"A{ROW[name]}", hints.get(name, name))
        values = [leg[index] if index < len(leg) else None for leg in _SAMPLE]
        page.rows(f"B{ROW[name]}", [values], [number or "General"] * len(LEGS), "input")
    for name, choices in (
        ("Product", product_words()),
        ("Side", ["buy", "sell"]),
        ("Type", ["call", "put"]),
        ("Pay at", ["hit", "expiry"]),
        ("Barrier style", ["american", "daily", "european"]),
        ("Model", market_page.MODELS),
    ):
        page.offer(f"B{ROW[name]}:G{ROW[name]}", choices)


def _base_size(leg: int) -> str:
    """The notional in base currency: at the strike, or for a fixed payout at spot."""
    size, ccy, strike, product = (working(leg, name) for name in ("Notional", "Notional ccy", "Strike", "Product"))
    return f'({size}/IF({ccy}=QuoteCcy&"",IF(OR({strike}="",LEFT({product},7)="digital"),Spot,{strike}),1))'


def _outputs(page: Page) -> int:
    """Gives the last row written."""
    first = FIRST_INPUT + len(INPUTS) + 1
    # Label, format, the leg's formula in terms of its measures, and the total's ("sum" adds the legs, and "all"
    # does so only if every leg has a figure).
    lines = (
        ("Terms", None, "", ""),
        ("Expiry date", DATE, "{Expiry}", ""),
        ("Delivery date", DATE, "{Delivery}", ""),
        ("Forward", RATE, "{Forward}", ""),
        ("Strike", RATE, "{strike}", ""),
        ("Volatility", VOL, "{Vol}", ""),
        ("Premium (positive is paid)", None, "", ""),
        ("=QuoteCcy", AMOUNT, "{Value}", "sum"),
        ("=BaseCcy", AMOUNT, "{Value}/Spot", "sum"),
        ('=QuoteCcy&" pips (total: on leg 1)"', "0.00;[Red]-0.00", "{Value}/{size}/Pip", "H{premium}/{first}/Pip"),
        (
            '="% of "&BaseCcy&" (total: on leg 1)"',
            "0.000%;[Red]-0.000%",
            "{Value}/{size}/Spot",
            "H{premium}/{first}/Spot",
        ),
        ("Risk", None, "", ""),
        ("Spot delta, % of notional", "0.0%;[Red]-0.0%", "{Delta}/{size}", "H{delta}/{first}"),
        ('="Spot delta, "&BaseCcy', AMOUNT, "{Delta}", "sum"),
        ('="Delta net of premium, "&BaseCcy', AMOUNT, "{Delta PA}", "sum"),
        ('="Gamma per 1%, "&BaseCcy', AMOUNT, "{Gamma}", "sum"),
        ('="Vega per vol point, "&QuoteCcy', AMOUNT, "{Vega}", "sum"),
        ('="Theta per day, "&QuoteCcy', AMOUNT, "{Theta}", "sum"),
        ('="Vanna (vega per 1%), "&QuoteCcy', AMOUNT, "{Vanna}", "sum"),
        ('="Volga (vega per point), "&QuoteCcy', AMOUNT, "{Volga}", "sum"),
        ('="Premium under each model, "&QuoteCcy', None, "", ""),
        ("Model used above", "General", '{Model}&""', ""),
        ("Flat ATM vol", AMOUNT, "{Flat}", "all"),
        ("Vanna-volga", AMOUNT, "{Vanna-volga}", "all"),
        ("Local vol", AMOUNT, "{Local vol}", "all"),
        ("Local-stochastic vol", AMOUNT, "{LSV}", "all"),
    )
    first_size = _base_size(0)
    page.define("Premium", f"H{first + 7}")
    for row, (label, number, formula, total) in enumerate(lines, first):
        if number is None:
            page.rows(f"A{row}", [[label]], [None] * 8, "header")
            continue
        page.put(f"A{row}", label)
        for leg, letter in enumerate(LEGS):
            parts = {name: working(leg, name, measure=True) for name in (*MEASURES, *COMPARED)}
            parts |= {"strike": working(leg, "Strike"), "size": _base_size(leg)}
            page.put(f"{letter}{row}", if_used(leg, formula.format_map(parts)), "plain", number)
        if total == "sum":
            page.put(f"H{row}", f"=SUM(B{row}:G{row})", "label", number)
        elif total == "all":
            legs = f"B{row}:G{row}"
            page.put(f"H{row}", f'=IF(COUNT({legs})<COUNT(B{first + 7}:G{first + 7}),"",SUM({legs}))', "label", number)
        elif total:
            page.put(
                f"H{row}",
                if_used(0, total.format(premium=first + 7, delta=first + 13, first=first_size)),
                "label",
                number,
            )
    row = first + len(lines) + 1
    statuses = [working(leg, "Status", measure=True) for leg in range(len(LEGS))]
    reasons = "&".join(f'IF(OR({s}&""="",{s}&""="OK"),"","Leg {leg + 1}: "&{s}&" ")' for leg, s in enumerate(statuses))
    page.put(
        f"A{row}", f'=IFERROR({reasons},"A leg cannot be priced: see the Errors sheet.")', "label", font_color="#9C0006"
    )
    notes = (working(leg, "Note", measure=True) for leg in range(len(LEGS)))
    said = "&".join(f'IF({note}&""="","","Leg {leg}: "&{note}&". ")' for leg, note in enumerate(notes, 1))
    page.put(f"A{row - 1}", f'=IFERROR({said},"")', "note")
    return row


def _payoff(page: Page, work: Page, last_row: int) -> None:
    page.setting(f"A{last_row + 1}", "Chart range, either side of spot", "ChartRange", 0.09, "0%")
    page.setting(f"A{last_row + 2}", "Total premium that ? solves for", "Target", 0, AMOUNT)
    top = UNSOLVED_TOP + 2 * len(LEGS) + 4
    work.header(f"A{top}", {"Spot at expiry": "General", "Profit": "General"})
    steps = range(1 - _PAYOFF_POINTS, _PAYOFF_POINTS, 2)
    work.rows(f"A{top + 1}", [[f"=Spot*(1+ChartRange*{step}/{_PAYOFF_POINTS - 1})"] for step in steps], [RATE])
    profit = f"=FX_PAYOFF(Market,Legs,A{top + 1}:A{top + _PAYOFF_POINTS})-Premium"
    work.array(f"B{top + 1}", profit, _PAYOFF_POINTS, [AMOUNT], header=False)
    span = f"{top + 1}:{{}}{top + _PAYOFF_POINTS}"
    add_chart(
        page,
        "J7",
        "Profit at expiry, after premium, in quote currency",
        work.reference("A" + span.format("A")),
        [("Profit", work.reference("B" + span.format("B")))],
        y_format="#,##0",
        x_format="[<20]0.000;0.0",
        x_title="Spot, going straight there, with every leg expiring on one day",
        size=(510, 360),
        markers=False,
        label_every=10,
    )


def _quick_strikes(page: Page, top: int) -> None:
    columns = {"Quick strikes": None} | dict.fromkeys(("Type", "Expiry", "Given", "Strike"), "General")
    page.header(f"A{top}", columns)
    for row, (label, given, formula) in enumerate(
        (
            ("Zero-cost collar, from one leg's strike", "25P", "FX_COLLAR(Market,B{0},C{0},D{0},1,Pair)"),
            ("Vanilla, from its premium in pips", 50, 'FX_SOLVE_STRIKE(Market,B{0},C{0},D{0},"pips",Pair)'),
        ),
        top + 1,
    ):
        page.put(f"A{row}", label)
        page.rows(f"B{row}", [["put", "6M", given]], ["General", DATE, "General"], "input")
        page.put(f"E{row}", "=" + formula.format(row), "label", RATE)
