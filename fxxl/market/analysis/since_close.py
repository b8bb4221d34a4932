"""Looks for quotes that have moved further from the last close than markets do."""

import math
from collections.abc import Iterator

from fxxl.conventions.dates import DAYS_PER_YEAR
from fxxl.conventions.tenors import days_to
from fxxl.market.analysis.checks import ERROR, WARNING, Finding
from fxxl.market.labels import Label
from fxxl.market.quotes import PairQuotes, TenorQuotes

# For each level: the standard deviations, and the share of itself, that spot must both pass.
_SPOT_LIMITS = ((ERROR, 12.0, 0.05), (WARNING, 5.0, 0.01))
# And the factor, and the difference, for a day's change in ATM.
_VOL_LIMITS = ((ERROR, 2.5, 0.03), (WARNING, 1.5, 0.01))
_USUAL_VOL = 0.1  # for a pair that quotes none
_SHORTEST_TENOR = 14  # days. An event can double a shorter one
_WING_JUMP, _RATE_JUMP = 0.2, 0.02  # as a share of ATM; and a year


def _jump(level: str, tenor: object, name: str, now: str, before: str, close: PairQuotes) -> Finding:
    return Finding(str(tenor), None, "Jump", level, None, f"{name} is {now}, but was {before} on {close.today}.")


def _spot_jumps(close: PairQuotes, now: PairQuotes, days: int) -> Iterator[Finding]:
    vols = sorted(row.atm for row in close.rows if row.atm) or [_USUAL_VOL]
    deviation, move = vols[len(vols) // 2] * math.sqrt(days / DAYS_PER_YEAR), abs(math.log(now.spot / close.spot))
    levels = [level for level, deviations, least in _SPOT_LIMITS if move > max(deviations * deviation, least)]
    if levels:
        yield _jump(levels[0], "", "Spot", f"{now.spot:g}", f"{close.spot:g}", close)


def _vol_jumps(close: PairQuotes, before: TenorQuotes, row: TenorQuotes, days: int) -> Iterator[Finding]:
    if not row.atm or not before.atm:
        return
    leeway = (2 if days_to(row.tenor, close.today) < _SHORTEST_TENOR else 1) * (2 if days > 7 else 1)
    ratio, change = max(row.atm / before.atm, before.atm / row.atm), abs(row.atm - before.atm)
    levels = [level for level, factor, least in _VOL_LIMITS if ratio > factor * leeway and change > least]
    if levels:
        yield _jump(levels[0], row.tenor, "ATM", f"{row.atm:.2%}", f"{before.atm:.2%}", close)
    for old, new in ((a, b) for a in before.wings for b in row.wings if a.delta == b.delta):
        for kind, was, is_now in (("RR", old.reversal, new.reversal), ("BF", old.butterfly, new.butterfly)):
            if abs(is_now - was) > max(_WING_JUMP * before.atm, 0.005, abs(was) / 2) * leeway:
                yield _jump(WARNING, row.tenor, str(Label(kind, new.delta)), f"{is_now:.2%}", f"{was:.2%}", close)


def _rate_jumps(close: PairQuotes, now: PairQuotes, before: TenorQuotes, row: TenorQuotes) -> Iterator[Finding]:
    years = days_to(row.tenor, close.today) / DAYS_PER_YEAR
    rates = {"Rate": (before.rate, row.rate), "Base rate": (before.base_rate, row.base_rate)}
    if before.forward and row.forward and years * DAYS_PER_YEAR >= _SHORTEST_TENOR:
        carries = math.log(before.forward / close.spot) / years, math.log(row.forward / now.spot) / years
        rates["The forward's carry"] = carries
    for name, (was, is_now) in rates.items():
        if was is not None and is_now is not None and abs(is_now - was) > max(_RATE_JUMP, abs(was) / 4):
            yield _jump(WARNING, row.tenor, name, f"{is_now:.2%}", f"{was:.2%}", close)


def jump_findings(close: PairQuotes, now: PairQuotes) -> Iterator[Finding]:
    days, earlier = max((now.today - close.today).days, 1), {row.tenor: row for row in close.rows}
    yield from _spot_jumps(close, now, days)
    for row in (row for row in now.rows if row.tenor in earlier):
        yield from _vol_jumps(close, earlier[row.tenor], row, days)
        yield from _rate_jumps(close, now, earlier[row.tenor], row)
