"""Each kind of mess gives what the clean table gives, in a cell and through `clean`."""

import csv
from contextlib import suppress
from datetime import date, datetime

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import fxxl
from fxxl.errors import FxxlError
from fxxl.sheet import call
from fxxl.sheet.examples import CURVES
from fxxl.tables.cells.dates import with_iso_dates
from fxxl.tables.cleaning import clean, joined
from fxxl.tables.files.reader import read_rows
from fxxl.tables.files.writer import write_tables
from tests.support import TRADE_HEADER, assert_error, good, nearly, records, shared

DAY = 45701.0  # 13 February 2025
HEADER = ["Date", "Pair", "Spot", "Tenor", "Points", "Rate (%)", "ATM (%)", "RR25 (%)", "BF25 (%)"]
ROWS = [
    [DAY, "EURUSD", 1.085, "1M", 12.5, 4.25, 8.1, -0.8, 0.15],
    [DAY, "EURUSD", 1.085, "3M", 41.0, 4.3, 7.9, -1.1, 0.2],
]
CLEAN = [HEADER, *ROWS]
ABOVE = [["As of", "13-Feb-25"], ["Pair", "EUR/USD"], ["Spot", 1.085]]
BLOOMBERG = [
    "EURUSD",
    *(
        t.replace("T", tenor)
        for tenor in ("1M", "3M")
        for t in ("EURT", "US000T", "EURUSDVT", "EURUSD25RT", "EURUSD25BT")
    ),
]
BLOOMBERG = [f"{title} {'Index' if title.startswith('US0') else 'Curncy'}" for title in BLOOMBERG]
REFINITIV = [
    "EUR=",
    *(t.replace("T", tenor) for tenor in ("1M", "3M") for t in ("EURT=", "USDTD=", "EURTO=", "EURTRR=", "EURTBF=")),
]
ACROSS = [1.085, *ROWS[0][4:], *ROWS[1][4:]]


def as_text(rows, write):
    return [[write(cell) if type(cell) is float and cell != DAY else cell for cell in row] for row in rows]


MARKETS = {
    "titles, blank rows and a footnote": [
        ["Desk marks"],
        [],
        HEADER,
        ROWS[0],
        [None] * 9,
        ROWS[1],
        [],
        ["Source: broker"],
    ],
    "a row of units": [[title.removesuffix(" (%)") for title in HEADER], [*[None] * 4, "pips", *["%"] * 4], *ROWS],
    "newest first, with a repeat": [HEADER, ROWS[1], ROWS[0], ROWS[0], [DAY - 1, *ROWS[0][1:6], 9.0, 0.0, 0.1]],
    "numbers as text": as_text(CLEAN, lambda number: f"\u00a0{number} ".replace("-", "\u2212")),
    "decimal commas": as_text(CLEAN, lambda number: str(number).replace(".", ",")),
    "day first": [HEADER, *(["13/02/2025", *row[1:]] for row in ROWS)],
    "month first": [HEADER, *(["2/13/2025", *row[1:]] for row in ROWS)],
    "gaps": [*CLEAN, [DAY, "EURUSD", 1.085, "6M", "#N/A N/A", ".", "ND", "ND", "ND"]],
    "whole columns": [*CLEAN, *[[None] * 9] * 1_048_573],
    "mid and spread, in two rows": [
        *ABOVE,
        ["Exp", "Points", "Rate (%)", "ATM", None, "25D RR", None, "25D BF", None],
        [None, None, None, *["Mid", "Spread"] * 3],
        *([*row[3:6], row[6], 0.3, row[7], 0.2, row[8], 0.1] for row in ROWS),
    ],
    "bid and ask, in three rows": [
        *ABOVE,
        [None, "Curves", None, "Volatility"],
        ["Tenor", "Points", "Rate (%)", "ATM", None, "RR25", "BF25"],
        [None, None, None, "Bid", "Ask", None, None],
        *([*row[3:6], row[6] - 0.2, row[6] + 0.2, *row[7:]] for row in ROWS),
    ],
    "Bloomberg's tickers": [
        [None, *BLOOMBERG],
        ["Dates", *["PX_LAST"] * 11],
        [DAY, *ACROSS],
        [DAY - 1, *["#N/A N/A"] * 11],
    ],
    "Refinitiv's tickers": [["Date", *REFINITIV], [DAY, *ACROSS]],
    "tickers down": [["Date", DAY], *map(list, zip(BLOOMBERG, ACROSS))],
}


def prices(market):
    return good("FX_PRICE", market, "put", [["1M", "2M", "3M"]], 1.06)[0]


@pytest.mark.parametrize("kind", MARKETS)
def test_markets(kind):
    assert prices(MARKETS[kind]) == pytest.approx(prices(CLEAN), rel=1e-10)
    assert prices(good("FX_CLEAN", MARKETS[kind])) == pytest.approx(prices(CLEAN), rel=1e-10)


def test_what_was_skipped_is_counted():
    def skipped(kind):
        return dict(good("FX_MARKET_INFO", MARKETS[kind]))["skipped"]

    assert skipped("gaps") == "cells marked missing: 5"
    assert skipped("newest first, with a repeat") == "repeated rows: 1"
    assert skipped("titles, blank rows and a footnote") == "footnotes: 1"
    assert "dates with no quotes: 1" in skipped("Bloomberg's tickers")
    assert dict(good("FX_MARKET_INFO", [[*HEADER, "RR 25 dleta"], *ROWS]))["ignored columns"] == "RR 25 dleta"


def test_ambiguous_dates_are_refused_until_settled():
    rows = [HEADER, *(["03/02/2025", *row[1:]] for row in ROWS)]
    assert_error(call("FX_CLEAN", rows), "#VALUE!", "Market row 2", "day first or month first")
    assert [clean(with_iso_dates(rows, day_first)).rows[1][0] for day_first in (True, False)] == [45691, 45718]


def test_what_is_given_may_not_overrule_or_be_stretched():
    with pytest.raises(FxxlError, match="its own Spot"):
        clean(CLEAN, {"Spot": "1.2"})
    undated = [["Date", "Pair", "Tenor", "ATM (%)"], [DAY, "EURUSD", "1M", 8.0], [DAY, "USDJPY", "1M", 9.0]]
    with pytest.raises(FxxlError, match="One Spot cannot serve 2 pairs"):
        clean(undated, {"Spot": "1.2"})
    with pytest.raises(FxxlError, match="% sign"):
        clean(undated[:2], {"Rate": "0.5"})


CLOSES = [1.1, 1.112, 1.104, 1.121, 1.118]
DAYS = [date(2025, 2, day) for day in range(10, 15)]
SERIES = {
    "an export's settings above": [
        ["Start Date", DAYS[0]],
        ["Points", 5.0],
        [],
        ["Date", "PX_LAST"],
        *map(list, zip(DAYS, CLOSES)),
    ],
    "bid and ask": [["Date", "Bid", "Ask"], *([d, c - 2**-12, c + 2**-12] for d, c in zip(DAYS, CLOSES))],
    "the pair on its first row": [
        ["Pair", "Date", "Close"],
        *([p, d, c] for p, d, c in zip(["EURUSD", *[None] * 4], DAYS, CLOSES)),
    ],
    "no header": [[close] for close in CLOSES],
    "no header, dated": list(map(list, zip(DAYS, CLOSES))),
    "newest first": [
        ["EURUSD Curncy"],
        ["Date", "PX_LAST"],
        *([f"{d:%d/%m/%Y}", c] for d, c in zip(DAYS[::-1], CLOSES[::-1])),
    ],
    "gaps and repeats": [
        ["DATE", "DEXUSEU"],
        [date(2025, 2, 7), "."],
        *map(list, zip(DAYS * 2, CLOSES * 2)),
        ["Source: H.10"],
    ],
    "decimal commas": [["Datum", "Kurs"], *([f"{d:%d.%m.%Y}", str(c).replace(".", ",")] for d, c in zip(DAYS, CLOSES))],
}


@pytest.mark.parametrize("kind", SERIES)
def test_series(kind):
    assert good("FX_HIST_VOL", SERIES[kind]) == good("FX_HIST_VOL", [CLOSES])
    assert [row[-1] for row in good("FX_CLEAN", SERIES[kind])[1:]] == CLOSES


def test_several_series_are_not_taken_for_one():
    rows = [[None, "Rand", "Peso"], ["Date", "PX_LAST", "PX_LAST"], *([d, c, 2 * c] for d, c in zip(DAYS, CLOSES))]
    assert_error(call("FX_HIST_VOL", rows), "#VALUE!", '2 columns headed "PX_LAST"')
    assert good("FX_CLEAN", rows, "peso")[:2] == [["Date", "Peso PX_LAST"], [45698, 2.2]]
    stacked = [["Date", "Pair", "Close"], *map(list, zip(DAYS, ["EURUSD"] * 3 + ["GBPUSD"] * 2, CLOSES))]
    assert_error(call("FX_HIST_VOL", stacked), "#VALUE!", "EURUSD, GBPUSD")
    sideless = [["Underlying", "Notional", "Strike", "Expiry"], ["EURUSD", 1e6, 1.1, DAY]]
    assert_error(call("FX_CLEAN", sideless), "#VALUE!", "looks like a table of trades", "no Side column")


TENORS, VOLS = CURVES[0][1:], CURVES[1:]
TWO_WAY = [[row[0], *(vol + half for vol in row[1:] for half in (-0.125, 0.125))] for row in VOLS]
HISTORIES = {
    "Bloomberg's": [
        ["Start Date", 45500.0],
        [None, *(f"EURUSDV{tenor} Curncy" for tenor in TENORS)],
        ["Dates", *["PX_LAST"] * 4],
        *VOLS[::-1],
        [45499.0, *["#N/A N/A"] * 4],
        ["Source: a terminal"],
    ],
    "after an empty column": [[None, *row] for row in CURVES],
    "bid and ask": [["Date", *(f"{tenor} {side}" for tenor in TENORS for side in ("Bid", "Ask"))], *TWO_WAY],
    "bid and ask, in two rows": [
        ["Date", *(c for t in TENORS for c in (t, None))],
        [None, *["Bid", "Ask"] * 4],
        *TWO_WAY,
    ],
}


@pytest.mark.parametrize("kind", HISTORIES)
def test_histories_of_vols(kind):
    for row, expected in zip(good("FX_VOL_PCA", HISTORIES[kind]), good("FX_VOL_PCA", CURVES), strict=True):
        assert row == nearly(expected, 1e-9)


def test_trades_as_people_type_them():
    plain = [["A", "EURUSD", "buy", "call", 1.5e9, 1.0925, 45791.0], ["B", "EURUSD", "sell", "put", 1e7, 1.05, 45750.0]]
    typed = [
        ["A", "eur/usd", "B", "C", "1,5bn", "1,0925", "14/05/2025"],
        [],
        ["B", "EUR USD", "S", "P", "10\u00a0m", "1,05", "03/04/2025"],
    ]
    assert good("FX_REVALUE", CLEAN, [["Blotter"], TRADE_HEADER, *typed]) == good(
        "FX_REVALUE", CLEAN, [TRADE_HEADER, *plain]
    )


@pytest.mark.parametrize("day", [datetime(2025, 2, 13), DAY - 1462], ids=["formatted", "bare"])
def test_a_file_with_1904_dates(tmp_path, day):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for row in (HEADER, *([day, *row[1:]] for row in ROWS)):
        book.active.append(row)
    book.save(tmp_path / "mac.xlsx")
    assert fxxl.read_market(tmp_path / "mac.xlsx").today == date(2025, 2, 13)


def test_a_code_page_is_guessed_aloud_or_given(tmp_path):
    (tmp_path / "t.csv").write_bytes("Id;Book\n1;Москва\n".encode("cp1251"))
    notes = []
    read_rows(tmp_path / "t.csv", "Trades", len, tell=notes.append)
    assert "--encoding" in notes[0]
    assert read_rows(tmp_path / "t.csv", "Trades", len, encoding="cp1251")[1] == ["1", "Москва"]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_titles_that_look_like_formulas_stay_text_and_read_back(tmp_path, name):
    titles = ["Date", "=cmd|x", "+a", "-b", "@c"]
    write_tables(
        tmp_path / name, {"Series": clean([titles, [DAY, 1.0, 2.0, 3.0, -4.0], [DAY + 1, 1.0, 2.0, 3.0, 4.0]]).rows}
    )
    assert read_rows(tmp_path / name, "Series", len)[0] == titles
    if name.endswith("csv"):
        assert (tmp_path / name).read_text().splitlines()[:2] == ["Date,'=cmd|x,'+a,'-b,'@c", "2025-02-13,1,2,3,-4"]
    else:
        assert {cell.data_type for cell in openpyxl.load_workbook(tmp_path / name).active[1]} == {"s"}


def real(name, **options):
    return read_rows(shared(f"data/{name}"), "Market", clean, **options)


# Each file's kind, and its rows with a value.
FILES = {
    "market/eurusd_2023.csv": ("Market", 2728),
    "market/seven_pairs_2025-02-10.csv": ("Market", 49),
    "history/atm_1w1m6m1y_aud_jpy_triangle_2007_2013.xlsx": ("Series", 1622),
    "history/atm_daily_multi_ccy.csv": ("Series", 7264),
    "history/carry_1m_monthend.csv": ("Series", 234),
    "history/cme_jpy_march_options_2017_2024.xlsx": ("Series", 300),
    "history/dem2gbp.csv": ("Series", 1974),
    "history/deposits_usd_eur_jpy_gbp_2004_2026.csv": ("Series", 5827),
    "history/smile_1m_monthend_21pairs_2007_2026.csv": ("Market", 4865),
    "exports/bbg_eurusd_vol_ddmmyyyy_desc.csv": ("Series", 3392),
    "exports/fred_DEXSFUS_dots.csv": ("Series", 11495 - 464),
    "exports/investing_usdzar_ohlc_2005_2025.csv": ("Series", 5234),
    "exports/mt4_usdzar_hourly_2020_2021.csv": ("Series", 5528),
    "exports/eurusd_rrbf_2023_undated.xlsx": ("Market", 18),
    "exports/ovdv_eurusd_2023-04-03_callput.xlsx": ("Market", 18),
}
WIDE = ["history/spot_fwdpoints_eur_jpy_gbp_2004_2026.csv", "history/zar_hkd_etc_spot_fwd1m_rates_2000_2026.csv"]


def test_a_real_file_that_is_not_listed_imports_or_is_refused():
    """The folder may gain files, which must not fail this suite unless they break the reader."""
    found = {
        f"{path.parent.name}/{path.name}" for kind in ("csv", "xlsx") for path in shared("data").glob(f"*/*.{kind}")
    }
    assert found >= {*FILES, *WIDE}
    for name in sorted(found - {*FILES, *WIDE}):
        with suppress(FxxlError):
            assert len(clean(real(name)).rows) > 1, name


@pytest.mark.parametrize("name", FILES)
def test_real_files_import(name):
    cleaned = clean(real(name))
    assert (cleaned.name, len(cleaned.rows) - 1) == FILES[name]


def test_a_market_prices_the_same_when_saved_clean(pairs_market, tmp_path):
    with (tmp_path / "given.csv").open("w", newline="") as file:
        csv.writer(file).writerows(pairs_market)
    write_tables(tmp_path / "m.csv", {"Market": clean(read_rows(tmp_path / "given.csv", "Market", clean)).rows})
    saved, first = read_rows(tmp_path / "m.csv", "Market", len), pairs_market
    for ours, theirs in zip(good("FX_SURFACE", saved, "EURJPY"), good("FX_SURFACE", first, "EURJPY"), strict=True):
        assert ours == nearly(theirs, 1e-10)


@pytest.mark.parametrize(
    ("name", "given", "quote", "expected"),
    [
        ("ovdv_eurusd_2023-04-03_callput", {}, "25P", 0.07926),
        ("eurusd_rrbf_2023_undated", {"Pair": "EURUSD"}, "RR10", -0.00388),
    ],
)
def test_a_terminals_export_gives_its_quotes_back(name, given, quote, expected):
    rows, given = (
        real(f"exports/{name}.xlsx"),
        given | {"Date": "2023-04-03", "Spot": 1.09, "Rate": "5%", "Base rate": "3%"},
    )
    cleaned = clean(rows, given)
    assert cleaned.usable
    for market in (cleaned.rows, [*map(list, given.items()), *rows]):
        assert good("FX_VOL" if quote == "25P" else "FX_QUOTE", market, "1W", quote) == pytest.approx(
            expected, abs=1e-8
        )


def test_real_points_and_deposits_join_into_a_market():
    points, deposits = real(WIDE[0]), real("history/deposits_usd_eur_jpy_gbp_2004_2026.csv")
    cleaned = clean(joined({"points": points[:40], "deposits": deposits[:40]})[0])
    first = [cleaned.rows[0], *(row for row in cleaned.rows if row[0] == cleaned.rows[1][0])]
    assert cleaned.usable
    assert good("FX_FORWARD", first, "3M", "USDJPY") == pytest.approx(107.37 - 0.3045)


def test_real_bloomberg_tickers_are_a_market_as_they_stand():
    header, *rows = real(WIDE[1])
    day = dict(zip(header, row := next(row for row in rows if row[0] == "2019-06-03")))
    forward = float(day["USDZAR Curncy"]) + float(day["ZAR1M Curncy"]) / 1e4
    assert good("FX_FORWARD", [header, row], "1M", "USDZAR") == pytest.approx(forward)
    assert {record["Pair"] for record in records("FX_CLEAN", [header, *rows[::50]])} >= {"USDHKD", "AUDUSD"}
