"""Calls the COM server as the add-in's VBA does, through the same DLL. Windows only."""

import ctypes
import sys
from typing import Any

from fxxl.errors import FxxlError
from fxxl.hosts.excel import launch

_START, _STOP = 1, -1
_DISPATCH_METHOD = 1


class ComClient:
    def __init__(self, command_line: str) -> None:
        self._command_line, self._restarts = command_line, 0
        path = launch.dll_folder() / launch.dll_name(64 if sys.maxsize > 2**32 else 32)
        self._dll = getattr(ctypes, "WinDLL")(str(path))  # noqa: B009  (mypy knows it only on Windows)
        self._server: Any = None

    def _activate(self, mode: int) -> int:
        """Gives the pointer in the VARIANT that the DLL fills."""
        variant = (ctypes.c_uint64 * 3)()
        line = self._command_line + (f" {self._restarts}" if self._restarts else "")
        if self._dll.XLPyDLLActivateAuto(variant, line.encode("mbcs"), mode):
            raise FxxlError(f"The COM server did not start: {ctypes.wstring_at(variant[1])}")
        return variant[1]

    def start(self) -> None:
        import pythoncom

        pythoncom.CoInitialize()
        try:
            pointer = self._activate(_START)
        except FxxlError:  # a killed server's class id can linger; another command line gets a new one
            self.stop()
            self._restarts += 1
            pointer = self._activate(_START)
        self._server = pythoncom.ObjectFromAddress(pointer, pythoncom.IID_IDispatch)
        self._call_udf = self._server.GetIDsOfNames("CallUDF")

    def stop(self) -> None:
        self._server = None
        self._activate(_STOP)

    def ask(self, function: str, *request: Any) -> Any:
        # Wrapped, or pywin32 would take a request of equal-sized ranges for one array of more dimensions.
        import pythoncom
        from win32com.client import VARIANT

        packed = VARIANT(pythoncom.VT_ARRAY | pythoncom.VT_VARIANT, request)
        return self._server.Invoke(self._call_udf, 0, _DISPATCH_METHOD, True, launch.BRIDGE, function, (packed,))
