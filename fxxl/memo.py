"""Remembers what was built, within a fixed budget."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar
from weakref import WeakSet

Built = TypeVar("Built")

_MEMOS: "WeakSet[Memo[Any]]" = WeakSet()


class Memo(Generic[Built]):
    """Drops the least recently used, past a number of entries or a total size. What it gives must not be changed."""

    def __init__(self, entries: int, budget: float = float("inf")) -> None:
        self._entries, self._budget, self._used = entries, budget, 0
        self._kept: dict[Hashable, tuple[Built, int]] = {}
        self._lock = threading.Lock()
        _MEMOS.add(self)

    def get(self, key: Hashable, build: Callable[[], Built], size: int = 0) -> Built:
        """`size` is in the budget's unit. Two threads may both build, since a build can take long and ask for more."""
        with self._lock:
            if found := self._kept.pop(key, None):
                self._kept[key] = found
                return found[0]
        built = build()
        with self._lock:
            if key not in self._kept:
                while self._kept and (len(self._kept) >= self._entries or self._used + size > self._budget):
                    self._used -= self._kept.pop(next(iter(self._kept)))[1]
                self._kept[key] = built, size
                self._used += size
        return built

    def __len__(self) -> int:
        return len(self._kept)

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()
            self._used = 0


def forget_all() -> None:
    """For timing work as if it were new."""
    for memo in list(_MEMOS):
        memo.clear()
