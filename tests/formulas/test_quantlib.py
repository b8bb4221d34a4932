"""The calculators against QuantLib's analytic engines, on seeded options with a spot of 1."""

import math
from typing import NamedTuple

import numpy as np
import pytest
import QuantLib as ql

from benchmarks.quantlib_options import QuantLibMarket
from tests.market.oracle import DELTAS
from tests.support import good


class Case(NamedTuple):
    kind: str
    strike: float
    lower: float
    upper: float
    days: int
    vol: float
    rd: float
    rf: float

    @property
    def sign(self):
        return ql.Option.Call if self.kind == "call" else ql.Option.Put

    @property
    def market(self):
        return self.days / 365, self.vol, self.rd, self.rf


def cases(count=60):
    """Strikes fall on both sides of each barrier. rd is never negative, where QuantLib has no price at the hit."""
    random = np.random.default_rng(0)
    for at in range(count):
        days, vol = int(random.integers(7, 1100)), random.uniform(0.04, 0.3)
        deviations = random.uniform([-1.5, -2, 0.3], [1.5, -0.3, 2])
        levels = np.exp(deviations * vol * math.sqrt(days / 365)).tolist()
        yield Case(
            "call" if at % 2 else "put", *levels, days, vol, random.uniform(0, 0.08), random.uniform(-0.01, 0.08)
        )


@pytest.fixture
def peer():
    return QuantLibMarket()


def priced(peer, option, engine, case):
    return peer._value(option, engine(peer.process), (case.vol, case.rd, case.rf))


def european(peer, case):
    return ql.EuropeanExercise(peer.today + case.days)


def test_vanillas_and_digitals(peer):
    for case in cases():
        terms = (case.kind, 1, case.strike, *case.market)
        for ours, payoff in (
            (good("FX_GK", *terms), ql.PlainVanillaPayoff(case.sign, case.strike)),
            (good("FX_DIGITAL", *terms, "quote"), ql.CashOrNothingPayoff(case.sign, case.strike, 1.0)),
            (good("FX_DIGITAL", *terms, "base"), ql.AssetOrNothingPayoff(case.sign, case.strike)),
        ):
            option = ql.VanillaOption(payoff, european(peer, case))
            assert ours == pytest.approx(priced(peer, option, ql.AnalyticEuropeanEngine, case), abs=1e-12), case


def test_barone_adesi_and_whaley(peer):
    engine = ql.BaroneAdesiWhaleyApproximationEngine(peer.process)
    for case in cases():
        theirs = peer.american(engine, case.sign, case.strike, case.days, case.vol, case.rd, case.rf)
        ours = good("FX_AMERICAN", case.kind, 1, case.strike, *case.market, "price", "baw")
        assert ours == pytest.approx(theirs, abs=1e-6 * case.strike), case  # QuantLib's own stopping rule


@pytest.mark.parametrize(
    ("name", "barrier"),
    [
        ("down-in", ql.Barrier.DownIn),
        ("down-out", ql.Barrier.DownOut),
        ("up-in", ql.Barrier.UpIn),
        ("up-out", ql.Barrier.UpOut),
    ],
)
def test_single_barriers_with_a_rebate(name, barrier, peer):
    for case in cases():
        level, payoff = (
            case.upper if name.startswith("up") else case.lower,
            ql.PlainVanillaPayoff(case.sign, case.strike),
        )
        option = ql.BarrierOption(barrier, level, 0.02, payoff, european(peer, case))
        ours = good("FX_BARRIER", case.kind, name, 1, case.strike, level, *case.market, 0.02)
        assert ours == pytest.approx(priced(peer, option, ql.AnalyticBarrierEngine, case), abs=1e-10), case


@pytest.mark.parametrize(
    ("name", "barrier"), [("double-in", ql.DoubleBarrier.KnockIn), ("double-out", ql.DoubleBarrier.KnockOut)]
)
def test_double_barriers(name, barrier, peer):
    # Ikeda and Kunitomo's formula, which QuantLib uses, holds only for a strike between the barriers.
    for case in (case for case in cases() if case.lower < case.strike < case.upper):
        payoff = ql.PlainVanillaPayoff(case.sign, case.strike)
        option = ql.DoubleBarrierOption(barrier, case.lower, case.upper, 0.0, payoff, european(peer, case))
        ours = good("FX_BARRIER", case.kind, name, 1, case.strike, case.lower, *case.market, None, case.upper)
        assert ours == pytest.approx(priced(peer, option, ql.AnalyticDoubleBarrierEngine, case), abs=1e-10), case


@pytest.mark.parametrize("payout", ["quote", "base"])
@pytest.mark.parametrize(
    ("name", "when", "engine"),
    [
        ("one-touch", "hit", ql.AnalyticDigitalAmericanEngine),
        ("one-touch", "expiry", ql.AnalyticDigitalAmericanEngine),
        ("no-touch", "expiry", ql.AnalyticDigitalAmericanKOEngine),
    ],
)
def test_touches(name, when, engine, payout, peer):
    for case in cases():
        level = case.upper if case.kind == "call" else case.lower
        cash, asset = ql.CashOrNothingPayoff(case.sign, level, 1.0), ql.AssetOrNothingPayoff(case.sign, level)
        exercise = ql.AmericanExercise(peer.today, peer.today + case.days, when == "expiry")
        option = ql.VanillaOption(cash if payout == "quote" else asset, exercise)
        ours = good("FX_TOUCH", name, 1, level, *case.market, None, when, payout)
        assert ours == pytest.approx(priced(peer, option, engine, case), abs=1e-10), case


@pytest.mark.parametrize(
    ("name", "barrier"),
    [("double-one-touch", ql.DoubleBarrier.KnockIn), ("double-no-touch", ql.DoubleBarrier.KnockOut)],
)
def test_double_touches(name, barrier, peer):
    for case in cases():
        payoff = ql.CashOrNothingPayoff(case.sign, 0.0, 1.0)
        option = ql.DoubleBarrierOption(barrier, case.lower, case.upper, 0.0, payoff, european(peer, case))
        ours = good("FX_TOUCH", name, 1, case.lower, *case.market, case.upper)
        assert ours == pytest.approx(priced(peer, option, ql.AnalyticDoubleBarrierBinaryEngine, case), abs=1e-10), case


@pytest.mark.parametrize("convention", DELTAS)
def test_strikes_from_deltas(convention):
    for case in cases():
        years = case.days / 365
        discounts, stdev = (math.exp(-rate * years) for rate in (case.rd, case.rf)), case.vol * math.sqrt(years)
        calculator = ql.BlackDeltaCalculator(case.sign, DELTAS[convention], 1.0, *discounts, stdev)
        for delta in (0.1 * case.sign, 0.25 * case.sign):
            strike = good("FX_STRIKE", delta, 1, *case.market, convention)
            assert calculator.deltaFromStrike(strike) == pytest.approx(delta, abs=1e-12), case
            assert strike == pytest.approx(calculator.strikeFromDelta(delta), rel=1e-8), case
