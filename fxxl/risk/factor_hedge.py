"""A book's exposure to the three factors, through recalibration, and the straddles that offset it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fxxl.conventions.pairs import Pair
from fxxl.conventions.tenors import Tenor, nominal_days
from fxxl.errors import NumberError
from fxxl.market.market import Market
from fxxl.models.term.factors import FactorModel
from fxxl.numerics.blocks import Floats
from fxxl.numerics.spreading import linear_weights
from fxxl.products.product import PRODUCTS
from fxxl.products.vanilla import Option, Vanilla
from fxxl.valuation.book import Trades
from fxxl.valuation.portfolio import Portfolio

_BUMP = 1e-3  # of log vol, times the loading
# Central differences are good to about this share of the exposures. What is smaller is their own error, not a risk.
_RESOLUTION = _BUMP**2


class Hedge(NamedTuple):
    """Exposures are the gain from one daily standard deviation of each factor."""

    book: Floats
    strikes: list[float]
    notionals: Floats
    straddles: Floats  # a row for each, at its notional
    left: Floats  # of the book with its straddles


def _exposures(portfolio: Portfolio, pair: Pair, model: FactorModel) -> Floats:
    """A row for each of its groups. Changes in log ATM vol are linear in log maturity between the model's tenors."""
    portfolio.require(pair)
    today = next((book.today for book in portfolio.books if book.pair == pair and book.surface), None)
    if today is None or today.surface is None:
        return np.zeros((portfolio.groups.size, len(model.loadings)))
    tenors = [pillar.quotes.tenor for pillar in today.surface.pillars]
    days = [nominal_days(each) if isinstance(each, Tenor) else (each - portfolio.market.today).days for each in tenors]
    changes = _BUMP * model.loadings @ linear_weights(np.log(list(map(nominal_days, model.tenors))), np.log(days))
    moves = today.no_moves(2 * len(changes))
    moves.quotes[..., 0] = today.quotes[:, 0] * np.expm1(np.vstack([changes, -changes]))
    found = today.values(moves, portfolio.groups)
    for reason in found.failures.values():
        raise NumberError(reason)
    up, down = np.split(found.amounts, 2)
    return (up - down).T / (2 * _BUMP) * model.deviations


def _straddles(market: Market, pair: Pair, tenors: Sequence[Tenor], strikes: list[float], report_ccy: str) -> Portfolio:
    legs = Option(sign=np.tile([1.0, -1.0], len(tenors)), strike=np.repeat(strikes, 2))
    trades = Trades.bought(PRODUCTS[Vanilla.name], legs, pair, [tenor for tenor in tenors for _ in range(2)])
    return Portfolio(market, trades, report_ccy, groups=np.repeat(np.arange(len(tenors)), 2))


def hedge(
    market: Market, trades: Trades, pair: Pair, model: FactorModel, tenors: Sequence[Tenor], report_ccy: str
) -> Hedge:
    """With fewer than three straddles, they leave the least variance; with more, they hold the least risk."""
    strikes = [market.surface(pair).strike(tenor, "ATM") for tenor in tenors]
    book = _exposures(Portfolio(market, trades, report_ccy, with_cash=False), pair, model)[0]
    each = _exposures(_straddles(market, pair, tenors, strikes, report_ccy), pair, model)
    sizes = np.maximum(np.linalg.norm(each, axis=1), 1e-300)
    notionals = np.linalg.lstsq(each.T / sizes, -book, rcond=1e-4)[0] / sizes
    risks = np.abs(notionals) * sizes
    negligible = _RESOLUTION * (np.linalg.norm(book) + risks.sum())
    left = book + notionals @ each
    left[np.abs(left) < negligible] = 0.0
    notionals[risks < negligible] = 0.0
    straddles = each * notionals[:, np.newaxis] + 0.0  # the addition turns -0 into 0
    return Hedge(book, strikes, notionals, straddles, left)
