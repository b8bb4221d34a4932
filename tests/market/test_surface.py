import math
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fxxl
from fxxl.sheet import call
from tests.market.oracle import Tenor, assert_no_butterfly_arbitrage
from tests.support import TODAY, WING_HEADER, assert_error, day, flat, good, records, skewed, table


def years(tenor):
    return (fxxl.expiry_date("EURUSD", TODAY, tenor) - TODAY).days / 365


def one_month(*quotes, **settings):
    return table(["Tenor", *WING_HEADER[: len(quotes)]], ["1M", *quotes], Rate=4, Base_rate=2, **settings)


def test_one_atm_is_a_flat_surface():
    for row in good("FX_VOL", flat(), [["ON"], ["7M"], ["10Y"]], [[0.5, 1.1, "10P", "ATM", 3.0]]):
        assert row == pytest.approx([0.1] * 5, abs=1e-15)


def test_atm_total_variance_is_linear_in_time_and_vol_flat_outside():
    share = (years("6M") - years("3M")) / (years("1Y") - years("3M"))
    variance = (1 - share) * 0.08**2 * years("3M") + share * 0.078**2 * years("1Y")
    expected = [0.09, math.sqrt(variance / years("6M")), 0.079]
    assert good("FX_VOL", skewed(), [["ON", "6M", "5Y"]], "ATM")[0] == pytest.approx(expected, abs=1e-14)


def test_wings_interpolate_close_to_constant_delta():
    share = (years("6M") - years("3M")) / (years("1Y") - years("3M"))
    early, middle, late = good("FX_VOL", skewed(Delta="fwd"), [["3M", "6M", "1Y"]], "25P")[0]
    variance = (1 - share) * early**2 * years("3M") + share * late**2 * years("1Y")
    assert middle == pytest.approx(math.sqrt(variance / years("6M")), abs=2e-5)


def test_delta_turns_forward_beyond_a_year_and_vols_do_not_jump():
    assert [row["Delta"] for row in records("FX_SURFACE", skewed())] == ["spot"] * 4 + ["fwd"]
    expiry = fxxl.expiry_date("EURUSD", TODAY, "1Y")
    on, after = good("FX_VOL", skewed(), [[expiry, expiry + timedelta(1)]], 1.05)[0]
    assert after == pytest.approx(on, abs=5e-5)
    assert good("FX_PRICE", skewed(), "c", "18M", "25C", "delta_fwd") == pytest.approx(0.25)
    assert good("FX_PRICE", skewed(), "p", "9M", "7.5P", "delta") == pytest.approx(-0.075)


@given(st.floats(0.5, 40), st.floats(-0.3, 0.3), st.floats(0.01, 0.04), st.sampled_from(["spot", "fwd_pa"]))
def test_quotes_come_back(atm, skew, smile, delta):
    quotes = [atm, atm * skew, atm * smile, 1.85 * atm * skew, 3.5 * atm * smile + atm * skew**2 / 2]
    market = one_month(*quotes, Delta=delta)
    assert good("FX_QUOTE", market, "1M", [WING_HEADER])[0] == pytest.approx([q / 100 for q in quotes], abs=1e-10)


def test_any_deltas():
    labels = ["ATM", "RR35", "BF35", "RR15", "BF15", "RR5", "BF5"]
    quotes = [10, -0.6, 0.08, -1.7, 0.6, -2.8, 1.5]
    market = table(["Tenor", *labels], ["3M", *quotes], Rate=4, Base_rate=2)
    for delta, at in ((0.35, 1), (0.15, 3), (0.05, 5)):
        Tenor(market, "3M").assert_has_quotes(0.1, delta, quotes[at] / 100, quotes[at + 1] / 100)
    assert "5C strike" in good("FX_SURFACE", market)[0]


def test_a_spline_with_arbitrage_is_bent_until_it_has_none():
    market = one_month(9.0, 5.0, 1.2, 8.2, 3.1, Pair="USDTRY", Spot=19)
    assert "bent" in records("FX_SURFACE", market)[0]["Status"]
    Tenor(market, "1M").assert_has_quotes(0.09, 0.25, 0.05, 0.012)
    Tenor(market, "1M").assert_has_quotes(0.09, 0.1, 0.082, 0.031)
    assert_no_butterfly_arbitrage(market, "1M")


def test_quotes_with_arbitrage_fail_only_the_expiries_that_need_them():
    market = skewed()
    market[-3][5] = 4.0  # the 3M BF25, far above its BF10
    for expiry in ("3M", "2M", "6M"):
        assert_error(call("FX_VOL", market, expiry, "25C"), "#NUM!", "Market row 8 (EURUSD 3M)", "arbitrage")
    assert good("FX_VOL", market, [["1M", "3M", "1Y"]], "ATM") == [pytest.approx([0.083, 0.08, 0.078])]
    assert [row["Status"] == "OK" for row in records("FX_SURFACE", market)] == [True, True, False, True, True]


def test_a_first_tenor_with_atm_alone_borrows_the_nearest_shape():
    market = skewed()
    market[-5][4:] = [None] * 4
    assert good("FX_QUOTE", market, "1W", "RR25") == pytest.approx(-0.008 * 9 / 8.3)
    assert records("FX_SURFACE", market)[0]["Status"] == "Smile shape taken from 1M."


def test_falling_variance_is_flagged():
    market = table(["Tenor", "ATM"], ["1M", 20], ["2M", 10], Rate=4, Base_rate=2)
    assert "Calendar arbitrage" in records("FX_SURFACE", market)[1]["Status"]


def test_expiry_day_and_after():
    assert good("FX_PRICE", skewed(), "call", TODAY, 1.05) == pytest.approx(0.05)
    assert_error(call("FX_PRICE", skewed(), "call", TODAY - timedelta(1), 1.05), "#NUM!", "before the market's date")
    assert_error(call("FX_VOL", skewed(), TODAY, "25C"), "#NUM!", "expires today")


def test_an_unreachable_delta_says_so():
    assert_error(call("FX_VOL", skewed(Delta="fwd_pa"), "2Y", "95C"), "#NUM!", "largest delta")


def test_premium_styles():
    market = skewed(Pair="USDJPY", Spot=150)
    price, *styles = good("FX_PRICE", market, "c", "3M", 152, [["price", "pips", "% base", "pct_quote", "pips_base"]])[
        0
    ]
    assert styles == pytest.approx([100 * price, price / 150, price / 152, 1e6 * price / 150 / 152])
    assert good("FX_PRICE", market, "c", "3M", "25C", "delta_quoted") == pytest.approx(0.25)


def test_greeks_are_garman_kohlhagen_where_the_two_clocks_agree():
    measures = [["price", "delta", "delta_pa", "gamma", "vega", "theta", "rho_d", "rho_f", "vanna", "volga"]]
    expected = good("FX_GK", "put", 1.1, 1.08, 28 / 365, 0.1, -0.005, 0.02, measures)[0]
    assert good("FX_PRICE", flat(rate=-0.5), "put", "4W", 1.08, measures)[0] == pytest.approx(expected, rel=1e-11)


class TestCurves:
    def days(self, tenor):
        return (day(good("FX_DELIVERY", "GBPUSD", TODAY, tenor)) - fxxl.spot_date("GBPUSD", TODAY)).days

    def market(self, header, *rows):
        return table(["Tenor", *header], *rows, Pair="GBPUSD", Spot=1.25, ATM=8)

    def test_any_two_of_three_with_each_currency_in_its_own_day_count(self):
        days = self.days("6M")
        forward = 1.25 * (1 + 0.04 * days / 360) / (1 + 0.05 * days / 365)
        values = {"Points": (forward - 1.25) * 1e4, "Forward": forward, "Rate": 4, "Base rate": 5}
        for header in (["Rate", "Base rate"], ["Points", "Rate"], ["Forward", "Base rate"], list(values)):
            row = records("FX_SURFACE", self.market(header, ["6M", *map(values.get, header)]))[0]
            assert [row["Forward"], row["Rate"], row["Base rate"]] == pytest.approx([forward, 0.04, 0.05], rel=1e-12)

    def test_deposits_compound_beyond_a_year(self):
        market = self.market(["Rate", "Base rate"], ["3Y", 4, 0])
        expected = 1.25 * (1 + 0.04 * 365 / 360) ** (self.days("3Y") / 365)
        assert good("FX_FORWARD", market, "3Y") == pytest.approx(expected, rel=1e-13)

    def test_gaps_are_log_linear(self):
        market = self.market(["Points", "Rate"], ["1M", 10, None], ["3M", None, 4], ["6M", 80, None])
        share = (self.days("3M") - self.days("1M")) / (self.days("6M") - self.days("1M"))
        row = records("FX_SURFACE", market)[1]
        assert row["Forward"] == pytest.approx(1.251 ** (1 - share) * 1.258**share, rel=1e-13)
        assert row["Rate"] == pytest.approx(0.04)

    def test_one_of_three_is_not_enough(self):
        assert_error(call("FX_FORWARD", self.market(["Rate"], ["1M", 4]), "1M"), "#N/A", "two of")

    def test_points_given_as_a_forward_are_refused(self):
        assert_error(call("FX_FORWARD", self.market(["Forward", "Rate"], ["1M", 12, 4]), "1M"), "#NUM!", "pips")
