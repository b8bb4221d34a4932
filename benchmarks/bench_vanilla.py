"""A million options through the public API, and the wait for the first cell."""

from collections.abc import Iterator
from functools import partial

import fast_vollib
import numpy as np
from fast_vollib.jackel import jackel_iv_black
from scipy.special import ndtr

import fxxl
from benchmarks.measure import Outcome, faster
from benchmarks.released import CHECKOUT, COMMIT, released_folder, run_python

COUNT = 1_000_000


def run() -> Iterator[Outcome]:
    random = np.random.default_rng(0)
    ranges = ((0.8, 1.4), (0.02, 2), (0.05, 0.3), (-0.01, 0.06), (-0.01, 0.06), (-3, 3))
    spot, years, vol, rd, rf, z = (random.uniform(low, high, COUNT) for low, high in ranges)
    forward, sign, flag = spot * np.exp((rd - rf) * years), np.sign(z), np.where(z > 0, "c", "p")
    strike = forward * np.exp(z * vol * np.sqrt(years))
    option = (sign, spot, strike, years, vol, rd, rf)

    def with_numpy() -> object:
        stdev, base, quote = vol * np.sqrt(years), spot * np.exp(-rf * years), strike * np.exp(-rd * years)
        d1 = np.log(base / quote) / stdev + stdev / 2
        return sign * (base * ndtr(sign * d1) - quote * ndtr(sign * (d1 - stdev)))

    def with_vollib() -> object:
        """Its Greeks come without the price, so it needs both calls."""
        theirs = (flag, spot, strike, years, rd, vol, rf)
        prices = fast_vollib.fast_black_scholes_merton(*theirs, return_as="numpy", backend="numba")
        return prices, fast_vollib.get_all_greeks(
            *theirs, model="black_scholes_merton", return_as="dict", backend="numba"
        )

    yield faster("Price, against numpy and ndtr", lambda: fxxl.price(*option), with_numpy, 3)
    yield faster("Price and five Greeks, against fast-vollib", lambda: fxxl.greeks(*option), with_vollib, 5)
    price = fxxl.price(*option)
    yield faster(
        "Implied vol, against fast-vollib's Jaeckel",
        partial(fxxl.implied_vol, sign, price, spot, strike, years, rd, rf),
        partial(jackel_iv_black, price * np.exp(rd * years), forward, strike, years, sign > 0),
        3,
        repeats=3,
    )
    first_call = "from fxxl.sheet import call; assert call('FX_GK', 'c', 1, 1, 1, 0.1, 0, 0) > 0"
    ours, peer = (partial(run_python, folder, "-c", first_call) for folder in (CHECKOUT, released_folder()))
    yield faster(f"First FX_GK in a new process, against {COMMIT}", ours, peer, 0.9, repeats=4)
