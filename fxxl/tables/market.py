"""Reads a market table: a row for each date, pair and tenor."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from datetime import date
from functools import cached_property
from typing import Any

from fxxl.conventions.pairs import Pair
from fxxl.errors import FxxlError, InputError
from fxxl.market.labels import ATM, Label
from fxxl.market.market import Market
from fxxl.market.quotes import PairQuotes
from fxxl.tables import units
from fxxl.tables.cells import Cell, Choice, Rows, is_blank, read_pair
from fxxl.tables.dates import day_comes_first, read_date
from fxxl.tables.market_columns import Side, bid_and_ask, quote_of
from fxxl.tables.market_layouts import REPEATS, market_layout
from fxxl.tables.market_rows import PairReader

_read_units = Choice({"percent|%|pct|percentage": units.PERCENT, "decimal|decimals": units.DECIMAL})


class MarketTable:
    """The table's dates and pairs. A day's quotes are read when that day is asked for."""

    def __init__(self, rows: Rows) -> None:
        self._table = market_layout(rows)
        if not self._table.rows:
            raise InputError("Market has a header but no rows. Enter a row for each pair and tenor.")
        day_first = day_comes_first(set(self._table.columns["Date"]))
        days = self._filled_down("Date", lambda cell, name: read_date(cell, name, day_first))
        self._pairs: list[Pair] = list(self._filled_down("Pair", read_pair))
        self._groups: dict[date, dict[Pair, list[int]]] = defaultdict(lambda: defaultdict(list))
        quotes = zip(*(cells for key, cells in self._table.columns.items() if key not in ("Date", "Pair")))
        firsts: dict[Hashable, int] = {}
        for index, row in enumerate(zip(days, self._pairs, quotes)):
            if firsts.setdefault(row, index) == index:
                self._groups[row[0]][row[1]].append(index)
        self.rows, self.skipped = (
            len(firsts),
            +(self._table.skipped + Counter({REPEATS: len(self._pairs) - len(firsts)})),
        )
        self._kept: dict[date, Market] = {}
        self._scales = self._row_scales()
        self._tenor_day_first = day_comes_first(set(self._table.columns["Tenor"]))

    @property
    def dates(self) -> list[date]:
        return sorted(self._groups)

    @cached_property
    def latest(self) -> Market:
        return self.market(max(self._groups))

    def newest_first(self, last: date) -> Iterator[Market]:
        """These are kept, since a history outlasts many changes to a book."""
        for day in reversed(self.dates):
            if day <= last:
                if day not in self._kept:
                    self._kept[day] = self.market(day)
                yield self._kept[day]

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

    def _filled_down(self, name: str, read: Callable[[Cell, str], Any]) -> Iterator[Any]:
        """A blank repeats the row above."""
        last_cell = value = None
        for number, cell in zip(self._table.rows, self._table.columns[name]):
            if value is None or (cell != last_cell and not is_blank(cell)):
                try:
                    last_cell, value = cell, read(cell, name)
                except FxxlError as error:
                    raise error.at(f"Market row {number}") from None
            yield value

    def _row_scales(self) -> list[float]:
        """What each row's bare vols and rates are multiplied by, where the header does not say."""
        count = len(self._table.rows)
        stated = [cell for cell in self._table.get("Units") if not is_blank(cell)]
        if len(set(stated)) > 1:
            scales = list(self._filled_down("Units", _read_units))
        elif stated:
            scales = [_read_units(stated[0], "Market: Units")] * count
        else:
            vols = self._bare_numbers(ATM, lambda pair: pair)
            rates = self._bare_numbers("Rate", lambda pair: pair.quote)
            for code, values in self._bare_numbers("Base rate", lambda pair: pair.base).items():
                rates[code] += values
            scales = [units.infer_scale(vols, rates)] * count
            if not vols and self._atm_is_marked():
                self._refuse_bare_wings()
        in_percent = self._bare_numbers(
            ATM, lambda pair: pair, lambda header, index: "%" in header or scales[index] == units.PERCENT
        )
        units.check_stated_percent(in_percent)
        return scales

    def _atm_is_marked(self) -> bool:
        columns = [key for key in (ATM, Side(ATM, "ask")) if key in self._table.columns]
        return any("%" in str(cell) for key in columns for cell in (self._table.headers[key], *self._table.get(key)))

    def _refuse_bare_wings(self) -> None:
        """Risk reversals and butterflies are too small to show their unit, so they follow the ATM's."""
        for key, header in self._table.headers.items():
            label = quote_of(key)
            if (
                key != (label, "spread")
                and isinstance(label, Label)
                and label != ATM
                and any(map(any, self._bare_numbers(key, str).values()))
            ):
                raise InputError(f'Market: ATM is marked as percent but "{header}" is not. {units.CURE}')

    def _bare_numbers(
        self,
        key: Any,
        group: Callable[[Pair], Hashable],
        wanted: Callable[[str, int], bool] = lambda header, index: "%" not in header,
    ) -> dict[Any, list[float]]:
        """The numbers of a column that have no % sign. What cannot be read is reported with its row later."""
        found = defaultdict(list)
        for column in (key, Side(key, "ask")):
            header = self._table.headers.get(column, "")
            for index, cell in enumerate(self._table.columns.get(column, ())):
                if wanted(header, index) and not (isinstance(cell, str) and "%" in cell):
                    try:
                        sides = bid_and_ask(cell, "", 1.0, "")
                    except FxxlError:
                        continue
                    if sides and (key != ATM or sides[1] > 0):
                        found[group(self._pairs[index])].append(sides[1])
        return found
