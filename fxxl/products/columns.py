"""The columns that products take from a table of trades, and those cells as a product is given them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fxxl.numerics.blocks import Floats, Ints, Mask

FORWARD_WORDS = "forward|fwd|outright|fx forward|spot"
RATE_CURE = "Enter an exchange rate above zero."


@dataclass(frozen=True, eq=False)
class Column:
    """It holds an exchange rate, a day, one of some words, or else any number. Other spellings are divided by `|`."""

    title: str
    help: str
    synonyms: str = ""
    is_rate: bool = False
    words: Mapping[str, float] | None = None
    may_be_date: bool = False  # as well as one of its words. A date is given as its ordinal
    is_day: bool = False  # a date or a tenor, as `days` has them
    is_period: bool = False  # a tenor, likewise
    neutral: float = 0.0  # what changes nothing, so may stand on any product
    cure_if_stray: str = ""  # where it is filled on a product that lacks it; with none, it is passed over there


TYPE = Column(
    "Type",
    "`call` or `put`, on the base currency",
    "call/put|put/call|c/p|p/c|option type|call or put|put or call|cp flag|right",
    words={"call|c": 1.0, "put|p": -1.0, FORWARD_WORDS: 0.0},
)
STRIKE = Column(
    "Strike",
    "A rate, within a factor of 20 of spot or the forward",
    "strike rate|strike price|exercise price|exercise rate|k|rate|deal rate|dealt rate|"
    "contract rate|fx rate|trade rate",
    is_rate=True,
)
STYLE = Column(
    "Style",
    "`american` makes a vanilla an American option",
    "exercise|exercise style|exercise type|option style",
    words={"european|e": 0.0, "american|a": 1.0},
)


class Refusal(NamedTuple):
    wrong: Mask
    column: Column
    cure: str


@dataclass
class Entry:
    """The cells of one product's trades. Each array has an element for each trade, and a blank is NaN."""

    cells: Mapping[Column, Floats]
    in_quote: Mask  # Notional is in the quote currency
    kinds: Sequence[Any]  # the values of the product's `kinds`
    kind_codes: Ints
    refusals: list[Refusal] = field(default_factory=list)

    def __getitem__(self, column: Column) -> Floats:
        return self.cells[column]

    def by_kind(self, number: Callable[[Any], float]) -> Floats:
        return np.array([number(kind) for kind in self.kinds], dtype=np.float64)[self.kind_codes]

    def refuse(self, wrong: Mask, column: Column, cure: str) -> None:
        """Those trades fail alone, with a message that gives the row, the cell and the cure."""
        self.refusals.append(Refusal(wrong, column, cure))

    def rate(self, column: Column, needed: Mask | bool = True) -> Floats:
        self.refuse(np.isnan(self[column]) & needed, column, RATE_CURE)
        return self[column]

    def call_or_put(self) -> Floats:
        """+1 for a call, and -1 for a put."""
        self.refuse(np.abs(self[TYPE]) != 1, TYPE, "Enter call or put.")
        return self[TYPE]
