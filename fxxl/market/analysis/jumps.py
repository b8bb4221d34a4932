"""Looks along a history for quotes that leap out and back, and sums up what is doubtful in one."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from fxxl.conventions.pairs import Pair
from fxxl.conventions.tenors import Tenor, days_to, nominal_days
from fxxl.market.analysis.checks import ERROR, Finding
from fxxl.market.analysis.ticks import atm_findings, suspect, wing_findings
from fxxl.market.market import Market
from fxxl.market.quotes import PairQuotes

_VOL_SPIKE, _SPOT_SPIKE = 2.0, 1.15  # times the dates on both sides
_SLIGHT = 0.001
_LONGEST_STEP = 7  # days. Over a month a real move can be that large
_SHORTEST_TENOR = 14  # days. An event can double a shorter one


class DatedFinding(NamedTuple):
    day: date
    finding: Finding


def _spikes(days: Sequence[date], values: Sequence[float], factor: float) -> Iterator[int]:
    for at in range(1, len(values) - 1):
        before, after = values[at - 1], values[at + 1]
        is_out = not min(before, after) / factor < values[at] < max(before, after) * factor
        if is_out and max(days[at] - days[at - 1], days[at + 1] - days[at]).days <= _LONGEST_STEP:
            yield at


def vol_spikes(tenor: Tenor, days: Sequence[date], vols: Sequence[float]) -> Iterator[DatedFinding]:
    for at in _spikes(days, vols, _VOL_SPIKE) if nominal_days(tenor) >= _SHORTEST_TENOR else ():
        detail = f"ATM is {vols[at]:.2%}, between dates at {vols[at - 1]:.2%} and {vols[at + 1]:.2%}."
        yield DatedFinding(days[at], suspect(tenor, vols[at], detail))


def sound_quotes(markets: Iterable[Market], pair: Pair) -> list[PairQuotes]:
    """On the dates that have the pair, and can be read."""
    return [quotes for market in markets if (quotes := market.quotes_if_sound(pair))]


def spike_findings(history: Sequence[PairQuotes]) -> Iterator[DatedFinding]:
    """Of one pair, oldest first."""
    days, spots = [each.today for each in history], [each.spot for each in history]
    for at in _spikes(days, spots, _SPOT_SPIKE):
        detail = f"Spot is {spots[at]:g}, between dates at {spots[at - 1]:g} and {spots[at + 1]:g}."
        yield DatedFinding(days[at], suspect("", spots[at], detail))
    by_tenor: dict[Tenor, dict[date, float]] = {}
    for quotes in history:
        for row in quotes.rows:
            if row.atm and isinstance(row.tenor, Tenor):
                by_tenor.setdefault(row.tenor, {})[quotes.today] = row.atm
    for tenor, vols in by_tenor.items():
        yield from vol_spikes(tenor, list(vols), list(vols.values()))


def summary(found: Sequence[DatedFinding], subject: object = "The history") -> list[str]:
    """A sentence for the status of whatever used the history, or none."""
    if not found:
        return []
    count, (day, finding) = len({each.day for each in found}), max(found, key=lambda each: each.day)
    dates = "1 date" if count == 1 else f"{count:,} dates, the latest"
    return [f"{subject} has suspect quotes on {dates}: {day} {finding.tenor}".rstrip() + f". {finding.detail}"]


def _is_material(finding: Finding) -> bool:
    """A wing quote of almost nothing changes its sign by chance."""
    return finding.level == ERROR or abs(finding.value or 0.0) >= _SLIGHT


def history_warnings(history: Sequence[PairQuotes], *, with_wings: bool) -> list[str]:
    """The checks that need no curves or smiles, and so cost little on a long history."""
    found = list(spike_findings(history))
    for quotes in history:
        found += (DatedFinding(quotes.today, finding) for finding in atm_findings(quotes))
        for row in (row for row in quotes.rows if with_wings and days_to(row.tenor, quotes.today) > 1):
            found += (DatedFinding(quotes.today, finding) for finding in wing_findings(row) if _is_material(finding))
    return summary(found, history[0].pair) if history else []
