"""Marks from spot history, carry and quoted peers, and the reserve that their bounds call for."""

import pandas as pd

from fxxl.api.calling import Table, evaluate, warn
from fxxl.api.hints import MarketLike, SeriesLike, TableLike
from fxxl.api.results import as_frame


def proxy_market(
    market: MarketLike,
    prices: SeriesLike,
    pair: str | None = None,
    peer_prices: TableLike | None = None,
    output: str = "market",
    confidence: float = 0.95,
) -> pd.DataFrame:
    """A market table for a pair with no option market, as FX_PROXY_MARKET. Its Note is also given as a warning.

    Args:
        market: The pair's spot, tenors, and forwards or rates. Its other pairs with vols are the peers.
        prices: The pair's dated daily prices, up to the market's date.
        pair: That of the prices. Needed unless it is the market's only pair with no vols.
        peer_prices: The peers' daily prices, with dates down and pairs across.
        output: market; bounds or parts, indexed by Tenor and Quote; or peers.
        confidence: Of the bounds, up to 0.99.
    """
    table = evaluate(
        "FX_PROXY_MARKET",
        market=Table(market, "Market"),
        prices=Table(prices, "Prices"),
        pair=pair,
        peer_prices=Table(peer_prices, "Fixings"),
        output=output,
        confidence=confidence,
    )
    if "Peer" in table[0]:
        return as_frame(table, "Peer")
    if "Note" in table[0] and (note := table[1][table[0].index("Note")]):
        warn(note)
    return as_frame(table, "Tenor", "Quote") if "Quote" in table[0] else as_frame(table, "Date", "Pair", "Tenor")


def reserve(
    market: MarketLike,
    trades: TableLike,
    bounds: TableLike,
    pair: str | None = None,
    report_ccy: str = "USD",
    fixings: TableLike | None = None,
) -> pd.DataFrame:
    """The range of a book's value when a pair's marks move to their bounds, as FX_RESERVE."""
    table = evaluate(
        "FX_RESERVE",
        market=Table(market, "Market"),
        trades=Table(trades, "Trades"),
        bounds=Table(bounds, "Bounds"),
        pair=pair,
        report_ccy=report_ccy,
        fixings=Table(fixings, "Fixings"),
    )
    return as_frame(table, "Moved")
