"""Reads a market table: a row for each date, pair and tenor."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from datetime import date
from functools import cached_property

from fxxl.conventions.pairs import Pair
from fxxl.errors import FxxlError, InputError
from fxxl.market.market import Market
from fxxl.market.quotes import PairQuotes
from fxxl.tables.cells.dates import day_comes_first, read_date
from fxxl.tables.cells.values import Rows, read_pair
from fxxl.tables.market.layouts import REPEATS, market_layout
from fxxl.tables.market.rows import PairReader
from fxxl.tables.market.scales import row_scales


class MarketTable:
    """The table's dates and pairs. A day's quotes are read when that day is asked for."""

    def __init__(self, rows: Rows) -> None:
        self._table = market_layout(rows)
        if not self._table.rows:
            raise InputError("Market has a header but no rows. Enter a row for each pair and tenor.")
        day_first = day_comes_first(set(self._table.columns["Date"]))
        days = self._table.filled_down("Market", "Date", lambda cell, name: read_date(cell, name, day_first))
        self._pairs: list[Pair] = list(self._table.filled_down("Market", "Pair", read_pair))
        self._groups: dict[date, dict[Pair, list[int]]] = defaultdict(lambda: defaultdict(list))
        quotes = zip(*(cells for key, cells in self._table.columns.items() if key not in ("Date", "Pair")))
        firsts: dict[Hashable, int] = {}
        for index, row in enumerate(zip(days, self._pairs, quotes)):
            if firsts.setdefault(row, index) == index:
                self._groups[row[0]][row[1]].append(index)
        self.rows = len(firsts)
        self.skipped = self._table.skipped + Counter({REPEATS: len(self._pairs) - len(firsts)})
        self._kept: dict[date, Market] = {}
        self._scales = row_scales(self._table, self._pairs)
        self._tenor_day_first = day_comes_first(set(self._table.columns["Tenor"]))

    @property
    def dates(self) -> list[date]:
        return sorted(self._groups)

    @property
    def pairs(self) -> list[Pair]:
        return list(dict.fromkeys(self._pairs))

    @property
    def ignored(self) -> list[str]:
        """The titles of the columns that were passed over."""
        return self._table.unknown

    @cached_property
    def latest(self) -> Market:
        return self.on(max(self._groups))

    def on(self, day: date) -> Market:
        """The market of one of `dates`. It is kept, since a history outlasts many changes to a book."""
        if day not in self._kept:
            self._kept[day] = self.market(day)
        return self._kept[day]

    def newest_first(self, last: date) -> Iterator[Market]:
        return (self.on(day) for day in reversed(self.dates) if day <= last)

    def history(self, pair: Pair) -> Iterator[PairQuotes]:
        """Oldest first, for the dates that have the pair."""
        return (self.market(day, pair).quotes(pair) for day in self.dates if pair in self._groups[day])

    def market(self, today: date, only: Pair | None = None) -> Market:
        """The market of one of `dates`."""
        quotes: dict[Pair, PairQuotes | FxxlError] = {}
        days_rows = [index for indices in self._groups[today].values() for index in indices]
        for pair, indices in self._groups[today].items():
            if only not in (None, pair):
                continue
            try:
                quotes[pair] = PairReader(self._table, self._scales, pair, self._tenor_day_first).read(
                    today, indices, days_rows
                )
            except FxxlError as error:
                quotes[pair] = error
        return Market(today, quotes)
