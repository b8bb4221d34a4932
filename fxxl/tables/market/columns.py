"""The columns of a market table, and the numbers in them."""

import re
from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple

from fxxl.market.labels import Label, find_label
from fxxl.tables.cells.layout import synonyms
from fxxl.tables.cells.values import Cell, is_blank, number_in, read_number, squeeze, unreadable
from fxxl.tables.market.tickers import Ticker, find_ticker

_SYNONYMS = {
    "Date": "trade date|market date|valuation date|as of|as of date|today|dates",
    "Pair": "currency pair|ccy pair|ccy",
    "Spot": "spot rate|fx spot",
    "Tenor": "term|expiry|expiry date|maturity|exp",
    "Points": "forward points|fwd points|swap points|pts|fwd pts",
    "Forward": "fwd|outright|forward rate",
    "Rate": "quote rate|domestic rate|rd|term rate",
    "Base rate": "foreign rate|rf",
    "Butterfly": "butterfly type|bf type",
    "Delta": "delta type|delta convention",
    "ATM type": "atm convention",
    "Rate basis": "",
    "Smile": "smile model",
    "Units": "unit",
    "Pip": "pip size",
    "Holidays": "holiday",
    "Weekend weight": "",
    "Holiday weight": "",
    "Event": "event date",
    "Event weight": "",
    "Event ccy": "event currency|event pair",
}
_NAMES = synonyms(_SYNONYMS)
_QUOTED_KINDS = ("ATM", "C", "P", "RR", "BF")
_TWO_WAY = ("Spot", "Points", "Forward", "Rate", "Base rate")
_SIDE = re.compile(r"(?:(bid|ask|offer|mid)[\s_]+)?(.+?)(?:[\s_]*(?:px[\s_])?(bid|ask|offer|mid|spread))?")
_ON_CURRENCY = re.compile(r"(?<=call) [a-z]{3}$|(?<=put) [a-z]{3}$")


class Side(NamedTuple):
    """The key of a bid, an ask or a spread column."""

    of: str | Label | Ticker
    side: str

    def __str__(self) -> str:
        return f"{self.of} {self.side}"


def quote_of(key: Hashable) -> Hashable:
    return key.of if isinstance(key, Side) else key


def _name_and_side(header: str) -> tuple[str, str]:
    parts = _SIDE.fullmatch(" ".join(re.sub(r"[%():\[\]]", " ", header).lower().split()))
    return (parts[2], (parts[1] or parts[3] or "mid").replace("offer", "ask")) if parts else ("", "mid")


@lru_cache(maxsize=1024)
def recognise(header: str) -> Hashable | None:
    name, side = _name_and_side(header)
    label = find_label(_ON_CURRENCY.sub("", name))
    key = label if label and label.kind in _QUOTED_KINDS else _NAMES.get(squeeze(name))
    if key is None or side == "mid":
        return key
    return Side(key, side) if isinstance(key, Label) or key in _TWO_WAY else None


def recognise_ticker(header: str) -> Hashable | None:
    name, side = _name_and_side(header)
    ticker = find_ticker(name)
    return Side(ticker, side) if ticker and side != "mid" else ticker


def bid_and_ask(cell: Cell, name: str, scale: float, cure: str) -> tuple[float, float] | None:
    """A mid twice, or the halves of `7.1/7.4`. `scale` applies unless the text has its own % sign."""
    if type(cell) is not float:
        if is_blank(cell):
            return None
        if isinstance(cell, str):
            halves = [number_in(half.replace("%", "")) for half in cell.split("/")]
            bid, ask = halves[0], halves[-1]
            if bid is None or ask is None or len(halves) > 2:
                raise unreadable(name, cell, cure)
            is_shorthand = "." in cell and "." not in cell.split("/")[-1] and not 0 <= ask - bid <= 2 + 0.3 * abs(bid)
            if is_shorthand:  # 7.25/55
                raise unreadable(name, cell, "Write both sides in full.")
            scale = 0.01 if "%" in cell else scale
            return read_number(bid, name, cure) * scale, read_number(ask, name, cure) * scale
    value = read_number(cell, name, cure) * scale
    return value, value
