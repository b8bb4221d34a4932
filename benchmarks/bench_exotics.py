"""American and barrier options, through the public Python API."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import QuantLib as ql

import fxxl
from benchmarks.measure import Outcome, faster
from benchmarks.quantlib_options import QuantLibMarket


def _options(count: int) -> list[Any]:
    """Sign, strike, days, vol, rd and rf."""
    random = np.random.default_rng(0)
    days, vol = random.integers(7, 730, count), random.uniform(0.04, 0.3, count)
    strike = np.exp(random.normal(size=count) * vol * np.sqrt(days / 365))
    return [random.choice([-1.0, 1.0], count), strike, days.astype(float), vol, *random.uniform(0, 0.08, (2, count))]


def run() -> Iterator[Outcome]:
    peer, columns = QuantLibMarket(), _options(1000)
    options, (sign, strike, days, *market) = np.array(columns).T.tolist(), columns
    exact = ql.QdFpAmericanEngine(peer.process, ql.QdFpAmericanEngine.highPrecisionScheme())
    accurate = ql.QdFpAmericanEngine(peer.process, ql.QdFpAmericanEngine.accurateScheme())
    ours = partial(fxxl.american, sign, 1.0, strike, days / 365, *market)
    worst = np.abs(ours() - [peer.american(exact, *option) for option in options]).max()
    yield Outcome("American's worst error, over spot", worst, 2e-6, "against QuantLib's high precision", at_most=True)
    yield faster(
        "American, against QuantLib's accurate scheme",
        ours,
        lambda: [peer.american(accurate, *option) for option in options],
        5,
        repeats=3,
    )

    columns, engine = _options(20_000), ql.AnalyticBarrierEngine(peer.process)
    options, (sign, strike, days, *market) = np.array(columns).T.tolist(), columns
    ours = partial(fxxl.barrier, sign, "up-out", 1.0, strike, 1.2, days / 365, *market)
    yield faster(
        "Barriers, against a QuantLib loop",
        ours,
        lambda: [peer.barrier(engine, ql.Barrier.UpOut, 1.2, *option) for option in options],
        20,
        repeats=3,
    )
