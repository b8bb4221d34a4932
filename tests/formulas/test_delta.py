import math

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

import fxxl
from fxxl.sheet import call
from tests.support import assert_error, good, reference_table

MEASURES = {"spot": "delta", "fwd": "delta_fwd", "spot_pa": "delta_pa", "fwd_pa": "delta_fwd_pa"}


def test_quantlib_table():
    for row in reference_table("ql_strike_from_delta"):
        rates = -math.log(row["df_dom"]), -math.log(row["df_for"])
        strike = good("FX_STRIKE", row["delta"], row["spot"], 1, row["stdev"], *rates, row["delta_type"])
        assert strike == pytest.approx(row["value"], abs=row["tol"])
        assert strike == pytest.approx(row["recomputed"], rel=1e-9)


def test_premium_adjusted_call_takes_the_higher_root():
    assert good("FX_STRIKE", 0.25, 1, 2, 0.2, 0, 0, "fwd_pa") == pytest.approx(1.2112351, abs=5e-8)
    calculator = ql.BlackDeltaCalculator(ql.Option.Call, ql.DeltaVolQuote.PaFwd, 1, 1, 1, 0.2 * 2**0.5)
    assert calculator.strikeFromDelta(0.25) == pytest.approx(1.2112351, abs=5e-8)


def test_an_unreachable_delta_gives_the_largest():
    largest = fxxl.greeks("c", 1, np.linspace(0.5, 1, 20_001), 2, 0.2, 0, 0, ["delta_fwd_pa"])["delta_fwd_pa"].max()
    assert_error(call("FX_STRIKE", 0.7, 1, 2, 0.2, 0, 0, "fwd_pa"), "#NUM!", f"{largest:.6f}")
    assert good("FX_STRIKE", largest - 1e-7, 1, 2, 0.2, 0, 0, "fwd_pa") > 0.5
    assert_error(call("FX_STRIKE", 25, 1, 2, 0.2, 0, 0), "#NUM!", "0.25")
    assert_error(call("FX_STRIKE", 0, 1, 2, 0.2, 0, 0), "#NUM!")


@given(st.sampled_from(list(MEASURES)), st.floats(0.001, 0.35), st.sampled_from([1, -1]), st.floats(0.002, 0.35))
def test_round_trip(kind, size, sign, vol):
    strike = fxxl.strike_from_delta(sign * size, 1.3, 2, vol, 0.05, -0.01, kind)
    delta = fxxl.greeks(sign, 1.3, strike, 2, vol, 0.05, -0.01, [MEASURES[kind]])[MEASURES[kind]]
    assert delta == pytest.approx(sign * size, rel=1e-11)
