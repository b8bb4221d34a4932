"""A book of trades, held by column so that it values as arrays."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from fxxl.conventions.pairs import Pair
from fxxl.conventions.tenors import Tenor
from fxxl.errors import FxxlError
from fxxl.numerics.blocks import Floats, Ints
from fxxl.products.product import Product

Value = TypeVar("Value")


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

    def __iter__(self) -> Iterator[Value]:
        return map(self.values.__getitem__, self.codes.tolist())


class Lot(NamedTuple):
    """All of a book's trades in one product."""

    product: Product[Any]
    in_book: Ints  # their positions, in order
    terms: Any


@dataclass(frozen=True, eq=False)
class Trades:
    ids: Sequence[object]
    rows: Sequence[int]  # in the table they were read from, for messages
    pair: Coded[Pair | None]
    notional: Floats  # in base currency, or the amount of a fixed payout; negative where sold
    expiry: Coded[Tenor | date | None]
    delivery: Coded[date | None]  # None follows from the expiry
    vol_override: Floats  # NaN takes the vol from the surface
    lots: Sequence[Lot]
    problems: dict[int, FxxlError]  # by position: why a trade could not be read
    said_to_be_over: frozenset[int] = frozenset()  # by their Status, which their dates must bear out

    @classmethod
    def bought(cls, product: Product[Any], terms: Any, pair: Pair, expiries: Sequence[Tenor | date]) -> "Trades":
        """One unit of each, for hedges that are in no table."""
        count = len(expiries)
        each, alike = np.arange(count), np.zeros(count, dtype=np.int64)
        return cls(
            ids=list(map(str, expiries)),
            rows=range(1, count + 1),
            pair=Coded([pair], alike),
            notional=np.ones(count),
            expiry=Coded(expiries, each),
            delivery=Coded([None], alike),
            vol_override=np.full(count, np.nan),
            lots=[Lot(product, each, terms)],
            problems={},
        )

    def __len__(self) -> int:
        return len(self.rows)

    def place(self, index: int, title: str = "Trades") -> str:
        name = self.ids[index]
        return f"{title} row {self.rows[index]}" + (f" ({name})" if isinstance(name, str) and name else "")

    def refuse(self, problems: dict[int, FxxlError], title: str = "Trades") -> None:
        """For a total, which would mislead if it left a trade out."""
        if problems:
            first = min(problems)
            others = f" (and {len(problems) - 1:,} more)" * (len(problems) > 1)
            raise problems[first].at(self.place(first, title) + others)

    def payoffs(self, spot_now: float, spots: Floats) -> Floats:
        """In quote currency, if spot goes straight to each of `spots` and every trade ends there. For one pair."""
        total = np.zeros(spots.shape)
        for product, index, terms in self.lots:
            fixed = product.terms_at(terms, spot_now)
            total += product.payoff(fixed, spots[..., np.newaxis]) @ self.notional[index]
        return total


def as_name(given: object) -> str:
    """An id or a name as text. A spreadsheet gives the id 7 as 7.0, and a CSV file as "7"."""
    return str(given).strip().removesuffix(".0")
