import pytest

from tests.market.oracle import Tenor, assert_no_butterfly_arbitrage
from tests.markets import each_day
from tests.support import WING_HEADER, good


def test_every_day_reprices_its_quotes(eurusd_history):
    labels = [["ATM", "25C", "25P", "10C", "10P"]]
    for market in each_day(eurusd_history):
        tenors = [[row[3]] for row in market[1:]]
        strikes = good("FX_MARKET_STRIKE", market, tenors, labels)
        for row, vols in zip(market[1:], good("FX_VOL", market, tenors, strikes)):
            assert vols == pytest.approx([vol / 100 for vol in row[6:]], abs=1e-8)
            if row[4] is not None:
                assert good("FX_FORWARD", market, row[3]) == pytest.approx(row[2] + row[4] / 1e4, abs=1e-12)


def test_there_is_no_butterfly_arbitrage_between_or_beyond_the_tenors(eurusd_history):
    for market in each_day(eurusd_history)[::31]:
        for expiry in ("ON", "4D", "45D", "8M", "3Y"):
            assert_no_butterfly_arbitrage(market, expiry)


def test_seven_pairs_reprice_their_quotes(pairs_market):
    for _, pair, _, tenor, _, _, _, *percents in pairs_market[1:]:
        atm, *wings = quotes = [percent / 100 for percent in percents]
        assert good("FX_QUOTE", pairs_market, tenor, [WING_HEADER], pair)[0] == pytest.approx(quotes, abs=1e-8)
        Tenor(pairs_market, tenor, pair).assert_has_quotes(atm, 0.25, *wings[:2])
        Tenor(pairs_market, tenor, pair).assert_has_quotes(atm, 0.1, *wings[2:])
        assert_no_butterfly_arbitrage(pairs_market, tenor, pair)


def test_a_cross_takes_its_carry_from_its_legs(pairs_market):
    spots = {row[1]: row[2] for row in pairs_market[1:]}
    growth = {
        pair: good("FX_FORWARD", pairs_market, "6M", pair) / spots[pair] for pair in ("EURUSD", "USDSEK", "EURSEK")
    }
    assert growth["EURSEK"] == pytest.approx(growth["EURUSD"] * growth["USDSEK"], rel=1e-13)
