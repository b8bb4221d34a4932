"""Xu and Taylor's Kalman filter on five years of six expiries from two sources, against statsmodels."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measure import Outcome, Work, best_times, faster
from benchmarks.statsmodels_term import MARK_CALLS, TermModel, as_cells, simulate
from fxxl.models.term.kalman import Filter
from fxxl.models.term.kalman_fit import kalman_fit
from fxxl.tables.series.vol_history import read_panel

_EXPIRIES = (10, 40, 70, 130, 220, 310)


def _likelihood(count: int, expiries: list[int]) -> Work:
    return partial(Filter(read_panel(as_cells(*simulate(MARK_CALLS, count, expiries)[:3]), None), 1.0), MARK_CALLS)


def run() -> Iterator[Outcome]:
    warnings.simplefilter("ignore")
    data = simulate(MARK_CALLS, 1250, _EXPIRIES, second=0.1)[:3]
    panel, peer, true = read_panel(as_cells(*data), None), TermModel(*data), np.array(MARK_CALLS[:9])
    ours = partial(Filter(panel, 1.0), MARK_CALLS)
    yield faster("Kalman likelihood, against statsmodels", ours, partial(peer.loglike, true), 10, repeats=50)

    # The peer starts from the true parameters, and ours from its usual guess.
    full = partial(peer.fit, true, disp=False, maxiter=500, cov_type="approx")
    yield faster(
        "Kalman fit with standard errors, against statsmodels", partial(kalman_fit, panel), full, 10, repeats=2
    )

    few, many = list(range(10, 310, 50)), list(range(10, 310, 5))
    base, long, wide = best_times(_likelihood(1250, few), _likelihood(12_500, few), _likelihood(1250, many), repeats=30)
    yield Outcome("Likelihood of ten times the days", long / base, 12, f"{long * 1e3:.2f} ms", at_most=True)
    yield Outcome("Likelihood of ten times the expiries", wide / base, 12, f"{wide * 1e3:.2f} ms", at_most=True)
