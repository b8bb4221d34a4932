"""Finds the strike, or another term, at which something is worth a target."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from fxxl.errors import FxxlError, NumberError


def solve_near(worth: Callable[[float], float], target: float, centre: float, scale: float, name: str) -> float:
    """The root nearest `centre`, since a barrier or a structure can have several. `scale` is of its logarithm.

    Values for which `worth` raises are passed over, as a barrier on the wrong side of a strike may be.
    """
    from scipy.optimize import brentq

    misses: dict[float, float] = {}
    refusals: list[FxxlError] = []

    def miss(k: float) -> float:
        return misses[k] if k in misses else worth(centre * math.exp(k)) - target

    def attempt(k: float) -> None:
        try:
            misses[k] = miss(k)
        except FxxlError as error:
            refusals.append(error)

    reaches = np.unique(np.minimum(max(scale, 1e-4) * 0.25 * np.sinh(np.arange(0, 8, 0.4)), math.log(15))).tolist()
    attempt(0.0)
    for near, far in pairwise(reaches):
        for inner, outer in ((near, far), (-near, -far)):
            attempt(outer)
            if inner in misses and outer in misses and np.sign(misses[inner]) != np.sign(misses[outer]) != 0:
                return centre * math.exp(brentq(miss, inner, outer, xtol=1e-15))
    if not misses:
        raise refusals[0]
    least, most = min(misses.values()) + target, max(misses.values()) + target
    raise NumberError(
        f"No {name} gives {target:.6g}: the values run from {least:.6g} to {most:.6g}. Check the target and its unit."
    )
