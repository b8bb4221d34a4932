"""A short text that changes when the content of some ranges does."""

import hashlib
from collections.abc import Iterable

from fxxl.tables.cells.dates import cell_of
from fxxl.tables.cells.values import Rows, is_blank, is_number


def fingerprint(ranges: Iterable[Rows]) -> str:
    """The same in every host: blanks are left out, and numbers are cut to digits that all of them keep."""
    digest = hashlib.sha256()
    for number, rows in enumerate(ranges):
        for r, row in enumerate(rows):
            for c, cell in enumerate(map(cell_of, row)):
                if not is_blank(cell):
                    text = f"{cell + 0.0:.12g}" if is_number(cell) or isinstance(cell, bool) else repr(str(cell))
                    digest.update(f"{number},{r},{c}={text};".encode())
    return "fx" + digest.hexdigest()[:14]
