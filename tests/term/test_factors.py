import math

import numpy as np
import pytest

from fxxl.sheet import call
from fxxl.sheet.examples import FACTOR_MODEL, MARKET, TRADES
from fxxl.term.bands import exit_probability
from tests.support import TRADE_HEADER, assert_error, good, records, shared_rows, shared_sheet, table
from tests.term.test_term_fit import TRIANGLE

TENORS = ["1M", "2M", "3M", "6M", "1Y"]
# Zhu and Avellaneda's table 1: a column for each eigenvector, in the paper's order.
VECTORS = np.array(
    [
        [0.0636, 0.3257, -0.0004, -0.6406, 0.6925],
        [-0.5004, -0.6825, -0.0394, 0.1533, 0.5087],
        [0.7505, -0.1794, 0.2818, 0.4107, 0.3956],
        [-0.0457, 0.3897, -0.7288, 0.4900, 0.2737],
        [-0.4246, 0.4941, 0.6229, 0.3967, 0.1740],
    ]
)
VALUES = np.array([0.0083, 0.0104, 0.0045, 0.0310, 0.9459])


def history_of(changes):
    vols = 0.1 * np.exp(np.vstack([np.zeros(5), changes]).cumsum(axis=0))
    return [["Date", *TENORS], *([40000.0 + at, *row] for at, row in enumerate(vols.tolist()))]


def test_table_2_from_table_1():
    shocks = np.linalg.qr(np.random.default_rng(0).standard_normal((400, 5)))[0]
    rows = good("FX_VOL_PCA", history_of(shocks * np.sqrt(VALUES) @ VECTORS.T))[1:]
    published = [
        [100.0, 97.0, 2.7, 0.2],
        [99.2, 97.0, 0.3, 1.9],
        [96.8, 93.3, 3.3, 0.2],
        [97.1, 86.1, 9.0, 1.9],
        [91.8, 72.9, 12.4, 6.4],
        [98.7, 94.6, 3.1, 1.0],
    ]
    assert 100 * np.array([row[4:] for row in rows]) == pytest.approx(np.array(published), abs=0.1)
    assert np.array([row[1:4] for row in rows[:5]]) == pytest.approx(VECTORS[:, [4, 3, 1]] * [1, 1, -1], abs=1e-3)


def test_published_exit_probabilities():
    assert exit_probability(1, 2, 0.0, 0.3) == pytest.approx(0.135778, abs=1e-6)
    assert exit_probability(0.8, 2, 0.2, 0.5) == pytest.approx(0.331650, abs=1e-6)


def test_arch_factors_are_recovered():
    random, factors = np.random.default_rng(1), np.zeros((6002, 3))
    true = np.array([[4e-5, 0.25, 0.15], [4e-6, 0.1, 0.3], [5e-7, 0.2, 0.1]])
    for day in range(2, len(factors)):
        variances = true[:, 0] + true[:, 1] * factors[day - 1] ** 2 + true[:, 2] * factors[day - 2] ** 2
        factors[day] = np.sqrt(variances) * random.standard_normal(3)
    history = history_of(factors @ VECTORS[:, [4, 3, 1]].T)
    rows = {row[0]: row[1:] for row in good("FX_EARCH_FIT", history)}
    for name, values in zip(("level", "slope", "curvature"), true):
        for label, value in zip(("omega", "alpha", "alpha2"), values):
            estimate, error = rows[f"{name} {label}"]
            assert abs(estimate - value) < 3.5 * error < value
    tests = records("FX_VOL_PCA", history, None, None, "tests")
    assert [row["p-value"] < 0.01 for row in tests] == [False] * 5 + [True] * 6


def simulated_extremes(model, days, steps, paths=8000):
    """From the table's labels alone. A day's variance is spread over its steps."""
    given, random = {row[0]: row[1] for row in model}, np.random.default_rng(7)
    tenors, names = [row[0][:-4] for row in model if row[0].endswith(" vol")], ("level", "slope", "curvature")
    mu, omega, alpha, alpha2, h, carried = (
        np.array([given[f"{name} {label}"] for name in names])
        for label in ("mu", "omega", "alpha", "alpha2", "next variance", "carried to day 2")
    )
    vols, residuals, *loadings = np.array(
        [[given[f"{t} {k}"] for t in tenors] for k in ("vol", "residual variance", *names)]
    )
    logs, lows, highs = np.log(vols), np.inf, -np.inf
    for _ in range(days):
        shocks = random.standard_normal((steps, paths, 3)) * np.sqrt(h / steps)
        noise = random.standard_normal((steps, paths, len(tenors))) * np.sqrt(residuals / steps)
        day = logs + ((shocks + mu / steps) @ loadings + noise).cumsum(axis=0)
        # Broadie and Glasserman's shift stands in for the moves between steps.
        between = 0.5826 * np.sqrt((h @ np.square(loadings) + residuals) / steps) * (steps > 1)
        logs, lows, highs = (
            day[-1],
            np.minimum(lows, day.min(axis=0) - between),
            np.maximum(highs, day.max(axis=0) + between),
        )
        squares = shocks.sum(axis=0) ** 2
        h, carried = omega + alpha * squares + carried, alpha2 * squares
    return np.exp(lows), np.exp(highs)


@pytest.mark.parametrize("days", [1, 15, 60])
@pytest.mark.parametrize(("monitoring", "steps"), [("daily", 1), ("continuous", 12)])
@pytest.mark.parametrize("pair", ["EURUSD", "AUDJPY"])
def test_bands_hold_95_percent_of_paths(pair, monitoring, steps, days):
    history = shared_rows("data/market/eurusd_2023.csv") if pair == "EURUSD" else shared_sheet(TRIANGLE)
    model = good("FX_EARCH_FIT", history, pair)
    lower, upper = np.array([row[1:] for row in good("FX_VOL_BANDS", model, days, None, monitoring)[1:]]).T
    lows, highs = simulated_extremes(model, days, steps)
    assert ((lows > lower) & (highs < upper)).mean(axis=0) == pytest.approx(0.95, abs=0.01)
    assert (lows < lower).mean(axis=0) == pytest.approx((highs > upper).mean(axis=0), abs=0.012)


def test_paths_are_seeded_and_have_the_models_variance():
    path = good("FX_VOL_PATH", FACTOR_MODEL, 500)
    assert path == good("FX_VOL_PATH", FACTOR_MODEL, 500, 1) != good("FX_VOL_PATH", FACTOR_MODEL, 500, 2)
    given = {row[0]: row[1] for row in FACTOR_MODEL}
    level = np.diff(np.log(np.array(path[1:])[:, 1:]), axis=0) @ [given[f"{tenor} level"] for tenor in path[0][1:]]
    assert level.std() == pytest.approx(given["level deviation"], rel=0.12)


def test_a_straddles_exposure_is_its_vega_times_the_move():
    market = table(["Tenor", "Rate", "Base rate", "ATM"], *([t, 4, 2, 10.0] for t in ("1M", "3M", "6M", "1Y")))
    strike = good("FX_MARKET_STRIKE", market, "6M", "ATM")
    trades = [TRADE_HEADER, *([kind, "EURUSD", "buy", kind, 1e6, strike, "6M"] for kind in ("call", "put"))]
    book, *straddles, hedged = records("FX_FACTOR_HEDGE", market, trades, FACTOR_MODEL)
    given, vega = (
        {row[0]: row[1] for row in FACTOR_MODEL},
        sum(row["Vega"] for row in records("FX_REVALUE", market, trades)),
    )
    for name in ("level", "slope", "curvature"):
        assert book[name.title()] == pytest.approx(
            vega * 10 * given[f"6M {name}"] * given[f"{name} deviation"], rel=1e-5
        )
        assert hedged[name.title()] == pytest.approx(0, abs=1e-3)
    assert [row["Notional"] for row in straddles] == pytest.approx([0, -1e6, 0], abs=1)


def test_booking_the_hedge_removes_a_mixed_books_exposure():
    book, *straddles, _ = records("FX_FACTOR_HEDGE", MARKET, TRADES, FACTOR_MODEL, None, "1M,3M,1Y")
    hedges = [
        [
            "H",
            "EURUSD",
            "buy" if row["Notional"] > 0 else "sell",
            kind,
            abs(row["Notional"]),
            row["Strike"],
            row["Position"][:2],
        ]
        for row in straddles
        for kind in ("call", "put")
    ]
    after = records("FX_FACTOR_HEDGE", MARKET, TRADES + hedges, FACTOR_MODEL)[0]
    assert math.hypot(after["Level"], after["Slope"], after["Curvature"]) < 1e-6 * abs(book["Level"])
    broken = [*TRADES, ["X9", "EURUSD", "buy", "call", 1e6, "far", "3M"]]
    assert_error(call("FX_FACTOR_HEDGE", MARKET, broken, FACTOR_MODEL), "#VALUE!", "X9")
