"""Finds a table's header, which may take two or three rows, and joins it into one title for each column."""

import re
from collections.abc import Callable, Hashable
from itertools import takewhile, zip_longest
from typing import NamedTuple

from fxxl.tables.cells.dates import is_date, is_tenor
from fxxl.tables.cells.values import Cell, Rows, is_blank, is_figure, is_number, narrow

Recognise = Callable[[str], Hashable | None]

DEEPEST_HEADER = 50

_TALLEST = 3
_UNIT = re.compile(
    r"[(\[]?(?:(?P<percent>(?:in |vol )?(?:%|percent|pct)(?: p\.?a\.?)?)"
    r"|pips|points|pts|vol|decimal|date|text|[$€£¥]|)[)\]]?"
)


class Header(NamedTuple):
    top: int
    below: int  # the first row after it
    titles: list[str]
    keys: list[Hashable | None]


def _text(cell: Cell) -> str:
    return " ".join(narrow(cell).split()) if isinstance(cell, str) else ""


def _is_words(row: Rows | list[Cell]) -> bool:
    filled = [cell for cell in row if not is_blank(cell)]
    return bool(filled) and all(isinstance(cell, str) and not is_figure(cell) and not is_date(cell) for cell in filled)


def _joined(block: Rows, recognise: Recognise) -> list[str]:
    """A title spans the blank cells to its right, as merged cells do. An upper title that names nothing is dropped."""
    spanning, titles = [""] * len(block), []
    for column in zip_longest(*block):
        own = list(map(_text, column))
        first = next((level for level, text in enumerate(own) if text), len(own))
        spanning[first:] = own[first:]
        parts = spanning if first < len(own) else own
        tails = (" ".join(filter(None, parts[level:])) for level in range(len(parts)))
        titles.append(next((text for text in tails if text and recognise(text)), " ".join(filter(None, own))))
    return titles


def stacked_titles(rows: Rows, width: int) -> list[str]:
    """For titles that mean nothing to us: the rows just above the data with words past the first column."""
    filled = [row for row in rows if not all(map(is_blank, row))]
    block = list(takewhile(lambda row: _is_words(row[1:]), filled[: -_TALLEST - 1 : -1]))[::-1]
    widest = max((sum(bool(_text(cell)) for cell in row[1:]) for row in block), default=0)
    # A label and its value above the header is no row of titles.
    block = [row for row in block if 3 * sum(bool(_text(cell)) for cell in row[1:]) >= widest]
    titles = [re.sub(r" %$", " (%)", title) for title in _joined(block, bool)]
    return (titles + [""] * width)[:width]


def _with_units(header: Header, rows: Rows) -> Header:
    """A row of units under the titles is no data, and a % in it is as good as one in the title."""
    if header.below >= len(rows) or not _is_words(row := rows[header.below]):
        return header
    units = [_UNIT.fullmatch(_text(cell).lower()) for cell in row]
    if not all(units):
        return header
    in_percent = [bool(unit and unit["percent"]) for unit in units] + [False] * len(header.titles)
    titles = [
        title + (" (%)" if percent and "%" not in title else "") for title, percent in zip(header.titles, in_percent)
    ]
    return header._replace(below=header.below + 1, titles=titles)


def find_header(rows: Rows, recognise: Recognise, mark: Hashable) -> Header | None:
    """The rows that name the most columns, preferring those with `mark`. None where no row names any."""
    head = rows[:DEEPEST_HEADER]
    blocks = [
        (top, list(map(_text, row)))
        for top, row in enumerate(head)
        if float not in map(type, row) and not any(map(is_number, row))
    ]
    found = [Header(top, top + 1, titles, [recognise(t) if t else None for t in titles]) for top, titles in blocks]
    wordy = {top for top, _ in blocks if len(blocks) > 1 and _is_words(head[top])}
    for height in range(2, _TALLEST + 1):
        for top in sorted(top for top in wordy if wordy.issuperset(range(top, top + height))):
            titles = _joined(head[top : top + height], recognise)
            found.append(Header(top, top + height, titles, [recognise(t) if t else None for t in titles]))

    def merit(header: Header) -> tuple[bool, int]:
        count = len(set(header.keys) - {None})
        if mark not in header.keys:
            return False, count
        beside = head[header.below - 1][header.keys.index(mark) + 1 :][:1]
        is_wide = count > 1 or sum(map(bool, header.titles)) > 2
        return is_wide and not any(map(is_tenor, beside)), count  # Tenor and then 3M is a label and its value

    best = max(found, key=merit, default=None)
    if best is None or not merit(best)[1]:
        return None
    # A row that only repeats Mid or Last under the titles belongs to the header too.
    for taller in (h for h in found if h.top == best.top and h.below > best.below and h.keys == best.keys):
        best = taller
    return _with_units(best, rows)
