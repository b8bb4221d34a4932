"""Structures, a company's hedges and a bank's marks, as frames."""

from datetime import date

import pandas as pd

from fxxl.api.calling import Table, evaluate
from fxxl.api.hints import MarketLike, TableLike
from fxxl.api.results import as_frame


def structure(
    market: MarketLike,
    structure: str,
    expiry: str | date,
    notional: float | str,
    side: str = "buy",
    pair: str | None = None,
    changes: TableLike | None = None,
    premium: float = 0.0,
    spot: float | None = None,
    vol: float | None = None,
    spread: float | None = None,
    margin: float = 0.0,
    notional_ccy: str | None = None,
) -> pd.DataFrame:
    """A preset's legs, with any ? solved, as FX_STRUCTURE. The frame is a table of trades."""
    table = evaluate(
        "FX_STRUCTURE",
        market=Table(market, "Market"),
        structure=structure,
        expiry=expiry,
        notional=notional,
        side=side,
        pair=pair,
        changes=Table(changes, "Changes"),
        premium=premium,
        spot=spot,
        vol=vol,
        spread=spread,
        margin=margin,
        notional_ccy=notional_ccy,
    )
    return as_frame(table, "Id").dropna(axis="columns", how="all")


def deal(
    market: MarketLike,
    trades: TableLike,
    spot: float | None = None,
    vol: float | None = None,
    spread: float | None = None,
    margin: float = 0.0,
) -> pd.DataFrame:
    """A structure's two-way price, hedge and Greeks, as FX_DEAL. The first row is the total."""
    tables = {"market": Table(market, "Market"), "trades": Table(trades, "Trades")}
    header, *rows = evaluate("FX_DEAL", **tables, spot=spot, vol=vol, spread=spread, margin=margin)
    return as_frame([header, *(row for row in rows if row[0] != "")], "Id")


def hedge(
    market: MarketLike,
    exposures: TableLike,
    home: str,
    trades: TableLike | None = None,
    proposals: TableLike | None = None,
    output: str = "summary",
    ccy: str | None = None,
    confidence: float = 0.95,
    fixings: TableLike | None = None,
) -> pd.DataFrame:
    """Forecast cash flows against hedges, as FX_HEDGE: its summary, months or rates."""
    table = evaluate(
        "FX_HEDGE",
        market=Table(market, "Market"),
        exposures=Table(exposures, "Exposures"),
        home=home,
        trades=Table(trades, "Trades"),
        proposals=Table(proposals, "Proposals"),
        output=output,
        ccy=ccy,
        confidence=confidence,
        fixings=Table(fixings, "Fixings"),
    )
    return as_frame(table, table[0][0])


def marks(
    market: MarketLike, trades: TableLike, report_ccy: str = "USD", fixings: TableLike | None = None
) -> pd.DataFrame:
    """Each trade's value against its Bank mark, and its intrinsic value and prospects, as FX_MARKS."""
    table = evaluate(
        "FX_MARKS",
        market=Table(market, "Market"),
        trades=Table(trades, "Trades"),
        report_ccy=report_ccy,
        fixings=Table(fixings, "Fixings"),
    )
    return as_frame(table, "Id")
