"""Loads xlwings's real Windows UDF code where there is no Windows, by standing in for pywin32."""

import atexit
import ctypes
import importlib
import sys
from datetime import UTC, datetime
from functools import cache
from unittest import mock

import xlwings

OMITTED = -2147352572
ERROR_BASE = -2146828288

_MODULES = (
    *("pythoncom", "pywintypes", "win32api", "win32con", "win32event", "win32gui", "win32process", "win32timezone"),
    *("win32com", "win32com.client", "win32com.server"),
    *("win32com.server.dispatcher", "win32com.server.policy", "win32com.server.util"),
)


def _stand_in():
    fakes = {name: mock.MagicMock(name=name) for name in _MODULES}
    for name, fake in fakes.items():
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(fakes[parent], child, fake)
    fakes["pythoncom"].__file__ = "pythoncom"
    fakes["pywintypes"].configure_mock(TimeType=datetime, IID=str, com_error=type("com_error", (Exception,), {}))
    fakes["win32com.client"].configure_mock(
        Dispatch=lambda target, **options: target,
        CDispatch=type("CDispatch", (), {}),
        DispatchBaseClass=type("DispatchBaseClass", (), {}),
    )
    fakes["win32com.server.util"].unwrap = _not_wrapped
    fakes["win32timezone"].TimeZoneInfo.utc.return_value = UTC
    sys.modules.update(fakes)
    windows_only = mock.patch.multiple(
        ctypes, create=True, **dict.fromkeys(("oledll", "windll", "PyDLL"), mock.MagicMock())
    )
    with windows_only:
        windows = importlib.import_module("xlwings._xlwindows")
        atexit.unregister(windows.cleanup)
        xlwings.engines.add(engine := xlwings.Engine(impl=windows.engine))
        xlwings.engines.active = engine
        udfs = importlib.import_module("xlwings.udfs")
        importlib.import_module("xlwings.com_server")
    xlwings.func, xlwings.arg, xlwings.ret, xlwings.sub = udfs.xlfunc, udfs.xlarg, udfs.xlret, udfs.xlsub


def _not_wrapped(value):
    raise ValueError("not a wrapped Python object")


@cache
def com_server():
    """The object that Excel's VBA knows as XLPy."""
    if sys.platform != "win32":
        _stand_in()
    return importlib.import_module("xlwings.com_server").XLPython()
