"""Quotes for a pair with no option market, whether it floats or is pegged."""

from typing import overload

import pandas as pd

from fxxl.api.calling import Table, evaluate
from fxxl.api.fitted import FittedModel, ModelLike, model_table
from fxxl.api.hints import Horizons, MarketLike, SeriesLike
from fxxl.api.results import as_frame, one_or_series


def synthetic_fit(
    series: SeriesLike,
    model: str = "asv",
    pair: str | None = None,
    carry: float = 0.0,
    quotes: MarketLike | None = None,
    rate: SeriesLike | None = None,
    base_rate: SeriesLike | None = None,
    step: int | str = 1,
) -> FittedModel:
    """Fits a model that prices options to spot prices, as FX_SYNTHETIC_FIT.

    Args:
        series: Dated prices: daily, or intraday for arv and the mfj models.
        model: asv, arv, astsv, mfj or mfj-f; or asv-shift, asv-c, astsv-c or mfj-c, which are adjusted to quotes.
        pair: That of the prices, so that the model cannot be used on another.
        carry: The quote currency's rate less the base's, over the history.
        quotes: A market table of a few dates, for a model that is adjusted to them.
        rate: For astsv, the quote currency's dated deposit rate, in percent.
        base_rate: For astsv, the base currency's, in percent.
        step: Trading days in a step, or 1M.
    """
    table = evaluate(
        "FX_SYNTHETIC_FIT",
        series=Table(series, "Prices"),
        model=model,
        pair=pair,
        carry=carry,
        quotes=Table(quotes, "Quotes"),
        rate=Table(rate, "RateHistory"),
        base_rate=Table(base_rate, "BaseRateHistory"),
        step=step,
    )
    return FittedModel(table)


def synthetic_update(model: ModelLike, series: SeriesLike) -> FittedModel:
    """A model from `synthetic_fit` brought up to date without fitting again, as FX_SYNTHETIC_UPDATE.

    Args:
        series: Prices. With dates, the rows after the model's last date are used; without, all.
    """
    stored = model_table(model, "SyntheticModel")
    return FittedModel(evaluate("FX_SYNTHETIC_UPDATE", model=stored, series=Table(series, "Prices")))


def synthetic_market(
    model: ModelLike,
    market: MarketLike | None = None,
    pair: str | None = None,
    output: str = "market",
    confidence: float = 0.95,
) -> pd.DataFrame:
    """A market table whose vols come from a model, as FX_SYNTHETIC_MARKET, indexed by Date, Pair and Tenor.

    Args:
        model: From `synthetic_fit` or `peg_fit`.
        market: The pair's spot, tenors, forwards and rates; it needs no vols. Without it, the model's last price and
            date are used, with rates of zero.
        pair: Needed where neither the model nor the market settles it.
        output: market; misses, for bounds from past misses out of sample; or bounds, for parameter error alone.
            Both give each quote's Value, Lower and Upper, indexed by Tenor and Quote.
        confidence: Of the bounds.
    """
    table = evaluate(
        "FX_SYNTHETIC_MARKET",
        model=model_table(model, "SyntheticModel"),
        market=Table(market, "Market"),
        pair=pair,
        output=output,
        confidence=confidence,
    )
    return as_frame(table, "Tenor", "Quote") if "Quote" in table[0] else as_frame(table, "Date", "Pair", "Tenor")


def peg_fit(
    history: MarketLike, pair: str | None = None, jump: float | None = None, moving_rates: bool = True
) -> FittedModel:
    """Fits a model of a pegged pair to its forwards or NDFs, as FX_PEG_FIT, for `synthetic_market`.

    Args:
        history: A market table of many dates, with forwards, Rate and Base rate. It needs no vols.
        pair: Needed where the history holds several.
        jump: Your view of the move in spot if the peg goes, such as 0.1. Without it, it is estimated, poorly.
        moving_rates: False to leave out the risk from the two interest rates.
    """
    forwards = Table(history, "Forwards")
    return FittedModel(evaluate("FX_PEG_FIT", history=forwards, pair=pair, jump=jump, moving_rates=moving_rates))


def peg_bias(history: MarketLike, pair: str | None = None) -> pd.DataFrame:
    """Each forward's synthetic spot and its bias, as FX_PEG_FIT's bias output, indexed by Date and Tenor."""
    table = evaluate("FX_PEG_FIT", history=Table(history, "Forwards"), pair=pair, output="bias")
    return as_frame(table, "Date", "Tenor")


@overload
def peg_probability(model: ModelLike, tenor: str) -> float: ...
@overload
def peg_probability(model: ModelLike, tenor: Horizons) -> pd.Series: ...
def peg_probability(model: ModelLike, tenor: str | Horizons) -> float | pd.Series:
    """The risk-neutral probability of at least one realignment within a tenor, as FX_PEG_PROBABILITY.

    Args:
        model: From `peg_fit`.
        tenor: Such as 1Y. Several give a Series.
    """
    stored = model_table(model, "PegModel")
    return one_or_series("FX_PEG_PROBABILITY", "tenor", "Probability", model=stored, tenor=tenor)
