"""Whatever shape a frame has, it reads as the same table does on a sheet, or is refused."""

import io
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import fxxl
from fxxl.sheet import call
from tests.api.frames import cells_in, frame_of
from tests.api.rows import MARKET, TRADES
from tests.support import assert_error, good

QUOTES, BOOK = frame_of(MARKET, "Date"), frame_of(TRADES, "Expiry", "Delivery")
CLOSES = pd.Series(
    np.round(1.1 * np.exp(np.random.default_rng(3).normal(0, 0.006, 60).cumsum()), 4),
    pd.bdate_range("2024-10-01", periods=60),
)


def vol_of(closes, rows_a_year=252):
    return pytest.approx(np.log(closes).diff().std() * rows_a_year**0.5, rel=1e-12)


def typed(frame, kind, new):
    return frame.astype(dict.fromkeys(frame.select_dtypes(kind), new))


def zoned(frame, zone):
    return frame.assign(**{title: frame[title].dt.tz_localize(zone) for title in frame.select_dtypes("datetime")})


SHAPES = {
    "plain": lambda frame: frame,
    "filtered index": lambda frame: frame.set_axis([45000, 45007, 45020, 45100]),
    "named index": lambda frame: frame.set_index(frame.columns[0]),
    "index kept as a column": lambda frame: frame.set_index(frame.columns[0], drop=False),
    "MultiIndex": lambda frame: frame.set_index(list(frame.columns[[1, 0, 3]])),
    "concatenated with keys": lambda frame: pd.concat([frame[:2], frame[2:]], keys=[0, 1]),
    "nullable": lambda frame: frame.convert_dtypes(),
    "objects": lambda frame: frame.astype(object),
    "pd.NA": lambda frame: frame.astype(object).where(frame.notna(), pd.NA),
    "categorical": lambda frame: frame.astype("category"),
    "float32": lambda frame: typed(frame, "float", "float32"),
    "nullable float32": lambda frame: typed(frame, "float", "Float32"),
    "sparse": lambda frame: typed(frame, "float", "Sparse[float]"),
    "numpy scalars": lambda frame: pd.DataFrame({t: pd.Series([*frame[t].to_numpy()], dtype=object) for t in frame}),
    "decimals": lambda frame: frame.map(lambda cell: Decimal(str(cell)) if isinstance(cell, float) else cell),
    "Tokyo": lambda frame: zoned(frame, "Asia/Tokyo"),
    "New York": lambda frame: zoned(frame, "America/New_York"),
    "grouped columns": lambda frame: pd.concat({"Terms": frame.iloc[:, :7], "Smile": frame.iloc[:, 7:]}, axis=1),
    "a column numbered": lambda frame: frame.join(pd.Series(1.0, frame.index, name=7)),
    "through a CSV file": lambda frame: pd.read_csv(io.StringIO(frame.to_csv())),
    "read with no header": lambda frame: pd.read_csv(io.StringIO(frame.to_csv(index=False)), header=None),
}


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_tables_read_as_their_cells_do(shape):
    expected, market, trades = good("FX_REVALUE", MARKET, TRADES), shape(QUOTES), shape(BOOK)
    assert good("FX_REVALUE", market, trades) == expected
    assert cells_in(fxxl.revalue_frame(fxxl.read_market(market), trades)) == expected
    assert [trade["Value"] for trade in fxxl.revalue(market, trades)] == [row[1] for row in expected[1:]]


def test_levels_with_no_names_are_known_by_their_values():
    market = QUOTES.set_index(["Pair", "Tenor", "Date"]).rename_axis([None] * 3)
    assert good("FX_SURFACE", market, "EURUSD") == good("FX_SURFACE", MARKET, "EURUSD")


def test_levels_of_columns_are_joined_where_they_name_a_quote():
    wide = QUOTES[:3].pivot(index=["Date", "Pair", "Spot"], columns="Tenor", values=["ATM (%)", "RR25 (%)", "BF25 (%)"])
    for frame in (wide, wide.swaplevel(axis=1)):
        frame = frame.copy()
        frame["Rate (%)", ""], frame["Base rate (%)", ""] = 4.3, 2.6
        assert fxxl.read_market(frame).surface().quote("3M", "RR25") == pytest.approx(-0.011)


def test_a_level_that_would_be_lost_is_refused():
    with pytest.raises(fxxl.FxxlError, match=r"column \('ATM \(%\)', 'EURUSD'\).*stack"):
        fxxl.read_market(QUOTES.pivot(index=["Date", "Tenor"], columns="Pair", values=["ATM (%)"]))


def test_a_title_that_pandas_renamed_as_a_repeat_is_still_a_repeat():
    twice = pd.concat([QUOTES, QUOTES[["ATM (%)"]] + 1], axis=1)
    with pytest.raises(fxxl.FxxlError, match="both"):
        fxxl.surface(pd.read_csv(io.StringIO(twice.to_csv(index=False))), "EURUSD")


SERIES = {
    "dated": CLOSES,
    "newest first": CLOSES[::-1],
    "shuffled": CLOSES.sample(frac=1, random_state=1),
    "periods": CLOSES.to_period("D"),
    "zoned": CLOSES.tz_localize("Australia/Sydney"),
    "at five o'clock": CLOSES.shift(17, "h"),
    "dates": CLOSES.set_axis(CLOSES.index.date),
    "text dates": CLOSES.set_axis(CLOSES.index.strftime("%d/%m/%Y"))[::-1],
    "dates as numbers": CLOSES.set_axis(CLOSES.index.strftime("%Y%m%d").astype(int))[::-1],
    "undated": CLOSES.reset_index(drop=True),
    "filtered, among likely serials": CLOSES.set_axis(range(45300, 45000, -5)),
    "on a named count": CLOSES.reset_index(drop=True).rename_axis("observation").rename("EURUSD"),
    "with gaps": CLOSES.asfreq("D").astype("Float64"),
    "float32": CLOSES.astype("float32"),
    "under a pair": pd.concat({"EURUSD": CLOSES}, names=["Pair", "Date"]),
    "a frame": CLOSES.reset_index(),
    "a frame of unnamed columns": pd.DataFrame(zip(CLOSES.index, CLOSES)),
    **{f"named {name}": CLOSES.rename(name) for name in ("Open", "low", 2024, "1.5", ("EURUSD", "ATM"))},
    **{f"undated, named {name}": pd.Series(CLOSES.to_numpy(), name=name) for name in (0, 2024, "2024", "High (%)")},
}


@pytest.mark.parametrize("prices", SERIES.values(), ids=SERIES)
def test_series_read_as_pandas_has_them(prices):
    assert fxxl.hist_vol(prices) == vol_of(CLOSES)
    assert good("FX_HIST_VOL", prices, 10) == vol_of(CLOSES[-11:])


@pytest.mark.parametrize("kind", [list, tuple, np.array, np.float32])
def test_a_flat_list_is_a_series(kind):
    assert fxxl.hist_vol(kind(CLOSES.tolist()), window=10) == vol_of(CLOSES[-11:])


def test_a_months_price_is_at_its_end():
    monthly = CLOSES.set_axis(pd.period_range("2020-01", periods=60, freq="M"))
    assert dict(good("FX_SERIES_INFO", monthly))["last date"] == 45657  # 31 December 2024
    assert fxxl.hist_vol(monthly, days_per_year=12) == vol_of(CLOSES, 12)


@pytest.mark.parametrize("step", ["h", "7min"])
def test_times_keep_their_order_when_the_clocks_go_back(step):
    prices = CLOSES.set_axis(pd.date_range("2024-11-03 02:00", periods=60, freq=step, tz="UTC"))
    prices = prices.tz_convert("America/New_York")
    assert fxxl.hist_vol(prices, days_per_year=6000) == vol_of(CLOSES, 6000)
    assert fxxl.rolling_vol(prices, 5, days_per_year=6000).index.equals(prices.index[5:])


def test_bars_under_a_ticker_and_bars_whose_date_became_the_index():
    bars = pd.DataFrame({"Open": CLOSES.shift().bfill(), "High": CLOSES * 1.05, "Low": CLOSES / 1.05, "Close": CLOSES})
    parkinson = pytest.approx(2 * np.log(1.05) * (252 / 4 / np.log(2)) ** 0.5)
    under = pd.concat({"EURUSD=X": bars}, axis=1)
    assert fxxl.hist_vol(under, method="parkinson") == parkinson
    assert fxxl.hist_vol(under.swaplevel(axis=1), method="parkinson") == parkinson
    with pytest.raises(fxxl.FxxlError, match='2 columns headed "Close"'):
        fxxl.hist_vol(pd.concat({"EURUSD=X": bars, "GBPUSD=X": bars}, axis=1))
    hourly = pd.read_csv(io.StringIO("Date,Close\n2020.05.01,22:00,18.7\n2020.05.01,23:00,18.8\n2020.05.04,00:00,18.6"))
    for frame in (hourly, hourly.assign(Date=pd.to_datetime(hourly["Date"], format="%H:%M"))):
        assert dict(good("FX_SERIES_INFO", frame))["first date"] == pytest.approx(43952 + 22 / 24, abs=1e-6)


def test_several_series_at_once_are_refused():
    with pytest.raises(fxxl.FxxlError, match="2 columns of numbers"):
        fxxl.hist_vol(pd.DataFrame({"EURUSD": CLOSES, "GBPUSD": CLOSES}))


def test_a_series_broadcasts_as_a_column_and_serves_as_a_list():
    strikes = pd.Series([1.05, 1.15], index=["low", "high"], name="Strike")
    assert good("FX_VOL", QUOTES, "3M", strikes, "EURUSD") == good("FX_VOL", MARKET, "3M", [[1.05], [1.15]], "EURUSD")
    assert good("FX_VOL_CONE", CLOSES, pd.Series([5, 10], name="Window")) == good("FX_VOL_CONE", CLOSES, "5,10")
    assert good("FX_SPOT_DATE", "EURUSD", pd.Timestamp("2025-02-10"), pd.DatetimeIndex(["2025-02-12"])) == 45701


@pytest.mark.parametrize(
    "day", [date(2025, 3, 7), pd.Timestamp("2025-03-07", tz="Asia/Tokyo"), np.datetime64("2025-03-07")]
)
def test_any_kind_of_date_is_a_date(day):
    assert fxxl.pin_risk(QUOTES, BOOK, last_expiry=day).index.tolist() == [(pd.Timestamp("2025-03-07"), "EURUSD", 1.1)]


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: fxxl.read_market(pd.DataFrame()), "market is empty"),
        (lambda: fxxl.read_market(QUOTES[:0]), "header but no rows"),
        (lambda: fxxl.hist_vol(CLOSES[:0]), "prices is empty"),
        (lambda: fxxl.hist_vol([]), "prices is empty"),
        (lambda: fxxl.hist_vol(CLOSES.to_dict()), "prices is no table"),
        (lambda: fxxl.hist_vol({1.1, 1.2}), "prices is no table"),
        (lambda: fxxl.totals(QUOTES, BOOK.to_dict("records")), "trades is no table"),
        (lambda: fxxl.hist_vol(1.1), "prices is no table"),
        (lambda: fxxl.hist_vol(CLOSES > 1), "column of|columns of"),
        (lambda: fxxl.hist_vol(CLOSES, window=np.nan), "window is nan"),
        (lambda: fxxl.hist_vol(CLOSES, window=[5, 10]), "window has several values"),
        (lambda: fxxl.garch_fit(CLOSES, implied=CLOSES * np.nan), "implied is empty"),
        (lambda: fxxl.var(QUOTES, BOOK, history=QUOTES[:0]), "history is empty"),
        (lambda: fxxl.pnl_explain(QUOTES, BOOK, QUOTES, pd.DataFrame()), "old_trades is empty"),
        (lambda: fxxl.scenarios(QUOTES, BOOK, spot_moves=[]), "spot_moves is empty"),
        (lambda: fxxl.scenarios(QUOTES, BOOK, spot_moves=[0.01, np.nan]), "spot_moves has a missing value"),
        (lambda: fxxl.totals(QUOTES, None), "trades is blank, and is needed"),
    ],
)
def test_what_would_pass_for_a_default_is_refused(attempt, words):
    with pytest.raises(fxxl.FxxlError, match=words):
        attempt()


def test_a_cell_never_raises_on_a_frame():
    assert_error(call("FX_HIST_VOL", CLOSES[:0]), "#VALUE!", "prices is empty")


@pytest.mark.parametrize(("index", "row"), [(CLOSES.index, 9), (range(100, 160), 8)])
def test_an_error_is_the_cells_and_says_where_the_row_is(index, row):
    prices = CLOSES.set_axis(index).astype(object)
    prices.iloc[7] = "oops"
    with pytest.raises(fxxl.FxxlError, match=f"row {row} is") as caught:
        fxxl.hist_vol(prices)
    assert str(caught.value) == call("FX_HIST_VOL", prices).reason
    assert caught.value.__notes__ == [f"Row {row} of prices is prices.iloc[7], at {index[7]}."]
