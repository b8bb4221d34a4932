"""The revaluation workbook's front sheet."""

import xlsxwriter

from workbooks.builders.guards import filled, with_trades
from workbooks.builders.page import AMOUNT, DATE, Page, column_of, is_problem

_PAIRS_ROOM, _LINES, _RISKS = 30, 7, 8
_TOTALS_ROW = 17


def _total(table: str, column: int) -> str:
    """Of a table whose last filled row is its total."""
    return f"INDEX({table},{filled(f'INDEX({table},0,1)')},{column})"


def _count(level: str) -> str:
    return f'SUMPRODUCT(--(INDEX(Checks,0,5)&""="{level}"))'


def _check() -> str:
    """The first thing that is wrong."""
    errors, warnings = _count("Error"), _count("Warning")
    faults = (
        ('LeftOut&""<>""', "LeftOut"),
        ("NOT(OR(HasQuotes,HasTrades))", '"Enter your quotes on Market, and your trades on Trades."'),
        ("ISERROR(INDEX(Checks,1,1))", '"Market or Trades cannot be read. The Errors sheet says why."'),
        (f"{errors}>0", f'"Errors: "&{errors}&". Warnings: "&{warnings}&". See Checks."'),
        ("NOT(HasTrades)", '"Enter your trades on Trades."'),
        ("ISERROR(INDEX(Totals,1,1))", '"Nothing could be valued. The Errors sheet says why."'),
        (f'{_total("Totals", 8)}&""<>"OK"', _total("Totals", 8)),
        ("ISERROR(INDEX(Pnl,1,1))", '"There is no P&L. The Errors sheet says why."'),
        (f'{_total("Pnl", 8)}&""<>"OK"', _total("Pnl", 8)),
        (f"{warnings}>0", f'"Warnings: "&{warnings}&". See Checks."'),
        ("AND(SampleCount>0,NOT(IsSample))", 'SampleCount&" sample trades are among yours. Delete them."'),
        (
            "AND(HasSampleQuotes,NOT(IsSample))",
            '"Your trades are on the illustrative quotes. Enter your own on Market."',
        ),
    )
    return "=" + "".join(f"IF({condition},{text}," for condition, text in faults) + '"OK"' + ")" * len(faults)


def _add_state(page: Page) -> None:
    page.put("A4", "Market date", "label")
    page.put("C4", "=MarketDate", "plain", DATE, align="left", indent=1)
    page.offer(page.setting("A5", "Report currency", "ReportCcy", "USD", span=2), ["USD", "EUR", "GBP", "JPY"])
    page.put("A6", "Check", "label", valign="top")
    page.sheet.merge_range("C6:I6", "", page.format(text_wrap=True, valign="top"))
    page.put("C6", _check(), text_wrap=True, valign="top")
    page.sheet.set_row(5, 27)
    page.warn("C6:I6", '=$C$6&""<>"OK"')
    page.put("A7", "Skipped in Market", "label")
    page.put("C7", '=IFERROR(INDEX(MarketRead,7,2),"")')
    page.warn("C7:I7", '=AND($C$7&""<>"",$C$7&""<>"nothing")')
    page.put("A8", "Columns not read", "label")
    unread = '"Market: "&INDEX(MarketRead,8,2)&". Trades: "&INDEX(TradesRead,5,2)&"."'
    page.put("C8", f'=IF(HasTrades,IFERROR({unread},""),"")')
    page.warn("C8:I8", '=AND($C$8&""<>"",$C$8&""<>"Market: none. Trades: none.")')
    page.put("A9", "End of day", "label")
    is_closed = "AND(HasPnl,MAX(INDEX(PnlHistory,0,1))=MarketDate)"
    closed = 'IF(LEFT(DayState,7)="Current","This day is closed.","Changed since it was closed. Run End of day again.")'
    page.put("C9", f'=IF({is_closed},{closed},"Open. Choose End of day on the fxxl tab to close it.")')
    page.warn("C9:I9", '=LEFT($C$9,7)="Changed"')
    page.setting("A10", "Accept errors on", "AcceptedOn", None, DATE, span=2)
    page.put("D10", " Enter the market's date to close a day whose quotes are right, but fail a check.", "note")


def _add_figures(page: Page) -> None:
    has_closing = "IF(HasPnl,ISNUMBER(INDEX(CloseVar,2,2)),FALSE)"
    figures = {
        "A:B": ("Day P&L", with_trades(_total("Pnl", 5))),
        "C:D": ("Month P&L", with_trades(_total("Pnl", 6))),
        "E:F": ("Year P&L", with_trades(_total("Pnl", 7))),
        "G:I": (
            '=IF(IsSample,"VaR (simulated history)",IF(HasVar,"VaR","VaR at the last close"))',
            f'=IF(HasVar,INDEX(VarResults,2,3),IF({has_closing},INDEX(CloseVar,2,2),"See VaR"))',
        ),
    }
    tile = {"align": "center", "bg_color": "#EEF2F7", "left": 5, "right": 5, "border_color": "white"}
    for span, (title, formula) in figures.items():
        first, last = span.split(":")
        looks = {12: ("note", None, tile), 13: ("title", AMOUNT, tile)}
        for (row, (look, number, more)), value in zip(looks.items(), (title, formula)):
            page.sheet.merge_range(f"{first}{row}:{last}{row}", "", page.format(look, number, **more))
            page.put(f"{first}{row}", value, look, number, **more)
    page.sheet.set_row(12, 26)
    of_var = 'IF(HasVar,INDEX(VarResults,2,7),IF(HasPnl,INDEX(CloseVar,2,3),""))'
    note = f'IFERROR({_total("Pnl", 9)},"")&IFERROR(IF({of_var}&""="",""," VaR: "&{of_var}),"")'
    page.sheet.merge_range("A14:I14", "", page.format("note"))
    page.put("A14", with_trades(note), "note", text_wrap=True, valign="top")
    page.sheet.set_row(13, 42)


def _add_totals(page: Page) -> None:
    page.put("A15", "Totals by pair", "heading")
    units = '="Value, vega (a point) and theta (a day) in "&ReportCcy&"; delta and gamma (1%) in base currency."'
    page.put("A16", units, "note")
    height = _PAIRS_ROOM + 2
    formula = with_trades(f"FX_TOTALS(Market,Trades,ReportCcy,{height},Fixings)")
    totals = page.array(f"A{_TOTALS_ROW}", formula, height, [None, "#,##0", *[AMOUNT] * 5, None, AMOUNT])
    page.define("Totals", totals)
    page.highlight(totals, f'=$A{_TOTALS_ROW}&""="Total"', bold=True, top=1)
    page.warn(column_of(totals, 7), is_problem(f"$H{_TOTALS_ROW}"))


def _add_list(page: Page, top: int, table: str, sheet: str, columns: dict[str, str]) -> None:
    """The first rows of a longer table. `columns` are formulas of `{row}`, by title."""
    page.header(f"K{top}", dict.fromkeys(columns))
    rows = [[f'=IFERROR({each.format(row=row)},"")' for each in columns.values()] for row in range(2, _LINES + 2)]
    page.rows(f"K{top + 1}", rows, [None] * len(columns))
    page.highlight(f"M{top + 1}:M{top + _LINES}", "=TRUE", num_format=DATE)
    rest = f"{filled(f'INDEX({table},0,4)')}-{_LINES + 1}"
    page.put(f"K{top + _LINES + 1}", f'=IFERROR(IF({rest}>0,"And "&{rest}&" more, on {sheet}.",""),"")', "label")


def _add_lists(page: Page) -> None:
    def of(table: str, column: int) -> str:
        return f'INDEX({table},{{row}},{column})&""'

    page.put("K4", "Errors and warnings", "heading")
    detail = f'IF({of("Checks", 5)}="OK","None.",{of("Checks", 7)})'
    columns = {"Level": of("Checks", 5), "In": of("Checks", 1), "Tenor": of("Checks", 2), "Detail": detail}
    _add_list(page, 5, "Checks", "Checks", columns)
    page.warn("K6:N12", '=$K6&""="Error"')
    page.highlight("K6:N12", '=$K6&""="Warning"', bg_color="#FDEBD0")
    page.put("K15", "Events since the last close, and this week", "heading")
    day = 'IF(ISNUMBER(INDEX(Events,{row},1)),INDEX(Events,{row},1),"")'
    columns = {"Event": of("Events", 4), "Id": of("Events", 2), "Date": day, "Detail": of("Events", 6)}
    _add_list(page, 17, "Events", "Events", columns)
    page.put("K27", '="Biggest risks, in "&ReportCcy', "heading")
    formula = with_trades(f"FX_TOP_RISKS(Market,Trades,Fixings,ReportCcy,{_RISKS},{_RISKS + 1})")
    risks = page.array("K28", formula, _RISKS + 1, [None, None, None, None])
    page.highlight(column_of(risks, 3), "=TRUE", num_format=AMOUNT)


def add_summary(book: xlsxwriter.Workbook) -> None:
    sample = "Sample trades on illustrative quotes. Blue cells are inputs: enter yours on the Market and Trades sheets."
    own = "Each day: update Market, add trades, read Checks and Events, and choose End of day on the fxxl tab."
    widths = [11, 7, 13, 13, 12, 11, 10, 8, 15, 2, 14, 11, 14, 66]
    page = Page(book, "Summary", "FX option book", f'=IF(IsSample,"{sample}","{own}")', widths)
    page.sheet.set_zoom(90)
    _add_state(page)
    _add_figures(page)
    _add_totals(page)
    _add_lists(page)
