"""The values that an xlsx file can hold."""

import math
from typing import Any

from fxxl.errors import CellError

_STORED_ERRORS = frozenset(["#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"])


def storable(value: Any) -> Any:
    """Infinity and NaN are #NUM!. Errors newer than the format, such as #SPILL!, are #VALUE!, as in Excel's files."""
    if isinstance(value, CellError):
        return CellError(value.code if value.code in _STORED_ERRORS else "#VALUE!")
    if isinstance(value, float) and not math.isfinite(value):
        return CellError("#NUM!")
    return value
