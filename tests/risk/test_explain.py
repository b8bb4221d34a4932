from datetime import timedelta
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.quantlib_book import random_trades
from fxxl.risk.explain import CAUSES
from fxxl.sheet import call
from fxxl.tables.dates import read_date, serial
from tests.risk.books import HEADER, every_product, market, moved, value
from tests.support import TODAY, assert_error, eurusd_days, flat, good, records


def dated(trades, quotes):
    expiries = good("FX_REVALUE", quotes, trades, "USD", "Expiry")[1:]
    return [trades[0], *([*row[:9], *expiry, *row[10:]] for row, expiry in zip(trades[1:], expiries))]


@pytest.mark.parametrize(
    ("column", "change", "cause"),
    [
        ("Spot", lambda s: s * 1.004, "Spot"),
        ("Rate", 0.1, "Rates"),
        ("ATM", 0.3, "ATM"),
        ("RR10", 0.1, "Skew"),
        ("BF25", 0.02, "Curvature"),
    ],
)
def test_one_change_has_one_cause(column, change, cause):
    old, trades = market(), every_product()
    new = moved(old, column, change)
    total = records("FX_PNL_EXPLAIN", new, trades, old, None, "JPY")[-1]
    expected = value(new, trades, "JPY") - value(old, trades, "JPY")
    assert [total[name] for name in CAUSES] == pytest.approx([expected * (name == cause) for name in CAUSES], abs=1e-2)


def test_new_amended_expired_and_removed_trades():
    old = market()
    new = moved(moved(old, "Date", timedelta(1)), "Spot", lambda spot: spot * 0.999, "EURUSD")
    before = dated(every_product(), old)
    after = [list(row) for row in before if row[0] != "T003"]
    after[1][6] *= 2
    after.append(["N", *after[2][1:]])
    found = {row["Id"]: row for row in records("FX_PNL_EXPLAIN", new, after, old, before, None, "trade")}
    values = {row["Id"]: row["Value"] for row in records("FX_REVALUE", new, [*before, after[-1]])}
    assert found["Total"]["Change"] == pytest.approx(value(new, after) - value(old, before))
    for row in found.values():
        assert sum(row[name] for name in CAUSES) == pytest.approx(row["Change"], abs=1e-6)
        assert row["Left over"] == pytest.approx(0, abs=1e-3)
    assert found["N"]["New"] == found["Total"]["New"] == pytest.approx(values["N"])
    assert found["T001"]["Amended"] == found["Total"]["Amended"] == pytest.approx(values["T001"])
    assert found["T003"]["Removed"] == found["Total"]["Removed"] == pytest.approx(-values["T003"])
    assert found["U5"]["Expired"] == found["Total"]["Expired"] == pytest.approx(3e6 * (1.17 - 1.165 * 0.999))
    by_book = records("FX_PNL_EXPLAIN", new, after, old, before, None, "book")
    assert sum(row["Spot"] for row in by_book[:-1]) == pytest.approx(found["Total"]["Spot"])


def test_what_is_no_cause_is_left_over():
    old, trades = market(), every_product()
    total = records("FX_PNL_EXPLAIN", market("vanna-volga"), trades, old)[-1]
    assert total["Left over"] == pytest.approx(total["Change"])
    assert abs(total["Change"]) > 100


def test_time_is_theta_and_a_touch_ends_a_knock_out():
    def book(touched):
        return [
            HEADER,
            [
                "A",
                "",
                "EURUSD",
                "up-out",
                "buy",
                "call",
                1e6,
                None,
                1.1,
                TODAY + timedelta(90),
                None,
                1.2,
                None,
                touched,
            ],
        ]

    total = records("FX_PNL_EXPLAIN", later := flat(Date=TODAY + timedelta(1)), book("yes"), flat(), book(None))[-1]
    assert total["Time"] == pytest.approx(records("FX_REVALUE", flat(), book(None))[0]["Theta"])
    assert total["Expired"] == pytest.approx(-value(later, book(None)))


def test_refusals():
    trades = every_product()
    assert_error(call("FX_PNL_EXPLAIN", market(), trades), "#VALUE!", "old_market")
    assert_error(call("FX_PNL_EXPLAIN", market(), trades, moved(market(), "Date", timedelta(1))), "#VALUE!", "Swap")
    assert_error(call("FX_PNL_EXPLAIN", market(), trades, market(), [*trades, trades[1]]), "#VALUE!", '"T001" 2 times')


def test_a_fixed_book_through_2023_leaves_under_one_percent():
    days = eurusd_days()
    trades = random_trades({"EURUSD": 1.07}, serial(read_date(days[0][1][0], "")) + 20, 120)
    shares = []
    for old, new in pairwise(days):
        *rows, total = records("FX_PNL_EXPLAIN", [*old, *new[1:]], trades, None, None, None, "trade")
        assert total["Change"] == pytest.approx(value(new, trades) - value(old, trades), abs=1e-4)
        assert sum(total[name] for name in CAUSES) == pytest.approx(total["Change"], abs=1e-4)
        shares.append(sum(abs(row["Left over"]) for row in rows) / sum(abs(row["Change"]) for row in rows))
    assert np.mean(shares) < 0.01
