import numpy as np
import pandas as pd
import pytest

import fxxl
from tests.support import good

FLAT = {"years": 0.5, "vol": 0.1, "rd": 0.04, "rf": 0.01}
KNOCK_OUT = {"call_put": "call", "kind": "up-out", "spot": 1.1, "strike": 1.1, "barrier": 1.2, **FLAT, "rebate": 0.01}


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("american", {"call_put": "put", "spot": 1.1, "strike": 1.15, **FLAT}),
        ("digital", {"call_put": "put", "spot": 1.1, "strike": 1.15, **FLAT}),
        ("barrier", KNOCK_OUT),
        ("touch", {"kind": "one-touch", "spot": 1.1, "barrier": 1.2, **FLAT}),
    ],
)
def test_numbers_give_the_cell_and_a_series_what_an_array_gives(name, arguments):
    function = getattr(fxxl, name)
    assert function(**arguments) == good(f"FX_{name.upper()}", *arguments.values())
    expected = function(**arguments | {"spot": np.array([1.05, 1.15])})
    for kind in ("float64", "Float64", "category"):
        found = function(**arguments | {"spot": pd.Series([1.05, 1.15], index=[7, 3], dtype=kind)})
        assert type(found) is np.ndarray
        assert found.tolist() == expected.tolist()


def test_flags_in_place_of_words_still_work():
    words = fxxl.barrier(**KNOCK_OUT, pay_at="expiry", payout="base")
    assert fxxl.barrier(**KNOCK_OUT, pay_at=False, payout=True) == words != fxxl.barrier(**KNOCK_OUT)


@pytest.mark.parametrize(
    "touched", [[np.nan, 1.0], [None, True], ["no", "yes"], pd.Series([pd.NA, True], dtype="boolean")]
)
def test_a_blank_in_a_column_of_flags_is_the_default(touched):
    assert fxxl.barrier(**KNOCK_OUT, touched=touched).tolist() == [pytest.approx(fxxl.barrier(**KNOCK_OUT)), 0]


def test_a_column_of_words_is_read():
    put = ("put", 1.1, 1.15, *FLAT.values())
    each = [fxxl.digital(*put, payout=word) for word in ("quote", "base")]
    assert fxxl.digital(*put, payout=pd.Series(["quote", "base"])).tolist() == pytest.approx(each)
    assert fxxl.american(*put, method=["accurate"]) == fxxl.american(*put) != fxxl.american(*put, method="baw")
    with pytest.raises(fxxl.FxxlError, match="kind has 2 different values"):
        fxxl.barrier(**KNOCK_OUT | {"kind": pd.Series(["up-out", "up-in"])})
