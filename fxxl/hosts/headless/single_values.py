"""Guards arguments that the engine takes as one value, where Excel would take a whole array.

Given an array there, as in SUMPRODUCT(--ISNUMBER(A1:A9)), the engine answers wrongly and says nothing.
"""

import re

import formualizer

from fxxl.xlsx.formulas import bare_name

# Every argument of these may be an array, apart from those in _SINGLE_AT. Any other function takes single values.
_TAKE_ARRAYS = """
    AGGREGATE AND AREAS AVEDEV AVERAGE AVERAGEA AVERAGEIF AVERAGEIFS BYCOL BYROW CHOOSE CHOOSECOLS CHOOSEROWS COLUMN
    COLUMNS CONCAT CORREL COUNT COUNTA COUNTBLANK COUNTIF COUNTIFS COVAR COVARIANCE.P COVARIANCE.S DEVSQ DROP EXPAND
    FILTER FORECAST FORECAST.LINEAR FREQUENCY GEOMEAN HARMEAN HLOOKUP HSTACK IF IFERROR IFNA INDEX INTERCEPT IRR KURT
    LAMBDA LARGE LET LINEST LOOKUP MAP MATCH MAX MAXA MAXIFS MDETERM MEDIAN MIN MINA MINIFS MINVERSE MMULT MODE
    MODE.SNGL NETWORKDAYS NPV OFFSET OR PEARSON PERCENTILE PERCENTILE.EXC PERCENTILE.INC PERCENTRANK PRODUCT QUARTILE
    QUARTILE.EXC QUARTILE.INC RANK RANK.AVG RANK.EQ REDUCE ROW ROWS RSQ SCAN SKEW SLOPE SMALL SORT SORTBY STDEV STDEV.P
    STDEV.S STDEVP SUBTOTAL SUM SUMIF SUMIFS SUMPRODUCT SUMSQ SUMXMY2 TAKE TEXTJOIN TOCOL TOROW TRANSPOSE TREND
    TRIMMEAN UNIQUE VAR VAR.P VAR.S VARP VLOOKUP VSTACK WORKDAY XIRR XLOOKUP XMATCH XNPV XOR
"""
_SINGLE_AT = {
    "CHOOSE FORECAST FORECAST.LINEAR LOOKUP MATCH NPV RANK RANK.AVG RANK.EQ XLOOKUP XMATCH XNPV": range(1),
    "HLOOKUP VLOOKUP": range(0, 3, 2),
    "NETWORKDAYS WORKDAY": range(2),
    "AVERAGEIF COUNTIF LARGE SMALL SUMIF PERCENTRANK": range(1, 2),
    "PERCENTILE PERCENTILE.EXC PERCENTILE.INC QUARTILE QUARTILE.EXC QUARTILE.INC": range(1, 2),
    "INDEX OFFSET": range(1, 5),
    "COUNTIFS": range(1, 255, 2),
    "AVERAGEIFS MAXIFS MINIFS SUMIFS": range(2, 255, 2),
}
_SINGLE = dict.fromkeys(_TAKE_ARRAYS.split(), range(0))
_SINGLE |= {name: positions for names, positions in _SINGLE_AT.items() for name in names.split()}
_SURELY_SINGLE = re.compile(r'(?:"[^"]*"|(?:\w+!)?\$?[A-Z]{1,3}\$?\d+|[\s\d.%+\-*/^&<>=])*+')  # no range, name or call


def guard_single_values(formula: str, guard: str) -> str:
    """Wrap each such argument that might be an array: `guard` is the start of a call, up to its last comma."""
    pieces = [""]  # the text so far of each argument that is open
    calls: list[tuple[str, int]] = []  # their functions and positions

    def finish() -> None:
        name, position = calls[-1]
        text = pieces.pop()
        is_single = position in _SINGLE.get(name, range(255)) and not name.startswith(("FXXL_", "_XLPM."))
        pieces[-1] += f"{guard}{text})" if name and is_single and not _SURELY_SINGLE.fullmatch(text) else text

    for token in formualizer.tokenize(f"={formula}").tokens():
        if token.subtype == formualizer.TokenSubType.Close or token.token_type == formualizer.TokenType.Sep:
            finish()
        pieces[-1] += token.value
        if token.subtype == formualizer.TokenSubType.Open:
            calls.append((bare_name(token.value[:-1]), 0))
            pieces.append("")
        elif token.subtype == formualizer.TokenSubType.Close:
            calls.pop()
        elif token.token_type == formualizer.TokenType.Sep:
            calls[-1] = calls[-1][0], calls[-1][1] + 1
            pieces.append("")
    return pieces[0]
