"""Outright forwards."""

from typing import NamedTuple

from fxxl.numerics.blocks import Floats
from fxxl.products.columns import FORWARD_WORDS, STRIKE, TYPE, Entry
from fxxl.products.product import Level, Product, register


class Outright(NamedTuple):
    strike: Floats


@register
class Forward(Product[Outright]):
    name = "forward"
    synonyms = FORWARD_WORDS
    description = "An exchange at the strike. `Side` buys or sells the base currency, and `Type` is left blank"
    columns = (TYPE, STRIKE)
    order = 2
    is_option = False

    def read(self, entry: Entry) -> Outright:
        entry.refuse(entry[TYPE] == -1, TYPE, "A forward's Side buys or sells the base currency: clear Type.")
        return Outright(entry.rate(STRIKE))

    def levels(self, terms: Outright) -> list[Level]:
        return [Level(STRIKE, "", terms.strike)]

    def payoff(self, terms: Outright, spot: Floats) -> Floats:
        return spot - terms.strike
