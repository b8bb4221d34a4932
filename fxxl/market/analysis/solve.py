"""Finds the strike at which something is worth a target."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from fxxl.errors import NumberError


def solve_strike(worth: Callable[[float], float], target: float, forward: float, stdev: float) -> float:
    """The root nearest the forward, since a barrier or a structure can have several."""
    from scipy.optimize import brentq

    def miss(k: float) -> float:
        return worth(forward * math.exp(k)) - target

    reaches = np.unique(np.minimum(max(stdev, 1e-4) * 0.25 * np.sinh(np.arange(0, 8, 0.4)), math.log(15))).tolist()
    misses = {0.0: miss(0.0)}
    for inner, outer in pairwise(reaches):
        for side in (1, -1):
            misses[side * outer] = miss(side * outer)
            if np.sign(misses[side * inner]) != np.sign(misses[side * outer]) != 0:
                return forward * math.exp(brentq(miss, side * inner, side * outer, xtol=1e-15))
    least, most = min(misses.values()) + target, max(misses.values()) + target
    raise NumberError(
        f"No strike gives {target:.6g}: the values run from {least:.6g} to {most:.6g}. Check the target and its unit."
    )
