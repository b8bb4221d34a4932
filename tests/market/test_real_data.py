import pytest

from tests.market.oracle import Tenor, assert_no_butterfly_arbitrage
from tests.support import WING_HEADER, eurusd_days, good, seven_pairs


def test_every_day_of_2023_reprices_its_quotes():
    days = eurusd_days()
    assert len(days) == 248
    labels = [["ATM", "25C", "25P", "10C", "10P"]]
    for market in days:
        tenors = [[row[3]] for row in market[1:]]
        strikes = good("FX_MARKET_STRIKE", market, tenors, labels)
        for row, vols in zip(market[1:], good("FX_VOL", market, tenors, strikes)):
            assert vols == pytest.approx([vol / 100 for vol in row[6:]], abs=1e-8)
            if row[4] is not None:
                assert good("FX_FORWARD", market, row[3]) == pytest.approx(row[2] + row[4] / 1e4, abs=1e-12)


def test_2023_has_no_butterfly_arbitrage_between_or_beyond_its_tenors():
    for market in eurusd_days()[::31]:
        for expiry in ("ON", "4D", "45D", "8M", "3Y"):
            assert_no_butterfly_arbitrage(market, expiry)


def test_seven_pairs_reprice_their_quotes():
    market = seven_pairs()
    for _, pair, _, tenor, _, _, _, *percents in market[1:]:
        atm, *wings = quotes = [percent / 100 for percent in percents]
        assert good("FX_QUOTE", market, tenor, [WING_HEADER], pair)[0] == pytest.approx(quotes, abs=1e-8)
        Tenor(market, tenor, pair).assert_has_quotes(atm, 0.25, *wings[:2])
        Tenor(market, tenor, pair).assert_has_quotes(atm, 0.1, *wings[2:])
        assert_no_butterfly_arbitrage(market, tenor, pair)


def test_a_cross_takes_its_carry_from_its_legs():
    market = seven_pairs()
    spots = {row[1]: row[2] for row in market[1:]}
    growth = {pair: good("FX_FORWARD", market, "6M", pair) / spots[pair] for pair in ("EURUSD", "USDSEK", "EURSEK")}
    assert growth["EURSEK"] == pytest.approx(growth["EURUSD"] * growth["USDSEK"], rel=1e-13)
