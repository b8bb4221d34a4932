"""A book of trades, held by column so that it values as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import IntEnum
from typing import Generic, TypeVar

from fxxl.conventions.pairs import Pair
from fxxl.conventions.tenors import Tenor
from fxxl.errors import FxxlError
from fxxl.numerics.blocks import Floats, Ints

Value = TypeVar("Value")


class Product(IntEnum):
    VANILLA = 0
    FORWARD = 1


@dataclass(frozen=True)
class Coded(Generic[Value]):
    """A column of few distinct values: those, and each trade's position among them."""

    values: Sequence[Value]
    codes: Ints

    def __getitem__(self, index: int) -> Value:
        return self.values[self.codes[index]]


@dataclass(frozen=True)
class Trades:
    ids: Sequence[object]
    rows: Sequence[int]  # in the table they were read from, for messages
    pair: Coded[Pair | None]
    product: Ints
    notional: Floats  # in base currency; negative where sold
    sign: Floats  # +1 for a call, -1 for a put
    strike: Floats
    expiry: Coded[Tenor | date | None]
    delivery: Coded[date | None]  # None follows from the expiry
    vol_override: Floats  # NaN takes the vol from the surface
    problems: dict[int, FxxlError]  # by position: why a trade could not be read

    def __len__(self) -> int:
        return len(self.rows)
