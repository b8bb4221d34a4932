"""Mends array formulas after automatic calculation has been off.

While it is off, Calc still works out any cell of an array that it draws or measures. The cell takes the array's old
result and is marked as done, so neither F9 nor turning calculation on corrects it. Only a full recalculation does.
"""

from __future__ import annotations

from typing import Any

import unohelper
from com.sun.star.frame import XDispatch, XDispatchProviderInterceptor, XInterceptorInfo
from fxxl_document import calls_fxxl, is_spreadsheet
from fxxl_main_thread import in_main_thread

_ENDS_A_PAUSE = (".uno:Calculate", ".uno:AutomaticCalculation")  # F9, and Data > Calculate > AutoCalculate

_watched_frames: list[Any] = []


def bring_up_to_date(document: Any) -> None:
    if document.isAutomaticCalculationEnabled():
        document.calculate()
    else:
        document.calculateAll()


def watch_windows(document: Any) -> None:
    """From now on, F9 and turning calculation on leave no stale array in any of its windows."""
    controllers = document.getControllers()
    while controllers.hasMoreElements():
        frame = controllers.nextElement().Frame
        if frame and frame not in _watched_frames:
            _watched_frames.append(frame)
            frame.registerDispatchProviderInterceptor(_Interceptor(frame))


class _ThenInFull(unohelper.Base, XDispatch):
    """One of Calc's own commands, followed by a full recalculation if calculation was off."""

    def __init__(self, command: Any, frame: Any) -> None:
        self._command, self._frame = command, frame

    def dispatch(self, url: Any, arguments: Any) -> None:
        in_main_thread(lambda: self._carry_out(url, arguments))

    def _carry_out(self, url: Any, arguments: Any) -> None:
        document = self._frame.Controller.Model
        was_off = not document.isAutomaticCalculationEnabled()
        self._command.dispatch(url, arguments)
        if was_off and calls_fxxl(document):
            document.calculateAll()

    def addStatusListener(self, listener: Any, url: Any) -> None:
        self._command.addStatusListener(listener, url)

    def removeStatusListener(self, listener: Any, url: Any) -> None:
        self._command.removeStatusListener(listener, url)


class _Interceptor(unohelper.Base, XDispatchProviderInterceptor, XInterceptorInfo):
    """A link in the chain that a window asks who is to carry out a command."""

    def __init__(self, frame: Any) -> None:
        self._frame = frame
        self._previous: Any = None
        self._next: Any = None

    def getInterceptedURLs(self) -> tuple[str, ...]:
        return _ENDS_A_PAUSE

    def queryDispatch(self, url: Any, target: str, flags: int) -> Any:
        command = self._next and self._next.queryDispatch(url, target, flags)
        if command and url.Complete in _ENDS_A_PAUSE and is_spreadsheet(self._frame.Controller.Model):
            return _ThenInFull(command, self._frame)
        return command

    def queryDispatches(self, requests: Any) -> tuple[Any, ...]:
        return tuple(self.queryDispatch(each.FeatureURL, each.FrameName, each.SearchFlags) for each in requests)

    def getMasterDispatchProvider(self) -> Any:
        return self._previous

    def setMasterDispatchProvider(self, provider: Any) -> None:
        self._previous = provider

    def getSlaveDispatchProvider(self) -> Any:
        return self._next

    def setSlaveDispatchProvider(self, provider: Any) -> None:
        self._next = provider
        if provider is None and self._frame in _watched_frames:  # the window is closing
            _watched_frames.remove(self._frame)
