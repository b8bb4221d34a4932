"""Values vanillas and forwards under many scenarios. Each scenario is summed in one fixed order."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fxxl.formulas.vanilla import hedges
from fxxl.market.smile.shape import fill_variances
from fxxl.market.surface.interpolation import ATM_KNOT, ATM_STDEV, KNOT_COUNT, TIME, neighbours
from fxxl.numerics.blocks import BLOCK, Floats, Ints, lanes
from fxxl.numerics.jit import kernel, subroutine
from fxxl.numerics.special import exp, normal_pdf

# The columns of `moves`, which has a row for each scenario. Spot is a log change.
SPOT, QUOTE_RATE, BASE_RATE = range(3)

_BASE, _QUOTE, _D1, _PDF, _PRICE = lanes(0, 5)


class Legs(NamedTuple):
    """Trades of one product at the scenarios' date, before any move. Those that are over then have no time left."""

    group: Ints
    size: Floats  # turns a price into report currency
    sign: Floats
    strike: Floats
    base: Floats  # the value of a unit of base currency at delivery
    discount: Floats
    settlement_years: Floats
    forward: Floats  # the one that the smile is centred on
    log_moneyness: Floats
    time: Floats  # at which the surface is read
    scale: Floats  # of the standard deviation read there
    override: Floats  # a standard deviation less the ATM one; NaN takes the smile's
    follows: float  # 1 where the smile moves with the forward, and 0 where it stays with the strikes
    way_up: float  # -1 where the surface is that of the inverse pair


@kernel
def add_forwards(totals: Floats, legs: Legs, moves: Floats) -> None:
    prices = np.empty(len(legs.size))
    years, base, strike, discount = legs.settlement_years, legs.base, legs.strike, legs.discount
    for scenario in range(len(moves)):
        spot, quote_rate, base_rate = moves[scenario, SPOT], moves[scenario, QUOTE_RATE], moves[scenario, BASE_RATE]
        for i in range(len(prices)):
            paid = strike[i] * discount[i] * exp(-quote_rate * years[i])
            prices[i] = base[i] * exp(spot - base_rate * years[i]) - paid
        for i in range(len(prices)):
            totals[scenario, legs.group[i]] += legs.size[i] * prices[i]


@subroutine
def fill_stdevs(stdevs: Floats, legs: Legs, move: Floats, shapes: Floats, pillars: Floats) -> None:
    """As `shape_at` gives them, but vectorised: legs come in order of time, so in runs between two pillars."""
    work, start = np.empty((6, len(stdevs))), 0
    follows, way_up, spot, carry = legs.follows, legs.way_up, move[SPOT], move[QUOTE_RATE] - move[BASE_RATE]
    while start < len(stdevs):
        a, _, b, _ = neighbours(pillars, legs.time[start])
        stop = np.searchsorted(legs.time, pillars[b, TIME], side="left")
        stop = max(stop, np.searchsorted(legs.time, legs.time[start], side="right"))
        stop = len(stdevs) if legs.time[start] >= pillars[-1, TIME] else stop
        times, years, moneyness = (
            legs.time[start:stop],
            legs.settlement_years[start:stop],
            legs.log_moneyness[start:stop],
        )
        count, out, scales, overrides = (
            stop - start,
            stdevs[start:stop],
            legs.scale[start:stop],
            legs.override[start:stop],
        )
        shares, atms, reach, ks, near, far = work[0], work[1], work[2], work[3, :count], work[4], work[5]
        since = 0.0 if a == b else pillars[a, TIME]
        per_time, kept = 1.0 / (pillars[b, TIME] - since), 0.0 if a == b else 1.0
        atm_a, atm_b, knot_a, knot_b = (
            pillars[a, ATM_STDEV],
            pillars[b, ATM_STDEV],
            pillars[a, ATM_KNOT],
            pillars[b, ATM_KNOT],
        )
        for i in range(count):
            shares[i] = (times[i] - since) * per_time
        for i in range(count):
            atms[i] = math.sqrt(kept * (1.0 - shares[i]) * atm_a * atm_a + shares[i] * atm_b * atm_b)
        for i in range(count):
            reach[i] = way_up * (moneyness[i] - follows * (spot + carry * years[i]))
        for i in range(count):
            reach[i] = (reach[i] - kept * (1.0 - shares[i]) * knot_a - shares[i] * knot_b) / atms[i]
        for index, variances in ((a, near), (b, far)):
            knot, atm = pillars[index, ATM_KNOT], pillars[index, ATM_STDEV]
            for i in range(count):
                ks[i] = knot + atm * reach[i]
            fill_variances(shapes[index, :, : int(pillars[index, KNOT_COUNT])], ks, variances)
        for i in range(count):
            out[i] = math.sqrt(kept * (1.0 - shares[i]) * near[i] + shares[i] * far[i])
        for i in range(count):
            scale, override = scales[i], overrides[i]
            smiled, overridden = scale * out[i], override + scale * atms[i]
            stdev = smiled if math.isnan(override) else overridden
            out[i] = 0.0 if (scale == 0.0) | (stdev < 0.0) else stdev
        start = stop


@kernel
def add_vanillas(
    totals: Floats, legs: Legs, moves: Floats, shapes: Floats, pillars: Floats, which: NDArray[np.intp]
) -> None:
    s, stdevs, groups, sizes = np.empty(_PRICE + BLOCK), np.empty(len(legs.size)), legs.group, legs.size
    quotes = legs.strike * legs.discount
    log_ratios = np.log(legs.base / quotes)
    for scenario in range(len(moves)):
        move, total = moves[scenario], totals[scenario]
        spot, quote_rate, base_rate = move[SPOT], move[QUOTE_RATE], move[BASE_RATE]
        fill_stdevs(stdevs, legs, move, shapes[which[scenario]], pillars[which[scenario]])
        for first in range(0, len(sizes), BLOCK):
            count, growth = min(BLOCK, len(sizes) - first), math.exp(spot)
            years, base, sign = legs.settlement_years[first:], legs.base[first:], legs.sign[first:]
            quote, log_ratio, stdev = quotes[first:], log_ratios[first:], stdevs[first:]
            for i in range(count):
                s[_BASE + i], s[_QUOTE + i] = base[i] * growth, quote[i]
            for i in range(count if quote_rate or base_rate else 0):
                s[_BASE + i] *= exp(-base_rate * years[i])
                s[_QUOTE + i] *= exp(-quote_rate * years[i])
            for i in range(count):
                moved = log_ratio[i] + spot + (quote_rate - base_rate) * years[i]
                s[_D1 + i] = moved / max(stdev[i], 1e-100) + 0.5 * stdev[i]
            for i in range(count):
                s[_PDF + i] = normal_pdf(s[_D1 + i]) + 0.0 * stdev[i]  # carries the NaN of a failed smile on
            for i in range(count):
                n1, n2 = hedges(sign[i], s[_BASE + i], s[_QUOTE + i], stdev[i], s[_D1 + i], s[_PDF + i])
                s[_PRICE + i] = s[_BASE + i] * n1 - s[_QUOTE + i] * n2
            for i in range(count):
                total[groups[first + i]] += sizes[first + i] * s[_PRICE + i]
