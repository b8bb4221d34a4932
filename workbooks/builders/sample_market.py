"""An illustrative market, made from a few smooth curves. None of it is a real quote."""

import math
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from fxxl.conventions.dates import delivery_date, spot_date
from fxxl.conventions.pairs import as_pair

TODAY = date(2026, 9, 15)
TENORS = ("ON", "1W", "2W", "1M", "2M", "3M", "6M", "9M", "1Y", "2Y")
COLUMNS = ("Date", "Pair", "Spot", "Tenor", "Points", "Rate (%)", "Base rate (%)", "ATM (%)")
WING_COLUMNS = ("RR25 (%)", "BF25 (%)", "RR10 (%)", "BF10 (%)")
# Weekend and holiday weights, and events, for the first rows.
EVENT_ROWS = ((0.2, 0.5, date(2026, 10, 2), 2.5, "USD"), (None, None, date(2026, 10, 29), 2.0, "EUR"))


class _Shape(NamedTuple):
    """Each pair of numbers is the short end and the long end, in percent."""

    spot: float
    atm: tuple[float, float]
    reversal: tuple[float, float]
    butterfly: tuple[float, float]


_RATES = {
    "USD": (3.7, 3.4),
    "EUR": (2.0, 2.2),
    "GBP": (3.8, 3.7),
    "JPY": (0.8, 1.2),
    "ZAR": (6.8, 6.9),
    "SAR": (4.0, 3.8),
}
_PAIRS = {
    "EURUSD": _Shape(1.165, (6.4, 7.4), (-0.15, -0.6), (0.14, 0.3)),
    "GBPUSD": _Shape(1.34, (6.8, 8.2), (-0.35, -1.1), (0.15, 0.33)),
    "USDJPY": _Shape(152.4, (10.2, 9.4), (-1.3, -0.6), (0.2, 0.3)),
    "USDZAR": _Shape(17.45, (11.0, 13.2), (1.1, 2.3), (0.28, 0.52)),
    "EURJPY": _Shape(177.546, (8.9, 9.6), (-1.1, -0.9), (0.2, 0.32)),
}
_PEG = {"USDSAR": _Shape(3.7505, (0.5, 1.1), (0.1, 0.35), (0.03, 0.1))}


def _along(ends: tuple[float, float], years: float) -> float:
    return ends[1] + (ends[0] - ends[1]) * math.exp(-2.5 * years)


def market_rows(*, with_peg: bool = False) -> Iterator[list[Any]]:
    """The dollar's deposit rate and the points; the cross has neither, and takes them from its legs."""
    for name, shape in (_PAIRS | _PEG if with_peg else _PAIRS).items():
        pair = as_pair(name)
        for tenor in TENORS:
            years = (delivery_date(pair, TODAY, tenor) - spot_date(pair, TODAY)).days / 365
            base, quote = (_along(_RATES[code], years) for code in pair.currencies)
            points = shape.spot * math.expm1((quote - base) / 100 * years) / pair.pip
            reversal, butterfly = _along(shape.reversal, years), _along(shape.butterfly, years)
            vols = (_along(shape.atm, years), reversal, butterfly, 1.85 * reversal, 3.3 * butterfly)
            yield [
                *((TODAY if name == "EURUSD" else None, name, shape.spot) if tenor == TENORS[0] else (None,) * 3),
                tenor,
                round(points, 2) if "USD" in pair.currencies else None,
                round(quote, 3) if pair.quote == "USD" else None,
                round(base, 3) if pair.base == "USD" else None,
                *(round(vol, 3) for vol in vols),
            ]
