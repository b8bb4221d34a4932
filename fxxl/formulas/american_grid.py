"""An American put on a finite-difference grid, which makes no assumption about where exercise pays.

It serves negative rates with two exercise boundaries. The strike and the time to expiry are both 1.
The grid moves with the drift, which leaves the heat equation however low the vol.
"""

import math

import numpy as np

from fxxl.formulas.vanilla import black
from fxxl.numerics.blocks import Floats
from fxxl.numerics.jit import subroutine

_REACH = 5.5  # standard deviations each side


@subroutine
def _sweep(pivots: Floats, side: float, known: Floats, floor: Floats, out: Floats) -> None:
    """Brennan and Schwartz's solve, which is exact on one side of the exercise region and too low on the other."""
    last = len(known) - 1
    out[0] = known[0]
    for i in range(1, last):
        out[i] = (known[i] + side * out[i - 1]) * pivots[i]
    out[last] = known[last]
    for i in range(last - 1, 0, -1):
        out[i] = max(out[i] + side * pivots[i] * out[i + 1], floor[i])


@subroutine
def _premium(spot: float, stdev: float, r: float, q: float, half: int, steps: int) -> float:
    """American less European on one grid, so that most of the grid's error cancels."""
    count, drift, gap = 2 * half + 1, r - q - 0.5 * stdev * stdev, _REACH * stdev / half
    finals = spot * np.exp(drift + gap * np.arange(-half, half + 1))
    american, floor, no_floor = np.empty(count), np.empty(count), np.full(count, -math.inf)
    for i in range(count):
        american[i] = black(-1.0, finals[i] * math.exp(gap * gap / 24), 1.0, gap / math.sqrt(12.0))  # a cell's mean
    european, known, pivots, other = american.copy(), np.empty(count), np.zeros(count), np.empty(count)
    for step in range(steps):
        time, length = ((step + 1) / steps) ** 2, (2 * step + 1) / steps**2
        side = 0.25 * length * (stdev / gap) ** 2
        growth, back = math.exp(r * time), math.exp(-drift * time)
        for i in range(1, count):
            pivots[i] = 1.0 / (1.0 + 2.0 * side - side * side * pivots[i - 1])
        for i in range(count):
            floor[i] = growth * (1.0 - finals[i] * back)
        for values, least in ((european, no_floor), (american, floor)):
            for i in range(1, count - 1):
                known[i] = values[i] + side * (values[i - 1] - 2.0 * values[i] + values[i + 1])
            for i in (0, count - 1):
                known[i] = max(
                    black(-1.0, finals[i] * math.exp(0.5 * stdev * stdev * time), 1.0, stdev * math.sqrt(time)),
                    least[i],
                )
            _sweep(pivots, side, known, least, values)
        _sweep(pivots, side, known[::-1], floor[::-1], other[::-1])
        for i in range(count):
            american[i] = max(american[i], other[i])
    return math.inf if american[half] <= floor[half] else math.exp(-r) * (american[half] - european[half])


@subroutine
def premium_on_grid(spot: float, stdev: float, r: float, q: float) -> float:
    """What the put is worth over the European one; infinite where it is to be exercised now."""
    steps = int(min(max(150.0, 100.0 * abs(r - q) / stdev), 1500.0))
    half = min(2 * steps, 600)
    coarse, fine = _premium(spot, stdev, r, q, half, steps), _premium(spot, stdev, r, q, 2 * half, 2 * steps)
    return fine if max(coarse, fine) == math.inf else fine + (fine - coarse) / 3.0
