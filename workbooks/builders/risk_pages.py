"""The revaluation workbook's ladders, scenarios and explanation of P&L."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import xlsxwriter

from fxxl.risk.explain import CAUSES
from fxxl.sheet.topics.risk.tables import SPOT_MOVES
from fxxl.xlsx.references import address
from workbooks.builders import market_page, trades_page
from workbooks.builders.charts import add_chart
from workbooks.builders.page import AMOUNT, DATE, MOVE, RATE, SIGNED, VOL, Page, column_of, is_problem
from workbooks.builders.sample_book import trade_rows
from workbooks.builders.sample_market import TODAY, market_rows
from workbooks.builders.stamp import add_stamp

_QUOTES = ("ATM", "RR25", "BF25", "RR10", "BF10")
_CURRENCIES_ROOM, _PINS_ROOM, _GROUPS_ROOM, _STRESSES_ROOM = 40, 500, 60, 12
_STRESS_COLUMNS: dict[str, str | None] = {"Stress": None, "Moves": None, "Spot": MOVE, "Spot to": RATE, "ATM": MOVE}
_STRESS_COLUMNS |= {"ATM to": VOL, "RR25": MOVE, "BF25": MOVE, "Rate": "+0.00%;-0.00%", "Days": "0"}
_STRESSES: tuple[tuple[Any, ...], ...] = (
    ("Dollar up, peg holds", "USD", 0.05),
    (None, "USDSAR", 0),
    ("Dollar down, peg holds", "USD", -0.05),
    (None, "USDSAR", 0),
    ("Risk off", "EURUSD", -0.03, None, 0.025),
    (None, "GBPUSD", -0.05, None, 0.035),
    (None, "USDJPY", -0.07, None, 0.05),
    (None, "USDZAR", 0.12, None, 0.08),
    ("Riyal peg breaks", "USDSAR", None, 4.5, None, 0.2, 0.03, None, 0.05),
    ("Fed cuts 1%", "USD", None, None, None, None, None, None, -0.01),
    ("A quiet week", "EURUSD", None, None, -0.005, None, None, None, None, 7),
)


def add_ladders(book: xlsxwriter.Workbook) -> None:
    note = '="Gain in "&ReportCcy&" if one quote rises by a vol point and the surface is calibrated again."'
    page, height = Page(book, "Vega", "Vega ladder", note, [11, 11, *[13] * 5]), market_page.ROOM + 1
    formula = f'=FX_VEGA_LADDER(Market,Trades,ReportCcy,"{",".join(_QUOTES)}",{height})'
    ladder = page.array("A5", formula, height, [None, None, *[SIGNED] * 5])
    page.put("A4", "Total", "label", indent=1)
    page.rows("C4", [[f"=SUM({column_of(ladder, at)})" for at in range(2, 7)]], [AMOUNT] * 5, "label")
    for at in range(2, 7):
        page.heat_map(column_of(ladder, at))
    page.highlight(ladder._replace(top=6), '=$A6&""<>$A5&""', top=1)
    page.sheet.freeze_panes(5, 2)

    note = '="Each pair is split into its two legs. Delta is in each currency, and the rest in "&ReportCcy&"."'
    page, height = Page(book, "Delta", "Delta and rates", note, [8, 17, 15, 12, 3, 8, *[9] * 9]), _CURRENCIES_ROOM + 1
    page.put("A4", "Delta by currency", "heading")
    deltas = page.array(
        "A5", f"=FX_CURRENCY_DELTA(Market,Trades,ReportCcy,{height})", height, [None, AMOUNT, AMOUNT, SIGNED]
    )
    page.heat_map(column_of(deltas, 3))
    page.put("F4", "Gain if zero rates rise by a basis point", "heading")
    formula = f'=FX_RATE_LADDER(Market,Trades,ReportCcy,"1W,1M,3M,6M,1Y,2Y,5Y,10Y",{height})'
    rates = page.array("F5", formula, height, [None, *[SIGNED] * 8, AMOUNT])
    page.heat_map(rates._replace(left=rates.left + 1, right=rates.right - 1))

    note = (
        "Net notional is bought less sold, in base currency. Shaded levels are within one standard deviation of spot."
    )
    page = Page(book, "Pins", "Strikes and barriers near expiry", note, [11, 8, 10, 11, 9, 8, 15, 11, 11, 13, 11])
    page.setting("A4", "Until", "PinsUntil", "2M")
    numbers = [DATE, "0", None, RATE, None, "0", SIGNED, "+0.00%;-0.00%;0.00%", "0.00", AMOUNT, AMOUNT]
    pins = page.array(
        "A6", f"=FX_PIN_RISK(Market,Trades,ReportCcy,PinsUntil,{_PINS_ROOM + 1})", _PINS_ROOM + 1, numbers
    )
    page.heat_map(column_of(pins, 6))
    page.highlight(pins._replace(left=8, right=9), "=IF(ISNUMBER($I6),ABS($I6)<1,FALSE)", bg_color="#FDEBD0", bold=True)
    page.sheet.freeze_panes(6, 0)


def add_spot_ladder(book: xlsxwriter.Workbook) -> None:
    note = (
        '="P&L in "&ReportCcy&"; delta and gamma (per 1%) in base currency. "&'
        '"The spot moves and the sticky rule are those of the Scenarios sheet."'
    )
    page = Page(book, "Spot", '=LadderPair&" by spot"', note, [10, 11, 14, 15, 15])
    page.setting("A4", "Pair", "LadderPair", "=ChartPair")
    formula = "=FX_SPOT_LADDER(Market,Trades,LadderPair,Scenarios!$C$6:$K$6,Sticky,ReportCcy)"
    ladder = page.array("A6", formula, len(SPOT_MOVES) + 1, [MOVE, RATE, SIGNED, AMOUNT, AMOUNT])
    body = ladder._replace(top=ladder.top + 1)
    page.heat_map(column_of(body, 2))
    moves = page.reference(column_of(body, 0))
    looks: dict[str, Any] = {"kind": "scatter", "y_format": "#,##0", "x_format": "0%", "size": (470, 280)}
    for at, title, columns in (("A17", "P&L by spot move", (2,)), ("F17", "Delta and gamma by spot move", (3, 4))):
        series = [
            (page.reference(address(ladder.top, 1 + column)), page.reference(column_of(body, column)))
            for column in columns
        ]
        add_chart(page, at, title, moves, series, **looks)


def add_scenarios(book: xlsxwriter.Workbook) -> None:
    note = (
        '="Gain in "&ReportCcy&" by full revaluation. A barrier that is crossed knocks. Keep every blue cell filled."'
    )
    page = Page(book, "Scenarios", "Scenarios", note, [8, 9, *[12] * 9])
    page.setting("A4", "Move", "Moved", "=ChartPair", span=2)
    page.put("D4", " A pair, for its own trades; a currency, against the rest; or all.", "note")
    page.offer(page.setting("A5", "Sticky", "Sticky", "delta", span=2), ["delta", "strike"])
    page.put(
        "D5", " delta: the smile moves with spot. strike: each option keeps its vol. Also for the stresses.", "note"
    )
    axes = {"Spot moves": SPOT_MOVES, "Vol moves": (-0.02, -0.01, 0, 0.01, 0.02, 0.04), "Days": (0, 1, 7, 14, 30)}
    for row, (label, values) in enumerate(axes.items(), 6):
        page.put(f"A{row}", label, "label")
        page.rows(f"C{row}", [values], [MOVE if "moves" in label else "0"] * len(values), "input")
    numbers = ["0", MOVE, *[SIGNED] * len(SPOT_MOVES)]
    for row, title, arguments, height in ((10, "Spot by vol", "C7:H7,0", 7), (19, "Spot by time", "0,C8:G8", 6)):
        page.put(f"A{row}", title, "heading")
        formula = f"=FX_SCENARIOS(Market,Trades,C6:K6,{arguments},Sticky,Moved,ReportCcy)"
        grid = page.array(f"A{row + 1}", formula, height, numbers, header=MOVE)
        page.heat_map(grid._replace(top=grid.top + 1, left=3))
    series = [(page.reference(f"A{row}"), page.reference(f"C{row}:K{row}")) for row in range(21, 26)]
    looks: dict[str, Any] = {"kind": "scatter", "y_format": "#,##0", "x_format": "0%", "size": (930, 300)}
    add_chart(page, "A27", "Gain by spot move, after each number of days", page.reference("C20:K20"), series, **looks)

    note = '="Gain in "&ReportCcy&" by full revaluation. The stresses are illustrative: replace them with yours."'
    page, height = Page(book, "Stress", "Stress tests", note, [24, 13, 12, 13, *[9] * 6]), _STRESSES_ROOM + 1
    formula = f'=FX_STRESS(Market,Trades,Stresses,Sticky,ReportCcy,"summary",{height})'
    results = page.array("A4", formula, height, [None, SIGNED, None, AMOUNT, None])
    page.heat_map(column_of(results, 1))
    page.warn(column_of(results, 4), is_problem("$E4"))
    page.put(
        "A18",
        "A blank name continues the stress above. Moves is a pair, a currency or all. Spot to and ATM to are levels.",
        "note",
    )
    page.input_table("Stresses", "A19", _STRESS_COLUMNS, _STRESSES, 40)


def add_explain(book: xlsxwriter.Workbook) -> None:
    note = (
        "From the close sheets to Market and Trades. At the end of each day, choose Keep as last close on the fxxl tab."
    )
    page = Page(book, "Explain", '="P&L explained, in "&ReportCcy', note, [11, 12, 12, 11, *[10] * len(CAUSES), 30])
    page.put("A4", "Close of", "label")
    page.put("B4", "=MAX(INDEX(OldMarket,0,1))", "plain", DATE, align="left", indent=1)
    page.offer(page.setting("A5", "By", "ExplainBy", "pair"), ["pair", "book"])
    height = _GROUPS_ROOM + 2
    # The sample close cannot be compared with a user's own market, which should not fill the sheet with errors.
    formula = f'=IFERROR(FX_PNL_EXPLAIN(Market,Trades,OldMarket,OldTrades,ReportCcy,ExplainBy,{height}),"")'
    table = page.array("A24", formula, height, [None, *[AMOUNT] * 3, *[SIGNED] * len(CAUSES), None])
    page.highlight(table, '=$A24&""="Total"', bold=True, top=1)
    page.heat_map(table._replace(left=5, right=table.right - 1))
    count = f"COUNT({column_of(table, 1).absolute})"
    failed = "The close cannot be compared with today: the Errors sheet says why."
    page.put("D4", f'=IF({count}=0,"{failed}","")', "label")
    page.warn("D4:J4", '=$D$4&""<>""')
    page.header("D7", {"Total": AMOUNT} | dict.fromkeys(CAUSES, AMOUNT))
    totals = [f'=IF({count}=0,"",INDEX({column_of(table, at)},{count}+1))' for at in range(3, 4 + len(CAUSES))]
    page.rows("D8", [totals], [AMOUNT] * len(totals), "label")
    names, values = (page.reference(f"E{row}:{address(row, 4 + len(CAUSES))}") for row in (7, 8))
    add_chart(
        page,
        "D10",
        "The change, by cause",
        names,
        [("Change", values)],
        kind="column",
        y_format="#,##0",
        size=(900, 250),
    )


def _old_market() -> Iterator[list[Any]]:
    spots = {"EURUSD": 1.003, "GBPUSD": 1.002, "USDJPY": 0.996, "USDZAR": 0.993, "EURJPY": 1.003 * 0.996}
    for day, pair, spot, tenor, points, rate, base_rate, atm, *wings in market_rows(with_peg=True):
        rates = (value and round(value - 0.02, 3) for value in (rate, base_rate))
        vols = (round(vol * share, 3) for vol, share in zip((atm, *wings), (0.985, 0.94, 0.97, 0.94, 0.97)))
        spot = spot and round(spot * spots.get(pair, 1), 4)
        yield [day and TODAY - timedelta(1), pair, spot, tenor, points, *rates, *vols]


def add_close(book: xlsxwriter.Workbook) -> None:
    note = "The market from which P&L is explained. Illustrative until Keep as last close, or you, replace it."
    page = Page(book, "Close market", "Last close: market", note, market_page.WIDTHS)
    add_stamp(page, "A2", "keep-close", goes_stale=False)
    page.long_table("OldMarket", "A7", market_page.market_columns(), list(_old_market()), market_page.ROOM)
    note = "The trades at that close, matched to today's by Id. Illustrative until replaced."
    page = Page(book, "Close trades", "Last close: trades", note, trades_page.WIDTHS)
    trades = [row for row in trade_rows(with_peg=True) if row[0] != "T009"]
    trades[6][6] *= 1.25
    page.long_table("OldTrades", "A4", trades_page.COLUMNS, trades, trades_page.ROOM)
