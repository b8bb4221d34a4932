"""Known amounts of a pair's two currencies: what a trade has become, or cash. No table can name it."""

from typing import NamedTuple

from fxxl.numerics.blocks import Floats
from fxxl.products.columns import Entry
from fxxl.products.product import Level, Product


class Amounts(NamedTuple):
    base: Floats
    quote: Floats


class Payment(Product[Amounts]):
    name = "payment"
    description = "Amounts that are paid on the delivery date"
    columns = ()
    is_model_free = True
    is_option = False

    def read(self, entry: Entry) -> Amounts:
        raise TypeError("A payment comes from a trade, and is never read.")

    def levels(self, terms: Amounts) -> list[Level]:
        return []

    def payoff(self, terms: Amounts, spot: Floats) -> Floats:
        return terms.base * spot + terms.quote


PAYMENT = Payment()
