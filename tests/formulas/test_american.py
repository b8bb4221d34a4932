import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.quantlib_options import QuantLibMarket
from fxxl.formulas.american import Options, american_price, prices_of
from fxxl.formulas.american_boundary import schemes
from fxxl.formulas.american_nearby import nearby_prices
from fxxl.sheet import call
from tests.support import assert_error, good, reference_table


def test_known_values():
    assert good("FX_AMERICAN", "put", 36, 40, 1, 0.2, -0.012, 0) == pytest.approx(5.7950757, abs=5e-8)
    assert good("FX_AMERICAN", "call", 100, 100, 1, 0.2, 0, 0.02) == pytest.approx(7.1108, abs=5e-5)
    assert good("FX_AMERICAN", "call", 100, 100, 1, 0.2, 0, 0.02, None, "BAW") == pytest.approx(7.09826, abs=5e-6)


def test_haug():
    for row in reference_table("haug_baw"):
        option = [row[key] for key in ("type", "spot", "strike", "t", "vol", "rd", "rf")]
        baw, accurate = good("FX_AMERICAN", *option, "price", [["baw", "accurate"]])[0]
        assert baw == pytest.approx(row["value"], abs=row["tol"])
        assert baw == pytest.approx(row["recomputed"], abs=1e-6 * row["strike"])  # QuantLib's own stopping rule
        assert accurate == pytest.approx(row["exact_american_qdfp"], abs=2e-6 * row["spot"])


@pytest.mark.parametrize(
    ("vols", "top_rate", "longest"), [((0.04, 0.3), 0.08, 730), ((0.03, 1), 0.3, 3650), ((0.002, 0.02), 0.06, 1000)]
)
def test_against_quantlib(vols, top_rate, longest):
    random, count, peer = np.random.default_rng(longest), 80, QuantLibMarket()
    engine = ql.QdFpAmericanEngine(peer.process, ql.QdFpAmericanEngine.highPrecisionScheme())
    days, vol = np.exp(random.uniform(1, np.log(longest), count)).round(), np.exp(random.uniform(*np.log(vols), count))
    sign, (rd, rf) = random.choice([-1.0, 1.0], count), random.uniform(0, top_rate, (2, count))
    rd[:10], rf[10:20], rd[20:30], rf[30:40], rd[40:50] = 0, 0, -0.01, -0.01, rf[40:50]
    strike = np.exp(random.normal(size=count) * vol * np.sqrt(days / 365))
    expected = [peer.american(engine, *option) for option in zip(sign, strike, days, vol, rd, rf)]
    assert american_price(sign, 1, strike, days / 365, vol, rd, rf) == pytest.approx(expected, abs=2e-6)


def tree(spot, vol, rd, rf, years, steps=6000):
    """A put struck at 1, on a binomial tree that follows the forward."""
    move, step = vol * np.sqrt(years / steps), years / steps
    levels = spot * np.exp(move * np.arange(-steps, steps + 1, 2)) * (np.exp((rd - rf) * step) / np.cosh(move)) ** steps
    values = np.maximum(1 - levels, 0)
    for _ in range(steps):
        levels = levels[1:] * np.exp(-move - (rd - rf) * step) * np.cosh(move)
        values = np.maximum(np.exp(-rd * step) * (values[1:] + values[:-1]) / 2, 1 - levels)
    return values[0]


@pytest.mark.parametrize(
    ("spot", "vol", "years"), [(1, 0.08, 1), (0.85, 0.08, 5), (0.7, 0.08, 2), (0.45, 0.1, 5), (1, 0.004, 1)]
)
def test_two_boundaries_against_a_tree(spot, vol, years):
    put = good("FX_AMERICAN", "put", spot, 1, years, vol, -0.01, -0.02)
    assert put == pytest.approx(tree(spot, vol, -0.01, -0.02, years), abs=3e-6)
    assert put > good("FX_GK", "put", spot, 1, years, vol, -0.01, -0.02) + 1e-5
    assert good("FX_AMERICAN", "call", 1, spot, years, vol, -0.02, -0.01) == pytest.approx(put, rel=1e-12)
    assert_error(call("FX_AMERICAN", "put", spot, 1, years, vol, -0.01, -0.02, None, "baw"), "#NUM!", "two exercise")


@given(
    st.sampled_from([1, -1]), st.floats(0.5, 2), st.floats(0, 30), st.floats(0, 1), st.floats(0, 0.2), st.floats(0, 0.2)
)
def test_bounds(sign, strike, years, vol, rd, rf):
    for baw in (False, True):
        price = american_price(sign, 1, strike, years, vol, rd, rf, baw)
        european = good("FX_GK", "call" if sign > 0 else "put", 1, strike, years, vol, rd, rf)
        assert max(european, sign * (1 - strike)) - 1e-12 <= price <= (1 if sign > 0 else strike)


def test_greeks_are_european_where_early_exercise_never_pays():
    option, measures = (
        ["call", 1.1, 1.15, 0.7, 0.12, 0.04, -0.01],
        [["delta", "delta_fwd_pa", "gamma", "vega", "theta", "rho_d", "rho_f", "vanna", "volga"]],
    )
    assert good("FX_AMERICAN", *option, measures)[0] == pytest.approx(good("FX_GK", *option, measures)[0], rel=1e-4)


def test_greeks_satisfy_the_pricing_equation():
    price, delta, gamma, theta = good(
        "FX_AMERICAN", "put", 1, 1.02, 1, 0.1, 0.05, 0.01, [["price", "delta", "gamma", "theta"]]
    )[0]
    assert theta == pytest.approx(0.05 * price - 0.04 * delta - 0.005 * gamma, rel=1e-3)
    assert good("FX_AMERICAN", "put", 0.7, 1, 1, 0.1, 0.05, 0.01, [["price", "delta", "vega"]])[0] == pytest.approx(
        [0.3, -1, 0]
    )


@pytest.mark.parametrize(
    ("style", "method", "rates"),
    [("american", None, (0.05, 0.01)), ("baw", "baw", (0.05, 0.01)), ("american", None, (-0.01, -0.02))],
)
def test_implied_vol(style, method, rates):
    price = good("FX_AMERICAN", "put", 1, 1.05, 1, 0.11, *rates, None, method)
    assert good("FX_IMPLIED_VOL", "put", price, 1, 1.05, 1, *rates, style) == pytest.approx(0.11, abs=1e-8)
    assert_error(call("FX_IMPLIED_VOL", "put", 0.04, 1, 1.05, 1, *rates, style), "#NUM!", "intrinsic value, 0.05")


@pytest.mark.parametrize(
    ("vols", "top_rate", "longest", "vol_move", "rate_move"),
    [
        ((0.04, 0.3), 0.08, 2, 0.05, 3e-4),
        ((0.04, 0.3), 0.08, 2, 0.25, 3e-3),
        ((0.003, 0.04), 0.06, 3, 0.1, 1e-3),
        ((0.05, 0.6), 0.4, 10, 0.1, 3e-3),
    ],
)
def test_a_shared_boundary_gives_the_prices_of_a_full_solution(vols, top_rate, longest, vol_move, rate_move):
    random, count, scenarios = np.random.default_rng(longest), 100, 40
    years, vol = np.exp(random.uniform(-5, np.log(longest), count)), np.exp(random.uniform(*np.log(vols), count))
    rd, rf = random.uniform(0, top_rate, (2, count))
    rf[:20], rf[20:30], rd[30:40] = rd[:20], -0.01, 0
    stdev, moves = vol * np.sqrt(years), random.normal(size=(4, scenarios, count))
    options = Options(
        signs=np.tile(random.choice([-1.0, 1.0], count), (scenarios, 1)),
        spots=np.exp(1.3 * stdev * moves[0]),
        strikes=np.ones((scenarios, count)),
        stdevs=stdev * np.exp(vol_move * moves[1]),
        quote_growth=np.abs(rd + rate_move * moves[2]) * years,
        base_growth=(rf + rate_move * moves[3]) * years,
    )
    shared = nearby_prices(options, np.arange(scenarios), schemes())
    assert np.isnan(shared).mean() < 0.3
    assert np.nanmax(np.abs(shared - prices_of(options)) / np.maximum(options.spots, 1)) < 1e-7


def test_one_array_may_mix_every_kind_of_exercise():
    rates = [(0.05, 0.01), (-0.01, -0.02), (-0.01, 0.02), (0.0, -0.01)]
    alone = [american_price("put", 1.0, 1.0, 1.0, 0.08, rd, rf) for rd, rf in rates]
    assert american_price("put", 1, 1, 1, 0.08, *zip(*rates)).tolist() == pytest.approx(alone, rel=1e-12)
