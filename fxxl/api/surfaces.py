"""A market's calibrated surface, and what is wrong with it, as frames."""

import pandas as pd

from fxxl.api.calling import Table, evaluate
from fxxl.api.hints import MarketLike, TableLike
from fxxl.api.results import as_frame


def surface(market: MarketLike, pair: str | None = None, side: str = "mid") -> pd.DataFrame:
    """The dates, forward, rates, conventions, vols and strikes of each tenor, as FX_SURFACE, indexed by Tenor.

    Args:
        pair: Needed where the market holds several.
        side: mid, bid or ask, where the table has both.
    """
    return as_frame(evaluate("FX_SURFACE", market=Table(market, "Market"), pair=pair, side=side), "Tenor")


def check(
    market: MarketLike,
    pair: str | None = None,
    everything: bool = False,
    dates: str = "latest",
    trades: TableLike | None = None,
    last_close: MarketLike | None = None,
) -> pd.DataFrame:
    """Arbitrage and suspect quotes, as FX_CHECK: Pair, Tenor, Strike, Check, Level, Value and Detail, errors first.

    With nothing to report, there is one row whose Level is OK.

    Args:
        pair: By default, every pair in the market.
        everything: True lists the checks that passed too.
        dates: latest; or all, which checks every date of a history and adds Date.
        trades: A table of trades, to list its unknown columns and the rows that cannot be read.
        last_close: The last close, to list the quotes that have jumped implausibly from it.
    """
    return as_frame(
        evaluate(
            "FX_CHECK",
            market=Table(market, "Market"),
            pair=pair,
            everything=everything,
            dates=dates,
            trades=Table(trades, "Trades"),
            last_close=Table(last_close, "OldMarket"),
        )
    )
