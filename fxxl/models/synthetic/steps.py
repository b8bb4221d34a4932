"""A history as a model's steps of one or more trading days."""

from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from fxxl.errors import InputError
from fxxl.models.forecast.intraday import measure
from fxxl.models.forecast.series import TRADING_DAYS, Series
from fxxl.numerics.blocks import Floats, Ints

_JUMP_TEST = NormalDist().inv_cdf(0.99)  # a stricter one finds almost nothing in hourly bars


class Steps(NamedTuple):
    returns: Floats  # less carry
    realised: Floats  # these two only from intraday bars
    jumps: Floats


def bars_a_day(prices: Series) -> float:
    if prices.times is None or prices.spacing > 0.9:
        prices.periods_per_year(None)
        return 1.0
    return float(np.median(np.unique(np.floor(prices.times), return_counts=True)[1]))


def day_ends(prices: Series, usual_bars: float) -> Ints:
    """The last row of each day. A day with under half the usual bars, such as a Sunday evening, joins the next."""
    if len(prices) > 2 and (usual_bars > 1) != (prices.spacing < 0.9):
        kind = "intraday" if usual_bars > 1 else "daily"
        raise InputError(f"The model was fitted to {kind} prices, and {prices.name} is not. Select {kind} prices.")
    if usual_bars == 1 or prices.times is None:
        return np.arange(len(prices))
    counts = np.unique(np.floor(prices.times), return_counts=True)[1]
    return (counts.cumsum() - 1)[counts > usual_bars / 2]


def steps_between(logs: Floats, ends: Ints, step: int, carry: float, measured: bool) -> Steps:
    """A step of several days samples its bars that many times as far apart."""
    returns = np.diff(logs[ends]) - carry * step / TRADING_DAYS
    if not measured:
        return Steps(returns, np.empty(0), np.empty(0))
    days = [
        measure(0, np.diff(logs[[first, *range(last, first, -step)[::-1]]])) for first, last in pairwise(ends.tolist())
    ]
    jumps = [day.signed_excess if day.statistic > _JUMP_TEST else 0.0 for day in days]
    return Steps(returns, np.maximum([day.realised for day in days], 1e-14), np.array(jumps))
