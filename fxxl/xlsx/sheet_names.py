"""The names that Excel allows a sheet."""

import re

from fxxl.errors import InputError

_LONGEST = 31  # in UTF-16 units, as Excel counts
_FORBIDDEN = re.compile(r"[\\/?*\[\]:\x00-\x1f]")


def _objection(name: str) -> str | None:
    if not name:
        return "it is empty"
    if len(name.encode("utf-16-le")) // 2 > _LONGEST:
        return f"it is over {_LONGEST} characters"
    if found := _FORBIDDEN.search(name):
        return f"it holds {found[0]!r}"
    if name.startswith("'") or name.endswith("'"):
        return "it starts or ends with an apostrophe"
    if name.casefold() == "history":
        return "Excel keeps that name for tracked changes"
    return None


def check_sheet_name(name: str) -> None:
    """For sheets that fxxl makes. Those of a workbook that it is given may have any name."""
    if objection := _objection(name):
        raise InputError(f'A sheet cannot be named "{name}": {objection}. Choose another name.')
