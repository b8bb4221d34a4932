"""Markets, books and ways to move a market table by hand, for comparing risk with plain revaluation."""

from copy import deepcopy

from tests.support import TRADE_HEADER, good
from workbooks.builders import sample_market
from workbooks.builders.sample_book import trade_rows

HEADER = ["Id", "Book", "Pair", "Product", "Side", "Type", "Notional", "Notional ccy", "Strike", "Expiry", "Delivery"]
HEADER += ["Barrier", "Upper", "Touched", "Vol override"]


def market(smile=None):
    """The sample's five pairs, with every cell filled and with both rates, so that spot can move alone."""
    rows, above = [], [None] * 3
    for row in sample_market.market_rows():
        above = [new or old for new, old in zip(row, above)]
        base, quote = (sample_market._RATES[code][0] + len(rows) % 10 / 50 for code in (above[1][:3], above[1][3:]))
        rows.append([*above, row[3], quote, base, *row[7:], "continuous", smile])
    columns = [name for name in sample_market.COLUMNS if name != "Points"]
    return [[*columns, *sample_market.WING_COLUMNS, "Rate basis", "Smile"], *rows]


def every_product():
    rows = [row + [None] * (len(HEADER) - len(row)) for row in trade_rows()]
    inverted = [
        ["U1", "G10", "USDEUR", "vanilla", "buy", "call", 5e6, None, 0.87, "4M"],
        ["U2", "G10", "JPYUSD", "down-in", "buy", "put", 9e8, None, 0.0066, "5M", None, 0.0063],
        ["U3", "G10", "USDGBP", "american", "sell", "call", 3e6, None, 0.74, "3Y"],
        ["U4", "G10", "JPYEUR", "forward", "sell", None, 3e8, None, 0.0056, "1Y"],
        ["U5", "G10", "EURUSD", "vanilla", "sell", "put", 3e6, None, 1.17, sample_market.TODAY],
    ]
    return [HEADER, *rows, *(row + [None] * (len(HEADER) - len(row)) for row in inverted)]


def vanillas(*rows):
    return [TRADE_HEADER, *([f"T{at}", *row] for at, row in enumerate(rows))]


def moved(table, column, change, pair=None, tenor=None):
    """`change` is a function of the cell, or a number to add."""
    header, *rows = deepcopy(table)
    at = next(at for at, title in enumerate(header) if title.removesuffix(" (%)") == column)
    for row in rows:
        if pair in (None, row[1]) and tenor in (None, row[3]) and row[at] is not None:
            row[at] = change(row[at]) if callable(change) else row[at] + change
    return [header, *rows]


def value(table, trades, ccy="USD"):
    return good("FX_TOTALS", table, trades, ccy)[-1][2]
