"""A tenor with ATM alone, between neighbours that have wings."""

import pytest

import fxxl
from tests.support import TODAY, TRADE_HEADER, WING_HEADER, good, records, table

MONTH = {"Tenor": "1M", "ATM": 8, "RR25": -0.4, "BF25": 0.16, "RR10": -0.75, "BF10": 0.55}
YEAR = {"Tenor": "1Y", "ATM": 10, "RR25": -2, "BF25": 0.35, "RR10": -3.8, "BF10": 1.3}
ALONE = {"Tenor": "6M", "ATM": 9.5}
FAILED = MONTH | {"Tenor": "3M", "BF25": 4.0}


def market(*rows, **settings):
    header = list({name: None for row in rows for name in row})
    return table(header, *(map(row.get, header) for row in rows), Rate=4, Base_rate=2, **settings)


def between(month, year):
    """From the neighbours' figures over their ATM vols, to that of 6M."""
    first, middle, last = (fxxl.expiry_date("EURUSD", TODAY, tenor) for tenor in ("1M", "6M", "1Y"))
    share = (middle - first) / (last - first)
    return 0.095 * ((1 - share) * month / 0.08 + share * year / 0.1)


@pytest.mark.parametrize("butterfly", ["broker", "smile"])
def test_its_quotes_over_atm_are_linear_in_time(butterfly):
    quotes = market(MONTH, ALONE, YEAR, Butterfly=butterfly)
    expected = [between(MONTH[label] / 100, YEAR[label] / 100) for label in WING_HEADER[1:]]
    assert good("FX_QUOTE", quotes, "6M", [WING_HEADER])[0] == pytest.approx([0.095, *expected], abs=1e-10)
    assert records("FX_SURFACE", quotes)[1]["Status"] == "Smile shape interpolated between 1M and 1Y."


def test_its_own_butterfly_setting_does_not_change_what_its_neighbours_mean():
    quotes = market(MONTH, ALONE | {"Butterfly": "smile"}, YEAR | {"Butterfly": "broker"})
    assert good("FX_QUOTE", quotes, "6M", "MS10") == pytest.approx(between(0.0055, 0.013), abs=1e-10)


@pytest.mark.parametrize(
    "year",
    [
        YEAR | {"Butterfly": "smile"},
        YEAR | {"RR10": None, "BF10": None},
        {"Tenor": "1Y", "ATM": 10, "RR15": -3, "BF15": 0.8},
        {"Tenor": "1Y", "ATM": 10, "25C": 9.4, "25P": 11.4},
    ],
)
def test_neighbours_that_are_quoted_unalike_are_read_from_their_smiles(year):
    quotes = market(MONTH, ALONE, year)
    for label in ("RR25", "SF25", "RR10", "SF10"):
        first, middle, last = good("FX_QUOTE", quotes, [["1M", "6M", "1Y"]], label)[0]
        assert middle == pytest.approx(between(first, last), abs=1e-10)


def test_a_neighbour_with_no_smile_is_passed_over_and_trades_say_so():
    quotes = market(MONTH, FAILED, ALONE, YEAR)
    assert good("FX_QUOTE", quotes, "6M", "RR25") == pytest.approx(between(-0.004, -0.02), abs=1e-10)
    trades = [TRADE_HEADER, [1, "EURUSD", "buy", "call", 1e6, 1.1, "9M"]]
    assert "no smile at 3M" in records("FX_REVALUE", quotes, trades, None, "Note")[0]["Note"]


@pytest.mark.parametrize(
    ("rows", "smile"),
    [
        ([MONTH, ALONE, YEAR], None),
        ([MONTH, ALONE, YEAR], "sabr"),
        ([ALONE, YEAR], None),
        ([MONTH, ALONE, YEAR | {"Butterfly": "smile", "RR10": None, "BF10": None}], None),
        ([MONTH, FAILED, ALONE, YEAR], None),
        ([MONTH, MONTH | {"Tenor": "3M", "ATM": 3.5, "BF25": 0.6, "BF10": 0.6}, ALONE, YEAR], None),
    ],
)
def test_a_scenario_is_a_moved_table(rows, smile):
    trades = [TRADE_HEADER, [1, "EURUSD", "buy", "put", 1e6, 1.04, "6M"], [2, "EURUSD", "buy", "call", 1e6, 1.2, "8M"]]

    def value(move):
        moved = market(*(row | {"ATM": row["ATM"] + move} for row in rows), Smile=smile)
        return sum(row["Value"] for row in records("FX_REVALUE", moved, trades))

    gains = good("FX_SCENARIOS", market(*rows, Smile=smile), trades, 0, "-2.5%,1%,12%")[1:]
    assert [row[2] for row in gains] == pytest.approx([value(move) - value(0) for move in (-2.5, 1, 12)], rel=1e-8)
