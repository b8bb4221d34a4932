"""Models of variance: fitting, forecasting and backtesting."""

from typing import overload

import pandas as pd

from fxxl.api.calling import Table, evaluate
from fxxl.api.fitted import FittedModel, ModelLike, model_table
from fxxl.api.hints import Horizons, Numbers, SeriesLike, Words
from fxxl.api.results import as_frame, one_or_series, through_time


def garch_fit(
    series: SeriesLike,
    model: str = "garch",
    distribution: str = "normal",
    holds: str = "prices",
    p: int | None = None,
    q: int | None = None,
    implied: SeriesLike | None = None,
    days_per_year: float | None = None,
) -> FittedModel:
    """Fits a model of variance by maximum likelihood, as FX_GARCH_FIT. A fit that does not converge raises.

    For garch, return(t) = mu + e(t), and variance(t) = omega + alpha e(t-1)^2 + beta variance(t-1). Parameters are in
    the units of the returns; from prices those are log returns, as decimals.

    Args:
        model: garch, arch, gjr, egarch or sv.
        distribution: normal or t.
        holds: What the series holds: prices or returns.
        p: Lags of the squared return; 1 by default.
        q: Lags of the variance; 1 by default.
        implied: Implied vols, to use the day before's implied variance as a regressor.
        days_per_year: The rows in a year: 252 by default, and needed if the rows are not daily.
    """
    table = evaluate(
        "FX_GARCH_FIT",
        series=Table(series, "Prices"),
        model=model,
        distribution=distribution,
        holds=holds,
        p=p,
        q=q,
        implied=Table(implied, "Implied"),
        days_per_year=days_per_year,
    )
    return FittedModel(table)


@overload
def garch_forecast(model: ModelLike, days: int | str, measure: str = "vol", confidence: float = 0.9) -> float: ...
@overload
def garch_forecast(model: ModelLike, days: Horizons, measure: str = "vol", confidence: float = 0.9) -> pd.Series: ...
def garch_forecast(
    model: ModelLike, days: int | str | Horizons, measure: str = "vol", confidence: float = 0.9
) -> float | pd.Series:
    """The annualised root of the mean expected variance over the next trading days, as FX_GARCH_FORECAST.

    Args:
        model: From `garch_fit`.
        days: Trading days, or a tenor: a week is 5 and a month 21. Several give a Series.
        measure: vol; daily, for the last of those days alone; or lower or upper, for the band on simulated paths.
        confidence: Of the band.
    """
    stored = model_table(model, "Model")
    return one_or_series(
        "FX_GARCH_FORECAST", "days", "Vol", model=stored, days=days, measure=measure, confidence=confidence
    )


def garch_update(model: ModelLike, series: SeriesLike, implied: SeriesLike | None = None) -> FittedModel:
    """A model from `garch_fit` brought up to date without fitting again, as FX_GARCH_UPDATE.

    Args:
        series: Prices, or returns if it was fitted to those. With dates, the rows after the model's last date are
            used; without, they must all be new.
        implied: Implied vols for the new rows, if the model uses them.
    """
    table = evaluate(
        "FX_GARCH_UPDATE",
        model=model_table(model, "Model"),
        series=Table(series, "Prices"),
        implied=Table(implied, "Implied"),
    )
    return FittedModel(table)


def mean_forecast(prices: SeriesLike, horizons: Numbers | None = None, distribution: str = "normal") -> pd.DataFrame:
    """The mean of the EWMA, GARCH, GJR and EGARCH forecasts of vol, as FX_MEAN_FORECAST, indexed by Days.

    Args:
        horizons: Trading days, or tenors; 1W, 1M, 3M, 6M and 1Y by default.
        distribution: normal or t.
    """
    table = evaluate("FX_MEAN_FORECAST", prices=Table(prices, "Prices"), horizons=horizons, distribution=distribution)
    return as_frame(table, "Days")


def backtest(
    prices: SeriesLike,
    horizons: Numbers | None = None,
    models: Words | None = None,
    window: int = 1000,
    refit: int = 21,
    implied: SeriesLike | None = None,
    distribution: str = "normal",
    benchmark: str = "random walk",
    output: str = "summary",
) -> pd.DataFrame:
    """Scores out-of-sample forecasts of realised vol, as FX_BACKTEST, indexed by Horizon and Forecast.

    Args:
        horizons: Trading days, or tenors; 1W, 1M and 3M by default.
        models: Those to fit; garch, gjr and egarch by default.
        window: The returns that each fit sees.
        refit: The days between fits. Models are brought up to date every day.
        implied: Implied vols, as one more forecast.
        distribution: normal or t.
        benchmark: What the others are tested against. A Diebold-Mariano statistic below zero is better than it.
        output: summary; or running, for that statistic at the first horizon, indexed by date.
    """
    table = evaluate(
        "FX_BACKTEST",
        prices=Table(prices, "Prices"),
        horizons=horizons,
        models=models,
        window=window,
        refit=refit,
        implied=Table(implied, "Implied"),
        distribution=distribution,
        benchmark=benchmark,
        output=output,
    )
    return as_frame(table, "Horizon", "Forecast") if "Horizon" in table[0] else through_time(table, prices)
