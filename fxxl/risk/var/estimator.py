"""Value at risk by delta-gamma, Monte Carlo and historical simulation, and its backtest."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fxxl.errors import NumberError
from fxxl.market.market import Market
from fxxl.numerics.blocks import Floats, Ints
from fxxl.progress import Progress, no_progress
from fxxl.risk.var.delta_gamma import Expansion, expand, quadratic_gains
from fxxl.risk.var.earch_shocks import EarchShocks
from fxxl.risk.var.factors import FIRST_VOL
from fxxl.risk.var.history import History, read_history
from fxxl.risk.var.tails import fewest_scenarios, value_at_risk
from fxxl.valuation.portfolio import Portfolio

METHODS = ("delta-gamma", "monte-carlo", "historical")
VOL_SOURCES = ("history", "e-arch", "none")

_FEWEST_FOR_COVARIANCE = 30
_DRAWS_AT_ONCE = 2048


@dataclass(frozen=True)
class Settings:
    method: str
    confidence: float
    days: int  # trading days
    vols: str
    window: int
    decay: float
    paths: int
    seed: int

    def __post_init__(self) -> None:
        if not 0.5 <= self.confidence <= 0.9999:
            raise NumberError(f"confidence is {self.confidence:g}. Enter one from 50% to 99.99%, such as 99%.")
        if not 0.5 <= self.decay <= 1:
            raise NumberError(f"decay is {self.decay:g}. Enter one from 0.5 to 1, such as 0.94.")
        if self.method == "monte-carlo" and self.paths < (least := 5 * fewest_scenarios(self.confidence)):
            raise NumberError(f"paths is {self.paths:,}, too few for {self.confidence:.2%}. Enter {least:,} or more.")
        if self.window < self.fewest_changes:
            raise NumberError(f"window is {self.window}, and {self.method} needs {self.fewest_changes:,}. Raise it.")

    @property
    def fewest_changes(self) -> int:
        least = fewest_scenarios(self.confidence) + self.days - 1 if self.method == "historical" else 0
        return max(least, 100 if self.vols == "e-arch" else _FEWEST_FOR_COVARIANCE)


class Scenarios(NamedTuple):
    """Equally likely gains, with a row for each scenario."""

    by_pair: Floats
    by_group: Floats
    simplified: int = 0  # how many had a smile that took only its ATM move


class Estimator:
    def __init__(
        self, portfolio: Portfolio, newest_first: Iterable[Market], settings: Settings, tested: int = 0
    ) -> None:
        """The last `tested` changes are held back from everything that is fitted once."""
        self.portfolio, self.settings = portfolio, settings
        end = np.busday_offset(np.datetime64(portfolio.market.today), settings.days, roll="backward").astype(date)
        horizons = [each.at((end - portfolio.market.today).days) for each in portfolio.books]
        self.history: History = read_history(horizons, portfolio.report_ccy, newest_first, settings.window + tested)
        if len(self.history.dates) < (needed := settings.fewest_changes + bool(tested)):
            raise NumberError(
                f"history has {len(self.history.dates):,} daily changes, and {settings.method} at "
                f"{settings.confidence:.2%} needs {needed:,}. Select a longer one."
            )
        self.first_tested = max(len(self.history.dates) - tested, settings.fewest_changes)
        self.changes = self.history.changes.copy()
        for pair in self.history.pairs if settings.vols == "none" else ():
            self.changes[:, pair.columns][:, FIRST_VOL:] = 0.0
        with_vols = [pair for pair in self.history.pairs if pair.horizon.vols and settings.vols == "e-arch"]
        self._earch = [EarchShocks(pair, self.changes[: self.first_tested]) for pair in with_vols]

    @cached_property
    def _expansions(self) -> list[Expansion]:
        deviations = np.linalg.norm(self._root(self.first_tested), axis=0)
        moving = np.where(deviations > 0, deviations, 1e-7 * self.changes.any(axis=0))
        return [expand(pair, self.portfolio.groups, moving) for pair in self.history.pairs]

    def _sample(self, stop: int) -> tuple[Floats, Floats]:
        """The window of changes before `stop`, and their weights."""
        sample = self.changes[max(stop - self.settings.window, 0) : stop].copy()
        weights = (1.0 if self.settings.method == "historical" else self.settings.decay) ** np.arange(len(sample))[::-1]
        for shocks in self._earch:
            shocks.rescale(sample, weights / weights.sum(), self.settings.days)
        return sample, weights / weights.sum()

    def _root(self, stop: int) -> Floats:
        """Its transpose times itself is RiskMetrics's covariance over the horizon: weighted, and with zero means."""
        sample, weights = self._sample(stop)
        return (np.sqrt(weights * self.settings.days)[:, np.newaxis] * sample)[::-1]

    def _draws(self, root: Floats) -> Floats:
        """Normal mixtures of the weighted days have just their covariance, even where it is singular."""
        random, half = np.random.default_rng(self.settings.seed), (self.settings.paths + 1) // 2
        counts = np.diff([*range(0, half, _DRAWS_AT_ONCE), half])
        draws = np.vstack([random.standard_normal((count, len(root))) @ root for count in counts])
        return np.vstack([draws, -draws])[: self.settings.paths]

    def revalued(self, moved: Floats, progress: Progress = no_progress) -> Scenarios:
        self.portfolio.limit_work(len(moved), len(moved) * (self.settings.vols != "none"))
        pairs, simplified = self.history.pairs, set[int]()
        by_pair, by_group = np.zeros((len(moved), len(pairs))), np.zeros((len(moved), self.portfolio.groups.size))
        for at, pair in enumerate(pairs):

            def advance(done: float, at: int = at) -> None:
                progress(f"revaluing {pairs[at].horizon.pair}", (at + done) / len(pairs))

            found = pair.horizon.gains(pair.moves(moved), self.portfolio.groups, lenient=True, advance=advance)
            for reason in found.failures.values():
                raise NumberError(f"{len(found.failures):,} of {len(moved):,} scenarios fail; check history. {reason}")
            by_pair[:, at], simplified = found.amounts.sum(axis=1), simplified | found.simplified
            by_group += found.amounts
        return Scenarios(by_pair, by_group, len(simplified))

    def scenarios(self, stop: int | None = None, progress: Progress = no_progress) -> Scenarios:
        """From the changes before `stop`; by default from the latest."""
        stop = len(self.changes) if stop is None else stop
        if self.settings.method == "delta-gamma":
            return Scenarios(*quadratic_gains(self._expansions, self._root(stop)))
        if self.settings.method == "monte-carlo":
            return self.revalued(self._draws(self._root(stop)), progress)
        spans = np.lib.stride_tricks.sliding_window_view(self._sample(stop)[0], self.settings.days, axis=0)
        return self.revalued(spans.sum(axis=2), progress)


class Backtest(NamedTuple):
    dates: Ints
    var: Floats
    gains: Floats


def backtest(
    portfolio: Portfolio, newest_first: Iterable[Market], settings: Settings, tested: int, progress: Progress
) -> Backtest:
    """Today's book takes each past day's moves, against the one-day VaR from the days before that one."""
    estimator = Estimator(portfolio, newest_first, replace(settings, days=1), tested)
    history, days = estimator.history, range(estimator.first_tested, len(estimator.changes))
    is_replay = settings.method == "historical" and settings.vols == "history"
    if settings.method != "delta-gamma" and not is_replay:
        count = len(days) * (settings.paths if settings.method == "monte-carlo" else settings.window)
        portfolio.limit_work(count, count * (settings.vols != "none"))
    gains, forecasts = estimator.revalued(history.changes).by_pair.sum(axis=1), []
    for day in days:
        if day % 10 == 0:
            progress("backtest", (day - days.start) / len(days))
        possible = (
            gains[max(day - settings.window, 0) : day] if is_replay else estimator.scenarios(day).by_pair.sum(axis=1)
        )
        forecasts.append(value_at_risk(possible, settings.confidence))
    return Backtest(history.dates[days.start :], np.array(forecasts), gains[days.start :])
