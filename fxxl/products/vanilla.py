"""European options."""

from typing import NamedTuple

import numpy as np

from fxxl.numerics.blocks import Floats
from fxxl.products.columns import STRIKE, STYLE, TYPE, Entry
from fxxl.products.product import Level, Product, register


class Option(NamedTuple):
    sign: Floats  # +1 for a call, -1 for a put
    strike: Floats

    @classmethod
    def read(cls, entry: Entry) -> "Option":
        return cls(entry.call_or_put(), entry.rate(STRIKE))

    def intrinsic(self, spot: Floats) -> Floats:
        return np.maximum(self.sign * (spot - self.strike), 0.0)


@register
class Vanilla(Product[Option]):
    name = "vanilla"
    synonyms = "option|european"
    description = "A European call or put. It is the default"
    columns = (TYPE, STRIKE, STYLE)
    order = 1

    def read(self, entry: Entry) -> Option:
        return Option.read(entry)

    def levels(self, terms: Option) -> list[Level]:
        return [Level(STRIKE, "strike", terms.strike)]

    def payoff(self, terms: Option, spot: Floats) -> Floats:
        return terms.intrinsic(spot)
