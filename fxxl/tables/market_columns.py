"""The columns of a market table, and the numbers in them."""

import re
from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple

from fxxl.market.labels import Label, find_label
from fxxl.tables.cells import Cell, is_blank, number_in, read_number, squeeze, unreadable

_SYNONYMS = {
    "Date": "trade date|market date|valuation date|as of|as of date|today",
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
_NAMES = {squeeze(word): name for name, words in _SYNONYMS.items() for word in (name, *words.split("|")) if word}
_QUOTED_KINDS = ("ATM", "C", "P", "RR", "BF")
_TWO_WAY = ("Spot", "Points", "Forward", "Rate", "Base rate")
_SIDE = re.compile(r"(?:(bid|ask|offer|mid)[\s_]+)?(.+?)(?:[\s_]*(bid|ask|offer|mid))?")


class Side(NamedTuple):
    """The key of a bid or an ask column."""

    of: str | Label
    side: str


@lru_cache(maxsize=1024)
def recognise(header: str) -> Hashable | None:
    bare = re.sub(r"[%():\[\]]", " ", header).strip().lower()
    parts = _SIDE.fullmatch(bare)
    if parts is None:
        return None
    label = find_label(parts[2])
    key = label if label and label.kind in _QUOTED_KINDS else _NAMES.get(squeeze(parts[2]))
    side = (parts[1] or parts[3] or "mid").replace("offer", "ask")
    if key is None or side == "mid":
        return key
    return Side(key, side) if isinstance(key, Label) or key in _TWO_WAY else None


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
