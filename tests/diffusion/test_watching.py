"""European, daily and window barriers: their prices at a flat vol, how they are written, and what fixings do."""

import math
from datetime import timedelta

import pytest
import QuantLib as ql

from tests.diffusion.trades import book, revalued, trade, values
from tests.support import TODAY, assert_error, flat, good, records, skewed

CALL = {"Type": "call", "Strike": 1.1, "Barrier": 1.16}


def days(count):
    return TODAY + timedelta(count)


@pytest.mark.parametrize("model", [None, "black", "local-vol", "lsv"])
def test_a_european_barrier_is_a_call_spread_less_a_digital(model):
    parts = [
        trade("vanilla", Type="call", Strike=1.1),
        trade("vanilla", Type="call", Strike=1.16),
        trade("digital", Type="call", Strike=1.16, Notional_ccy="USD"),
    ]
    low, high, digital = values(skewed(), parts, Vol_override=0.08 if model == "black" else None)
    trades = [trade("up-out", Rebate=0.01, **CALL), trade("up-in", **CALL)]
    expected = [low - high - 0.05 * digital, high + 0.06 * digital]
    assert values(skewed(), trades, Barrier_style="european", Model=model) == pytest.approx(expected)


@pytest.mark.parametrize("model", ["black", "lsv"])
@pytest.mark.parametrize(("column", "part"), [("Barrier_end", "Start"), ("Barrier_start", "EndB2")])
def test_windows_are_heynen_and_kats_formulas(model, column, part):
    now, basis = ql.Date(TODAY.day, TODAY.month, TODAY.year), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = now
    base, quote = (ql.YieldTermStructureHandle(ql.FlatForward(now, rate, basis)) for rate in (0.02, 0.04))
    vol = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(now, ql.NullCalendar(), 0.1, basis))
    process = ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(1.1)), base, quote, vol)
    payoff, exercise = ql.PlainVanillaPayoff(1, 1.1), ql.EuropeanExercise(now + 182)
    part = getattr(ql.PartialBarrier, part)
    option = ql.PartialTimeBarrierOption(ql.Barrier.UpOut, part, 1.2, 0.0, now + 70, payoff, exercise)
    option.setPricingEngine(ql.AnalyticPartialTimeBarrierOptionEngine(process))
    window = trade("up-out", Type="call", Strike=1.1, Barrier=1.2, Expiry=days(182), **{column: days(70)})
    assert values(flat(), [window], Model=model) == pytest.approx([option.NPV()], abs=2e-5)


def test_a_daily_barrier_is_near_a_continuous_one_moved_out_by_broadie_glasserman_and_kous_shift():
    market, expiry = flat(Weekend_weight=0.0), days(364)
    shifted = 1.25 * math.exp(0.5826 * 0.1 / math.sqrt(255))
    [daily] = values(market, [trade("one-touch", Barrier=1.25, Barrier_style="daily")], Expiry=expiry)
    moved, continuous = values(market, [trade("one-touch", Barrier=each) for each in (shifted, 1.25)], Expiry=expiry)
    assert daily == pytest.approx(moved, abs=0.06 * (continuous - moved))


def test_watching_less_is_worth_more_and_a_whole_window_is_no_window():
    each = [
        {},
        {"Barrier_start": TODAY, "Barrier_end": "3M"},
        {"Barrier_style": "daily"},
        {"Barrier_style": "european"},
    ]
    prices = values(skewed(), [trade("up-out", **CALL, **terms) for terms in each], Model="lsv")
    assert prices[0] == prices[1] < prices[2] < prices[3]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ({"Product": "digital", "Kind": "up-out"}, {"Product": "digital-up-out"}),
        ({"Product": "Binary up and in"}, {"Product": "digital-up-in"}),
        ({"Product": "Up EKO"}, {"Barrier_style": "european"}),
        ({"Monitoring": "Discrete"}, {"Barrier_style": "daily"}),
        ({"Monitoring": "At expiry only"}, {"Barrier_style": "european"}),
        (
            {"Barrier_style": "Window", "Window_end": "12/03/2025", "Trade_date": "27/01/2025"},
            {"Barrier_end": days(30)},
        ),
        ({"Barrier_start": "1M", "Barrier_end": "N/A"}, {"Barrier_start": days(28)}),
        ({"Barrier_end": "2W", "Trade_date": days(-7)}, {"Barrier_end": days(7)}),
    ],
)
def test_a_desks_words_are_read_and_survive_cleaning(written, meant):
    plain = trade("up-out", Expiry=days(91), **CALL)
    expected = values(skewed(), [plain | meant])
    assert values(skewed(), [plain | written]) == expected != values(skewed(), [plain])
    cleaned = good("FX_CLEAN", book(plain | written))
    assert [records("FX_REVALUE", skewed(), cleaned)[0]["Value"]] == expected


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"Barrier_start": "2M", "Barrier_end": "1M"}, ["Barrier end is before"]),
        ({"Barrier_start": "6M"}, ["after its expiry"]),
        ({"Barrier_style": "european", "Barrier_end": "1M"}, ["no window"]),
        ({"Barrier_style": "european", "Pay_at": "hit"}, ["only pay at expiry"]),
        ({"Barrier_style": "window"}, ["Barrier start"]),
        ({"Barrier_style": "weekly"}, ["weekly"]),
        ({"Product": "vanilla", "Barrier": None, "Barrier_end": "1M"}, ["has no barrier"]),
        ({"Trade_date": days(-20), "Barrier_start": days(-5), "Touched": days(-10)}, ["not watched"]),
    ],
)
def test_terms_that_make_no_sense_are_refused(terms, words):
    [row] = records("FX_REVALUE", skewed(), book(trade("up-out", **CALL) | terms))
    assert_error(row["Value"], "#VALUE!", "Trades row 2", *words)


def fixings(close, high):
    """Flat but for the Monday before TODAY."""
    quiet = [[days(-back), "EURUSD", 1.1, 1.1, 1.1] for back in range(22) if back != 7]
    return [["Date", "Pair", "Fixing", "High", "Low"], *quiet, [days(-7), "EURUSD", close, high, 1.1]]


@pytest.mark.parametrize(
    ("terms", "close", "status"),
    [
        ({}, 1.12, "Knocked out"),
        ({"Barrier_style": "daily"}, 1.12, "OK"),
        ({"Barrier_style": "daily"}, 1.165, "Knocked out"),
        ({"Barrier_style": "european"}, 1.165, "OK"),
        ({"Barrier_start": days(-6)}, 1.165, "OK"),
        ({"Barrier_start": days(-7)}, 1.12, "Knocked out"),
        ({"Barrier_end": days(-8)}, 1.165, "OK"),
        ({"Barrier_end": days(-7), "Product": "digital-up-out"}, 1.165, "Knocked out"),
    ],
)
def test_only_what_is_watched_can_hit(terms, close, status):
    trades = book(trade("up-out", Trade_date=days(-21), **CALL) | terms)
    [row] = records("FX_REVALUE", skewed(), trades, "USD", "Status,Note", None, fixings(close, 1.17))
    assert row["Status"] == status and "fixing" not in row["Note"]


@pytest.mark.parametrize("spot", [1.1, 1.18])
def test_once_its_window_has_closed_a_knock_out_is_a_vanilla(spot):
    over = {"Barrier_end": days(-1), "Touched": "no", **CALL}
    trades = [trade("up-out", **over), trade("up-in", **over), trade("vanilla", Type="call", Strike=1.1)]
    out, never, vanilla = revalued(skewed(Spot=spot), trades, "Value,Delta,Note")
    assert [out["Value"], out["Delta"], never["Value"]] == pytest.approx(
        [vanilla["Value"], vanilla["Delta"], 0], rel=1e-4
    )
    assert "no longer watched" in out["Note"]


@pytest.mark.parametrize("terms", [{"Barrier_start": "1M"}, {"Barrier_style": "european"}])
def test_spot_may_pass_a_barrier_that_is_not_yet_watched(terms):
    prices = [values(skewed(Spot=spot), [trade("up-out", **CALL, **terms)])[0] for spot in (1.159, 1.16, 1.161)]
    assert prices[1] == pytest.approx((prices[0] + prices[2]) / 2, rel=2e-3) and prices[2] > 0.002


@pytest.mark.parametrize(("fixing", "cash"), [(1.15, 0.05), (1.17, 0.0)])
def test_a_european_barrier_is_decided_by_the_expirys_fixing(fixing, cash):
    terms = {"Expiry": days(-7), "Barrier_style": "european", "Settlement": "cash", **CALL}
    total = records("FX_PNL", skewed(), book(trade("up-out", **terms)), fixings(fixing, 1.2))[-1]
    assert total["Cash"] == pytest.approx(cash)
