"""What a past costs: a book with five years of fixings, against the same book with none."""

import random
from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import Any

from benchmarks.bench_book import SPOTS, TODAY, afresh, moved_market
from benchmarks.measure import Outcome, best_times
from fxxl.sheet import call


def _weekdays(years: int) -> list[float]:
    return [day for back in range(365 * years, 0, -1) if (day := TODAY - back) % 7 > 1]


def _fixings(years: int) -> list[list[Any]]:
    """Walks that end at today's spots."""
    draws = random.Random(1)
    rows: list[list[Any]] = [["Date", "Pair", "Fixing", "High", "Low"]]
    for pair, spot in SPOTS.items():
        for day in reversed(_weekdays(years)):
            spot *= 1 + draws.gauss(0, 0.002)
            rows.append([day, pair, spot, spot * 1.002, spot * 0.998])
    return rows


def _trades(size: int) -> list[list[Any]]:
    """Dealt over five years. Nine in ten run past today, and one in ten has a barrier."""
    draws, days = random.Random(2), _weekdays(5)
    header = [
        "Id",
        "Pair",
        "Side",
        "Type",
        "Notional",
        "Strike",
        "Expiry",
        "Product",
        "Barrier",
        "Trade date",
        "Premium",
    ]
    rows: list[list[Any]] = [header]
    for number in range(size):
        (pair, spot), dealt = draws.choice(list(SPOTS.items())), draws.randrange(len(days) - 30)
        expiry = days[dealt + 20] if number % 10 == 1 else TODAY + 7 * draws.randrange(1, 100)
        product = ("up-out", spot * draws.uniform(1.05, 1.3)) if number % 10 == 0 else ("vanilla", None)
        terms = [draws.choice(("buy", "sell")), draws.choice(("call", "put")), 1e6, spot * draws.uniform(0.9, 1.1)]
        rows.append([f"T{number}", pair, *terms, expiry, *product, days[dealt], 1e4])
    return rows


def _revalue(trades: list[list[Any]], fixings: list[list[Any]] | None) -> None:
    afresh("FX_REVALUE", moved_market(0), trades, None, None, None, fixings)


def run() -> Iterator[Outcome]:
    trades, fixings, turns = _trades(10_000), _fixings(5), count(1)
    bare, plain = [row[:-2] for row in trades], partial(_revalue, trades, None)
    full = partial(_revalue, trades, fixings)
    for name, peer in (
        ("the same table without them", plain),
        ("no dates or premiums either", partial(_revalue, bare, None)),
    ):
        ours, theirs = best_times(full, peer)
        yield Outcome(
            f"10,000 trades with five years of fixings, over {name}",
            ours / theirs,
            1.5,
            f"{ours * 1e3:.0f} ms",
            at_most=True,
        )
    ours, theirs = best_times(
        lambda: call("FX_REVALUE", moved_market(next(turns)), trades, None, None, None, fixings),
        lambda: call("FX_REVALUE", moved_market(next(turns)), bare),
    )
    yield Outcome("The same after a changed quote", ours / theirs, 1.5, f"{ours * 1e3:.0f} ms", at_most=True)
    short, long = best_times(full, partial(_revalue, _trades(100_000), _fixings(50)))
    yield Outcome("Ten times the trades and the fixings", long / short, 12, f"{long * 1e3:.0f} ms", at_most=True)
