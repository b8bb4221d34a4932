"""Looks through quotes for what is possible but probably mistyped."""

from collections.abc import Iterator
from itertools import pairwise

from fxxl.market.analysis.checks import ERROR, WARNING, Finding
from fxxl.market.curves.growth import deposit_growth
from fxxl.market.curves.schedule import Schedule
from fxxl.market.labels import Label
from fxxl.market.quotes import TenorQuotes

_SPIKE = 1.4  # times both neighbours
_RATE_GAP = 0.02
_WEEK = 7


def _row_doubts(row: TenorQuotes) -> Iterator[tuple[float, str]]:
    for outer, inner in pairwise(row.wings):
        far, near = (f"{Label('RR', wing.delta)} ({wing.reversal:.3%})" for wing in (outer, inner))
        if outer.reversal * inner.reversal < 0:
            yield outer.reversal, f"{near} and {far} have opposite signs."
        elif abs(outer.reversal) < abs(inner.reversal) - 5e-4:
            yield outer.reversal, f"{far} is smaller than {near}."
        if outer.butterfly < inner.butterfly:
            yield outer.butterfly, f"{Label('BF', outer.delta)} is below {Label('BF', inner.delta)}."
    for wing in row.wings:
        if wing.butterfly < 0:
            yield wing.butterfly, f"{Label('BF', wing.delta)} is negative."


def _rate_doubts(schedule: Schedule, delivery_ordinal: int, row: TenorQuotes) -> Iterator[tuple[float, str]]:
    days = delivery_ordinal - schedule.spot_date.toordinal()
    if row.base_rate is not None and days > _WEEK:
        given = (
            row.base_rate * days / 365
            if row.continuous_rates
            else deposit_growth(row.base_rate, delivery_ordinal - days, delivery_ordinal, schedule.pair.base)
        )
        if abs(gap := (float(schedule.curves.base.at(delivery_ordinal)) - given) * 365 / days) > _RATE_GAP:
            yield (
                gap,
                f"The forward implies a base rate {gap:+.2%} from the one given, which is not used. Check Points.",
            )


def quote_findings(schedule: Schedule) -> Iterator[Finding]:
    for _, delivery, row in schedule.rows:
        for label, half in row.half_spreads:
            if half < 0:
                yield Finding(
                    str(row.tenor), None, "Crossed quote", ERROR, 2 * half, f"{label}'s bid is above its ask."
                )
        for value, detail in (*_row_doubts(row), *_rate_doubts(schedule, delivery.toordinal(), row)):
            yield Finding(str(row.tenor), None, "Suspect tick", WARNING, value, detail)
    # Short dates are left out, since one event moves them this much.
    vols = [
        (row.tenor, row.atm) for expiry, _, row in schedule.rows if row.atm and (expiry - schedule.today).days >= _WEEK
    ]
    for (_, before), (tenor, atm), (_, after) in zip(vols, vols[1:], vols[2:]):
        if not min(before, after) / _SPIKE < atm < max(before, after) * _SPIKE:
            detail = f"ATM is {atm:.2%}, between tenors at {before:.2%} and {after:.2%}."
            yield Finding(str(tenor), None, "Suspect tick", WARNING, atm, detail)
