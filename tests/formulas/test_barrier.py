import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fxxl
from fxxl.formulas.barrier import Flat, paid_at_hit
from fxxl.formulas.exotic import Contract, value
from fxxl.formulas.kinds import Payoff
from fxxl.formulas.vanna_volga import Point, SmilePoints
from fxxl.sheet import call
from tests.support import assert_error, good, reference_table


def market(row):
    return [row[key] for key in ("t", "vol", "rd", "rf")]


def assert_published(price, row, agreement=1e-8):
    assert price == pytest.approx(row["value"], abs=row["tol"]), row
    assert price == pytest.approx(row["recomputed"], abs=agreement), row


def test_haug_single_barriers():
    for row in reference_table("haug_barrier"):
        terms = row["type"], row["barrier_type"], row["spot"], row["strike"], row["barrier"]
        assert_published(good("FX_BARRIER", *terms, *market(row), row["rebate"]), row)


def test_haug_double_barriers():
    for row in reference_table("haug_double_barrier"):
        kind = "double-out" if row["barrier_type"] == "KnockOut" else "double-in"
        terms = row["type"], kind, row["spot"], row["strike"], row["lower"]
        assert_published(good("FX_BARRIER", *terms, *market(row), None, row["upper"]), row)


def test_haug_digitals_and_touches():
    for row in reference_table("haug_digital_touch"):
        payout, size = ("quote", row["cash"]) if row["pays"] == "cash" else ("base", 1)
        if row["kind"] == "european":
            price = good("FX_DIGITAL", row["type"], row["spot"], row["strike"], *market(row), payout)
        else:
            kind = f"{'one' if row['knock_in'] == 'true' else 'no'}-touch-{'up' if row['type'] == 'Call' else 'down'}"
            price = good("FX_TOUCH", kind, row["spot"], row["strike"], *market(row), None, row["kind"], payout)
        assert_published(size * price, row)


def test_haug_double_touches():
    for row in reference_table("haug_double_touch"):
        kind = {"KnockOut": "double-no-touch", "KnockIn": "double-one-touch"}.get(row["barrier_type"])
        years, vol, rd, rf = market(row)
        if kind:
            # The table has one that is already touched paid at once.
            when = "hit" if kind == "double-one-touch" and not row["lower"] < row["spot"] < row["upper"] else None
            price = good("FX_TOUCH", kind, row["spot"], row["lower"], *market(row), row["upper"], when)
            assert_published(row["cash"] * price, row)
        elif row["lower"] < row["spot"] < row["upper"]:  # paid at one barrier, unless the other comes first
            sides = paid_at_hit(
                False, row["lower"], row["upper"], Flat(row["spot"], vol * years**0.5, rd * years, rf * years)
            )
            assert row["cash"] * sides[row["barrier_type"] == "KOKI"] == pytest.approx(row["value"], abs=row["tol"])


def test_quantlib_vanna_volga():
    rows = reference_table("ql_vanna_volga_barrier")
    for row in rows:
        spot, years, rd, rf, atm = (row[key] for key in ("spot", "t", "rd", "rf", "vol_atm"))
        root = math.sqrt(years)
        put, call_ = (
            Point(math.log(fxxl.strike_from_delta(delta, spot, years, vol, rd, rf, "fwd") / spot), vol * root, 0.0)
            for delta, vol in ((-0.25, row["vol_25p"]), (0.25, row["vol_25c"]))
        )
        middle = Point((rd - rf + atm * atm / 2) * years, atm * root, 0.0)
        own = Point(math.log(row["strike"] / spot), row["vol_at_strike"] * root, 0.0)
        lower, upper = (0.0, row["barrier"]) if row["barrier_type"].startswith("Up") else (row["barrier"], math.inf)
        payoff = Payoff.KNOCK_OUT if row["barrier_type"].endswith("Out") else Payoff.KNOCK_IN
        contract = Contract(
            float(payoff), 1.0 if row["type"] == "Call" else -1.0, row["strike"], lower, upper, *[0.0] * 4
        )
        # The smile at the barrier, which only bounds the price, is read between the table's own strikes.
        quoted = sorted({(math.log(r["strike"]), r["vol_at_strike"] * root) for r in rows if r["t"] == years})
        level, beside = np.interp(math.log(row["barrier"]) + np.array([0, 1e-6]), *zip(*quoted))
        at_barrier = Point(math.log(row["barrier"] / spot), level, (beside - level) / 1e-6)
        smile = SmilePoints(put, middle, call_, own, at_barrier, at_barrier)
        price = value(contract, Flat(spot, atm * root, rd * years, rf * years), smile)
        # Against what QuantLib gives today. Its hedge comes from one-sided differences, which cost it up to 9e-5.
        assert price == pytest.approx(row["recomputed"], abs=row["tol"]), row


@pytest.mark.parametrize(
    ("vol", "rd", "rf"), [(0.1, -0.01, -0.012), (0.05, -0.02, -0.02), (0.003, 0.05, 0.0), (0.2, 0.1, 0.3)]
)
def test_paid_at_hit_against_quadrature(vol, rd, rf):
    distance, drift = math.log(1.05), rd - rf - vol * vol / 2

    def discounted_density(t):
        return mp.exp(-rd * t) * distance / (vol * t**1.5) * mp.npdf((distance - drift * t) / (vol * mp.sqrt(t)))

    expected = float(mp.quad(discounted_density, mp.linspace(0, 3, 61)))
    assert good("FX_TOUCH", "one-touch", 1, 1.05, 3, vol, rd, rf, None, "hit") == pytest.approx(expected, abs=1e-10)
    assert good("FX_TOUCH", "dot", 1, 1e-3, 3, vol, rd, rf, 1.05, "hit", "base") == pytest.approx(
        1.05 * expected, abs=1e-10
    )


@settings(max_examples=300)
@given(
    st.sampled_from(["call", "put"]),
    st.floats(0.7, 1.4),
    st.floats(0.6, 1.05),
    st.floats(0.001, 0.6),
    st.sampled_from([0, 1e-6, 1 / 365, 0.5, 3, 50]),
    st.sampled_from([0, 0.001, 0.01, 0.1, 1]),
    st.floats(-0.03, 0.2),
    st.floats(-0.03, 0.2),
)
def test_in_plus_out_is_vanilla_and_nothing_is_negative(call_put, strike, lower, width, years, vol, rd, rf):
    rest, upper = (years, vol, rd, rf), lower + width
    vanilla, discount = good("FX_GK", call_put, 1, strike, *rest), math.exp(-rd * years)
    knock_outs = []
    for side, barrier, second in (("down", lower, None), ("up", upper, None), ("double", lower, upper)):
        out, in_ = good("FX_BARRIER", call_put, [[f"{side}-out", f"{side}-in"]], 1, strike, barrier, *rest, 0, second)[
            0
        ]
        assert min(out, in_) >= 0
        assert out + in_ == pytest.approx(vanilla, abs=3e-8)
        knock_outs.append(out)
    assert knock_outs[2] <= min(knock_outs[:2]) + 1e-10
    touch, no_touch = good("FX_TOUCH", [["dot", "dnt"]], 1, lower, *rest, upper)[0]
    assert min(touch, no_touch) >= 0
    assert touch + no_touch == pytest.approx(discount, abs=1e-10)
    at_hit = good("FX_TOUCH", "dot", 1, lower, *rest, upper, "hit")
    assert touch * min(1, 1 / discount) - 1e-9 <= at_hit <= touch * max(1, 1 / discount) + 1e-9


def test_already_touched():
    rest = (1, 0.1, 0.05, 0.02)
    vanilla = good("FX_GK", "call", 1.3, 1, *rest)
    assert good("FX_BARRIER", "call", [["up-out", "up-in"]], 1.3, 1, 1.2, *rest, 0.01)[0] == pytest.approx(
        [0.01, vanilla]
    )
    earlier = good("FX_BARRIER", "call", [["up-out", "up-in"]], 1.3, 1, 1.4, *rest, 0.01, None, None, None, None, True)
    assert earlier[0] == pytest.approx([0, vanilla])
    assert good("FX_TOUCH", "one-touch-up", 1.3, 1.2, *rest, None, [["hit", "expiry"]])[0] == pytest.approx(
        [1, math.exp(-0.05)]
    )
    assert good("FX_TOUCH", "no-touch", 1.3, 1.4, *rest, None, None, None, None, "yes") == 0


@pytest.mark.parametrize("spot", [1.1, 1.19999])
def test_greeks_satisfy_the_pricing_equation_even_beside_the_barrier(spot):
    measures = [["price", "delta", "gamma", "theta"]]
    price, delta, gamma, theta = good(
        "FX_BARRIER", "call", "up-out", spot, 1, 1.2, 0.5, 0.1, 0.05, 0.02, 0, None, measures
    )[0]
    assert delta < 0
    assert theta == pytest.approx(0.05 * price - 0.03 * spot * delta - 0.005 * spot**2 * gamma, abs=1e-3)


def test_terms_that_do_not_fit_are_refused():
    rest = (1, 0.1, 0, 0)
    assert_error(call("FX_BARRIER", "call", "double-out", 1, 1, 0.9, *rest), "#VALUE!", "upper is blank")
    assert_error(call("FX_BARRIER", "call", "up-out", 1, 1, 1.1, *rest, 0, 1.2), "#VALUE!", "single barrier")
    assert_error(call("FX_TOUCH", "dnt", 1, 1.1, *rest, 0.9), "#NUM!", "not below upper")
    assert_error(call("FX_TOUCH", "no-touch", 1, 1.1, *rest, None, "hit"), "#VALUE!", "only pay at expiry")
    assert_error(call("FX_DIGITAL", "call", 1, 1, 1, 12, 0, 0), "#NUM!", "percentage")


def test_the_python_functions_are_the_worksheet_ones():
    rest, spots = (1, 0.1, 0.05, 0.02), [1.0, 1.1]
    for function, name, before, after in (
        (fxxl.american, "FX_AMERICAN", ["put"], [1.1]),
        (fxxl.digital, "FX_DIGITAL", ["put"], [1.1]),
        (fxxl.barrier, "FX_BARRIER", ["put", "up-in"], [1.1, 1.2]),
        (fxxl.touch, "FX_TOUCH", ["no-touch"], [1.2]),
    ):
        assert function(*before, spots, *after, *rest).tolist() == good(name, *before, [spots], *after, *rest)[0]
    assert fxxl.touch("ot", 1, 1.1, *rest, pay_at="hit") == good("FX_TOUCH", "ot", 1, 1.1, *rest, None, "hit")


@pytest.mark.parametrize("vol", [0, 1e-7, 1e-5])
def test_with_no_vol_a_touch_pays_when_the_forward_arrives(vol):
    arrival = math.log(0.75) / (0.01 - 0.135)
    assert good("FX_TOUCH", "one-touch", 1, 0.75, 3, vol, 0.01, 0.135, None, "hit") == pytest.approx(
        math.exp(-0.01 * arrival)
    )
