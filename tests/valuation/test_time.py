"""Theta, and what a late Delivery does."""

import math
from datetime import date, timedelta

import pytest
import QuantLib as ql

import fxxl
from tests.support import TODAY, flat, good, records, skewed, table

HEADER = ["Id", "Pair", "Side", "Notional", "Product", "Type", "Strike", "Expiry", "Delivery", "Barrier"]
HEADER += ["Notional ccy", "Pay at", "Rebate"]


def book(*legs, pair="EURUSD", notional=1e8):
    return [HEADER, *([f"T{at}", pair, "buy", notional, *leg] for at, leg in enumerate(legs))]


def column(market, trades, name):
    return [row[name] for row in records("FX_REVALUE", market, trades, "USD", name)]


def around_event(today, event, weight, **weights):
    """8% on an ordinary day, with each tenor quoted for the days that it has left."""

    def weight_of(day):
        return weight if day == event else weights.get("Weekend_weight", 1) if day.weekday() > 4 else 1

    rows = []
    for tenor in ("1W", "1M", "3M"):
        days = (fxxl.expiry_date("EURUSD", today, tenor) - today).days
        weighted = sum(weight_of(today + timedelta(ahead)) for ahead in range(1, days + 1))
        rows.append([tenor, 0.0, 0.0, 8 * math.sqrt(weighted / days)])
    settings = {"Date": today, "Spot": 1.04, "Event": event, "Event_weight": weight} | weights
    return table(["Tenor", "Rate", "Base rate", "ATM"], *rows, **settings)


def black(days):
    return 1e8 * ql.blackFormula(ql.Option.Call, 1.04, 1.04, 0.08 * math.sqrt(days / 365))


@pytest.mark.parametrize(
    ("today", "event", "weights", "days_left", "days_lost"),
    [
        (date(2025, 2, 10), date(2025, 2, 11), {}, 17, 8),
        (date(2025, 2, 10), date(2025, 2, 13), {}, 17, 1),
        (date(2025, 2, 14), date(2025, 2, 18), {"Weekend_weight": 0.1}, 11.2, 0.1),
    ],
)
def test_theta_loses_the_weight_of_the_day_that_passes(today, event, weights, days_left, days_lost):
    before, after = (around_event(today + timedelta(days), event, 8.0, **weights) for days in (0, 1))
    expiry = date(2025, 2, 20)
    trades, expected = book(["vanilla", "call", 1.04, expiry]), black(days_left - days_lost) - black(days_left)
    assert column(before, trades, "Theta") == [pytest.approx(expected, rel=1e-8)]
    assert 1e8 * good("FX_PRICE", before, "call", expiry, 1.04, "theta_day") == pytest.approx(expected, rel=1e-8)
    for sticky in ("delta", "strike"):
        assert good("FX_SCENARIOS", before, trades, 0, 0, 1, sticky)[1][2] == pytest.approx(expected, rel=1e-8)
    total = records("FX_PNL_EXPLAIN", after, trades, before)[-1]
    assert [total["Time"], total["ATM"]] == pytest.approx([expected, 0], abs=1e-3)


@pytest.mark.parametrize(
    ("today", "delivery", "carried"),
    [
        (date(2025, 2, 10), date(2025, 2, 11), 1),  # a spot trade
        (date(2025, 2, 6), date(2025, 5, 14), 3),  # a T+1 spot date rolls over the weekend on Thursday night
        (date(2025, 2, 7), date(2025, 5, 14), 0),
        (date(2025, 2, 10), date(2025, 2, 10), 0),  # it is paid today
    ],
)
def test_a_forward_carries_for_the_days_that_the_spot_date_rolls(today, delivery, carried):
    market = flat(15.0, 40.0, 4.3, Pair="USDTRY", Spot=36.0, Date=today)
    days = (delivery - fxxl.spot_date("USDTRY", today)).days

    def worth(days):
        return 1e7 * (math.exp(-0.043 * days / 365) - math.exp(-0.4 * days / 365))

    trades = book(["forward", None, 36.0, None, delivery], pair="USDTRY", notional=1e7)
    assert column(market, trades, "Theta") == [pytest.approx(worth(days - carried) - worth(days), abs=1e-6)]


def test_rows_with_expiry_dates_roll_until_none_is_left():
    rows = [[TODAY + timedelta(days), 1.1 * math.exp(0.02 * days / 365), 4.0, 10.0] for days in (1, 28)]
    market = table(["Tenor", "Forward", "Rate", "ATM"], *rows, Rate_basis="continuous")
    trades = book(["vanilla", "call", 1.1, TODAY + timedelta(91)], ["forward", None, 1.1, TODAY + timedelta(91)])
    for days in (1, 7, 35):
        gain = good("FX_SCENARIOS", market, trades, 0, 0, days)[1][2]
        assert gain == pytest.approx(good("FX_SCENARIOS", flat(), trades, 0, 0, days)[1][2])


@pytest.mark.parametrize(
    ("leg", "rate"),
    [
        (["one-touch", None, None, 1.16, "USD"], 0.3),
        (["no-touch", None, None, 1.05, "EUR"], 0.02),
        (["digital", "call", 1.15, None, "USD"], 0.3),
        (["digital", "put", 1.15, None, "EUR"], 0.02),
        (["one-touch", None, None, 1.16, "USD", "hit"], 0.0),
    ],
)
def test_a_payout_that_is_paid_late_is_only_discounted(leg, rate):
    market = table(["Tenor", "Rate", "Base rate", "ATM", "RR25", "BF25"], ["1Y", 30.0, 2.0, 12.0, 2.0, 0.4])
    market.insert(0, ["Rate basis", "continuous"])
    expiry, late = date(2025, 5, 12), date(2025, 5, 14) + timedelta(210)
    usual, paid_late = column(market, book(*([*leg[:3], expiry, day, *leg[3:]] for day in (None, late))), "Value")
    assert paid_late == pytest.approx(usual * math.exp(-rate * 210 / 365), rel=1e-8)


def test_a_barrier_is_watched_until_expiry_and_its_option_delivered_late():
    expiry, late = date(2025, 5, 12), date(2026, 2, 12)
    legs = [
        [kind, "call", 1.1, expiry, late, 1.17 if "up" in kind else None] for kind in ("up-out", "up-in", "vanilla")
    ]
    out, in_, vanilla = column(skewed(), book(*legs), "Value")
    assert out + in_ == pytest.approx(vanilla, rel=1e-9)
    # At expiry, the exchange is worth that of a smaller notional at a lower strike.
    base, quote = (math.exp(-rate * (late - date(2025, 5, 14)).days / 365) for rate in (0.02, 0.04))
    expected = base * fxxl.barrier("call", "up-out", 1.1, 1.1 * quote / base, 1.17, 91 / 365, 0.1, 0.04, 0.02)
    assert column(flat(), book(legs[0]), "Value") == [pytest.approx(1e8 * expected, rel=1e-9)]
