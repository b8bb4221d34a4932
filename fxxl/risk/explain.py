"""Why a book's value changed between two markets: one part of the market is brought up to date at a time."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from fxxl.conventions.pairs import Pair
from fxxl.errors import FxxlError, InputError
from fxxl.formulas.kinds import Placing
from fxxl.market.curves.growth import Curve, Curves
from fxxl.market.curves.schedule import Schedule
from fxxl.market.labels import ATM, Label
from fxxl.market.market import Market
from fxxl.market.quotes import PairQuotes, TenorQuotes, WingQuote
from fxxl.numerics.blocks import Floats, Ints
from fxxl.risk.portfolio import holdings, live_trades, revalue_all
from fxxl.valuation.book import Coded, Product, Trades, as_name
from fxxl.valuation.revalue import Valuation

STEPS = ("Time", "Spot", "Rates", "ATM", "Skew", "Curvature")
CAUSES = (*STEPS, "New", "Amended", "Expired", "Removed", "Left over")


class Explanation(NamedTuple):
    """A row for each of the new trades, and then for each old one that is gone."""

    gone: Ints  # positions among the old trades
    before: Floats
    causes: Floats  # a column for each of CAUSES
    after: Floats
    notes: dict[int, str]


def _pinned(trades: Trades, valuation: Valuation, market: Market) -> Trades:
    """With tenors as dates and barriers on their side of spot, so that a later market means the same trades."""

    def dates(name: str) -> Coded[date | None]:
        ordinals, codes = np.unique(valuation.measures[name], return_inverse=True)
        return Coded([date.fromordinal(int(day)) for day in ordinals], codes)

    placing, spots = trades.exotic.placing, trades.pair.each(lambda pair: pair and market.schedule(pair).spot)
    by_spot = np.where(trades.exotic.barrier >= spots, Placing.UP, Placing.DOWN)
    exotic = replace(trades.exotic, placing=np.where(placing == Placing.BY_SPOT, by_spot, placing))
    return replace(trades, expiry=dates("expiry"), delivery=dates("delivery"), exotic=exotic)  # type: ignore[arg-type]


def _terms(trades: Trades, valuation: Valuation) -> Floats:
    """What a trade's value depends on, other than its pair. A barrier being touched is the market's doing."""
    e, dates = trades.exotic, [valuation.measures[name] for name in ("expiry", "delivery")]
    exotic = e.payoff, e.placing, e.barrier, e.upper, e.rebate, e.in_base, e.at_hit
    plain = trades.product, trades.notional, trades.sign * (trades.product != Product.FORWARD), trades.strike
    return np.nan_to_num(np.column_stack([*plain, trades.vol_override, *dates, *exotic]))


def _positions_by_id(trades: Trades, title: str) -> dict[str, int]:
    names = ["" if name is None else as_name(name) for name in trades.ids]
    if isinstance(trades.ids, range) or "" in names:
        place = title if isinstance(trades.ids, range) else trades.place(names.index(""), title)
        raise InputError(f"{place} has no Id, so cannot be matched between the two days. Give every trade one.")
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise InputError(f'{title} has the Id "{name}" {count} times. Give each trade its own.')
    return {name: at for at, name in enumerate(names)}


def _newer(row: TenorQuotes, market: Market, pair: Pair) -> TenorQuotes:
    """The row with the later market's vols: its own quotes where it has the same ones, and otherwise its surface's."""
    deltas = [wing.delta for wing in row.wings]
    for other in market.quotes(pair).rows if pair in market.pairs else ():
        alike = [wing.delta for wing in other.wings] == deltas and other.has_broker_wings == row.has_broker_wings
        if other.tenor == row.tenor and other.atm and alike:
            return replace(row, atm=other.atm, wings=other.wings)
    quote, fly = market.surface(pair).at(row.tenor).quote, "MS" if row.has_broker_wings else "SF"
    return replace(
        row, atm=quote(ATM), wings=tuple(WingQuote(d, quote(Label("RR", d)), quote(Label(fly, d))) for d in deltas)
    )


def _later_quotes(old: Schedule, quotes: PairQuotes, today: date) -> PairQuotes:
    """Vols held by tenor. A row with an expiry date that has come, or that a tenor now shares, is dropped."""
    rows = {old.rules.dates(today, row.tenor)[0]: row for row in quotes.rows if row.atm} or {date.max: quotes.rows[0]}
    kept = [row for expiry, row in rows.items() if expiry > today]
    return replace(quotes, today=today, rows=tuple(kept))


def _steps(old: Market, new: Market, pair: Pair, has_options: bool) -> Iterator[tuple[PairQuotes, Curves] | None]:
    """The pair's quotes and curves after each of STEPS; None where the later market cannot give them."""
    before, after = old.schedule(pair), new.schedule(pair)
    quotes = _later_quotes(before, old.quotes(pair), new.today)
    if not has_options:
        quotes = replace(quotes, rows=())
    days = (before.rules.spot(new.today) - before.spot_date).days
    yield quotes, (held := Curves(*(Curve(c.days + days, c.growth) for c in (before.curves.quote, before.curves.base))))
    yield (quotes := replace(quotes, spot=after.spot)), held
    yield quotes, after.curves
    try:
        newer = [_newer(row, new, pair) for row in quotes.rows]
    except FxxlError:
        yield from [None] * 3
        return
    levels = [replace(row, atm=later.atm) for row, later in zip(quotes.rows, newer)]
    skews = [
        replace(row, wings=tuple(replace(a, reversal=b.reversal) for a, b in zip(row.wings, later.wings)))
        for row, later in zip(levels, newer)
    ]
    for rows in (levels, skews, newer):
        yield replace(quotes, rows=tuple(rows)), after.curves


def _values_by_step(old: Market, new: Market, trades: Trades, index: Ints, report_ccy: str) -> Floats:
    """A row for each step; NaN where the market part-way has no smile. Trades that end are worth their payoff."""
    values = np.zeros((len(STEPS), len(trades)))
    for holding in holdings(old, trades, index, report_ccy, np.zeros(1, dtype=np.int64)):
        pair, mine = holding.pair, holding.index
        quoted = [trades.pair[i].quote for i in mine.tolist()]  # type: ignore[union-attr]
        groups = np.zeros(len(trades), dtype=np.int64)
        groups[mine] = np.arange(len(mine))
        for step, state in enumerate(_steps(old, new, pair, holding.vols is not None)):
            values[step, mine] = np.nan
            if state is not None and (state[0].rows or not holding.vols):
                between = Market(new.today, {pair: state[0]}, {pair: state[1]})
                in_quote = holdings(between, trades, mine, pair.quote, groups)[0].today.amounts[0]
                rates = {
                    code: (new if step else old).conversion(code, report_ccy) / between.conversion(code, pair.quote)
                    for code in set(quoted)
                }
                values[step, mine] = in_quote * [rates[code] for code in quoted]
    return values


def _matches(old_trades: Trades, trades: Trades) -> Ints:
    """Each trade's position among the old ones, or -1."""
    if old_trades is trades:
        return np.arange(len(trades))
    old = _positions_by_id(old_trades, "Old trades")
    return np.array([old.get(name, -1) for name in _positions_by_id(trades, "Trades")], dtype=np.int64)


def explain(old: Market, old_trades: Trades, new: Market, trades: Trades, report_ccy: str) -> Explanation:
    """The causes sum to the change in each trade's value, as `revalue` gives it on the two days."""
    if old.today > new.today:
        raise InputError(f"The old market's date, {old.today}, is after the market's, {new.today}. Swap them.")
    first, last = revalue_all(old, old_trades, report_ccy, "Old trades"), revalue_all(new, trades, report_ccy)
    matches, pinned = _matches(old_trades, trades), _pinned(old_trades, first, old)
    carried = revalue_all(new, pinned, report_ccy, "Old trades")
    path = np.vstack(
        [first.measures["value"], _values_by_step(old, new, pinned, live_trades(pinned, first), report_ccy)]
    )
    notes: dict[int, str] = {}
    for step, name in enumerate(STEPS, 1):
        for i in np.flatnonzero(np.isnan(path[step])).tolist():
            notes.setdefault(i, f"No smile fits the quotes part-way, so {name} is counted with a later cause")
            path[step, i] = path[step - 1, i]

    gone = np.setdiff1d(np.arange(len(old_trades)), matches).astype(np.int64)
    source = np.concatenate([matches, gone])
    after = np.append(last.measures["value"], np.zeros(len(gone)))
    # A last column of zeros stands for the old side of a new trade.
    path, still = np.pad(path, [(0, 0), (0, 1)])[:, source], np.append(carried.measures["value"], 0.0)[source]
    is_new, is_gone = source < 0, np.arange(len(source)) >= len(trades)
    is_amended = np.zeros(len(source), dtype=bool)
    if len(kept := np.flatnonzero(matches >= 0)):
        is_amended[kept] = (_terms(trades, last)[kept] != _terms(old_trades, first)[matches[kept]]).any(axis=1)
        is_amended[kept] |= [trades.pair[i] != old_trades.pair[matches[i]] for i in kept.tolist()]
    is_knocked = np.append(trades.exotic.touched, np.zeros(len(gone), dtype=bool)) & ~is_amended & ~is_new
    is_over = np.isin(source, list(carried.finished))
    ended = np.where(is_over, -path[-1], 0.0) + np.where(is_knocked, after - still, 0.0)
    book_causes = [after * is_new, (after - still) * is_amended, ended, -still * is_gone]
    causes = np.vstack([np.diff(path, axis=0), *book_causes]).T
    left = (after - path[0] - causes.sum(axis=1)).round(7)  # or rounding error would show as -0
    by_row = {row: notes[i] for row, i in enumerate(source.tolist()) if i in notes}
    return Explanation(gone, path[0], np.column_stack([causes, left]) + 0.0, after, by_row)
