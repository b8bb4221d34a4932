"""An American put with one exercise boundary, by the method of Andersen, Lake and Offengenden (2016).

The boundary solves a fixed-point equation at Chebyshev points in the root of time, and the price is
the European one plus an integral along it. The strike and the time to expiry are both 1, so `r` and
`q` are rates times years.
"""

import math
from functools import cache

import numpy as np

from fxxl.numerics.blocks import Floats
from fxxl.numerics.jit import inline, subroutine
from fxxl.numerics.special import exp, normal_cdf, normal_pdf

# Times on the boundary, points in each one's integral, and points in the price's integral.
_SIZES = ((9, 12, 32), (14, 20, 96), (22, 44, 512))
_LEAST_ROUNDS, _MAX_ROUNDS = 12, 200  # the least nearly always do, which keeps the price smooth for its Greeks

Scheme = tuple[Floats, Floats, Floats]


@cache
def _angles(count: int) -> tuple[Floats, Floats, Floats]:
    """Gauss-Legendre for a time t = sin²(θ) in [0, 1], which is smooth in both root t and root (1 - t)."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    angle = (nodes + 1) * math.pi / 4
    return np.sin(angle), np.cos(angle), weights * math.pi / 4 * np.sin(2 * angle)


def _scheme(times: int, inner: int, outer: int) -> Scheme:
    """The roots of the times; each point's root of time ahead and its weight; and the map onto those points."""
    roots = (1 - np.cos(np.arange(times + 1) * math.pi / times)) / 2
    rules = [(root, *_angles(inner)) for root in roots[1:]] + [(1.0, *_angles(outer))]
    points = np.hstack([(root * ahead, root * root * weights) for root, ahead, _, weights in rules])
    left = np.concatenate([root * remaining for root, _, remaining, _ in rules])
    basis = np.polynomial.chebyshev.chebvander
    onto_points = basis(2 * left - 1, times) @ np.linalg.inv(basis(2 * roots - 1, times))
    return roots[1:], np.ascontiguousarray(points), np.ascontiguousarray(onto_points.T[1:])


@cache
def schemes() -> tuple[Scheme, ...]:
    return tuple(_scheme(*size) for size in _SIZES)


@subroutine
def difficulty(stdev: float, r: float, q: float) -> int:
    """Which scheme is needed. Where carry outruns vol, the integrands become steps."""
    ratio = max(abs(r - q) / stdev / 1.5, max(abs(r), abs(q)) / 0.25, stdev / 0.6)
    return 0 if ratio < 1.0 else 1 if ratio < 5.0 else 2


@inline
def _cdf(x: float) -> float:
    return normal_cdf(x, normal_pdf(x))


@subroutine
def _depths(depth: Floats, onto_points: Floats, start: int, out: Floats) -> None:
    """How far the log boundary is below its start, at some points. Its square is what interpolates well."""
    out[:] = 0.0
    for time in range(len(depth)):
        square, row = depth[time] ** 2, onto_points[time, start:]
        for i in range(len(out)):
            out[i] += square * row[i]
    for i in range(len(out)):
        out[i] = math.sqrt(max(out[i], 0.0))


@subroutine
def _boundary(stdev: float, r: float, q: float, log_start: float, scheme: Scheme, inner: int) -> Floats:
    roots, points, onto_points = scheme
    count, drift = len(roots) * inner, r - q - 0.5 * stdev * stdev
    exponent = (drift + math.sqrt(drift * drift + 2.0 * r * stdev * stdev)) / (stdev * stdev)
    deepest = max(log_start + math.log1p(1.0 / max(exponent, 1e-12)), 1e-12)  # a perpetual put's boundary
    depth = np.empty(len(roots))
    for time in range(len(roots)):
        depth[time] = -deepest * math.expm1(-(2.0 if r >= q else 0.7) * stdev * roots[time] / deepest)
    ahead, earlier, above, below = points[0], np.empty(count), np.empty(count), np.empty(count)
    by_r, by_q = np.empty(count), np.empty(count)
    for i in range(count):
        by_r[i] = r * points[1, i] * exp(-r * ahead[i] ** 2)
        by_q[i] = q * points[1, i] * exp(-q * ahead[i] ** 2)
    for done in range(1, _MAX_ROUNDS):
        _depths(depth, onto_points, 0, earlier)
        for i in range(count):
            earlier[i] -= depth[i // inner]
        for i in range(count):
            d2 = (earlier[i] / ahead[i] + drift * ahead[i]) / stdev
            above[i], below[i] = by_r[i] * _cdf(d2), by_q[i] * _cdf(d2 + stdev * ahead[i])
        change = 0.0
        for time in range(len(roots)):
            root, own = roots[time], slice(time * inner, (time + 1) * inner)
            d2 = ((log_start - depth[time]) / root + drift * root) / stdev
            top = math.exp(-r * root * root) * _cdf(d2) + above[own].sum()
            bottom = math.exp(-q * root * root) * _cdf(d2 + stdev * root) + below[own].sum()
            new = log_start - math.log(top / bottom) if top > 0.0 and bottom > 0.0 else deepest
            new = min(max(new, 0.0), deepest)
            change, depth[time] = max(change, abs(new - depth[time])), new
        # An error in the boundary costs about the interest earned on that much of the strike.
        if done >= _LEAST_ROUNDS and change * max(abs(r), abs(q)) < 3e-6 * min(stdev, 0.3):
            break
    return depth


@subroutine
def early_exercise_premium(spot: float, stdev: float, r: float, q: float, scheme: Scheme, level: int) -> float:
    """What the put is worth over the European one; infinite where it is to be exercised now."""
    roots, points, onto_points = scheme
    inner = _SIZES[level][1]
    log_start, first = math.log(r / q) if q > r else 0.0, len(roots) * inner
    depth = _boundary(stdev, r, q, log_start, scheme, inner)
    distance, drift = math.log(spot) - log_start, r - q - 0.5 * stdev * stdev
    if distance + depth[-1] <= 0.0:
        return math.inf
    flow, ahead, weights = np.empty(points.shape[1] - first), points[0, first:], points[1, first:]
    _depths(depth, onto_points, first, flow)
    for i in range(len(flow)):
        d2 = ((distance + flow[i]) / ahead[i] + drift * ahead[i]) / stdev
        earned = r * exp(-r * ahead[i] ** 2) * _cdf(-d2)
        flow[i] = weights[i] * (earned - q * spot * exp(-q * ahead[i] ** 2) * _cdf(-d2 - stdev * ahead[i]))
    return flow.sum()
