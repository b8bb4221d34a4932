import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import statsmodels.api as sm

from fxxl.premium.estimators import Estimator
from fxxl.premium.regression import forecasts, regress
from fxxl.premium.sample import REGRESSORS, Sample
from tests.forecast.histories import ecb, labelled
from tests.support import day, good, records, shared_rows


def noise(seed, count=500, overlap=21, memory=0.97, width=1):
    """Overlapping returns, and three persistent measures that know nothing of them."""
    random, dates = np.random.default_rng(seed), np.arange(float(count))
    measures = random.standard_normal((count, 3 * width))
    for at in range(1, count):
        measures[at] += memory * measures[at - 1]
    returns = np.convolve(random.standard_normal(count + overlap - 1), np.ones(overlap), "valid")
    groups = dict(zip(("stdev", "skew", "kurtosis"), np.split(measures, 3, axis=1)))
    return Sample(dates, dates + overlap, returns, 0 * dates, groups, [""] * width, width > 1, 0)


def run(sample, method="ols", has_break=False, quantile=0.5):
    return regress(sample, Estimator(method, quantile, sample.lags), has_break)


def test_planted_coefficients_and_break_are_found():
    sample = noise(0, overlap=1, memory=0.5)
    x = sample.design(500)
    planted = replace(
        sample, returns=sample.returns + np.where(sample.dates < 300, x @ [0, 1, 0, -1], x @ [1, -1, 2, 0])
    )
    found = run(planted, has_break=True)
    assert (found.cut, found.break_p) == (pytest.approx(300, abs=2), 0.01)
    assert (np.abs(found.coefficients - [0, 1, 0, -1, 1, -1, 2, 0]) < 3.5 * found.errors).all()
    after = sm.OLS(planted.returns[found.cut :], x[found.cut :]).fit(cov_type="HAC", cov_kwds={"maxlags": sample.lags})
    assert found.errors[4:] == pytest.approx(after.bse)


def test_robust_and_quantile_regression():
    sample = noise(1, overlap=1, memory=0.5)
    returns = sample.returns + sample.design(500) @ [0, 1, 0, -1]
    upper = run(replace(sample, returns=returns), "quantile", quantile=0.9)
    assert (np.abs(upper.coefficients - [1.2816, 1, 0, -1]) < 3 * upper.errors).all()
    assert upper.errors[0] == pytest.approx(0.3 / 0.1755 / 500**0.5, rel=0.35)
    spoilt = replace(sample, returns=returns + 30 * (sample.groups["stdev"][:, 0] > 1.3))
    assert run(spoilt, "robust").coefficients == pytest.approx([0, 1, 0, -1], abs=0.15)
    assert run(spoilt).coefficients[1] > 3


def test_the_default_tests_hold_their_size_on_noise():
    fits = [run(noise(seed), has_break=seed % 2 == 1) for seed in range(300)]
    rates = [
        np.mean([fit.tests["all"][1] <= 0.05 for fit in fits[::2]]),
        np.mean([fit.tests["all"][1] <= 0.05 for fit in fits[1::2]]),
        np.mean([fit.break_p <= 0.05 for fit in fits[1::2]]),
    ]
    asymptotic = [np.mean([fit.asymptotic_p <= 0.05 for fit in fits[start::2]]) for start in (0, 1)]
    assert rates == pytest.approx([0.05] * 3, abs=0.045)
    assert asymptotic[0] > 0.15


def test_no_forecast_sees_the_future():
    sample, estimator = noise(2, width=4), Estimator("ols", 0.5, 5)
    later = (sample.dates > 400)[:, np.newaxis]
    other = replace(
        sample,
        returns=sample.returns + 50 * (sample.known > 400),
        groups={k: v + 9 * later for k, v in sample.groups.items()},
    )
    first, second = (forecasts(each, estimator, True) for each in (sample, other))
    assert np.array_equal(first[250:401], second[250:401])
    assert (first[401:] != second[401:]).all()


def test_returns_run_to_each_tenors_real_expiry():
    history, prices = shared_rows("data/market/eurusd_2023.csv"), dict(ecb("USD"))
    first = records("FX_PREMIUM_REGRESSION", history, None, "3M", ecb("USD"), *[None] * 7, "fitted")[0]
    expiry = day(good("FX_EXPIRY", "EURUSD", "2023-01-03", "3M"))
    assert first["Actual"] == pytest.approx(math.log(prices[str(expiry)] / (1.0548 + 0.006516)))


@pytest.mark.parametrize("regressors", [name for name in REGRESSORS if name != "global"])
def test_each_specification_on_eurusd(regressors):
    given = (None, "1M", ecb("USD"), regressors, *[None] * 4, "1M,3M,6M,1Y")
    found = labelled("FX_PREMIUM_REGRESSION", shared_rows("data/market/eurusd_2023.csv"), *given)
    assert (found["observations"], found["lags"]) == (248, 30)
    assert found["out-of-sample r-squared"] < found["r-squared"] < 1


def month_ends():
    """The month-end smiles of four pairs, each with the last spot, points and dollar rate before it; and daily spot."""

    def dated(name):
        header, *rows = shared_rows(f"data/history/{name}.csv")
        return {row[0]: dict(zip(header, row)) for row in rows}

    majors, rand = dated("spot_fwdpoints_eur_jpy_gbp_2004_2026"), dated("zar_hkd_etc_spot_fwd1m_rates_2000_2026")
    dollars = {d: row["USD1MD="] for d, row in dated("deposits_usd_eur_jpy_gbp_2004_2026").items() if row["USD1MD="]}
    sources = {
        pair: (majors, f"{code}=", f"{code}1M=")
        for pair, code in (("EURUSD", "EUR"), ("USDJPY", "JPY"), ("GBPUSD", "GBP"))
    }
    sources["USDZAR"] = (rand, "USDZAR Curncy", "ZAR1M Curncy")
    history = [
        ["Units", "percent"],
        ["Date", "Pair", "Spot", "Tenor", "Points", "Rate", "Base rate", "ATM", "RR25", "BF25", "RR10", "BF10"],
    ]
    for end, pair, _, *quotes, _ in shared_rows("data/history/smile_1m_monthend_21pairs_2007_2026.csv")[1:]:
        last = str(np.busday_offset(end, 0, roll="backward"))
        if pair in sources and last in dollars and (row := sources[pair][0].get(last)):
            spot, points = (row[name] for name in sources[pair][1:])
            rates = [dollars[last], None][:: 1 if pair.endswith("USD") else -1]
            history += [[date.fromisoformat(last), pair, spot, "1M", points, *rates, *quotes]] * (
                None not in (spot, points)
            )
    return history, {
        pair: [[d, row[name]] for d, row in rows.items() if row[name]] for pair, (rows, name, _) in sources.items()
    }


@pytest.mark.parametrize("pair", ["EURUSD", "USDJPY", "GBPUSD", "USDZAR"])
def test_twenty_years_of_month_ends(pair):
    history, prices = month_ends()
    for regressors in ("moments", "global"):
        found = labelled("FX_PREMIUM_REGRESSION", history, pair, None, prices[pair], regressors)
        assert found["observations"] > 200
        assert found["out-of-sample r-squared"] < found["r-squared"] < 0.2
