"""The daily changes, in a history of markets, of what a book's value depends on."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fxxl.conventions.dates import DAYS_PER_YEAR
from fxxl.conventions.pairs import Pair
from fxxl.conventions.tenors import Tenor
from fxxl.errors import MissingError, NumberError
from fxxl.market.labels import Label, wing_shape
from fxxl.market.market import Market
from fxxl.models.forecast.series import LONG_GAP
from fxxl.models.term.panel import nominal_days
from fxxl.numerics.blocks import Floats, Ints
from fxxl.risk.var.factors import QUOTE_RATE, PairFactors
from fxxl.valuation.engine import Horizon, PairBook

_USUAL_SHARE = 0.8  # of the dates, for a quote to be used
_LARGEST_SPOT_CHANGE = 1.0


class History(NamedTuple):
    pairs: list[PairFactors]
    dates: Ints  # on which each change ended, as ordinals
    changes: Floats
    skipped: int  # dates without some spot, and changes across a long gap


def _vols(market: Market, horizon: Horizon) -> dict[Tenor, tuple[float, float, float]]:
    pair = next((pair for pair in (horizon.pair, horizon.pair.inverse) if pair in market.pairs), None)
    found = {}
    for row in market.quotes(pair).rows if pair and horizon.vols else ():
        if row.atm and isinstance(row.tenor, Tenor):
            skew = fly = math.nan
            if wing := min(row.wings, key=lambda wing: abs(wing.delta - 0.25), default=None):
                reach = float(wing_shape([Label("RR", wing.delta)], "RR")[0])
                skew = (1 if pair == horizon.pair else -1) * wing.reversal / reach / row.atm
                fly = wing.butterfly / reach**2 / row.atm
            found[row.tenor] = math.log(row.atm), skew, fly
    return found


def _mean_days(book: PairBook) -> float:
    """To delivery, weighted by how much each trade depends on interest rates."""
    days = book.by_trade(lambda position: position.dates.delivery - position.spot_date)
    sizes = book.by_trade(lambda position: np.abs(position.notional) / book.in_quote(position))
    weights = sizes * np.abs(days) + 1e-300
    return max(float(days @ weights / weights.sum()), 7.0)


def _rates(market: Market, pair: Pair, days: float) -> tuple[float, float]:
    """Each currency's zero rate for that many days."""
    try:
        schedule = market.schedule(pair) if market.has_curves else None
    except MissingError:
        schedule = None
    if schedule is None:
        return math.nan, math.nan
    day, years = schedule.spot_date.toordinal() + days, days / DAYS_PER_YEAR
    return schedule.curves.quote.at(day) / years, schedule.curves.base.at(day) / years


def _daily_changes(levels: Floats) -> Floats:
    """A missing level is the one before. A column that is often missing does not move."""
    is_known = ~np.isnan(levels)
    latest = np.maximum.accumulate(np.arange(len(levels))[:, np.newaxis] * is_known, axis=0)
    changes = np.diff(np.take_along_axis(levels, latest, axis=0), axis=0)
    return np.nan_to_num(changes) * (is_known.mean(axis=0) >= _USUAL_SHARE)


def _levels(horizon: Horizon, markets: Sequence[Market], spots: Floats) -> tuple[list[Tenor], Floats]:
    vols = [_vols(market, horizon) for market in markets]
    counts = Counter(tenor for day in vols for tenor in day)
    tenors = sorted((tenor for tenor in counts if counts[tenor] >= _USUAL_SHARE * len(markets)), key=nominal_days)
    smiles = np.array([[day.get(tenor, (math.nan,) * 3) for tenor in tenors] for day in vols])
    by_kind = smiles.reshape(len(markets), len(tenors), 3).transpose(0, 2, 1).reshape(len(markets), -1)
    days = _mean_days(horizon.book)
    return tenors, np.hstack([np.log(spots), [_rates(market, horizon.pair, days) for market in markets], by_kind])


def read_history(horizons: Sequence[Horizon], report_ccy: str, newest_first: Iterable[Market], most: int) -> History:
    """At most the latest `most` changes."""
    routes = [((each.pair.base, each.pair.quote), (each.pair.quote, report_ccy)) for each in horizons]
    markets: list[Market] = []
    spots, count, skipped, reason = [], 0, 0, "It has no dates up to the market's."
    for market in newest_first:
        try:
            spots.append([[market.conversion(*route) for route in both] for both in routes])
        except MissingError as error:
            absent = [Pair(*route) for both in routes for route in both if not market.converts(*route)]
            skipped, reason = (
                skipped + 1,
                f"On {market.today} it has no spot for {absent[0]}." if absent else str(error),
            )
            continue
        count += bool(markets) and (markets[-1].today - market.today).days <= LONG_GAP
        markets.append(market)
        if count == most:
            break
    if not count:
        if len(markets) > 1 or (markets and not skipped):
            reason = "Its dates are not daily." if len(markets) > 1 else f"It has only {markets[0].today}."
        raise MissingError(f"history gives no daily changes. {reason} Select a daily history of the book's pairs.")
    dates, pairs, blocks = (
        np.array([market.today.toordinal() for market in markets[::-1]]),
        [],
        [np.zeros((len(markets) - 1, 0))],
    )
    for at, horizon in enumerate(horizons):
        tenors, levels = _levels(horizon, markets[::-1], np.array(spots)[::-1, at])
        first = sum(block.shape[1] for block in blocks)
        pairs.append(PairFactors(horizon, slice(first, first + levels.shape[1]), tenors))
        blocks.append(_daily_changes(levels))
        for day in np.flatnonzero(np.abs(blocks[-1][:, :QUOTE_RATE]).max(axis=1) > _LARGEST_SPOT_CHANGE).tolist():
            raise NumberError(
                f"history: a spot that {horizon.pair} depends on nearly trebles, or falls as far, on "
                f"{markets[-2 - day].today}. Mend that date, or start after it."
            )
    is_daily = np.diff(dates) <= LONG_GAP
    return History(pairs, dates[1:][is_daily], np.hstack(blocks)[is_daily], skipped + int((~is_daily).sum()))
