"""Keeps a template's tables blank, and not in error, until they have something to work on."""

from collections.abc import Sequence
from typing import Any


def only_if(condition: str, formula: str) -> str:
    return f'=IF({condition},{formula},"")'


def with_trades(formula: str) -> str:
    return only_if("HasTrades", formula)


def while_sample(rows: Sequence[Sequence[Any]]) -> list[list[str | None]]:
    """Sample inputs that clear themselves once the user's own data are in."""

    def cell(value: Any) -> str | None:
        return None if value is None else only_if("IsSample", f'"{value}"' if isinstance(value, str) else repr(value))

    return [list(map(cell, row)) for row in rows]


def filled(column: str) -> str:
    """How many rows of a padded result hold something, for a formula."""
    return f'SUMPRODUCT(--({column}&""<>""))'


def caption(is_sample: str, of_sample: str, always: str) -> str:
    """A sheet's note, which says that its data are made up only while they are."""
    return f'=IF({is_sample},"{of_sample} ","")&"{always}"'


def starts_as(name: str, row: Sequence[Any], column: int) -> str:
    """A condition: that a table's first row still has the sample's figure in that column, counted from zero."""
    return f"COUNTIF(INDEX({name},2,{column + 1}),{row[column]})>0"
