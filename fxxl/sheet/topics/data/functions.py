"""What was read from a range, and a plain copy of it."""

from typing import Annotated

from fxxl.sheet.core.arguments import Cells, Count, History
from fxxl.sheet.core.registry import Reads, worksheet
from fxxl.sheet.core.results import Result, padded
from fxxl.tables.cells.dates import serial
from fxxl.tables.cells.layout import listed
from fxxl.tables.cleaning import clean

Title = Annotated[str, Reads(lambda cell, name: str(cell).removesuffix(".0"))]


@worksheet("Data", table=True)
def fx_clean(data: Cells, column: Title | None = None, rows: Count | None = None) -> Result:
    """A plain market table or series, oldest first, from quotes or prices as they were pasted.

    It is the table that `fxxl import` saves. Other functions read the pasted range just as well.

    Args:
        data: Range holding quotes or prices, with any titles.
        column: The title of one series to take, where there are several.
    """
    return padded(clean(data, None, column).rows, rows)


@worksheet("Data", table=True)
def fx_market_info(market: History) -> Result:
    """What was read from a market table: its rows, dates and pairs, what was skipped, and the columns ignored."""
    return [
        ["Label", "Value"],
        ["rows", float(market.rows)],
        ["dates", float(len(market.dates))],
        ["first date", serial(market.dates[0])],
        ["last date", serial(market.dates[-1])],
        ["pairs", ", ".join(map(str, market.pairs))],
        ["skipped", listed(market.skipped) or "nothing"],
        ["ignored columns", ", ".join(market.ignored) or "none"],
    ]
