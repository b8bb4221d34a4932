"""Value at risk, and its backtest."""

from typing import Any

import pandas as pd

from fxxl.api.calling import Table
from fxxl.api.hints import MarketLike, TableLike
from fxxl.api.results import as_frame
from fxxl.api.risk import on_book
from fxxl.tables.cells.values import Rows


def _on_history(name: str, /, market: MarketLike, trades: TableLike, history: MarketLike | None, **more: Any) -> Rows:
    return on_book(name, market, trades, history=Table(history, "RiskHistory"), **more)


def var(
    market: MarketLike,
    trades: TableLike,
    history: MarketLike | None = None,
    method: str = "historical",
    confidence: float = 0.99,
    days: int | str = 1,
    vols: str = "history",
    report_ccy: str = "USD",
    window: int = 500,
    decay: float = 0.94,
    paths: int = 10_000,
    seed: int = 1,
    fixings: TableLike | None = None,
) -> pd.DataFrame:
    """Value at risk and expected shortfall as positive losses, as FX_VAR, indexed by By and Name.

    The first row is ("Total", "All"), and then come each pair and each book. Note says what the history could not move.

    Args:
        history: A daily market table, or dates down and pairs and vols across. By default market itself.
        method: historical, monte-carlo or delta-gamma.
        days: The horizon, in trading days or as a tenor.
        vols: Where vol shocks come from: history, e-arch or none.
        window: The most daily changes to use.
        decay: Of the covariances' weights, each day. 1 weighs all days alike.
        paths: For monte-carlo.
        seed: Of the Monte Carlo draws.
    """
    return as_frame(_on_history("FX_VAR", **locals()), "By", "Name").rename(index={"": "All"}, level="Name")


def var_backtest(
    market: MarketLike,
    trades: TableLike,
    history: MarketLike | None = None,
    method: str = "historical",
    confidence: float = 0.99,
    tested: int = 250,
    vols: str = "history",
    report_ccy: str = "USD",
    window: int = 500,
    decay: float = 0.94,
    paths: int = 1_000,
    seed: int = 1,
    fixings: TableLike | None = None,
) -> pd.Series:
    """Kupiec's test of one-day VaR, as FX_VAR_BACKTEST: days, exceptions, expected, kupiec, p-value and verdict.

    The other arguments are those of `var`.

    Args:
        tested: How many of the latest days to test, if history allows.
        paths: For monte-carlo, on each day.
    """
    return as_frame(_on_history("FX_VAR_BACKTEST", **locals()), "Label")["Value"]


def var_backtest_daily(
    market: MarketLike,
    trades: TableLike,
    history: MarketLike | None = None,
    method: str = "historical",
    confidence: float = 0.99,
    tested: int = 250,
    vols: str = "history",
    report_ccy: str = "USD",
    window: int = 500,
    decay: float = 0.94,
    paths: int = 1_000,
    seed: int = 1,
    fixings: TableLike | None = None,
) -> pd.DataFrame:
    """The days that `var_backtest` counts, indexed by Date: P&L, Minus VaR, and Exception, which is 1 or 0."""
    return as_frame(_on_history("FX_VAR_BACKTEST", **locals(), output="running"), "Date")
