"""A model's formula as a smile that any kernel can read: a table of knots, with its wings cut short of arbitrage."""

import math

import numpy as np

from fxxl.market.smile.models import Formula, stdev_and_slope
from fxxl.market.smile.shape import (
    KNOT,
    POINTS_PER_INTERVAL,
    SLOPE,
    STDEV,
    cubic,
    density_ratio,
    in_piece,
    stdev_and_derivatives,
    wing_has_arbitrage,
)
from fxxl.numerics.blocks import Floats
from fxxl.numerics.jit import inline, subroutine

_CENTRE = 120
TABLE_WIDTH = 2 * _CENTRE + 1
_SCALE, _REACH = 1.5, 2.6
_DEVIATIONS = _SCALE * np.sinh(np.linspace(-_REACH, _REACH, TABLE_WIDTH))  # to ten each side, closest at the money
_LEAST_STDEV = 0.05  # of the ATM's
_CUT = 2  # knots at a time


@inline
def _fill_knot(table: Floats, column: int, formula: Formula, knot: int) -> bool:
    """False where the formula gives no number there, or one too near zero."""
    k = formula.atm_knot + formula.atm * _DEVIATIONS[knot]
    stdev, slope = stdev_and_slope(formula, k)
    table[KNOT, column], table[STDEV, column], table[SLOPE, column] = k, stdev, slope
    return stdev > _LEAST_STDEV * formula.atm and abs(slope) < math.inf


@subroutine
def tabulated_at(formula: Formula, k: float, piece: Floats) -> tuple[float, float]:
    """The standard deviation and slope that the table will have at k, from only the two knots that go in `piece`.

    A fit to these makes the table itself match the quotes, however sharply the formula bends between knots.
    """
    place = _CENTRE * (1.0 + math.asinh((k - formula.atm_knot) / (_SCALE * formula.atm)) / _REACH)
    if math.isnan(place):
        return math.nan, math.nan
    left = int(min(max(place, 0.0), TABLE_WIDTH - 2.0))
    inward = 1 if left < _CENTRE else -1
    while not (_fill_knot(piece, 0, formula, left) and _fill_knot(piece, 1, formula, left + 1)):
        if _CENTRE - 1 <= left <= _CENTRE:
            return math.nan, math.nan
        left += inward
    stdev, slope, _ = stdev_and_derivatives(piece, k)
    return stdev, slope


@inline
def _piece_has_arbitrage(table: Floats, left: int) -> bool:
    """A piece is so short that its ends tell, unless it bends sharply."""
    knot, stdev, slope, (square, cube) = table[KNOT, left], table[STDEV, left], table[SLOPE, left], cubic(table, left)
    width = table[KNOT, left + 1] - knot
    is_sharp = stdev * (abs(2.0 * square) + abs(6.0 * cube * width)) > 1.0
    points = POINTS_PER_INTERVAL if is_sharp else 2
    step = width / (points - 1)
    for point in range(points):
        x = point * step
        value, first, second = in_piece(stdev, slope, square, cube, x)
        if density_ratio(knot + x, value, first, second) < 0.0:
            return True
    return False


@subroutine
def tabulate_side(table: Floats, formula: Formula, outward: int, pillar: float) -> int:
    """Fills one side, as far as the formula gives a positive number, and gives the last knot to keep.

    The wing is cut back, but never past the outermost pillar's k, until neither it nor what continues it has arbitrage.
    """
    edge = _CENTRE
    _fill_knot(table, edge, formula, edge)
    while 0 < edge < TABLE_WIDTH - 1 and _fill_knot(table, edge + outward, formula, edge + outward):
        edge += outward
    beyond = _CENTRE  # the first knot past the pillar
    while beyond != edge and (table[KNOT, beyond] - pillar) * outward < 0.0:
        beyond += outward
    sound = beyond - outward if beyond != _CENTRE else beyond  # the last knot before any arbitrage
    while sound != edge and not _piece_has_arbitrage(table, min(sound, sound + outward)):
        sound += outward
    while (edge - beyond) * outward >= _CUT:
        is_sound = (edge - sound) * outward <= 0
        if is_sound and not wing_has_arbitrage(table[KNOT, edge], table[STDEV, edge], table[SLOPE, edge], outward):
            break
        edge -= _CUT * outward
    return edge
