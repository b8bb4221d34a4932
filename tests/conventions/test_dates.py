from datetime import date, datetime, timedelta

import pytest
import QuantLib as ql

import fxxl
from fxxl.sheet import call
from tests.support import assert_error, day, good

FED = ql.UnitedStates(ql.UnitedStates.FederalReserve)


@pytest.mark.parametrize(
    ("pair", "trade", "spot"),
    [
        ("EURUSD", "2017-07-03", "2017-07-05"),  # a US holiday on T+1 does not count
        ("USDMXN", "2017-07-03", "2017-07-06"),  # but it does for the peso
        ("EURUSD", "2017-06-30", "2017-07-05"),
        ("EURGBP", "2017-06-30", "2017-07-05"),  # a cross cannot settle on a US holiday
        ("EURGBP", "2017-07-03", "2017-07-05"),
        ("USDCAD", "2025-02-10", "2025-02-11"),
        ("USDTRY", "2025-02-10", "2025-02-11"),
        ("EURCAD", "2025-02-10", "2025-02-12"),
        ("USDCAD", "2017-07-03", "2017-07-05"),
        ("USDJPY", "2025-02-10", "2025-02-13"),  # Tokyo is shut on T+1
        ("EURUSD", "2021-12-29", "2021-12-31"),  # a federal holiday on which the Fed was open
        ("USDSAR", "2025-02-05", "2025-02-10"),  # no settlement on a Friday
        ("USDSAR", "2025-10-23", "2025-10-27"),
        ("USDSAR", "2025-10-24", "2025-10-28"),  # the dollar needs a clear day
        ("USDIDR", "2025-08-14", "2025-08-19"),  # Bank Indonesia shut for collective leave on the 18th
        ("USDILS", "2026-07-21", "2026-07-24"),  # the Bank of Israel's list has the ninth of Av
        ("USDILS", "2026-03-02", "2026-03-05"),  # and Purim
        ("USDINR", "2026-09-02", "2026-09-04"),  # Mumbai works on Janmashtami
        ("USDINR", "2025-08-25", "2025-08-28"),  # but not on Ganesh Chaturthi
        ("USDARS", "2025-11-04", "2025-11-07"),  # bank workers' day
        ("USDPKR", "2024-06-28", "2024-07-02"),  # the State Bank's half-year closing
        ("USDBDT", "2025-10-22", "2025-10-27"),  # Thursday, Sunday and then Monday
        ("USDDZD", "2025-10-22", "2025-10-27"),
        ("USDLKR", "2025-04-11", "2025-04-17"),  # a special bank holiday on the 15th
        ("XAUUSD", "2025-08-21", "2025-08-26"),  # London is shut
        ("QQQZZZ", "2025-02-13", "2025-02-18"),
    ],
)
def test_spot_date(pair, trade, spot):
    assert day(good("FX_SPOT_DATE", pair, trade)).isoformat() == spot


@pytest.mark.parametrize(
    ("trade", "tenor", "expiry", "delivery"),
    [
        ("2016-04-27", "1M", "2016-05-27", "2016-05-31"),  # month end to month end
        ("2016-04-27", "2M", "2016-06-28", "2016-06-30"),
        ("2016-04-27", "3M", "2016-07-27", "2016-07-29"),
        ("2025-01-28", "1M", "2025-02-26", "2025-02-28"),
        ("2025-07-28", "1M", "2025-08-27", "2025-08-29"),  # rolling on would leave the month
        ("2025-02-14", "ON", "2025-02-17", "2025-02-19"),
        ("2025-02-13", "sw", "2025-02-20", "2025-02-24"),
        ("2024-12-31", "1D", "2025-01-02", "2025-01-06"),
        ("2024-12-18", "1W", "2024-12-26", "2024-12-30"),
        ("2025-03-20", "1M", "2025-04-22", "2025-04-24"),
        ("2025-03-19", "1M", "2025-04-16", "2025-04-22"),  # back over Easter
        ("2025-02-10", "1y 6m", "2026-08-10", "2026-08-12"),
    ],
)
def test_expiry_and_delivery(trade, tenor, expiry, delivery):
    assert day(good("FX_EXPIRY", "EUR/USD", trade, tenor)).isoformat() == expiry
    assert day(good("FX_DELIVERY", "EURUSD", trade, tenor)).isoformat() == delivery


def test_month_deliveries_agree_with_quantlib():
    joint = ql.JointCalendar(ql.TARGET(), FED)
    for offset in range(0, 1500, 3):
        today = date(2021, 1, 4) + timedelta(offset)
        spot = ql.Date.from_date(fxxl.spot_date("EURUSD", today))
        for months in (1, 3, 12):
            delivery = joint.advance(spot, ql.Period(months, ql.Months), ql.ModifiedFollowing, True).to_date()
            assert fxxl.delivery_date("EURUSD", today, f"{months}M") == delivery
            assert fxxl.spot_date("EURUSD", fxxl.expiry_date("EURUSD", today, f"{months}M")) == delivery


@pytest.mark.parametrize(
    "pair", ["USDSAR", "EURAED", "USDBDT", "USDKRW", "JPYKRW", "EURMXN", "USDCAD", "AUDJPY", "USDILS"]
)
def test_a_tenor_and_its_expiry_date_deliver_together(pair):
    for offset in range(0, 800):
        today = date(2024, 1, 1) + timedelta(offset)
        for tenor in ("ON", "1W", "1M", "3M", "1Y"):
            expiry = fxxl.expiry_date(pair, today, tenor)
            assert fxxl.delivery_date(pair, today, expiry) == fxxl.delivery_date(pair, today, tenor)


def test_a_riyal_tenor_keeps_a_tuesdays_delivery():
    assert fxxl.delivery_date("USDSAR", date(2025, 10, 23), "3M") == date(2026, 1, 27)
    assert fxxl.expiry_date("USDSAR", date(2025, 10, 23), "3M") == date(2026, 1, 23)


@pytest.mark.parametrize(
    ("pair", "calendar"),
    [("USDKRW", ql.SouthKorea(ql.SouthKorea.Settlement)), ("EURBRL", ql.Brazil()), ("USDCLP", ql.Chile())],
)
def test_a_non_deliverable_option_expires_on_a_day_with_a_fixing(pair, calendar):
    for offset in range(0, 700):
        for tenor in ("ON", "1W", "2W", "1M", "3M"):
            expiry = fxxl.expiry_date(pair, date(2023, 1, 2) + timedelta(offset), tenor)
            assert calendar.isBusinessDay(ql.Date.from_date(expiry)), (offset, tenor)


def test_a_won_option_rolls_past_a_week_of_holidays():
    assert fxxl.expiry_date("USDKRW", date(2025, 9, 29), "1W") == date(2025, 10, 10)


def test_extra_holidays():
    holidays = [["Holidays"], ["2025-02-12"], [None], [date(2025, 2, 17)]]
    assert day(good("FX_SPOT_DATE", "EURUSD", "2025-02-10", holidays)) == date(2025, 2, 13)
    assert day(good("FX_EXPIRY", "EURUSD", "2025-02-10", "1W", holidays)) == date(2025, 2, 18)
    assert fxxl.spot_date("EURUSD", datetime(2025, 2, 10, 9), [datetime(2025, 2, 11, 17)]) == date(2025, 2, 13)


def test_bad_dates():
    assert_error(call("FX_SPOT_DATE", "EURUSD", "03/04/2025"), "#VALUE!", "day first or month first")
    assert_error(call("FX_SPOT_DATE", "EURUSD", "2025-02-30"), "#VALUE!", "trade_date")
    assert_error(call("FX_DELIVERY", "EURUSD", "2025-02-10", 0.25), "#VALUE!", "3M")
    assert_error(call("FX_DELIVERY", "EURUSD", "2025-02-10", "2025-01-10"), "#NUM!", "before")
    assert_error(call("FX_EXPIRY", "EUREUR", "2025-02-10", "1M"), "#VALUE!", "pair")


@pytest.mark.parametrize(
    ("pair", "expected"),
    [
        ("EURUSD", ["EURUSD", 1e-4, "USD", "spot", "fwd", "dns"]),
        ("USDJPY", ["USDJPY", 0.01, "USD", "spot_pa", "fwd_pa", "dns_pa"]),
        ("EURGBP", ["EURGBP", 1e-4, "EUR", "spot_pa", "fwd_pa", "dns_pa"]),
        ("USDZAR", ["USDZAR", 1e-4, "USD", "fwd_pa", "fwd_pa", "dns_pa"]),
        ("USDBRL", ["USDBRL", 1e-4, "USD", "fwd_pa", "fwd_pa", "forward"]),
        ("XAUUSD", ["XAUUSD", 0.01, "USD", "spot", "fwd", "dns"]),
        ("SEKDKK", ["DKKSEK", 1e-4, "SEK", "spot_pa", "fwd_pa", "dns_pa"]),
        ("DKKNOK", ["DKKNOK", 1e-4, "NOK", "spot", "fwd", "dns"]),
        ("JPYKRW", ["JPYKRW", 1e-4, "KRW", "fwd", "fwd", "dns"]),
        ("JPYZAR", ["ZARJPY", 1e-4, "ZAR", "fwd", "fwd", "dns"]),
    ],
)
def test_conventions(pair, expected):
    found = dict(good("FX_CONVENTIONS", pair))
    assert [
        found[k] for k in ("Quoted as", "Pip", "Premium currency", "Delta", "Delta beyond 1Y", "ATM type")
    ] == expected


def test_conventions_say_what_is_in_doubt():
    assert dict(good("FX_CONVENTIONS", "GBPJPY"))["Source"] == "Listed currencies"
    assert "0.00001" in dict(good("FX_CONVENTIONS", "USDKWD"))["Source"]
    assert "KWD holidays are not checked" in dict(good("FX_CONVENTIONS", "USDKWD"))["Source"]
    found = dict(good("FX_CONVENTIONS", "USDBRL", True))
    assert (found["Quote day count"], found["Non-deliverable"]) == ("BUS/252", "BRL")
    assert found["Quote holidays are"].startswith("equal to QuantLib")
