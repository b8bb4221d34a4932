"""Runs a command in LibreOffice's main thread, as the menu does, when a script has asked for it from another.

The main thread calls fxxl's functions as it draws cells. A command in a second thread deadlocks with it: one holds
the window and waits for Python, and the other holds Python and waits for the window.
"""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import uno
import unohelper
from com.sun.star.awt import XCallback


class _Task(unohelper.Base, XCallback):
    def __init__(self, work: Callable[[], Any]) -> None:
        self._work = work
        self.outcome: Future[Any] = Future()

    def notify(self, _: Any) -> None:
        try:
            self.outcome.set_result(self._work())
        except Exception as error:
            self.outcome.set_exception(error)


def _is_another_thread() -> bool:
    """Only on Linux can this be known: there the main thread has the process's id."""
    return sys.platform == "linux" and threading.get_native_id() != os.getpid()


def in_main_thread(work: Callable[[], Any]) -> Any:
    if not _is_another_thread():
        return work()
    context, task = uno.getComponentContext(), _Task(work)
    context.ServiceManager.createInstanceWithContext("com.sun.star.awt.AsyncCallback", context).addCallback(task, None)
    return task.outcome.result()
