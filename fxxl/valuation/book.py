"""A book of trades, held by column so that it values as arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from enum import IntEnum
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from fxxl.conventions.pairs import Pair
from fxxl.conventions.tenors import Tenor
from fxxl.errors import FxxlError
from fxxl.formulas.exotic import Contract
from fxxl.formulas.kinds import corridor
from fxxl.numerics.blocks import Floats, Ints

Value = TypeVar("Value")


class Product(IntEnum):
    VANILLA = 0
    FORWARD = 1
    AMERICAN = 2
    EXOTIC = 3


@dataclass(frozen=True)
class Coded(Generic[Value]):
    """A column of few distinct values: those, and each trade's position among them."""

    values: Sequence[Value]
    codes: Ints

    def __getitem__(self, index: int) -> Value:
        return self.values[self.codes[index]]

    def each(self, number: Callable[[Value], Any]) -> Floats:
        """A number for every trade, worked out once for each distinct value. None becomes NaN."""
        return np.array([number(value) for value in self.values], dtype=np.float64)[self.codes]


@dataclass(frozen=True)
class ExoticTerms:
    """The terms of a `Contract`, before spot says which side a touch's barrier is on."""

    payoff: Floats
    placing: Floats
    barrier: Floats  # 0 where there is none
    upper: Floats
    rebate: Floats
    in_base: NDArray[np.bool_]
    at_hit: Floats
    touched: NDArray[np.bool_]

    def contract(self, index: Ints | slice, sign: Floats, strike: Floats, spot: float) -> Contract:
        barriers = corridor(self.placing[index], spot, self.barrier[index], self.upper[index])
        flags = self.in_base[index], self.at_hit[index], self.touched[index]
        return Contract._make((self.payoff[index], sign, strike, *barriers, self.rebate[index], *flags))


@dataclass(frozen=True)
class Trades:
    ids: Sequence[object]
    rows: Sequence[int]  # in the table they were read from, for messages
    pair: Coded[Pair | None]
    product: Ints
    notional: Floats  # in base currency, or the amount of a fixed payout; negative where sold
    sign: Floats  # +1 for a call, -1 for a put
    strike: Floats  # NaN for a touch
    expiry: Coded[Tenor | date | None]
    delivery: Coded[date | None]  # None follows from the expiry
    vol_override: Floats  # NaN takes the vol from the surface
    exotic: ExoticTerms
    problems: dict[int, FxxlError]  # by position: why a trade could not be read

    def __len__(self) -> int:
        return len(self.rows)

    def place(self, index: int, title: str = "Trades") -> str:
        name = self.ids[index]
        return f"{title} row {self.rows[index]}" + (f" ({name})" if isinstance(name, str) and name else "")


def as_name(given: object) -> str:
    """An id or a name as text. A spreadsheet gives the id 7 as 7.0, and a CSV file as "7"."""
    return str(given).strip().removesuffix(".0")
