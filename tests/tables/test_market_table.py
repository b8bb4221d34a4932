import pytest

from fxxl.sheet import CellError, call
from tests.support import assert_error, good, records, skewed, table

HEADER = ["Date", "Pair", "Spot", "Tenor", "Rate", "Base rate", "ATM", "RR25", "BF25"]
ROW = ["2025-02-10", "EURUSD", 1.1, "1M", 4.0, 2.0, 8.0, -0.5, 0.2]


def price(market, pair=None):
    return call("FX_PRICE", market, "put", "1M", 1.08, None, pair)


def changed(**cells):
    return [HEADER, [cells.get(name.replace(" ", "_"), cell) for name, cell in zip(HEADER, ROW)]]


@pytest.mark.parametrize(
    "market",
    [
        [HEADER[::-1], ROW[::-1]],
        [["EOD vols"], [], [*HEADER, "Source", "Expiry"], [*ROW, "broker", "2025-03-10"], [None] * 11],
        [[" date", "CCY PAIR", "spot", "tenor", "rate %", "Base Rate (%)", "atm", "25D RR", "25d Fly"], ROW],
        [["Date", 45698, None, "Pair", "eur/usd"], ["Delta", "spot", "Spot", "1.1"], HEADER[3:], ROW[3:]],
        changed(Rate=0.04, Base_rate=0.02, ATM=0.08, RR25=-0.005, BF25=0.002),
        changed(Rate="4%", Base_rate="2 %", ATM="8%", RR25="-0.5%", BF25="0.2%"),
        changed(Date="10-Feb-25", Tenor="1 month", ATM="7.8/8.2", RR25="-0.6 / -0.4", Spot="1.0999/1.1001"),
        [[*HEADER[:6], "ATM bid", "ATM Ask", *HEADER[7:]], [*ROW[:6], 7.9, 8.1, *ROW[7:]]],
        [HEADER, ROW, ["2025-02-07", *ROW[1:6], 12.0, *ROW[7:]]],
        [HEADER, [*ROW[:3], "1Y", *ROW[4:]], [None, None, None, *ROW[3:]]],
    ],
)
def test_layouts_that_mean_the_same(market):
    assert price(market) == pytest.approx(price([HEADER, ROW]), rel=1e-12)


@pytest.mark.parametrize(
    ("market", "code", "words"),
    [
        (changed(ATM="n/a"), "#VALUE!", 'Market row 2 (EURUSD 1M): ATM is "n/a". Enter a volatility'),
        (changed(RR25=CellError("#N/A")), "#N/A", "RR25 is #N/A"),
        (changed(BF25=None), "#VALUE!", "RR25 with BF25"),
        (changed(ATM=-8.0), "#NUM!", "above zero"),
        (changed(Spot=None), "#VALUE!", "Spot is blank"),
        (changed(Spot="1.0999/01"), "#VALUE!", "in full"),
        (changed(Date="soon"), "#VALUE!", 'Market row 2: Date is "soon"'),
        (changed(Tenor="2025-01-10"), "#NUM!", "before the market's date"),
        ([HEADER, ROW, [*ROW[:-1], ROW[-1] + 0.01]], "#VALUE!", "both expire on 2025-03-10"),
        ([HEADER, ROW, [*ROW[:2], 1.2, "2M", *ROW[4:]]], "#VALUE!", "one spot"),
        ([HEADER[1:], ROW[1:]], "#VALUE!", "no Date column"),
        ([[*HEADER, "ATM"], [*ROW, 9.0]], "#VALUE!", "both"),
        ([ROW], "#VALUE!", "no header"),
        ([HEADER], "#VALUE!", "no rows"),
    ],
)
def test_faults_are_named(market, code, words):
    assert_error(price(market), code, words)


def test_one_pair_neither_lends_its_spot_nor_spoils_another():
    market = [HEADER, ROW, [None, "GBPUSD", None, *ROW[3:]]]
    assert_error(price(market, "GBPUSD"), "#VALUE!", "row 3", "Spot is blank")
    assert price(market, "EURUSD") == price([HEADER, ROW])
    assert_error(price(market), "#VALUE!", "several pairs")


@pytest.mark.parametrize(
    "market",
    [
        changed(Rate=0.04, Base_rate=0.02),  # near-zero percentages, or decimals beside vols in percent
        changed(ATM=0.08, RR25=-0.005, BF25=0.002),
        changed(Pair="EURDKK", Rate=0.05, Base_rate=0.1, ATM=0.4, RR25=0, BF25=0.02),
        changed(ATM="8%"),
    ],
)
def test_doubtful_units_are_refused(market):
    assert_error(price(market), "#VALUE!", "Units")


def test_a_peg_is_read_once_its_units_are_known():
    peg = {"Pair": "USDHKD", "Spot": 7.8, "Rate": 0.1, "Base_rate": 0.15}
    assert good("FX_VOL", table(["Tenor", "ATM"], ["1M", 0.3], **peg), "1M", "ATM") == pytest.approx(0.003)
    unstated = peg | {"Rate": 3.5, "Base_rate": 4.3, "Units": None}
    assert good("FX_VOL", table(["Tenor", "ATM"], ["1M", 0.3], **unstated), "1M", "ATM") == pytest.approx(0.003)


def test_percent_formatted_cells_under_a_percent_header_are_refused():
    assert_error(price(table(["Tenor", "ATM (%)"], ["1M", 0.08], Rate=4, Base_rate=2)), "#VALUE!", "formatted")


def test_delta_and_atm_type_are_separate_settings():
    row = records("FX_SURFACE", skewed(Delta="fwd_pa"))[0]
    assert (row["Delta"], row["ATM type"]) == ("fwd_pa", "dns")
    row = records("FX_SURFACE", skewed(ATM_type="forward"))[0]
    assert (row["Delta"], row["ATM strike"]) == ("spot", row["Forward"])


def test_pip_and_holidays():
    market = table(["Tenor", "Points", "ATM"], ["1W", 20, 8], Rate=4, Pip=1e-5, Holidays="2025-02-17; 2025-02-19")
    row = records("FX_SURFACE", market)[0]
    assert (row["Forward"], row["Days"], row["Delivery"] - row["Expiry"]) == (pytest.approx(1.1002), 8, 3)
