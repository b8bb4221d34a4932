"""Local vol and lsv against QuantLib's finite differences. fxxl's times are from cells to cells."""

import time
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import partial
from itertools import count
from typing import Any

import numpy as np

import fxxl
from benchmarks.measure import Outcome, best_times, faster
from benchmarks.quantlib_lsv import QuantLibDiffusions
from fxxl.memo import forget_all
from fxxl.sheet import call

_TODAY, _DAYS, _STRIKE, _BARRIER = date(2025, 2, 10), 91, 1.1, 1.165
_MARKET: list[list[Any]] = [
    ["Date", _TODAY, "Pair", "EURUSD", "Spot", 1.1, "Rate basis", "continuous"],
    ["Tenor", "Rate", "Base rate", "ATM", "RR25", "BF25", "RR10", "BF10"],
    ["1W", 4.0, 2.0, 9.0, -0.5, 0.13, -1.0, 0.45],
    ["1M", 4.0, 2.0, 8.3, -0.8, 0.15, -1.5, 0.55],
    [_TODAY + timedelta(_DAYS), 4.0, 2.0, 8.0, -1.1, 0.18, -2.1, 0.65],
    ["1Y", 4.0, 2.0, 7.8, -1.5, 0.27, -3.0, 1.05],
]
_HEADER = ["Pair", "Side", "Type", "Notional", "Strike", "Expiry", "Product", "Barrier", "Model"]
_AT_ONCE = 20


def _values(model: str, barriers: list[float]) -> list[list[Any]]:
    alike = ["EURUSD", "buy", "call", 1.0, _STRIKE, _TODAY + timedelta(_DAYS), "up-out"]
    return call("FX_REVALUE", _MARKET, [_HEADER, *([*alike, each, model] for each in barriers)], "USD", "Value")[1:]


def _new_trades(model: str) -> Callable[[], object]:
    """No barrier is priced twice, so that nothing is remembered."""
    nudges = count(1)
    return lambda: _values(model, [_BARRIER + 1e-7 * next(nudges) for _ in range(_AT_ONCE)])


def _book() -> list[list[Any]]:
    random, rows = np.random.default_rng(0), list[list[Any]]([_HEADER])
    for days in random.integers(7, 365, 200).tolist():
        sign, stdev = random.choice([-1, 1]), 0.08 * (days / 365) ** 0.5
        kind = f"{'up' if sign > 0 else 'down'}-{random.choice(['in', 'out'])}"
        strike, barrier = 1.1 * np.exp([random.normal(0, 0.5) * stdev, sign * random.uniform(0.3, 2) * stdev])
        rows.append(["EURUSD", "buy", random.choice(["call", "put"]), 1e6, strike, f"{days}D", kind, barrier, "lsv"])
    return rows


def _error(name: str, ours: float, theirs: float) -> Outcome:
    return Outcome(
        f"{name}, over QuantLib's", ours / theirs, 1, f"{1e4 * ours:.3f} against {1e4 * theirs:.3f} bp", at_most=True
    )


def run() -> Iterator[Outcome]:
    surface = fxxl.read_market(_MARKET).surface()
    peer, expiry = QuantLibDiffusions(surface, _DAYS, 0.04, 0.02), _TODAY + timedelta(_DAYS)
    header, *tenors = call("FX_LSV", _MARKET)
    fit = dict(zip(header, tenors[2]))
    start = time.perf_counter()
    peer.calibrate(fit["Vol"], 0.6 * fit["Vol of vol"], fit["Correlation"])
    calibration = time.perf_counter() - start

    def afresh(name: str, *arguments: Any) -> object:
        forget_all()
        return call(name, _MARKET, *arguments)

    fitting, revaluing = best_times(partial(afresh, "FX_LSV"), partial(afresh, "FX_REVALUE", _book()), repeats=2)
    for name, own, target in (
        ("lsv calibration, of four tenors to QuantLib's one", fitting, 30),
        ("200 lsv barriers with Greeks, against that calibration", revaluing, 1),
    ):
        yield Outcome(name, calibration / own, target, f"{own * 1e3:,.1f} ms against {calibration * 1e3:,.0f} ms")
    strikes = [surface.strike(expiry, label) for label in ("10P", "25P", "ATM", "25C", "10C")]
    yield _error(
        "lsv's miss of the vanillas",
        fit["LSV error"],
        max(abs(peer.lsv_vol(k) - surface.vol(expiry, k)) for k in strikes),
    )

    price = partial(peer.up_and_out_call, strike=_STRIKE, barrier=_BARRIER)
    for model, engine, steps, target in (
        ("lsv", peer.lsv_engine, 100, 10),
        ("local-vol", partial(peer.local_vol_engine, levels=400), 800, 20),
    ):
        usual = partial(price, engine(steps))
        yield faster(f"{_AT_ONCE} {model} prices", _new_trades(model), usual, target, peer_scale=_AT_ONCE)
        best = 2 * price(engine(8 * steps)) - price(engine(4 * steps))  # its error is of first order in time
        yield _error(
            f"{model}'s error in that price", abs(_values(model, [_BARRIER])[0][0] - best), abs(usual() - best)
        )
