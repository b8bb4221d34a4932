"""What a pricer provides, and the list of them by product and model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from fxxl.errors import InputError
from fxxl.market.scenario import ScenarioMarket
from fxxl.numerics.blocks import Floats
from fxxl.products.product import Product

# From a product's terms, a row for each scenario and a column for each trade. NaN is a trade that cannot be valued.
Prices = Callable[[Any, ScenarioMarket], Floats]
# On an unmoved market: delta, gamma, vega, vanna, volga, rho_d and rho_f, as `formulas.vanilla.greeks` has them.
Greeks = Callable[[Any, ScenarioMarket], Mapping[str, Floats]]

Function = TypeVar("Function", bound=Prices)


@dataclass(frozen=True)
class Pricer:
    """Prices are at the spot date, in quote currency for each unit of notional."""

    prices: Prices
    greeks: Greeks | None  # without them, the engine bumps the market
    cost: float  # of one price, in vanilla prices
    needs_vols: bool


PRICERS: dict[tuple[str, str], Pricer] = {}  # by the names of the product and the model


def pricer(
    product: type[Product[Any]], model: str, *, cost: float, greeks: Greeks | None = None, needs_vols: bool = True
) -> Callable[[Function], Function]:
    def register(prices: Function) -> Function:
        PRICERS[product.name, model] = Pricer(prices, greeks, cost, needs_vols)
        return prices

    return register


def pricer_for(product: Product[Any]) -> Pricer:
    found = PRICERS.get((product.name, product.model))
    if found is None:
        raise InputError(f"Product is {product.name}, which has no {product.model} pricer. Enter another product.")
    return found
