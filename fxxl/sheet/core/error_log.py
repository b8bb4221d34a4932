"""The latest reasons for errors, which a spreadsheet's error values cannot carry."""

import threading
from contextvars import ContextVar

from fxxl.errors import CellError, FxxlError

_KEPT = 200

running: ContextVar[str] = ContextVar("running", default="")  # the worksheet function being called
_latest: dict[tuple[str, CellError], None] = {}
_lock = threading.Lock()


def record(error: CellError) -> CellError:
    entry = running.get(), error
    with _lock:
        _latest.pop(entry, None)
        _latest[entry] = None
        if len(_latest) > _KEPT:
            del _latest[next(iter(_latest))]
    return error


def failure(error: FxxlError) -> CellError:
    """The cell value for an explained failure."""
    return record(CellError(error.code, str(error)))


def latest() -> list[tuple[str, CellError]]:
    """Functions and their errors, newest first, each once."""
    with _lock:
        return list(reversed(_latest))


def clear() -> None:
    with _lock:
        _latest.clear()
