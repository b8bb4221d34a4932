"""Finds a table's header in a range and gives its columns by name."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from itertools import chain

from fxxl.errors import InputError
from fxxl.tables.cells import Cell, Rows, is_blank, is_number, squeeze

_DEEPEST_HEADER = 50


@dataclass(frozen=True)
class Table:
    rows: Sequence[int]  # the number of each row that is not blank, counted from the top of the range
    columns: dict[Hashable, Sequence[Cell]]
    headers: dict[Hashable, str]  # as the user wrote them
    constants: set[Hashable] = field(default_factory=set)  # the columns that are a label above the header

    def get(self, key: Hashable) -> Sequence[Cell]:
        """A column that may be absent, which is as good as blank."""
        return self.columns.get(key) or (None,) * len(self.rows)


def read_table(rows: Rows, title: str, recognise: Callable[[str], Hashable | None], required: Sequence[str]) -> Table:
    """`recognise` turns a header into its column's key, or None for a column to ignore.

    A label with a value beside it, above the header, stands for a column of that one value. The
    last of `required` marks the header row.
    """
    keys = [[recognise(c) if isinstance(c, str) else None for c in row] for row in rows[:_DEEPEST_HEADER]]
    counts = [0 if any(map(is_number, row)) else len(set(found) - {None}) for row, found in zip(rows, keys)]
    if not any(counts):
        raise InputError(f"{title} has no header row. Select the whole table, headed {', '.join(required)}.")
    top = max(range(len(keys)), key=lambda at: (counts[at] > 1 and required[-1] in keys[at], counts[at]))
    known = [(position, key) for position, key in enumerate(keys[top]) if key is not None]
    numbers, cells = _body(rows, top + 1, [position for position, _ in known])
    table = Table(numbers, {}, {})
    for (position, key), column in zip(known, cells):
        _add(table, title, key, rows[top][position], column)
    for row, row_keys in zip(rows[:top], keys):
        neighbours = zip(row, row_keys, row[1:])
        for label, key, value in neighbours:
            if key is not None and not is_blank(value):
                _add(table, title, key, label, (value,) * len(numbers))
                table.constants.add(key)
                next(neighbours, None)  # a value such as "spot" is no label
    missing = [name for name in required if name not in table.columns]
    if missing:
        raise InputError(
            f"{title} has no {' or '.join(missing)} column (its header is row {top + 1}). "
            "Add it, or put the label and its value side by side above the header."
        )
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
    width = max([positions[-1] + 1, *map(len, body)])
    if min(map(len, body), default=width) < width:
        body = [[*row, *[None] * (width - len(row))] for row in body]
    cells = tuple(chain.from_iterable(body))
    columns = [cells[position::width] for position in positions]
    has_full_column = any(set(map(type, column)) == {float} for column in columns if column and is_number(column[0]))
    blank: Sequence[int] = () if has_full_column else range(len(body))
    for column in columns:
        blank = [i for i in blank if is_blank(column[i])]
    if not blank:
        return range(first + 1, len(rows) + 1), list(columns)
    kept = sorted(set(range(len(body))).difference(blank))
    return [first + 1 + i for i in kept], [tuple([column[i] for i in kept]) for column in columns]
