"""American options, at the smile's vol for the strike and with each zero rate held constant."""

import numpy as np

from fxxl.formulas.american import american_price
from fxxl.market.scenario import ScenarioMarket
from fxxl.numerics.blocks import Floats
from fxxl.pricers.pricer import pricer
from fxxl.products.american import American
from fxxl.products.vanilla import Option


@pricer(American, "black", cost=600)
def american_prices(terms: Option, market: ScenarioMarket) -> Floats:
    """With a late Delivery, an exercise on any day is taken to settle that much later than spot."""
    late_quote, late_base = market.late_growth()
    quote_growth, base_growth = market.growth()
    prices = american_price(
        terms.sign,
        market.spots(),
        terms.strike * np.exp(late_base - late_quote),
        years=1.0,
        vol=market.stdevs(terms.strike),
        rd=quote_growth - late_quote,
        rf=base_growth - late_base,
        on_error="nan",
    )
    return prices * np.exp(-late_base)
