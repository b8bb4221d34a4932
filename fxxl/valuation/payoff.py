"""What a structure on one pair pays if spot goes straight to a level and every leg expires there."""

import numpy as np

from fxxl.formulas.exotic import flat_prices
from fxxl.numerics.blocks import Floats, run
from fxxl.valuation.book import Product, Trades


def payoffs(trades: Trades, spot_now: float, spots: Floats) -> Floats:
    """In quote currency, for each of `spots`."""
    at = spots[..., np.newaxis]
    terms = trades.exotic.contract(slice(None), trades.sign, trades.strike, spot_now)
    exotic = run(flat_prices, (at, 0.0, 0.0, 0.0, 0.0, *terms))[0]
    plain = np.where(
        trades.product == Product.FORWARD, at - trades.strike, np.maximum(trades.sign * (at - trades.strike), 0)
    )
    return np.where(trades.product == Product.EXOTIC, exotic, plain) @ trades.notional
