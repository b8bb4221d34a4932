"""Keeps a day's market and values in a history."""

from datetime import date

from fxxl.errors import CellError, FxxlError, InputError
from fxxl.progress import Progress
from fxxl.sheet.core.arguments import blotters, markets
from fxxl.sheet.core.macro_registry import Outcome, macro
from fxxl.sheet.core.macro_settings import report_currency
from fxxl.sheet.core.results import Result
from fxxl.sheet.topics.book.tables import valuation_table
from fxxl.tables.cells.dates import read_date, serial
from fxxl.tables.cells.values import Cell, Rows, is_blank
from fxxl.tables.market.writer import as_table, market_records
from fxxl.valuation.revalue import revalue

_KEPT = ["Id", "Book", "Pair", "Value", "Delta", "Gamma", "Vega", "Theta", "Vol", "Status"]


def _with_day(name: str, history: Rows, today: date, records: list[dict[str, Cell]]) -> Result:
    """The history with these records in place of any that it has for that day."""
    header, *rows = [row for row in history if not all(map(is_blank, row))] or [["Date"]]
    titles = [title for title in header if not is_blank(title)]
    unheaded = any(not is_blank(cell) for row in rows for cell in row[len(titles) :])
    if header[0] != "Date" or list(header[: len(set(titles))]) != titles or unheaded:
        raise InputError(f"{name} is not a history: it needs Date first, and one header over each column. Mend it.")
    kept = [row for row in rows if read_date(row[0], f"{name}: Date") != today]
    return as_table([dict(zip(titles, row)) for row in kept] + records, titles)


@macro(
    "End-of-day snapshot",
    template="revaluation",
    inputs=("Market", "Trades", "ReportCcy"),
    outputs=("MarketHistory", "ValueHistory"),
    stamp="SnapshotStamp",
)
def snapshot(ranges: dict[str, Rows], progress: Progress) -> Outcome:
    """Append today's market and trade values to the history, replacing any snapshot of the same date."""
    market, blotter = markets(ranges["Market"]).latest, blotters(ranges["Trades"])
    ccy = report_currency(ranges)
    quotes = market_records(map(market.quotes, market.pairs))
    progress("revaluing", 0.3)
    header, *rows = valuation_table(blotter.table, revalue(market, blotter.trades, ccy), _KEPT)
    if failed := [cell for row in rows if isinstance(cell := row[header.index("Value")], CellError)]:
        raise FxxlError(f"No snapshot was taken, as {len(failed)} of {len(rows)} trades fail. {failed[0].reason}")
    values: list[dict[str, Cell]] = [
        {"Date": serial(market.today), "Ccy": ccy} | dict(zip(header, row)) for row in rows
    ]
    total = sum(record["Value"] for record in values)
    tables = {
        name: _with_day(name, ranges[name], market.today, records)
        for name, records in (("MarketHistory", quotes), ("ValueHistory", values))
    }
    return Outcome(tables, f"All {len(rows):,} trades valued on {market.today}: {ccy} {total:,.0f}.")
