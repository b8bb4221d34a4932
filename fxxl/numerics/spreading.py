"""Linear interpolation as a matrix."""

import numpy as np
from numpy.typing import ArrayLike

from fxxl.numerics.blocks import Floats


def linear_weights(knots: ArrayLike, places: ArrayLike) -> Floats:
    """Each knot's share of each place, with a row for each knot. Beyond the ends, the nearest takes all."""
    return np.array([np.interp(places, knots, alone) for alone in np.eye(np.size(knots))])  # type: ignore[arg-type]
