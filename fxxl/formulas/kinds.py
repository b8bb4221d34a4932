"""The kinds of barrier and touch, and where each has its barriers."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from fxxl.formulas.exotic import Payoff


class Placing(IntEnum):
    BY_SPOT = 0  # a single barrier, on whichever side of spot it is
    UP = 1
    DOWN = 2
    DOUBLE = 3


class Kind(NamedTuple):
    payoff: Payoff
    placing: Placing


def corridor(placing: Any, spot: Any, barrier: Any, upper: Any) -> tuple[Any, Any]:
    """The lower and upper barriers, with 0 and infinity for absent ones. Takes floats or arrays."""
    is_up = (placing == Placing.UP) | ((placing == Placing.BY_SPOT) & (barrier >= spot))
    return np.where(is_up, 0.0, barrier), np.where(is_up, barrier, np.where(placing == Placing.DOUBLE, upper, np.inf))
