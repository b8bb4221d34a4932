"""Forwards, vols, strikes, quotes and prices off a market table."""

from typing import Annotated

from fxxl.market import measures
from fxxl.sheet.arguments import CallPut, Count, Expiry, Market, Pair, Quote, Strike
from fxxl.sheet.functions.calculators import MEASURE_SYNONYMS
from fxxl.sheet.registry import Reads, worksheet
from fxxl.sheet.results import Result, padded
from fxxl.sheet.surface_table import surface_table
from fxxl.tables.cells import choice_of

_SYNONYMS = MEASURE_SYNONYMS | {
    "pips": "pips quote|quote pips",
    "pips_base": "base pips",
    "pct_base": "% base|percent base|base %",
    "pct_quote": "% quote|percent quote|quote %",
}
Measure = Annotated[str, Reads(choice_of(measures.MEASURES, _SYNONYMS))]


@worksheet("Surface")
def fx_forward(market: Market, expiry: Expiry, pair: Pair | None = None) -> float:
    """The outright forward for an expiry's delivery date.

    Args:
        market: Range holding the market table.
        expiry: A date, or a tenor such as 3M.
        pair: Needed where the table holds several pairs.
    """
    return market.schedule(pair).forward(expiry)


@worksheet("Surface")
def fx_vol(market: Market, expiry: Expiry, strike: Strike, pair: Pair | None = None) -> float:
    """Implied volatility for an expiry and a strike or delta.

    Args:
        market: Range holding the market table.
        expiry: A date, or a tenor such as 3M.
        strike: A rate, or ATM, ATMF, 25C, 10P (any delta).
        pair: Needed where the table holds several pairs.
    """
    return market.surface(pair).at(expiry).vol(strike)


@worksheet("Surface")
def fx_market_strike(market: Market, expiry: Expiry, strike: Strike, pair: Pair | None = None) -> float:
    """The rate for a strike such as ATM or 25C, at the smile's own vol and in the pair's conventions.

    Args:
        market: Range holding the market table.
        expiry: A date, or a tenor such as 3M.
        strike: ATM, ATMF, ATMS (spot), or a delta such as 25C or 10P. A rate is given back as it is.
        pair: Needed where the table holds several pairs.
    """
    return market.surface(pair).at(expiry).strike(strike)


@worksheet("Surface")
def fx_quote(market: Market, expiry: Expiry, quote: Quote, pair: Pair | None = None) -> float:
    """The ATM vol, a risk reversal or a butterfly, at any expiry and delta.

    Args:
        market: Range holding the market table.
        expiry: A date, or a tenor such as 3M.
        quote: ATM, RR25 or BF25 (any delta). BF follows the table's Butterfly setting; MS25 is
            always the broker butterfly and SF25 the smile butterfly.
        pair: Needed where the table holds several pairs.
    """
    return market.surface(pair).at(expiry).quote(quote)


@worksheet("Surface")
def fx_price(
    market: Market,
    call_put: CallPut,
    expiry: Expiry,
    strike: Strike,
    measure: Measure = "price",
    pair: Pair | None = None,
) -> float:
    """Price or Greek of a vanilla option on the market's smile, valued at the spot date.

    `price` is in quote currency per unit of base, and `pips` is that in pips. `pct_base` and `pct_quote`
    are shares of the notional in that currency; `pips_base` is base currency per unit of quote, in pips.
    The Greeks of FX_GK keep its units and hold the option's vol fixed. In a desk's units are
    `delta_quoted` (the pair's convention), `gamma_pct` (per 1% of spot), `vega_point` (per vol point)
    and `theta_day` (the change over one day).

    Args:
        market: Range holding the market table.
        call_put: Call or put, on the base currency.
        expiry: A date, or a tenor such as 3M.
        strike: A rate, or ATM, ATMF, 25C, 10P (any delta).
        measure: price (default), pips, pips_base, pct_base, pct_quote, a Greek of FX_GK,
            delta_quoted, gamma_pct, vega_point or theta_day.
        pair: Needed where the table holds several pairs.
    """
    return market.surface(pair).price(call_put, expiry, strike, measure)


@worksheet("Surface", table=True)
def fx_surface(market: Market, pair: Pair | None = None, rows: Count | None = None) -> Result:
    """The calibrated surface: dates, forward, rates, conventions, vols and strikes for each tenor.

    The wings shown are 10 and 25 delta, then any other that is quoted. Rates are deposit rates.

    Args:
        market: Range holding the market table.
        pair: Needed where the table holds several pairs.
        rows: Height of a fixed array formula, to fill with blank rows.
    """
    return padded(surface_table(market.surface(pair)), rows)
