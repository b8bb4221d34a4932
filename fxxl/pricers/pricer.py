"""What a pricer provides, and the list of them by product and model."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from fxxl.errors import InputError
from fxxl.market.scenario import ScenarioMarket
from fxxl.numerics.blocks import Floats, Ints
from fxxl.products.product import Product

# From a product's terms, a row for each scenario and a column for each trade. NaN is a trade that cannot be valued.
Prices = Callable[[Any, ScenarioMarket], Floats]
# On an unmoved market: delta, gamma, vega, vanna, volga, rho_d and rho_f, as `formulas.vanilla.greeks` has them.
Greeks = Callable[[Any, ScenarioMarket], Mapping[str, Floats]]
# On an unmoved market: what the user should know of a trade's price, by its place. A later note replaces an earlier.
Notes = Callable[[Any, ScenarioMarket], Iterable[tuple[int, str]]]
# Of one price, in vanilla prices; or of each trade's, from its terms and its days to expiry.
Cost = float | Callable[[Any, Ints], Floats]

Function = TypeVar("Function", bound=Prices)


@dataclass(frozen=True)
class Pricer:
    """Prices are at the spot date, in quote currency for each unit of notional."""

    product: Product[Any]
    prices: Prices
    greeks: Greeks | None  # without them, the engine bumps the market
    cost: Cost
    needs_vols: bool
    notes: Notes | None
    stride: float  # of the bumps for Greeks, in usual ones. A price that is rough close up needs more
    errors: Prices | None  # the standard errors of prices that are simulated

    def costs(self, terms: Any, days: Ints) -> Floats:
        return self.cost(terms, days) if callable(self.cost) else np.full(len(days), self.cost)


PRICERS: dict[tuple[str, str], Pricer] = {}  # by the names of the product and the model


def pricer(
    product: type[Product[Any]],
    model: str,
    *,
    cost: Cost,
    greeks: Greeks | None = None,
    needs_vols: bool = True,
    notes: Notes | None = None,
    stride: float = 1.0,
    errors: Prices | None = None,
) -> Callable[[Function], Function]:
    def register(prices: Function) -> Function:
        PRICERS[product.name, model] = Pricer(
            product(),
            prices,
            greeks=greeks,
            cost=cost,
            needs_vols=needs_vols,
            notes=notes,
            stride=stride,
            errors=errors,
        )
        return prices

    return register


def models_of(product: Product[Any]) -> list[str]:
    return [model for name, model in PRICERS if name == product.name]


def pricer_for(product: Product[Any], model: str) -> Pricer:
    found = PRICERS.get((product.name, model))
    if found is None:
        others = models_of(product)
        cure = f"Set Model to {' or '.join(others)}, or clear it." if others else "Enter another product."
        raise InputError(f"Product is {product.name}, which has no {model} pricer. {cure}")
    return found
