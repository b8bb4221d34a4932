"""Local vol and lsv, as frames and numbers."""

from datetime import date

import pandas as pd

from fxxl.api.calling import Table, evaluate, evaluate_one
from fxxl.api.hints import MarketLike, TableLike
from fxxl.api.results import as_frame


def model_values(
    market: MarketLike, trades: TableLike, report_ccy: str = "USD", fixings: TableLike | None = None
) -> pd.DataFrame:
    """Each trade's value at a flat vol, by vanna-volga, under local vol and under lsv, as FX_MODEL_VALUES."""
    table = evaluate(
        "FX_MODEL_VALUES",
        market=Table(market, "Market"),
        trades=Table(trades, "Trades"),
        report_ccy=report_ccy,
        fixings=Table(fixings, "Fixings"),
    )
    return as_frame(table, "Id")


def lsv(market: MarketLike, pair: str | None = None) -> pd.DataFrame:
    """Heston's parameters and the repricing errors of local vol and lsv, as FX_LSV, indexed by Tenor."""
    return as_frame(evaluate("FX_LSV", market=Table(market, "Market"), pair=pair), "Tenor")


def implied_mixing(
    market: MarketLike,
    expiry: str | date,
    price: float,
    barrier: float,
    upper: float | None = None,
    payout: str = "quote",
    pair: str | None = None,
) -> float:
    """The mixing at which lsv gives a one-touch's price, or with `upper` a double no-touch's, as FX_IMPLIED_MIXING."""
    return evaluate_one(
        "FX_IMPLIED_MIXING",
        market=Table(market, "Market"),
        expiry=expiry,
        price=price,
        barrier=barrier,
        upper=upper,
        payout=payout,
        pair=pair,
    )
