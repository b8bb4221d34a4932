"""Every QuantLib calendar of a living currency, against ours. The euro's countries all settle on TARGET."""

import re
from datetime import date

import pytest
import QuantLib as ql

from fxxl.conventions.calendars import EQUAL_TO_QUANTLIB, NEAR_QUANTLIB, business_days, closed_days, days_off
from fxxl.conventions.currencies import CURRENCIES

YEARS = range(2021, 2026)
CALENDARS = {
    "USD": ql.UnitedStates(ql.UnitedStates.FederalReserve),
    "EUR": ql.TARGET(),
    "GBP": ql.UnitedKingdom(),
    "JPY": ql.Japan(),
    "CHF": ql.Switzerland(),
    "CAD": ql.Canada(),
    "AUD": ql.Australia(),
    "NZD": ql.JointCalendar(ql.NewZealand(), ql.NewZealand(ql.NewZealand.Auckland)),
    "SEK": ql.Sweden(),
    "NOK": ql.Norway(),
    "DKK": ql.Denmark(),
    "ISK": ql.Iceland(),
    "CZK": ql.CzechRepublic(),
    "ZAR": ql.SouthAfrica(),
    "MXN": ql.Mexico(),
    "BRL": ql.Brazil(),
    "CLP": ql.Chile(),
    "SGD": ql.Singapore(),
    "ARS": ql.Argentina(),
    "BWP": ql.Botswana(),
    "CNY": ql.China(),
    "HKD": ql.HongKong(),
    "HUF": ql.Hungary(),
    "IDR": ql.Indonesia(),
    "ILS": ql.Israel(ql.Israel.SHIR),
    "INR": ql.India(),
    "KRW": ql.SouthKorea(ql.SouthKorea.Settlement),
    "MKD": ql.NorthMacedonia(),
    "MYR": ql.Malaysia(),
    "PHP": ql.Philippines(),
    "PLN": ql.Poland(),
    "RON": ql.Romania(ql.Romania.Public),
    "RSD": ql.Serbia(),
    "RUB": ql.Russia(),
    "SAR": ql.SaudiArabia(),
    "THB": ql.Thailand(),
    "TRY": ql.Turkey(),
    "TWD": ql.Taiwan(),
    "UAH": ql.Ukraine(),
    "UZS": ql.Uzbekistan(),
}

# Days that only we close, as a pattern for "date name", each with its reason.
BY_DECREE = "announced for the one year, and QuantLib has only the rule"
LACKS = "a statutory holiday that QuantLib's rule lacks"
MOVED = "a holiday on a weekend, kept on a weekday, which QuantLib does not move"
LUNAR = "follows the moon, and is missing from QuantLib's list for that year"
ONLY_OURS = {
    "ARS": {
        "Carnival|Remembrance|Veteran|Belgrano|Güemes|Sovereignty|Christmas Day": LACKS,
        "Bridge|Census|World Cup": BY_DECREE,
        "Bankers' Day": "banks shut, and QuantLib's calendar is the exchange's",
    },
    "BWP": {
        "President's Day|New Year's Day Holiday": LACKS,
        "observed|Labor Day Holiday": MOVED,
        "Public Holiday": BY_DECREE,
    },
    "HKD": {"2021-04-06|2021-12-27|2022-12-27": MOVED},
    "HUF": {"Day off": BY_DECREE},
    "IDR": {"Joint Holiday": BY_DECREE},
    "INR": {
        "-04-01 Bank holiday": "the banks' annual closing, when the exchange is open",
        "Diwali|Ashura|Ganesh|Eid al-Fitr|Prophet's": LUNAR,
        "Parsi New Year": "banks shut, and the exchange trades",
    },
    "KRW": {"Presidential Election": BY_DECREE},
    "MKD": {"Eid al-Fitr": LUNAR, "observed|2022-05-02": MOVED, "Election": BY_DECREE},
    "PLN": {"Christmas Eve": "a holiday from 2025"},
    "RON": {"Good Friday|Epiphany|Saint John": LACKS},
    "RSD": {
        "Good Friday|Easter Monday": "Easter is the Orthodox one, where QuantLib has the Western",
        "observed": MOVED,
        "Labor Day$": LACKS,
    },
    "RUB": {"New Year Holidays": LACKS, "Day off": BY_DECREE},
    "SAR": {"observed": MOVED, "2022-11-23": BY_DECREE},
    "THB": {"2025-06-02|2025-08-11": BY_DECREE},
    "TWD": {"2025-(09-29|10-24|12-25)": "holidays restored in 2025"},
    "UAH": {"Day off": BY_DECREE, "observed": MOVED},
    "UZS": {"Eid": LUNAR, "day off|Day off": BY_DECREE, "observed": MOVED},
}
# Days that only QuantLib closes.
EXCHANGE = "the exchange shuts, and banks settle"
ONLY_QUANTLIBS = {
    "ARS": {"2022-12-30": EXCHANGE, "2024-08-19|2025-08-18": "San Martín's day stayed on its weekend"},
    "BWP": {"2023-10-03": "QuantLib moves a Sunday's holiday a day too far"},
    "CNY": {"2024-02-09": EXCHANGE},
    "IDR": {"-12-31": EXCHANGE},
    "ILS": {
        "-01-0[12]|-12-2[56]|-05-(26|27|29|31)|2022-06-03": "SHIR is not fixed when London is shut",
        "2021-04-02|2022-04-15|2023-04-(07|10)|2024-03-29|2025-04-18": "nor over the Western Easter",
        "2021-09-06|2023-(04-05|09-15)|2024-(04-22|10-02)|2025-09-22": "a festival's eve is a half day for banks",
        "2022-03-18|2023-03-08|2024-03-25": "Purim in Jerusalem alone",
        "2022-11-01|2024-02-27": "elections, which the holidays package lacks",
    },
    "INR": {
        "2023-09-29|2024-05-20": "moved or declared at short notice, which the holidays package lacks",
        "2024-01-22": "declared at short notice too",
    },
    "MYR": {"2022-02-03": "in lieu of a day that had two holidays, which the holidays package lacks"},
    "PHP": {"2022-12-26": "declared a month before, which the holidays package lacks"},
    "RSD": {"-0[34]-": "the Western Easter", "-12-31": EXCHANGE},
    "RUB": {
        "2023-01-09|2025-02-24|2025-03-10": "QuantLib moves a weekend's holiday to Monday; the decree chose other days"
    },
    "SAR": {"202[2-5]-0[3-7]-": "the exchange shuts for longer than the law around the two Eids"},
    "TRY": {"2025-04-02": "leave for the civil service alone"},
    "TWD": {"2025-01-2[34]": "the exchange does not trade, but settles"},
    "UAH": {"202[2-5]-": "martial law has suspended public holidays since March 2022"},
}


def assert_explained(days, reasons):
    assert [day for day in days if not any(re.search(pattern, day) for pattern in reasons)] == []
    assert [pattern for pattern in reasons if not any(re.search(pattern, day) for day in days)] == []


@pytest.mark.parametrize("code", CALENDARS)
def test_every_difference_from_quantlib_is_explained(code):
    ours = {day: name for year in YEARS for day, name in days_off(code, year).items() if day.year == year}
    listed = CALENDARS[code].holidayList(ql.Date(1, 1, YEARS[0]), ql.Date(31, 12, YEARS[-1]), True)
    theirs = {day.to_date() for day in listed}
    assert_explained([f"{day} {ours[day]}" for day in sorted(ours.keys() - theirs)], ONLY_OURS.get(code, {}))
    assert_explained([str(day) for day in sorted(theirs - ours.keys())], ONLY_QUANTLIBS.get(code, {}))


def test_users_are_told_what_this_file_checks():
    assert {*ONLY_OURS, *ONLY_QUANTLIBS} == NEAR_QUANTLIB
    assert CALENDARS.keys() - NEAR_QUANTLIB == EQUAL_TO_QUANTLIB


def test_every_listed_currency_has_holidays():
    for code in CURRENCIES:
        assert 105 < len(closed_days(code, 2025)) < 150, code


@pytest.mark.parametrize(
    ("code", "year", "weekend"),
    [
        ("BDT", 2025, {4, 5}),
        ("MVR", 2025, {4, 5}),
        ("AED", 2021, {4, 5}),
        ("AED", 2022, {5, 6}),
        ("SAR", 2012, {3, 4}),
        ("ILS", 2025, {5, 6}),
        ("HKD", 2025, {5, 6}),
    ],
)
def test_weekends(code, year, weekend):
    assert {day.weekday() for day, name in days_off(code, year).items() if name == "Weekend"} == weekend


def test_business_days_are_quantlibs():
    start = date(2022, 8, 6)
    for days in range(1, 1200, 7):
        end = date.fromordinal(start.toordinal() + days)
        theirs = ql.Brazil().businessDaysBetween(ql.Date.from_date(start), ql.Date.from_date(end))
        assert business_days("BRL", start.toordinal(), end.toordinal()) == theirs
