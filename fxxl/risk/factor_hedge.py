"""A book's exposure to the three factors, through recalibration, and the straddles that offset it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fxxl.conventions.pairs import Pair
from fxxl.conventions.tenors import Tenor
from fxxl.market.market import Market
from fxxl.models.term.factors import FactorModel
from fxxl.models.term.panel import nominal_days
from fxxl.numerics.blocks import Floats
from fxxl.valuation.book import Trades
from fxxl.valuation.revalue import revalue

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


def _moved(market: Market, pair: Pair, model: FactorModel, changes: Floats) -> Market:
    """Changes in log ATM vol are linear in log maturity between the model's tenors, and flat beyond."""
    quotes, knots = market.quotes(pair), np.log(list(map(nominal_days, model.tenors)))
    rows = []
    for row in quotes.rows:
        days = nominal_days(row.tenor) if isinstance(row.tenor, Tenor) else (row.tenor - market.today).days
        rows.append(replace(row, atm=row.atm and row.atm * float(np.exp(np.interp(np.log(days), knots, changes)))))
    return market.with_quotes(replace(quotes, rows=tuple(rows)))


def hedge(
    market: Market, trades: Trades, pair: Pair, model: FactorModel, tenors: Sequence[Tenor], report_ccy: str
) -> Hedge:
    """With fewer than three straddles, they leave the least variance; with more, they hold the least risk."""
    strikes = [market.surface(pair).strike(tenor, "ATM") for tenor in tenors]
    to_report = market.conversion(pair.quote, report_ccy)

    def values(changes: Floats) -> Floats:
        moved = _moved(market, pair, model, changes)
        valuation, surface = revalue(moved, trades, report_ccy), moved.surface(pair)
        for index, problem in valuation.problems.items():
            raise problem.at(f"Trade {trades.ids[index] or index + 1}")
        straddles = [sum(surface.price(sign, *terms) for sign in (1.0, -1.0)) for terms in zip(tenors, strikes)]
        return np.array([valuation.measures["value"].sum(), *np.multiply(straddles, to_report)])

    slopes = np.array([values(_BUMP * way) - values(-_BUMP * way) for way in model.loadings]).T / (2 * _BUMP)
    book, each = slopes[0] * model.deviations, slopes[1:] * model.deviations
    sizes = np.maximum(np.linalg.norm(each, axis=1), 1e-300)
    notionals = np.linalg.lstsq(each.T / sizes, -book, rcond=1e-4)[0] / sizes
    risks = np.abs(notionals) * sizes
    negligible = _RESOLUTION * (np.linalg.norm(book) + risks.sum())
    left = book + notionals @ each
    left[np.abs(left) < negligible] = 0.0
    notionals[risks < negligible] = 0.0
    straddles = each * notionals[:, np.newaxis] + 0.0  # the addition turns -0 into 0
    return Hedge(book, strikes, notionals, straddles, left)
