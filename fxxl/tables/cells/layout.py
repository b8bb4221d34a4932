"""Gives the columns of a table in a range by name."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from fxxl.errors import FxxlError, InputError
from fxxl.tables.cells.headers import Header, Recognise, find_header
from fxxl.tables.cells.values import Cell, Rows, is_blank, is_number, squeeze

Guesses = Mapping[str, Callable[[Cell], bool]]

_ROWS_TO_GUESS_BY = 20


@dataclass(frozen=True)
class Table:
    rows: Sequence[int]  # the number of each row that is not blank, counted from the top of the range
    columns: dict[Hashable, Sequence[Cell]]
    headers: dict[Hashable, str]  # as the user wrote them
    constants: set[Hashable] = field(default_factory=set)  # the columns that are a label above the header
    unknown: list[str] = field(default_factory=list)  # the headers that were passed over
    top: int = 0  # rows above the header
    skipped: Counter[str] = field(default_factory=Counter)  # what was left out, for the user to see
    is_from_tickers: bool = False  # so it came with tenors across

    def get(self, key: Hashable) -> Sequence[Cell]:
        """A column that may be absent, which is as good as blank."""
        return self.columns.get(key) or (None,) * len(self.rows)

    def filled_down(self, title: str, name: str, read: Callable[[Cell, str], Any]) -> Iterator[Any]:
        """A blank repeats the row above."""
        last_cell = value = None
        for number, cell in zip(self.rows, self.columns[name]):
            if value is None or (cell != last_cell and not is_blank(cell)):
                try:
                    last_cell, value = cell, read(cell, name)
                except FxxlError as error:
                    raise error.at(f"{title} row {number}") from None
            yield value

    def require(self, title: str, names: Sequence[str]) -> None:
        if missing := [name for name in names if name not in self.columns]:
            raise InputError(
                f"{title} has no {' or '.join(missing)} column (its header is row {self.top + 1}). "
                "Add it, or put the label and its value side by side above the header."
            )


def listed(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{what}: {count:,}" for what, count in counts.items() if count)


def synonyms(spellings: Mapping[str, str]) -> dict[str, str]:
    """Each column's name, by that name and by its other spellings (divided by `|`), all squeezed."""
    return {squeeze(word): name for name, words in spellings.items() for word in (name, *words.split("|")) if word}


def _labels(rows: Rows, recognise: Recognise) -> list[tuple[Hashable, str, Cell]]:
    """The key, text and value of each label that has a value beside it."""
    found = []
    for row in rows:
        neighbours = pairwise(row)
        for label, value in neighbours:
            if isinstance(label, str) and not is_blank(value) and (key := recognise(label)) is not None:
                found.append((key, label, value))
                next(neighbours, None)  # a value such as "spot" is no label
    return found


def _guessed(header: Header, rows: Rows, guesses: Guesses) -> dict[int, str]:
    """The one column with no known title whose first cells all pass each test, by position."""
    sample = [row for row in rows[header.below : header.below + _ROWS_TO_GUESS_BY] if not all(map(is_blank, row))]
    free = [at for at in range(max(map(len, sample), default=0)) if at >= len(header.keys) or header.keys[at] is None]
    filled = {at: [row[at] for row in sample if at < len(row) and not is_blank(row[at])] for at in free}
    passing = {
        name: [at for at, cells in filled.items() if cells and all(map(test, cells))] for name, test in guesses.items()
    }
    # Dates under another title may be expiries or deliveries, unless they come first.
    return {at[0]: name for name, at in passing.items() if len(at) == 1 and (name != "Date" or at == [0])}


def read_table(
    rows: Rows,
    title: str,
    recognise: Recognise,
    required: Sequence[str],
    *,
    mark: str | None = None,
    guesses: Guesses | None = None,
) -> Table:
    """`recognise` turns a header into its column's key, or None for a column to ignore.

    A label with a value beside it, above the header, stands for a column of that one value. `mark`, or else
    the last of `required`, marks the header row. `guesses` know columns by their cells, if nothing names them.
    """
    header = find_header(rows, recognise, mark or required[-1])
    if header is None:
        raise InputError(
            f"{title} has no header row. Select the whole table, headed {', '.join(required or guesses or ())}."
        )
    labels = _labels(rows[: header.top], recognise)
    named = {*header.keys, *(key for key, _, _ in labels)}
    known = {at: (key, text) for at, (key, text) in enumerate(zip(header.keys, header.titles)) if key is not None}
    wanted = {name: test for name, test in (guesses or {}).items() if name not in named}
    known |= {at: (name, name) for at, name in _guessed(header, rows, wanted).items()} if wanted else {}
    numbers, cells = _body(rows, header.below, sorted(known))
    unknown = [text for at, text in enumerate(header.titles) if text and at not in known]
    table = Table(numbers, {}, {}, unknown=unknown, top=header.top)
    for (_, (key, text)), column in zip(sorted(known.items()), cells):
        _add(table, title, key, text, column)
    for key, label, value in labels:
        _add(table, title, key, label, (value,) * len(numbers))
        table.constants.add(key)
    table.require(title, required)
    return table


def _add(table: Table, title: str, key: Hashable, header: str, column: Sequence[Cell]) -> None:
    if key in table.columns and not all(map(is_blank, table.columns[key])):
        # A column under its own name outranks one under a synonym, such as Expiry beside Tenor.
        held, new = (squeeze(text) == squeeze(str(key)) for text in (table.headers[key], header))
        if all(map(is_blank, column)) or column == table.columns[key] or held > new:
            return
        if held == new:
            raise InputError(f'{title} has both "{table.headers[key]}" and "{header}". Remove one of them.')
    table.columns[key], table.headers[key] = column, header.strip()


def _body(rows: Rows, first: int, positions: list[int]) -> tuple[Sequence[int], list[Sequence[Cell]]]:
    """The wanted columns, less the rows that are blank in all of them."""
    body = rows[first:]
    widths = set(map(len, body))
    width = max([positions[-1] + 1, *widths])
    if widths - {width}:
        body = [[*row, *[None] * (width - len(row))] for row in body]
    cells: list[Cell] = []
    for row in body:  # faster than itertools.chain
        cells += row
    columns = [tuple(cells[position::width]) for position in positions]
    has_full_column = any(set(map(type, column)) == {float} for column in columns if column and is_number(column[0]))
    blank: Sequence[int] = () if has_full_column else range(len(body))
    for column in columns:
        blank = [i for i in blank if is_blank(column[i])]
    if not blank:
        return range(first + 1, len(rows) + 1), list(columns)
    kept = sorted(set(range(len(body))).difference(blank))
    return [first + 1 + i for i in kept], [tuple([column[i] for i in kept]) for column in columns]
