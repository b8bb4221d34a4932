"""A workbook's dates: the day that they count from, and the formats that show a number to be one."""

import re
from datetime import date

from fxxl.xlsx.package import Element

ZERO_1900, ZERO_1904 = date(1899, 12, 30), date(1904, 1, 1)

_BUILT_IN = frozenset(map(str, [*range(14, 18), 22, *range(27, 37), *range(50, 59)]))
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')


def date_styles(styles: Element) -> set[str]:
    """The numbers, as cells give them, of the styles that show a date."""
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    dated = _BUILT_IN | {number for number, code in codes.items() if re.search("[dy]", _LITERAL.sub("", code).lower())}
    return {str(at) for at, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("numFmtId") in dated}
