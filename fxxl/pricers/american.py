"""American options, at the smile's vol for the strike and with each zero rate held constant."""

import numpy as np

from fxxl.formulas.american import Options, prices_of
from fxxl.formulas.american_boundary import schemes
from fxxl.formulas.american_nearby import nearby_prices
from fxxl.market.scenario import ScenarioMarket
from fxxl.numerics.blocks import Floats
from fxxl.pricers.pricer import pricer
from fxxl.products.american import American
from fxxl.products.vanilla import Option

# For a boundary to be worth sharing between scenarios, and for that to be worth compiling.
_FEWEST_SCENARIOS, _FEWEST_PRICES = 32, 1000


@pricer(American, "black", cost=150)
def american_prices(terms: Option, market: ScenarioMarket) -> Floats:
    """With a late Delivery, an exercise on any day is taken to settle that much later than spot."""
    late_quote, late_base = market.late_growth()
    quote_growth, base_growth = market.growth()
    options = Options(
        signs=terms.sign + np.zeros(quote_growth.shape),
        spots=market.spots(),
        strikes=terms.strike * np.exp(late_base - late_quote),
        stdevs=market.stdevs(terms.strike),
        quote_growth=quote_growth - late_quote,
        base_growth=base_growth - late_base,
    )
    # Where spot stays put, as in today's market or a bump of vols, the price is to be exactly a revaluation's.
    moved = np.flatnonzero(market.moves.spot)
    if len(moved) < _FEWEST_SCENARIOS or len(moved) * len(terms.strike) < _FEWEST_PRICES:
        prices = prices_of(options)
    else:
        prices = nearby_prices(options, moved, schemes())
        left = np.isnan(prices)
        prices[left] = prices_of(Options._make(values[left] for values in options))
    return prices * np.exp(-late_base)
