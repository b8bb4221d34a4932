"""Timing, and the record of one target."""

import time
import tracemalloc
from collections.abc import Callable
from typing import NamedTuple

Work = Callable[[], object]


class Outcome(NamedTuple):
    name: str
    ratio: float
    target: float
    detail: str
    at_most: bool = False

    @property
    def met(self) -> bool:
        return self.ratio <= self.target if self.at_most else self.ratio >= self.target


def best_times(*works: Work, repeats: int = 7) -> list[float]:
    """The best of several runs of each, taken in turn so that a busy moment slows them alike."""
    times = [float("inf")] * len(works)
    for _ in range(repeats + 1):  # the first may compile
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            times[index] = min(times[index], time.perf_counter() - start)
    return times


def faster(name: str, ours: Work, peer: Work, target: float, *, repeats: int = 7, peer_scale: float = 1.0) -> Outcome:
    """`peer_scale` is for a peer that is timed on a sample of the work."""
    own, theirs = best_times(ours, peer, repeats=repeats)
    theirs *= peer_scale
    return Outcome(name, theirs / own, target, f"{own * 1e3:,.2f} ms against {theirs * 1e3:,.2f} ms")


def peak_bytes(work: Work) -> int:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
