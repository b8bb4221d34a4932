"""Checks of a surface that use QuantLib for every strike and price."""

import math

import numpy as np
import pytest
import QuantLib as ql

from tests.support import good, records

DELTAS = {
    "spot": ql.DeltaVolQuote.Spot,
    "fwd": ql.DeltaVolQuote.Fwd,
    "spot_pa": ql.DeltaVolQuote.PaSpot,
    "fwd_pa": ql.DeltaVolQuote.PaFwd,
}


class Tenor:
    def __init__(self, market, tenor, pair=None):
        self.market, self.tenor, self.pair = market, tenor, pair
        row = next(row for row in records("FX_SURFACE", market, pair) if row["Tenor"] == tenor)
        self.forward, self.root_years, self.delta_type = (row["Forward"], math.sqrt(row["Days"] / 365), row["Delta"])
        self.spot = good("FX_MARKET_STRIKE", market, tenor, "ATMS", pair)
        (call,), (put,) = good("FX_PRICE", market, [["call"], ["put"]], tenor, self.forward / 2, "price", pair)
        self.discount = (call - put) / (self.forward / 2)

    def vol(self, strike):
        return good("FX_VOL", self.market, self.tenor, strike, self.pair)

    def strike(self, sign, delta, vol):
        base_discount = self.discount * self.forward / self.spot
        calculator = ql.BlackDeltaCalculator(
            sign, DELTAS[self.delta_type], self.spot, self.discount, base_discount, vol * self.root_years
        )
        strike = calculator.strikeFromDelta(sign * delta)
        for _ in range(2):  # QuantLib's inverse normal is good to 1e-9 only
            slope = (calculator.deltaFromStrike(strike * 1.000001) - calculator.deltaFromStrike(strike)) / 1e-6
            strike *= 1 - (calculator.deltaFromStrike(strike) - sign * delta) / slope
        return strike

    def price(self, sign, strike, vol):
        return ql.blackFormula(sign, strike, self.forward, vol * self.root_years)

    def assert_has_quotes(self, atm, delta, reversal, butterfly):
        call, put = self.vol(f"{100 * delta:g}C"), self.vol(f"{100 * delta:g}P")
        assert call - put == pytest.approx(reversal, abs=1e-8)
        assert self.vol(self.strike(1, delta, call)) == pytest.approx(call, abs=1e-8)
        assert self.vol(self.strike(-1, delta, put)) == pytest.approx(put, abs=1e-8)
        legs = [(sign, self.strike(sign, delta, atm + butterfly)) for sign in (1, -1)]
        on_smile = sum(self.price(sign, strike, self.vol(strike)) for sign, strike in legs)
        assert on_smile == pytest.approx(sum(self.price(*leg, atm + butterfly) for leg in legs), rel=1e-8)


def assert_no_butterfly_arbitrage(market, expiry, pair=None, deviations=12):
    """Out-of-the-money prices fall away from the forward and are convex in strike."""
    forward, atm = good("FX_FORWARD", market, expiry, pair), good("FX_VOL", market, expiry, "ATM", pair)
    stdev = good("FX_PRICE", market, "call", expiry, "ATMF", "price", pair) / forward * 2.5
    assert atm > 0
    for side, sign in (("call", 1), ("put", -1)):
        strikes = forward * np.exp(sign * stdev * np.linspace(-0.1, deviations, 150))
        prices = np.array(good("FX_PRICE", market, side, expiry, [strikes.tolist()], "price", pair)[0])
        slopes = np.diff(prices) / np.abs(np.diff(strikes))
        assert (slopes <= 0).all()
        assert (np.diff(slopes) >= -1e-12).all()
