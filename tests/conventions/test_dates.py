from datetime import date, datetime, timedelta

import pytest
import QuantLib as ql

import fxxl
from fxxl.conventions.calendars import closed_days
from fxxl.conventions.currencies import CURRENCIES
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
    ("code", "calendar"),
    [
        ("USD", FED),
        ("EUR", ql.TARGET()),
        ("GBP", ql.UnitedKingdom()),
        ("JPY", ql.Japan()),
        ("CHF", ql.Switzerland()),
        ("CAD", ql.Canada()),
        ("AUD", ql.Australia()),
        ("NZD", ql.JointCalendar(ql.NewZealand(), ql.NewZealand(ql.NewZealand.Auckland))),
        ("SEK", ql.Sweden()),
        ("NOK", ql.Norway()),
        ("DKK", ql.Denmark()),
        ("CZK", ql.CzechRepublic()),
        ("ZAR", ql.SouthAfrica()),
        ("MXN", ql.Mexico()),
        ("BRL", ql.Brazil()),
        ("CLP", ql.Chile()),
        ("SGD", ql.Singapore()),
    ],
)
def test_calendars_agree_with_quantlib(code, calendar):
    for year in range(2021, 2026):
        theirs = calendar.holidayList(ql.Date(1, 1, year), ql.Date(31, 12, year), True)
        assert {d for d in closed_days(code, year) if d.year == year} == {d.to_date() for d in theirs}


def test_every_listed_currency_has_holidays():
    for code in CURRENCIES:
        assert 105 < len(closed_days(code, 2025)) < 150, code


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
        ("JPYZAR", ["ZARJPY", 1e-4, "ZAR", "fwd", "fwd", "dns"]),
    ],
)
def test_conventions(pair, expected):
    found = dict(good("FX_CONVENTIONS", pair))
    assert [
        found[k] for k in ("Quoted as", "Pip", "Premium currency", "Delta", "Delta beyond 1Y", "ATM type")
    ] == expected
