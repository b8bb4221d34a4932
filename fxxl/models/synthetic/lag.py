"""Says when a model's vol has fallen behind spot's.

A return adds about the same amount to ASV's variance at any level of vol, so in a crisis it rises far too slowly.
"""

import math
import re

import numpy as np

from fxxl.models.forecast.historical import RISKMETRICS_DECAY, window_means
from fxxl.models.forecast.series import TRADING_DAYS, Series
from fxxl.models.synthetic.dynamics import JUMP, VARIANCE
from fxxl.models.synthetic.model import Synthetic
from fxxl.models.synthetic.steps import day_ends

_FEWEST_DAYS, _MOST_DAYS = 21, 250
_LEAST_SHARE = 0.75
_WARNING = re.compile(r"The model's vol is \S+, and recent moves show [^ ]+: it lags a crisis\. Use \w+\.")


def lag_warnings(model: Synthetic, prices: Series) -> list[str]:
    """`prices` end on the model's last day. A model with jumps carries some of its variance in those."""
    dynamics = model.dynamics[0]
    returns = np.diff(prices.log_prices()[day_ends(prices, model.usual_bars)])[-_MOST_DAYS:]
    if len(returns) < _FEWEST_DAYS or JUMP in dynamics.parts or model.name == "arv":
        return []
    recent = math.sqrt(TRADING_DAYS * window_means(returns**2, len(returns), RISKMETRICS_DECAY)[0])
    own = math.sqrt(TRADING_DAYS * dynamics.parts[VARIANCE].state / dynamics.step)
    if own >= _LEAST_SHARE * recent:
        return []
    return [f"The model's vol is {own:.1%}, and recent moves show {recent:.1%}: it lags a crisis. Use FX_PROXY_MARKET."]


def status_after_update(status: str, model: Synthetic, prices: Series) -> str:
    """Too few new prices to judge by leave it as it was."""
    if len(day_ends(prices, model.usual_bars)) <= _FEWEST_DAYS or (
        prices.times is not None and prices.times[-1] != model.last_time
    ):
        return status
    of_the_fit = "" if status == "OK" else " ".join(_WARNING.sub("", status).split())
    return " ".join(filter(None, [of_the_fit, *lag_warnings(model, prices)])) or "OK"
