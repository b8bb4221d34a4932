"""Reads which product each trade is, and the terms of those with barriers or fixed payouts."""

from typing import NamedTuple

import numpy as np

from fxxl.formulas.exotic import Payoff
from fxxl.formulas.kinds import Kind, Placing
from fxxl.numerics.blocks import Floats, Ints
from fxxl.tables.cells import choices
from fxxl.tables.cells.values import Choice, read_number
from fxxl.tables.trades.columns import Columns, Mask
from fxxl.valuation.book import ExoticTerms, Product

FORWARD_WORDS = "forward|fwd|outright|fx forward|spot"

_KINDS = choices.BARRIER_KINDS | choices.TOUCH_KINDS
_KNOCKS, _TOUCHES = (Payoff.KNOCK_OUT, Payoff.KNOCK_IN), (Payoff.ONE_TOUCH, Payoff.NO_TOUCH)


class _Named(NamedTuple):
    product: Product
    kind: Kind | None = None
    family: tuple[Payoff, ...] = ()  # what the Kind column may then say


_read_product = Choice(
    {
        "vanilla|option|european": _Named(Product.VANILLA),
        FORWARD_WORDS: _Named(Product.FORWARD),
        "american": _Named(Product.AMERICAN),
        "digital|binary": _Named(Product.EXOTIC, Kind(Payoff.DIGITAL, Placing.DOWN)),
        "barrier": _Named(Product.EXOTIC, family=_KNOCKS),
        "touch": _Named(Product.EXOTIC, family=_TOUCHES),
    }
    | {spellings: _Named(Product.EXOTIC, kind) for spellings, kind in _KINDS.items()}
)
_read_kind = Choice(_KINDS)
_read_is_american = Choice({"european|e": False, "american|a": True})


class Products(NamedTuple):
    product: Ints
    payoff: Floats  # NaN unless exotic
    placing: Floats

    @property
    def is_touch(self) -> Mask:
        return self.payoff >= Payoff.ONE_TOUCH

    @property
    def has_payout(self) -> Mask:
        return self.is_touch | (self.payoff == Payoff.DIGITAL)


def read_products(columns: Columns, typed_as_forward: Mask) -> Products:
    named, kinds = (
        columns.coded("Product", _read_product, optional=True),
        columns.coded("Kind", _read_kind, optional=True),
    )
    stated = named.each(lambda value: value and value.product)
    payoff, placing = (named.each(lambda value, at=at: value and value.kind and value.kind[at]) for at in range(2))  # type: ignore[misc]
    for index in np.flatnonzero(kinds.each(bool)).tolist():
        given, kind = named[index], kinds[index]
        if given is None or given.kind == kind or kind.payoff in given.family:
            stated[index], (payoff[index], placing[index]) = Product.EXOTIC, kind
        else:
            columns.refuse_cell(np.arange(len(stated)) == index, "Kind", "That does not go with Product. Clear one.")
    product = np.where(np.isnan(stated), typed_as_forward, stated).astype(np.int64)
    columns.refuse_cell((product == Product.EXOTIC) & np.isnan(payoff), "Kind", "Enter one such as up-out or no-touch.")
    american = columns.floats("Style", _read_is_american, optional=True)
    columns.refuse_cell((american == 0) & (product == Product.AMERICAN), "Style", "Product is american. Clear one.")
    columns.refuse_cell((american == 1) & (payoff == Payoff.DIGITAL), "Style", "For that, enter one-touch as Product.")
    return Products(
        np.where((american == 1) & (product == Product.VANILLA), Product.AMERICAN, product), payoff, placing
    )


def read_exotic_terms(columns: Columns, products: Products, in_quote: Mask) -> ExoticTerms:
    payoff, cure = products.payoff, "Enter an exchange rate above zero."
    has_barrier, is_double = payoff > Payoff.DIGITAL, products.placing == Placing.DOUBLE
    barrier = columns.positive("Barrier", read_number, cure, has_barrier)
    upper = columns.positive("Upper", read_number, cure, is_double)
    rebate = np.nan_to_num(columns.floats("Rebate", read_number, optional=True))
    at_hit = columns.floats("Pay at", choices.read_is_at_hit, optional=True)
    touched = columns.floats("Touched", choices.read_flag, optional=True) == 1
    for wrong, name, advice in (
        (
            ~has_barrier & ~np.isnan(barrier),
            "Barrier",
            "The Product has none. Clear it, or enter a kind such as up-out.",
        ),
        (
            ~is_double & ~np.isnan(upper),
            "Upper",
            "The Product has no second barrier. Clear it, or enter a double kind.",
        ),
        (upper <= barrier, "Upper", "Enter the lower barrier in Barrier, and the higher here."),
        (
            (rebate < 0) | ((rebate > 0) & (~has_barrier | products.is_touch)),
            "Rebate",
            "Only a barrier option has one, of zero or more.",
        ),
        (
            (at_hit == 1) & ((payoff == Payoff.NO_TOUCH) | (payoff == Payoff.DIGITAL)),
            "Pay at",
            "That product can only pay at expiry. Clear it.",
        ),
    ):
        columns.refuse_cell(wrong, name, advice)
    at_hit = np.where(np.isnan(at_hit), payoff == Payoff.KNOCK_OUT, at_hit)
    in_base = products.has_payout & ~in_quote
    return ExoticTerms(
        np.nan_to_num(payoff), products.placing, np.nan_to_num(barrier), upper, rebate, in_base, at_hit, touched
    )
