"""Prices as vendors and trading platforms export them. Right values are pandas's."""

from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from fxxl.errors import FxxlError
from fxxl.models.forecast.filler import FILLER, without_filler
from fxxl.tables.cells.dated_columns import read_dated_columns
from fxxl.tables.cleaning import clean, joined
from fxxl.tables.files.reader import read_rows
from fxxl.tables.series.reader import read_series
from tests.support import csv_rows, good, shared

DAYS = pd.bdate_range("2022-01-03", periods=520)
PRICES = pd.Series(np.exp(np.random.default_rng(5).normal(0, 0.006, len(DAYS)).cumsum()) * 1.3, DAYS).round(5)


def vol(prices, days=252):
    return np.log(prices).diff().std() * days**0.5


def rows(prices):
    return [["Date", "Close"], *([day.date(), price] for day, price in prices.items())]


def bar(close):
    return [round(close - 0.001, 5), round(close + 0.004, 5), round(close - 0.003, 5), close]


def two_way(close):
    return [each + half for each in bar(close) for half in (-(2**-13), 2**-13)]


BARS = {
    "MetaTrader 4": [[f"{day:%Y.%m.%d}", "00:00", *bar(close), 5120] for day, close in PRICES.items()],
    "MetaTrader 5": [
        ["<DATE>", "<OPEN>", "<HIGH>", "<LOW>", "<CLOSE>", "<TICKVOL>", "<VOL>", "<SPREAD>"],
        *([f"{day:%Y.%m.%d}", *bar(close), 900, 0, 7] for day, close in PRICES.items()),
    ],
    "HistData": [[f"{day:%Y%m%d} 170000", *bar(close), 0] for day, close in PRICES.items()],
    "bids and asks": [
        ["time", *(f"{part}{side}" for part in ("open", "high", "low", "close") for side in ("Bid", "Ask")), "volume"],
        *([f"{day:%Y-%m-%d}T21:00:00.000000Z", *two_way(close), 10] for day, close in PRICES.items()),
    ],
    "local midnights": [
        ["Date", "Open", "High", "Low", "Close"],
        *([str(day), *bar(close)] for day, close in PRICES.tz_localize("Europe/London").items()),
    ],
}


@pytest.mark.parametrize("kind", BARS)
def test_bars(kind):
    plain = [["Date", "Open", "High", "Low", "Close"], *([day.date(), *bar(close)] for day, close in PRICES.items())]
    for table in (BARS[kind], good("FX_CLEAN", BARS[kind])):
        assert good("FX_HIST_VOL", table) == pytest.approx(vol(PRICES))
        assert good("FX_HIST_VOL", table, None, "garman-klass") == pytest.approx(good("FX_HIST_VOL", plain, None, "gk"))
        assert [int(row[0]) for row in good("FX_CLEAN", table)[1:]] == [
            int(row[0]) for row in good("FX_CLEAN", plain)[1:]
        ]


@pytest.mark.parametrize("zone", ["America/New_York", "Asia/Kolkata"])
def test_intraday_times_go_to_utc_across_a_change_of_the_clocks(zone):
    hours = pd.date_range("2024-11-02 20:00", periods=24, freq="h", tz="UTC")
    table = [[f"{hour.tz_convert(zone):%Y-%m-%d %H:%M:%S%z}", 1 + at / 100] for at, hour in enumerate(hours)]
    first = datetime(2024, 11, 2).toordinal() + 20 / 24
    assert read_series(table, "").times == pytest.approx(first + np.arange(24) / 24, abs=1e-7, rel=0)


def test_ticks_with_a_bid_and_an_ask():
    ticks = [[f"20250113 1700{second:02}250", "1.0890", "1.0892", "0"] for second in range(5)]
    assert read_series(ticks, "").values == pytest.approx([1.0891] * 5)


HOLIDAYS = DAYS[np.random.default_rng(1).choice(np.arange(1, len(DAYS) - 1), 30, replace=False)]
TRADED = PRICES.drop(HOLIDAYS)
GULF = PRICES.set_axis(DAYS - timedelta(1))
SUNDAYS = (PRICES[DAYS.weekday == 4] + 0.0003).shift(2, "D")[:-1]


@pytest.mark.parametrize(
    ("filled", "traded"),
    [
        (PRICES.asfreq("D").ffill(), PRICES),
        (PRICES.asfreq("D").bfill(), PRICES),
        (PRICES.asfreq("D").interpolate(), PRICES),
        (pd.concat([PRICES, SUNDAYS]).sort_index(), PRICES),
        (TRADED.asfreq("D").ffill(), TRADED),
        (TRADED.asfreq("B").ffill(), TRADED),
        (GULF.asfreq("D").ffill(), GULF),
        (GULF, GULF),
        (PRICES.round(3), PRICES.round(3)),
    ],
    ids=[
        "forwards",
        "backwards",
        "lines",
        "Sundays",
        "weekends and holidays",
        "holidays",
        "Gulf filled",
        "Gulf",
        "rounded",
    ],
)
def test_filler_rows_are_left_out(filled, traded):
    assert good("FX_HIST_VOL", rows(filled)) == pytest.approx(vol(traded), rel=2e-3)  # a price may repeat by chance
    assert dict(good("FX_SERIES_INFO", rows(filled))).get(FILLER, 0) == pytest.approx(len(filled) - len(traded), abs=2)


def test_a_year_of_365_rows_keeps_them():
    filled = PRICES.asfreq("D").ffill()
    assert good("FX_HIST_VOL", rows(filled), None, None, 365) == pytest.approx(vol(filled, 365))


def test_a_fit_sees_no_filler():
    def fitted(prices):
        return {row[0]: row[1] for row in good("FX_GARCH_FIT", rows(prices))}

    assert fitted(PRICES.asfreq("D").ffill())["next vol"] == fitted(PRICES)["next vol"]


@pytest.mark.parametrize(
    "name",
    [
        "exports/fred_DEXSFUS_dots.csv",
        "exports/investing_usdzar_ohlc_2005_2025.csv",
        "exports/bbg_eurusd_vol_ddmmyyyy_desc.csv",
    ],
)
def test_real_series_have_no_filler(name):
    assert FILLER not in without_filler(read_series(read_rows(shared(f"data/{name}"), "", len), "")).counts


@pytest.mark.parametrize(
    "text",
    [
        "A|||B\nDate|PX_LAST||Date|PX_LAST\n2025-01-13|1||2025-01-15|30\n2025-01-14|2||2025-01-14|20\n2025-01-16|4",
        "Date|A|Date|B\n13/01/2025|1|14/01/2025|20\n14/01/2025|2|15/01/2025|30\n16/01/2025|4",
        "|A|||B\n45670|1||45671|20\n45671|2||45672|30\n45673|4",
    ],
)
def test_blocks_side_by_side_keep_their_own_dates(text):
    assert clean(csv_rows(text)).rows[1:] == [[45670, 1, ""], [45671, 2, 20], [45672, "", 30], [45673, 4, ""]]


def test_other_dates_and_large_prices_start_no_block():
    found = read_dated_columns(
        csv_rows("Date|Spot|Value date|USDVND|Points\n2025-01-13|1|2025-01-15|25400|7\n2025-01-14|2|2025-01-16|25410|8")
    )
    assert found.rows[1:] == [[45670, 1, 25400, 7], [45671, 2, 25410, 8]]


def test_files_that_share_a_title():
    def file(title, *values):
        return [["Date", title], *([date(2025, 1, day), value] for day, value in values)]

    table, notes = joined(
        {"in/eur.csv": file("Close", (13, 1.0), (14, 2.0)), "jpy.csv": file("Close", (14, 3.0), (15, 4.0))}
    )
    assert table == [["Date", "eur Close", "jpy Close"], [45670, 1, ""], [45671, 2, 3], [45672, "", 4]]
    assert "eur Close" in notes[0]
    years = {"a": file("EUR=", (13, 1.0), (14, 2.0)), "b": file("EUR=", (14, 2.0), (15, 4.0))}
    assert joined(years)[0] == [["Date", "EUR="], [45670, 1], [45671, 2], [45672, 4]]
    with pytest.raises(FxxlError, match="2025-01-14"):
        joined(years | {"c": file("EUR=", (14, 2.5), (15, 4.0))})


def test_the_columns_that_a_series_leaves_out_are_named():
    assert "Columns left out: Skew." in clean(csv_rows("Date|Close|Skew\n2025-01-13|1|2\n2025-01-14|2|3")).notes
