"""Reads a series: prices or bars, down or across, with or without dates and headers."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, time
from itertools import chain, zip_longest

import numpy as np

from fxxl.errors import InputError
from fxxl.forecast.series import Series
from fxxl.numerics.blocks import Floats
from fxxl.tables import units
from fxxl.tables.cells import (
    Cell,
    Rows,
    is_blank,
    is_figure,
    is_missing,
    read_number,
    squeeze,
    unreadable,
    with_decimal_points,
)
from fxxl.tables.dates import CLOCK, day_comes_first, is_date, may_be_serial, read_date, serial_zero, time_of_day
from fxxl.tables.headers import DEEPEST_HEADER

Column = Sequence[Cell]

_ROLES = {
    "date": "date|dates|day|datetime|timestamp|observationdate",
    "time": "time",
    "open": "open|pxopen|o",
    "high": "high|pxhigh|h",
    "low": "low|pxlow|l",
    "close": "close|pxlast|last|price|value|rate|spot|mid|return|returns|c",
}
_ROLE_OF = {word: (role, rank) for role, words in _ROLES.items() for rank, word in enumerate(words.split("|"))}


def _are_serials(column: Column) -> bool:
    return all(map(may_be_serial, filter(is_figure, column)))


def _title(cell: Cell) -> str:
    return squeeze(re.sub(r"\(.*\)|%", "", cell)) if isinstance(cell, str) else ""


def _roles(header: Column, columns: list[Column], name: str) -> dict[str, int]:
    """Which column is which: by what it holds for dates and times, and otherwise by header or by position."""
    firsts = {
        at: cell
        for at, column in enumerate(columns)
        if (cell := next((c for c in column if not is_missing(c)), None)) is not None
    }
    clocks = [
        at
        for at, cell in firsts.items()
        if isinstance(cell, time) or (isinstance(cell, str) and CLOCK.match(cell.strip()))
    ]
    titles = list(map(_title, header))
    if clocks and "time" not in titles and len(list(filter(None, titles))) == len(firsts) - 1:
        titles.insert(clocks[0], "time")  # MetaTrader heads its date and time with one name
    named = sorted(
        ((_ROLE_OF[title], at) for at, title in enumerate(titles) if title in _ROLE_OF and at in firsts), reverse=True
    )
    roles = {role: at for (role, _), at in named}
    if (
        "close" in roles
        and (count := sum(titles[at] == titles[roles["close"]] for at in firsts if at < len(titles))) > 1
    ):
        raise InputError(f'{name} has {count} columns headed "{header[roles["close"]]}". Select one, with any dates.')
    if "date" not in roles:
        roles.pop("time", None)
        first = next(iter(firsts), None)
        dated = [at for at, cell in firsts.items() if is_date(cell)]
        if dated or (
            len(firsts) > 1 and first not in roles.values() and first is not None and _are_serials(columns[first])
        ):
            roles["date"] = dated[0] if dated else first  # type: ignore[assignment]
    roles |= {"time": clocks[0]} if clocks else {}
    if "close" not in roles:
        figures = [at for at, cell in firsts.items() if is_figure(cell) and at not in roles.values()]
        if len(figures) != 1 and (len(figures) != 4 or any(titles)):
            raise InputError(
                f"{name} has {len(figures)} columns of numbers. Select one, with any dates; "
                "or head them Open, High, Low and Close."
            )
        roles |= dict(zip(("close", "low", "high", "open"), reversed(figures)))
    return roles


def _numbers(column: Column, name: str, top: int) -> Floats:
    if set(map(type, column)) == {float} and not np.isinf(values := np.array(column)).any():
        return values
    return np.array(
        [np.nan if is_missing(cell) else read_number(cell, f"{name} row {row}") for row, cell in enumerate(column, top)]
    )


def _times(days: Column, clocks: Column | None, rows: list[int], name: str, top: int) -> Floats:
    cells = [days[row] for row in rows]
    if (
        set(map(type, cells)) == {float}
        and may_be_serial(min(cells))
        and may_be_serial(max(cells))
        and sum(cells) > 0
        and max(cells) < 1e6
    ):
        times = np.array(cells) + serial_zero()
    else:
        day_first = day_comes_first(set(cells))
        times = np.array(
            [
                read_date(cell, f"{name} row {top + row}: the date", day_first).toordinal() + time_of_day(cell)
                for row, cell in zip(rows, cells)
            ]
        )
    return times if clocks is None else np.floor(times) + [time_of_day(clocks[row]) for row in rows]


def _in_order(series: Series) -> Series:
    """Oldest first. A repeated row is dropped; two prices for one time are refused."""
    assert series.times is not None
    ordered = series.part(np.argsort(series.times, kind="stable"))
    repeats = np.diff(np.sort(series.times), prepend=0) < 1e-6
    if (clashes := np.flatnonzero(repeats & (np.diff(ordered.values, prepend=0) != 0))).size:
        day, values = date.fromordinal(int(np.sort(series.times)[clashes[0]])), ordered.values[clashes[0] - 1 :]
        raise InputError(
            f"{series.name} has both {values[0]:g} and {values[1]:g} for {day}. Remove one, or add times of day."
        )
    return replace(ordered.part(~repeats), counts=series.counts | {"repeated rows": int(repeats.sum())})


def _with_sound_bars(series: Series, bars: Floats) -> Series:
    """A missing open, high or low is the close, and each range is widened to hold all four prices."""
    filled = np.vstack([np.where(bars > 0, bars, series.values), series.values])
    sound = np.array([filled[0], filled.max(axis=0), filled.min(axis=0)])
    return replace(series, bars=sound, counts=series.counts | {"mended bars": int((sound != bars).any(axis=0).sum())})


def _down_the_page(rows: Rows) -> Rows:
    """A series runs across where it is one row, or much wider than it is tall."""
    filled = sum(1 for row in rows[:DEEPEST_HEADER] if not all(map(is_blank, row)))
    width = max((sum(not is_blank(cell) for cell in row) for row in rows[:DEEPEST_HEADER]), default=0)
    has_date_row = any(
        sum(map(is_date, row[:4])) > 2 or (min(width, len(row)) > 2 and _are_serials(row) and is_figure(row[-1]))
        for row in rows[:2]
    )
    across = (filled == 1 and width > 2) or (filled <= 6 and (width > 8 or (has_date_row and width > filled)))
    return list(zip_longest(*rows)) if across else rows


def names_one_close(rows: Rows) -> bool:
    """Whether a header names one close, rather than several series."""
    ranks = [
        [role for cell in row if (role := _ROLE_OF.get(_title(cell))) and role[0] == "close"]
        for row in rows[:DEEPEST_HEADER]
    ]
    return any(found and len(set(found)) == len(found) for found in ranks)


def read_series(rows: Rows, name: str) -> Series:
    """Rows with no price are skipped and counted. Without dates, the first row is the oldest."""
    rows = _down_the_page(with_decimal_points(rows))
    first = next((at for at, row in enumerate(rows) if any(is_figure(cell) or is_date(cell) for cell in row)), None)
    if first is None:
        raise unreadable(name, next((c for c in chain(*rows) if not is_blank(c)), None), "Select a column of prices.")
    header = max(
        reversed(rows[max(first - DEEPEST_HEADER, 0) : first]),
        key=lambda row: sum(isinstance(c, str) and squeeze(c) in _ROLE_OF for c in row),
        default=(),
    )
    columns: list[Column] = list(zip_longest(*rows[first:]))
    roles = _roles(header, columns, name)
    closes = _numbers(columns[roles["close"]], name, first + 1)
    kept = np.flatnonzero(~np.isnan(closes))
    is_gap = [
        not is_blank(columns[roles["close"]][row])
        or ("date" in roles and not is_blank(columns[roles["date"]][row]))
        or row < kept.max(initial=0)
        for row in np.flatnonzero(np.isnan(closes)).tolist()
    ]
    in_percent = any(isinstance(title, str) and "%" in title for title in header[roles["close"] : roles["close"] + 1])
    series = Series(name, closes[kept], counts={"missing prices": sum(map(bool, is_gap))}, in_percent=in_percent)
    if roles.keys() >= {"open", "high", "low"}:
        series = _with_sound_bars(
            series,
            np.array([_numbers(columns[roles[role]], name, first + 1)[kept] for role in ("open", "high", "low")]),
        )
    if "date" not in roles or not len(series):
        return series
    clocks = columns[roles["time"]] if "time" in roles else None
    return _in_order(replace(series, times=_times(columns[roles["date"]], clocks, kept.tolist(), name, first + 1)))


def read_optional_series(rows: Rows, name: str) -> Series | None:
    """None for a range with no numbers in it."""
    return read_series(rows, name) if any(map(is_figure, chain.from_iterable(rows))) else None


def read_vol_series(rows: Rows, name: str) -> Series | None:
    """As decimals."""
    if (series := read_optional_series(rows, name)) is None:
        return None
    series.require(1, "a comparison")
    return replace(series, values=series.values * units.vol_scale(series.values.tolist(), series.in_percent, name))
