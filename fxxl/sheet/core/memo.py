"""Remembers what was built from a range, by the range's content and within a fixed budget."""

import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from fxxl.errors import FxxlError
from fxxl.tables.cells.dates import serial_zero
from fxxl.tables.cells.values import Rows

Built = TypeVar("Built")
_Key = tuple[int, tuple[tuple[Any, ...], ...]]  # the date system, and the cells


class RangeMemo(Generic[Built]):
    """Drops the least recently used. A range that failed fails again without being read again."""

    def __init__(self, build: Callable[[Rows], Built], entries: int = 32, cells: int = 2_000_000) -> None:
        self._build, self._entries, self._cells = build, entries, cells
        self._kept: dict[_Key, Built | FxxlError] = {}
        self._lock = threading.Lock()

    def __call__(self, rows: Rows) -> Built:
        key = serial_zero(), tuple(map(tuple, rows))
        with self._lock:
            built = self._kept.pop(key, None)
            if built is None:
                try:
                    built = self._build(key[1])
                except FxxlError as error:
                    built = error.with_traceback(None)
                while self._kept and (len(self._kept) >= self._entries or self._size(key) > self._cells):
                    del self._kept[next(iter(self._kept))]
            self._kept[key] = built
        if isinstance(built, FxxlError):
            raise type(built)(*built.args)
        return built

    def __len__(self) -> int:
        return len(self._kept)

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()

    def _size(self, newest: _Key) -> int:
        return sum(len(rows) * len(rows[len(rows) // 2]) for _, rows in (newest, *self._kept))
