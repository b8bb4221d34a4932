import math
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from fxxl.conventions.pairs import as_pair
from fxxl.sheet import call
from fxxl.sheet.examples import FORWARDS
from fxxl.synthetic.peg import Jumps, Peg, SquareRoot
from fxxl.synthetic.peg_fit import likeliest_jumps, trading_variance
from fxxl.tables.peg_model import read_peg
from tests.forecast.histories import labelled
from tests.support import assert_error, good, records, shared_rows

PEG = Peg(as_pair("USDSAR"), 3.75, 1.0, SquareRoot(0.8, 0.003, 0.05, 0.002), Jumps(0.4, 0.08, 0.02), None, None)


@pytest.mark.parametrize("days", [7, 365, 1825])
def test_without_rates_it_is_quantlibs_bates_model(days):
    today = ql.Settings.instance().evaluationDate
    curve = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.0, ql.Actual365Fixed()))
    process = ql.BatesProcess(
        curve, curve, ql.QuoteHandle(ql.SimpleQuote(1.0)), 0.002, 0.8, 0.003, 0.05, 0.0, *PEG.jumps
    )
    for k in (-0.01, 0.0, 0.07):
        option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Call, math.exp(k)), ql.EuropeanExercise(today + days))
        option.setPricingEngine(ql.BatesEngine(ql.BatesModel(process), 1e-12, 1_000_000))
        assert PEG.smile(days / 365).price(1.0, k) == pytest.approx(option.NPV(), abs=1e-9)


def test_with_rates_it_agrees_with_simulation():
    peg = replace(PEG, rate=SquareRoot(0.5, 0.1, 0.25, 0.12), base_rate=SquareRoot(1.0, 0.05, 0.2, 0.03))
    random, paths, step, totals = np.random.default_rng(0), 60_000, 0.04, []
    for kappa, mean, sigma, start in (peg.variance, peg.rate, peg.base_rate):
        x, total, unit = np.full(paths, start), 0.0, sigma**2 * -math.expm1(-kappa * step) / (4 * kappa)
        for _ in range(50):
            new = unit * random.noncentral_chisquare(4 * kappa * mean / sigma**2, x * math.exp(-kappa * step) / unit)
            x, total = new, total + (x + new) / 2 * step
        totals.append(total)
    counts, (variance, rate, base) = random.poisson(0.8, paths), totals
    spots = np.exp(rate - base - variance / 2 + random.normal(0.08 * counts, np.sqrt(variance + 0.02**2 * counts)))
    weights = np.exp(-rate) / np.exp(-rate).mean()
    for k in (0.0, 0.2):
        payoffs = np.maximum(spots / np.mean(spots * weights) - math.exp(k), 0) * weights
        error = payoffs.std() / paths**0.5
        assert (
            abs(peg.smile(2.0).price(1.0, k) - payoffs.mean())
            < 3.5 * error
            < abs(PEG.smile(2.0).price(1.0, k) - payoffs.mean())
        )


def test_what_table_5_2_identifies_is_recovered():
    random = np.random.default_rng(0)
    years = random.uniform(0.5, 1.5, 1500)
    counts = random.poisson(1.983 * years)
    values = random.normal(0.003 * counts, 8.756e-4 * np.sqrt(counts))
    assert likeliest_jumps(values[counts > 0], years[counts > 0]) == pytest.approx((1.983, 0.003, 8.756e-4), rel=0.15)
    shape = 2 * 0.058 * 9.532e-4 / 0.011**2
    weekly = random.normal(0, np.sqrt(random.gamma(shape, 9.532e-4 / shape, 100_000) / 52))
    found = trading_variance(weekly, np.full(len(weekly), 1 / 52))
    assert (found.mean, found.sigma**2 / found.kappa) == pytest.approx((9.532e-4, 0.011**2 / 0.058), rel=0.1)


def test_a_given_jump_sets_the_probability_and_the_skew():
    forward = 3.75 * math.exp(0.004) * (1 + 0.048 * 365 / 360) / (1 + 0.043 * 365 / 360)
    history = [*FORWARDS, [FORWARDS[-1][0], "USDSAR", 3.75, "1Y", 1e4 * (forward - 3.75), 4.8, 4.3]]
    assert records("FX_PEG_FIT", history, None, None, None, "bias")[-1]["Bias"] == pytest.approx(0.004, abs=3e-5)
    model = good("FX_PEG_FIT", history, None, 0.1)
    assert good("FX_PEG_PROBABILITY", model, "1Y") == pytest.approx(1 - math.exp(-0.04), rel=0.01)
    market = good("FX_SYNTHETIC_MARKET", model, history)
    assert good("FX_QUOTE", market, "1Y", "RR25") > 0.002
    far = good("FX_PRICE", market, "call", "1Y", forward * 1.03) / good("FX_SURFACE", market)[-1][4] * 1.049
    assert far == pytest.approx(read_peg(model).smile(1.0).price(1.0, math.log(1.03)), rel=0.25)
    assert_error(call("FX_PEG_FIT", history, None, -0.1), "#VALUE!", "other way")
    assert "NO REALIGNMENT" in labelled("FX_PEG_FIT", history)["status"]
    assert_error(call("FX_PEG_PROBABILITY", good("FX_PEG_FIT", history), "1Y"), "#N/A", "jump")


def test_negative_rates():
    history = [FORWARDS[0], *([*row[:5], -0.3 + 0.01 * (at % 4), -0.8] for at, row in enumerate(FORWARDS[1:]))]
    found = labelled("FX_PEG_FIT", history)
    assert (found["rate sigma"] > 0, found["base rate start"]) == (True, pytest.approx(0.01, abs=1e-5))


def usdhkd():
    header, *rows = shared_rows("data/history/zar_hkd_etc_spot_fwd1m_rates_2000_2026.csv")
    names = ("date", "USDHKD Curncy", "HKD1M Curncy", "HIHD01M Index", "US0001M Index")
    days = [[row[header.index(name)] for name in names] for row in rows if "2018" < row[0] < "2021-10-30"]
    return [
        FORWARDS[0],
        *([day, "USDHKD", spot, "1M", *rest] for day, spot, *rest in days if None not in (spot, *rest)),
    ]


def test_real_usdhkd():
    model = good("FX_PEG_FIT", usdhkd())
    assert "NO REALIGNMENT" in model[2][1]
    quoted = 0.00675  # on the last date
    assert good("FX_VOL", good("FX_SYNTHETIC_MARKET", model, usdhkd()), "1M", "ATM") == pytest.approx(quoted, rel=0.3)
