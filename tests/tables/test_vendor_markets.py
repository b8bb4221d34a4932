"""Quotes as vendors lay them out give what fxxl's own table gives, or fail and name the column."""

import math

import pytest

from fxxl.sheet import call
from fxxl.tables.cleaning import clean
from fxxl.tables.market.table import MarketTable
from fxxl.tables.market.writer import as_table, market_records
from tests.support import assert_error, csv_rows, good, records

ABOVE = "Date|2025-03-12\nPair|AUDUSD\nSpot|0.63\nRate|4.3%\nBase rate|4%\n"
BODY = "\n1M|9.1|-0.7|0.22\n6M|9.6|-1.1|0.3"
OWN = ABOVE + "Tenor|ATM|RR25|BF25" + BODY
PILLARS = "\n1M|9.67|9.1|8.97\n6M|10.45|9.6|9.35"
OWN_PILLARS = ABOVE + "Tenor|25P|ATM|25C" + PILLARS
WITH_POINTS = "Date|2025-03-12\nPair|AUDUSD\nSpot|0.63\nTenor|Points|Rate|ATM|RR25|BF25\n1M|1.5|4.3|9.1|-0.7|0.22\n6M|9|4.2|9.6|-1.1|0.3"
LISTED = [
    ("AUD=", 0.63),
    ("AUD1M=", 1.5),
    ("AUD6M=", 9),
    ("USD1MD=", 4.3),
    ("USD6MD=", 4.2),
    ("AUD1MO=", 9.1),
    ("AUD6MO=", 9.6),
    ("AUD1MRR=", -0.7),
    ("AUD6MRR=", -1.1),
    ("AUD1MBF=", 0.22),
    ("AUD6MBF=", 0.3),
]
BLOOMBERG = [
    "AUDUSD BGN Curncy",
    "AUD1M CMPN Curncy",
    "AUD6M CMPN Curncy",
    "US0001M Index",
    "US0006M Index",
    *(f"AUDUSD{quote}{tenor} BVOL Curncy" for quote in ("V", "25R", "25B") for tenor in ("1M", "6M")),
]


def lines(each):
    return "\n".join(each)


SAME = {
    **{
        titles: (OWN, ABOVE + titles + BODY)
        for titles in (
            "Tenor|ATM Vol|25d R/R|25 Delta Butterfly",
            "Tenor|Vol|Risk Reversal|Butterfly",
            "Term|ATM DNS|RR_25d|Fly_25d",
            "Tenor|At the money|0.25 RR|0.25 Strangle",
            "Tenor|Implied Vol (%)|25 delta risk rev (%)|25D market strangle (%)",
            "期限|平值波动率|25D风险逆转|25D蝶式",
        )
    },
    **{
        titles: (OWN_PILLARS, ABOVE + titles + PILLARS)
        for titles in ("Tenor|AUD Put 25D|ATM|AUD Call 25D", "Tenor|25DP Vol|ATM|25DC Vol", "Tenor|75 Delta|50 Delta|25 Delta", "Tenor|-25D|ATM|25D")
    },
    "Chinese tenors": (OWN, OWN.replace("1M|", "1个月|").replace("6M|", "6月|")),
    "smile butterflies by title": ("Butterfly|smile\n" + OWN, OWN.replace("BF25", "25D Smile Strangle")),
    "a forward ATM by title": ("ATM type|forward\n" + OWN, OWN.replace("|ATM", "|ATMF")),
    "harmless columns": (OWN, ABOVE + "Tenor|ATM|RR25|BF25|Days|ATM chg|Comment\n1M|9.1|-0.7|0.22|30|0.1|x\n6M|9.6|-1.1|0.3|182|0.2|y"),
    "two columns that agree": (OWN, ABOVE + "Tenor|Expiry|ATM|RR25|25D RR|BF25\n1M|2025-04-10|9.1||-0.7|0.22\n6M|2025-09-11|9.6|-1.1|-1.10|0.3"),
    "tenors across": (OWN, ABOVE + "|1M|6M\nATM|9.1|9.6\n25RR|-0.7|-1.1\n25BF|0.22|0.3"),
    "tenors across, two-way": (OWN, ABOVE + "Tenor|1M|6M\nATM|9/9.2|9.5/9.7\n25RR|-0.7|-1.1\n25BF bid|0.2|0.2\n25BF ask|0.24|0.4"),
    "tenors across, in blocks": (
        WITH_POINTS,
        "As of|2025-03-12\nNZDUSD|1M|6M\nSpot|0.57\nPoints|2|11\nRate|4.3|4.2\nATM|9|9\n\n"
        "AUDUSD|1M|6M\nSpot|0.63\nPoints|1.5|9\nUSD depo|4.3|4.2\nATM|9.1|9.6\nRR25|-0.7|-1.1\nBF25|0.22|0.3",
    ),
    "tenors across, pairs down": (
        WITH_POINTS,
        "Date|2025-03-12\nPair|Spot|Quote|1M|6M\nAUDUSD|0.63|Points|1.5|9\n||Rate|4.3|4.2\n||ATM|9.1|9.6\n||RR25|-0.7|-1.1\n||BF25|0.22|0.3\n"
        "NZDUSD|0.57|Points|2|11\n||Rate|4.3|4.2",
    ),
    "a row for each quote": (OWN, ABOVE + "Tenor|Type|Mid\n1M|ATM|9.1\n6M|ATM|9.6\n1M|25D RR|-0.7\n6M|25D RR|-1.1\n1M|25D BF|0.22\n6M|25D BF|0.3"),
    "rates by currency": (OWN, "Date|2025-03-12\nSpot|0.63\nTenor|ATM|RR25|BF25|r_AUD|USD OIS (%)\n1M|9.1|-0.7|0.22|4|4.3\n6M|9.6|-1.1|0.3|4|4.3"),
    "rates by currency, as labels": (OWN, OWN.replace("Rate|", "USD rate|").replace("Base rate|", "AUD rate|")),
    "points in the rate's units": (WITH_POINTS, WITH_POINTS.replace("|1.5|", "|0.00015|").replace("|9|", "|0.0009|")),
    "tickers with sources": (WITH_POINTS, "Date|2025-03-12\n" + lines(f"{name}FN|{value}" for name, value in LISTED)),
    "tickers with an ask and a bid": (
        WITH_POINTS,
        "Date|2025-03-12\nName|Ticker|PX_ASK|PX_BID\n" + lines(f"x|{name}|{value + 0.01}|{value - 0.01}" for name, (_, value) in zip(BLOOMBERG, LISTED)),
    ),
    "tickers with their dates": (
        WITH_POINTS,
        "Date|RIC|Last\n" + lines(f"{day}|{name}|{value * scale}" for day, scale in (("2025-03-12", 1), ("2025-03-11", 1.01)) for name, value in LISTED),
    ),
    "tickers in blocks with their own dates": (
        WITH_POINTS,
        lines([
            "".join(f"{name}|||" for name in BLOOMBERG), "Date|PX_LAST||" * 11,
            "2025-03-12|0.63||" + "".join(f"2025-03-10|{2 * value}||" for _, value in LISTED[1:]),
            "2025-03-10|0.62||" + "".join(f"2025-03-12|{value}||" for _, value in LISTED[1:]),
        ]),
    ),
    "mapped titles": (OWN, "Mapping: Laufzeit -> Tenor; Schiefe -> RR25; Woelbung -> BF25; Foo -> ignore; Monat -> 1M\n" + ABOVE + "Laufzeit|ATM|Schiefe|Woelbung|Foo\nMonat|9.1|-0.7|0.22|1\n6M|9.6|-1.1|0.3|1"),
}  # fmt: skip


def prices(market):
    return good("FX_PRICE", market, "put", [["1M", "3M", "6M"]], 0.61, "price", "AUDUSD")[0]


@pytest.mark.parametrize("kind", SAME)
def test_a_layout_is_read(kind):
    own, vendors = map(csv_rows, SAME[kind])
    assert prices(vendors) == pytest.approx(prices(own), rel=1e-9)
    assert prices(good("FX_CLEAN", vendors)) == pytest.approx(prices(own), rel=1e-9)


REFUSED = {
    "numbers beside ATM": (ABOVE + "Tenor|ATM|Schiefe|Woelbung" + BODY, "Schiefe"),
    "numbers with no title": (ABOVE + "Tenor|ATM" + BODY, "Column C"),
    "deltas that may be of calls or of puts": (ABOVE + "Tenor|25D|ATM|75D" + PILLARS, "25D"),
    "a misspelt wing beside good ones": (ABOVE + "Tenor|ATM|RR25|BF25|RR 10 dleta\n1M|9.1|-0.7|0.22|-1.3\n6M|9.6|-1.1|0.3|-2", "RR 10 dleta"),
    "a harmless word with a wing": (ABOVE + "Tenor|ATM|RR source|BF source" + BODY, "RR source"),
    "half a pair of wings": (ABOVE + "Tenor|ATM|RR25\n1M|9.1|-0.7\n6M|9.6|", "BF25"),
    "two columns that disagree": (ABOVE + "Tenor|ATM|RR25|25D RR|BF25\n1M|9.1|-0.7|0.7|0.22\n6M|9.6|-1.1|1.1|0.3", "25D RR"),
    "an unknown row, with tenors across": (ABOVE + "Tenor|1M|6M\nATM|9.1|9.6\nSchiefe|-0.7|-1.1", "Schiefe"),
    "tickers with no butterflies": ("Date|2025-03-12\n" + lines(f"{name}|{value}" for name, value in LISTED[:-2]), "BF25"),
    "an unknown ticker": ("Date|2025-03-12\n" + lines(f"{name}|{value}" for name, value in [*LISTED[:-4], ("AUD 1M 25d skew", -0.7)]), "skew"),
}  # fmt: skip


@pytest.mark.parametrize("kind", REFUSED)
def test_a_smile_in_doubt_is_never_flat_but_keeps_its_atm(kind):
    text, word = REFUSED[kind]
    has_clean_form = "disagree" not in kind
    for market in [csv_rows(text)] + ([good("FX_CLEAN", csv_rows(text))] if has_clean_form else []):
        for tenor, atm in (("1M", 0.091), ("6M", 0.096)):
            assert_error(call("FX_VOL", market, tenor, "25P"), "#VALUE!", word)
            assert good("FX_QUOTE", market, tenor, "ATM") == good("FX_VOL", market, tenor, "ATM") == pytest.approx(atm)
        assert word in records("FX_CHECK", market)[0]["Detail"]
    if has_clean_form:
        assert not clean(csv_rows(text)).usable
    else:
        assert_error(call("FX_CLEAN", csv_rows(text)), "#VALUE!", word)


def test_only_the_tenors_that_use_a_doubtful_column_fail():
    market = csv_rows(ABOVE + "Tenor|ATM|RR25|BF25|Fly ten|Farbe\n1M|9.1|-0.7|0.22||rot\n6M|9.6|-1.1|0.3|0.9|blau")
    assert good("FX_VOL", market, "1M", "25P") == pytest.approx(good("FX_VOL", csv_rows(OWN), "1M", "25P"))
    assert_error(call("FX_VOL", market, "3M", "25P"), "#VALUE!", "6M", "Fly ten")
    named = [row["Detail"] for row in records("FX_CHECK", market) if row["Check"] == "Unknown column"]
    assert [detail.split('"')[1] for detail in named] == ["Fly ten", "Farbe"]


def test_points_under_an_unknown_title_are_not_lost_to_the_rates():
    market = csv_rows(ABOVE + "Tenor|ATM|NDF swap\n1M|9.1|1.5")
    assert_error(call("FX_FORWARD", market, "1M"), "#VALUE!", "NDF swap")


def test_wings_with_arbitrage_leave_the_atm():
    """Wilmott 92947: Bloomberg's USDIDR mids for one week."""
    market = csv_rows(
        "Date|Pair|Spot|Tenor|Points|Rate|ATM|RR25|BF25|RR10|BF10\n2012-11-27|USDIDR|9620|1W|5|4.5|3.137|2.287|-0.0475|3.7485|2.4435"
    )
    assert (
        good("FX_QUOTE", market, "1W", "ATM") == records("FX_SURFACE", market)[0]["ATM vol"] == pytest.approx(0.03137)
    )
    assert_error(call("FX_QUOTE", market, "1W", "RR25"), "#NUM!", "arbitrage")


def test_a_history_of_one_tenor():
    text = "Date|Spot|{}|ATM|1M25RR|BF25_1M|Rd\n2025-03-05|0.62|{}|9|-0.6|0.2|4.3\n2025-03-12|0.63|{}|9.1|-0.7|0.22|4.3"
    for forwards in (("F1M", 0.6202, 0.63015), ("FWD1M", 2, 1.5)):
        market = clean(csv_rows(text.format(*forwards)), {"Pair": "AUDUSD"}).rows
        assert prices(market)[0] == pytest.approx(prices(csv_rows(WITH_POINTS))[0])
    untenored = csv_rows("Date|Spot|Points|ATM|RR25|BF25|Rate\n2025-03-12|0.63|1.5|9.1|-0.7|0.22|4.3")
    assert clean(untenored).lacking == ["Pair", "Tenor"]
    assert prices(clean(untenored, {"Pair": "AUDUSD", "Tenor": "1M"}).rows)[0] == pytest.approx(
        prices(csv_rows(WITH_POINTS))[0]
    )


def outrights(market, pair, *days):
    trades = [["Pair", "Product", "Side", "Notional", "Strike", "Delivery"]]
    trades += [[pair, "forward", "buy", 1.0, good("FX_FORWARD", market, "1M"), day] for day in days]
    return [row["Forward"] for row in records("FX_REVALUE", market, trades, "USD", "Forward")]


def written_back(market):
    latest = MarketTable(market).latest
    return as_table(market_records(map(latest.quotes, latest.pairs)))


LADDER = "Date|2025-03-12\nPair|{}\nSpot|{}\nRate|3%\nTenor|{}|ATM (%)\nON|{}|11\nT/N|{}\nS/N|{}\n1M|{}|10"


@pytest.mark.parametrize(
    "market",
    [
        csv_rows(LADDER.format("USDJPY", 150, "Points", -1.6, -1.7, -5.2, -50)),
        csv_rows(LADDER.format("USDJPY", 150, "Forward", 150.033, 150.017, 149.948, 149.5)),
        csv_rows("Date|JPY=|JPYON=|JPYTN=|JPYSN=|JPY1M=|JPY1MD=|JPYONO=\n2025-03-12|150|-1.6|-1.7|-5.2|-50|3|11"),
    ],
)
def test_swaps_make_the_dates_around_spot(market):
    for table in (market, good("FX_CLEAN", market), written_back(market)):
        found = outrights(table, "USDJPY", "2025-03-12", "2025-03-13", "2025-03-14", "2025-03-17")
        assert found == pytest.approx([150.033, 150.017, 150, 149.948], rel=1e-12)
        assert good("FX_FORWARD", table, "ON") == pytest.approx(149.948, rel=1e-12)
        assert good("FX_VOL", table, "ON", "ATM") == pytest.approx(0.11)


def test_tom_next_runs_on_from_spot_where_spot_is_tomorrow():
    market = csv_rows(LADDER.format("USDCAD", 1.44, "Points", -0.6, -0.7, "", -19))
    assert outrights(market, "USDCAD", "2025-03-12", "2025-03-14") == pytest.approx([1.44006, 1.43993], rel=1e-12)


def test_swaps_leave_a_curve_of_rates_alone():
    text = "Date|2025-03-12\nPair|USDJPY\nSpot|150\nTenor|Points|Rate (%)|Base rate (%)\n1M||0.5|\n3M|||4.3\n1Y||0.9|"
    with_swap = good("FX_FORWARD", csv_rows(text + "\nTN|-1.7"), [["1M", "6M", "2Y"]])
    assert with_swap[0] == pytest.approx(good("FX_FORWARD", csv_rows(text), [["1M", "6M", "2Y"]])[0])


def test_an_overnight_outright_on_the_wrong_side_is_for_today():
    """quant.stackexchange 71303: Bloomberg's ladder for USDMXN."""
    market = csv_rows(
        "Date|2022-06-13\nPair|USDMXN\nSpot|20.464\nBase rate|1.2%\nTenor|Forward\nON|20.4579\n1W|20.4883\n2W|20.5163"
    )
    assert good("FX_FORWARD", market, "ON") == pytest.approx(20.464 + (20.4883 - 20.464) / 7, abs=1e-5)
    assert outrights(market, "USDMXN", "2022-06-13") == pytest.approx([20.4579])
    assert "for today" in records("FX_CHECK", market)[0]["Detail"]


def curve(pair, spot, points, **rates):
    return [
        ["Date", "Pair", "Spot", "Tenor", "Points", *(f"{name.replace('_', ' ')} (%)" for name in rates)],
        ["2025-08-04", pair, spot, "1Y", points, *rates.values()],
    ]


@pytest.mark.parametrize(
    ("market", "forward", "said"),
    [
        (curve("USDJPY", 150, -5.3, Rate=0.6, Base_rate=4.2), 144.7, "units of the rate"),
        (curve("USDZAR", 18, 0.55, Base_rate=4.2), 18.55, "units of the rate"),
        (curve("USDJPY", 150, -5.3, Rate=0.6), 149.947, "set Pip to 1"),
        (curve("USDJPY", 80, -5.3, Rate=0.2, Base_rate=0.3), 79.947, "smiles use"),
        (curve("USDSAR", 3.75, 0.5, Base_rate=4.2), 3.75005, "smiles use"),
        (curve("USDKWD", 0.3055, -150, Base_rate=4), 0.2905, "KWD rate of -1.06%"),
        (curve("USDBHD", 0.377, 900, Base_rate=4), 0.467, "BHD rate of"),
        (curve("USDTRY", 40, 120_000, Base_rate=4), 52, "smiles use"),
    ],
)
def test_the_size_of_points(market, forward, said):
    assert good("FX_FORWARD", market, "1Y") == pytest.approx(forward)
    assert said in records("FX_CHECK", market)[0]["Detail"]


def history(**changes):
    """Half a year of three tenors. `changes` are to the cells of 3M on the thirtieth."""
    header, rows = ["Date", "Pair", "Spot", "Tenor", "Rate", "Base rate", "ATM", "RR25", "BF25", "RR10", "BF10"], []
    for n in range(130):
        day, spot = 45663.0 + n + 2 * (n // 5), 1.25 + 0.01 * math.sin(n * n)
        for at, tenor in enumerate(("1M", "3M", "1Y")):
            row = [day, "GBPUSD", spot, tenor, 4.3, 4.5, 7 + math.sin(n * n + at) / 4, -0.5, 0.2, -0.9, 0.7]
            own = changes if (n, tenor) == (30, "3M") else {}
            rows.append([own.get(title, cell) for title, cell in zip(header, row)])
    return [header, *rows]


def test_every_date_of_a_history_can_be_checked():
    assert [row["Level"] for row in records("FX_CHECK", history(), None, None, None, "all")] == ["OK"]
    assert [row["Level"] for row in records("FX_CHECK", history(RR25=0.6))] == ["OK"]
    (found,) = records("FX_CHECK", history(RR25=0.6), None, None, None, "all")
    assert (found["Date"], found["Tenor"], found["Check"]) == (45705, "3M", "Suspect tick")
    details = [row["Detail"] for row in records("FX_CHECK", history(ATM=70.0), "USDGBP", None, None, "all")]
    assert any("between dates" in detail for detail in details)


def test_what_uses_a_history_carries_its_warnings():
    trade = csv_rows("Pair|Side|Type|Notional|Strike|Expiry\nGBPUSD|buy|call|1m|1.25|3M")
    statuses = [row["Status"] for row in records("FX_MOMENT_HISTORY", history(RR25=0.6))]
    assert [status for status in statuses if status != "OK"] == [
        "RR25 (0.600%) and RR10 (-0.900%) have opposite signs."
    ]
    for market, is_warned in ((history(), False), (history(ATM=16.0), True)):
        said = [
            records("FX_VAR", market, trade, None, "historical", 0.9)[0]["Note"],
            {row[0]: row[1] for row in good("FX_TERM_FIT", market, "quick")}["status"],
            {row[0]: row[1] for row in good("FX_EARCH_FIT", market)}["status"],
        ]
        assert ["2025-02-17 3M" in each for each in said] == [is_warned] * 3
