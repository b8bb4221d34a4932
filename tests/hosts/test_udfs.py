"""The module for stock xlwings, through xlwings's own CallUDF and wrapper generator."""

import importlib
import io
from datetime import UTC, datetime
from decimal import Decimal
from types import SimpleNamespace

import pytest

from fxxl.sheet.core.registry import FUNCTIONS
from tests.hosts.fake_pywin32 import ERROR_BASE, OMITTED, com_server
from tests.support import good, skewed

OPTION = ["call", 1.1, 1.1, 1.0, 0.1, 0.02, 0.01]


def udf(name, *arguments):
    return com_server().CallUDF("fxxl.udfs", name, arguments)


def test_values_blanks_and_omitted_arguments():
    expected = good("FX_GK", *OPTION)
    assert udf("FX_GK", *OPTION, OMITTED) == udf("FX_GK", *OPTION, None) == expected
    assert udf("FX_GK", "call", Decimal("1.1"), 1.1, 1, *OPTION[4:]) == expected
    assert udf("FX_SPOT_DATE", "EURUSD", datetime(2017, 7, 3, tzinfo=UTC)) == 42921


def test_ranges():
    market = tuple(tuple(row + [None] * (8 - len(row))) for row in skewed())
    assert udf("FX_VOL", market, (("1M",), ("1Y",)), "ATM") == [[pytest.approx(0.083)], [pytest.approx(0.078)]]
    assert udf("FX_SURFACE", market) == good("FX_SURFACE", market)


def test_an_error_cell_is_not_taken_for_a_blank():
    assert udf("FX_GK", *OPTION[:4], 10.0, 0.0, 0.0).startswith("#NUM! vol is 10")
    assert udf("FX_GK", *OPTION, ERROR_BASE + 2042).startswith("#N/A measure")
    sound, blank, broken = udf("FX_GK", "call", ((1.1,), (None,), (ERROR_BASE + 2007,)), *OPTION[2:])
    assert (sound[0], blank[0][:7], broken[0][:7]) == (good("FX_GK", *OPTION), "#VALUE!", "#DIV/0!")


def test_import_functions_writes_a_wrapper_for_each():
    com_server()
    module, vba = importlib.import_module("fxxl.udfs"), io.StringIO()
    importlib.import_module("xlwings.udfs").generate_vba_wrapper(
        "fxxl.udfs", module, vba, SimpleNamespace(Name="a.xlsm")
    )
    assert "Function FX_VOL(market, expiry, strike, Optional pair, Optional side)" in vba.getvalue()
    assert all(f"Function {name}(" in vba.getvalue() for name in FUNCTIONS)
    assert module.FX_VOL.__xlfunc__["args"][1]["doc"] == "A date, or a tenor such as 3M."
