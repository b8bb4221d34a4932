"""Conventions against tickets and terminal screens that have been published."""

import pytest
import QuantLib as ql

from tests.support import day, good, records, table


def quotes(date, pair, spot, **columns):
    return table([name.replace("_", " ") for name in columns], columns.values(), Date=date, Pair=pair, Spot=spot)


def test_dollar_pips_of_usdjpy():
    """quant.stackexchange 37652: OVML shows 121.107 pips and 1.3594%. The trade date is taken from the thread."""
    market = quotes("2018-01-09", "USDJPY", 112.79, Tenor="3M", Rate=-0.519, Base_rate=1.422, ATM=6.887)
    pips = good("FX_PRICE", market, "call", "3M", 112.24, "pips_base")
    assert pips == pytest.approx(121.107, abs=0.5)
    assert good("FX_PRICE", market, "put", "3M", 1 / 112.24, "pips", "JPYUSD") == pytest.approx(pips)


@pytest.mark.parametrize(
    ("pair", "spot", "pip"), [("EURJPY", 160.0, 1e-6), ("ZARJPY", 8.0, 1e-6), ("USDCHF", 0.9, 1e-4)]
)
def test_base_pips(pair, spot, pip):
    market = quotes("2025-02-10", pair, spot, Tenor="3M", Rate=1.0, Base_rate=3.0, ATM=10.0)
    share, pips = (good("FX_PRICE", market, "call", "3M", spot, measure) for measure in ("pct_base", "pips_base"))
    assert pips * pip == pytest.approx(share / spot)


def test_yen_won_points():
    """ORE's factor for JPY-KRW is 10,000."""
    market = quotes("2025-08-04", "JPYKRW", 9.4, Tenor="3M", Points=450, Rate=2.5, ATM=10)
    assert good("FX_FORWARD", market, "3M") == pytest.approx(9.445)


@pytest.mark.parametrize("tenor", ["1W", "3M", "1Y", "2Y"])
def test_brazilian_rates_compound_over_252_days(tenor):
    market = quotes("2023-08-04", "USDBRL", 5.5, Tenor=tenor, Rate=14.9, Base_rate=0, ATM=13)
    (row,) = records("FX_SURFACE", market)
    start, end = (
        ql.Date.from_date(day(each)) for each in (good("FX_SPOT_DATE", "USDBRL", "2023-08-04"), row["Delivery"])
    )
    rate = ql.InterestRate(0.149, ql.Business252(ql.Brazil()), ql.Compounded, ql.Annual)
    assert row["Forward"] == pytest.approx(5.5 * rate.compoundFactor(start, end), rel=1e-12)
    assert row["Rate"] == pytest.approx(0.149)


def test_an_overnight_atm_strike():
    """quant.stackexchange 72011: Bloomberg's strike, from a bid and an ask."""
    market = quotes("2022-08-23", "EURUSD", 0.99425, Tenor="ON", Points=0.655, Rate=2.3, ATM="9.360/11.665")
    assert good("FX_MARKET_STRIKE", market, "ON", "ATM") == pytest.approx(0.99433055, abs=1e-8)


def test_a_brokers_25_delta_strike():
    """quant.stackexchange 77783: the confirmed strike."""
    market = quotes("2023-03-16", "EURUSD", 1.0615, Tenor="3M", Points=60.1, Rate=4.78, ATM=8.9)
    assert good("FX_MARKET_STRIKE", market, "3M", "25C") == pytest.approx(1.101, abs=5e-5)


def test_bloombergs_one_touch():
    """The figures that FinancePy's TestFinFXOneTouchOption notes, with its two rates swapped back."""
    market = quotes("2021-12-03", "EURUSD", 1.13, Tenor="1Y", Rate=0.593, Base_rate=-0.414, ATM=6.075)
    trade = [
        ["Pair", "Side", "Product", "Notional", "Barrier", "Expiry"],
        ["EURUSD", "buy", "one-touch", 1e6, 1.1865, "1Y"],
    ]
    found = good("FX_REVALUE", market, trade, "EUR", "Value,Vega,Gamma,Delta PA")[1]
    assert found == pytest.approx([494_934, 68_777, 916_285, 9_560_266], rel=3e-3)


def test_a_double_knock_out_is_not_above_the_single():
    """QuantLib's vanna-volga table has 0.02032 with the lower barrier alone. The upper one is too far to matter."""
    header = ["Tenor", "Rate", "Base rate", "ATM", "25C", "25P", "Delta"]
    row = ["2014-03-05", 0.33871, 0.03541, 8.925, 8.463, 10.087, "fwd"]
    market = table(header, row, Date="2013-03-05", Spot=1.30265, Rate_basis="continuous")
    trade = [
        ["Pair", "Side", "Type", "Notional", "Strike", "Expiry", "Product", "Barrier", "Upper"],
        ["EURUSD", "buy", "put", 1.0, 1.31179, "2014-03-05", "double-out", 1.1, 1.5],
    ]
    assert good("FX_REVALUE", market, trade, "USD", "Value")[1][0] == pytest.approx(0.02032, abs=1e-4)


def test_a_digital_paid_in_base():
    """FinancePy's pull request 260, whose year has 366 days."""
    assert good("FX_DIGITAL", "call", 1.2, 1.25, 366 / 365, 0.2, 0.05, 0.01, "base") == pytest.approx(0.6397169446)
