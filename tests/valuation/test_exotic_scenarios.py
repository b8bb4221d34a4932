"""What the exotic pricers share between trades and scenarios changes no price."""

import numpy as np
import pytest
import QuantLib as ql

from benchmarks.quantlib_options import QuantLibMarket
from fxxl.market.surface.interpolation import moneyness_at_delta, place_at, shape_at
from fxxl.numerics.jit import kernel
from fxxl.pricers.vanna_volga import _hedge_strike
from tests.support import flat, good, skewed

HEADER = ["Pair", "Side", "Notional", "Expiry", "Product", "Type", "Strike", "Barrier"]


def values(market, trades):
    return [row[0] for row in good("FX_REVALUE", market, [HEADER, *trades], "USD", "Value")[1:]]


@kernel
def hedge_strike(shapes, pillars, time, delta, adjusted):
    return _hedge_strike(shapes, pillars, time, place_at(pillars, time), delta, adjusted)


@pytest.mark.parametrize("stdev", [1e-4, 0.1, 0.8, 1.6])
@pytest.mark.parametrize("skew", [0, -0.15, 0.45])
@pytest.mark.parametrize("adjusted", [False, True])
def test_hedge_strikes_are_those_of_the_surfaces_own_search(stdev, skew, adjusted):
    deviations = np.array([-1.3, -0.68, 0, 0.68, 1.3])
    smile = [stdev * deviations, stdev * (1 + skew * deviations + 0.1 * deviations**2), skew + 0.2 * deviations]
    shapes, pillars = np.array([smile]), np.array([[1.0, 0.0, stdev, 5]])
    for delta in (-0.6, -0.25, 0.25, 0.3):
        k = moneyness_at_delta(shapes, pillars, 0.9, delta, adjusted)[0]
        expected = k, shape_at(shapes, pillars, 0.9, k)[0]
        assert hedge_strike(shapes, pillars, 0.9, delta, adjusted) == pytest.approx(
            expected, abs=1e-9 * stdev, nan_ok=True
        )


def test_a_barrier_is_worth_the_same_alone_as_among_others():
    trades = [
        ["EURUSD", "buy", 1.0, expiry, "up-out", "call", 1.08, barrier]
        for expiry in ("2M", "6M", "18M")
        for barrier in (1.09, 1.15, 1.25)
    ]
    assert values(skewed(), trades) == [values(skewed(), [trade])[0] for trade in trades]


def test_americans_over_many_scenarios_are_those_over_a_few():
    trades = [
        ["EURUSD", "buy", 1.0, f"{months}M", "american", kind, strike]
        for months in (1, 3, 6, 12, 24)
        for kind in ("call", "put")
        for strike in (1.0, 1.08, 1.12, 1.2)
    ]
    spots, vols = [move / 250 for move in range(-20, 21)], [-0.01, 0.0, 0.005, 0.02]

    def gains(spot_moves):
        rows = good("FX_SCENARIOS", skewed(), [HEADER, *trades], [spot_moves], [vols])
        return np.array([row[-len(spot_moves) :] for row in rows[1:]])

    many = gains(spots)
    assert many[:, ::10] == pytest.approx(gains(spots[::10]), abs=2e-7)
    assert many[vols.index(0), spots.index(0)] == 0


@pytest.mark.parametrize(("kind", "strike"), [("put", 20.0), ("call", 4.0), ("call", 20.0)])
def test_a_long_american_at_a_high_rate(kind, strike):
    peer = QuantLibMarket()
    engine = ql.QdFpAmericanEngine(peer.process, ql.QdFpAmericanEngine.highPrecisionScheme())
    expected = 1.1 * peer.american(engine, 1 if kind == "call" else -1, strike / 1.1, 3640, 0.25, 0.35, 0.04)
    trade = ["EURUSD", "buy", 1.0, "520W", "american", kind, strike]
    assert values(flat(vol=25.0, rate=35.0, base_rate=4.0), [trade]) == [pytest.approx(expected, abs=2e-6)]
