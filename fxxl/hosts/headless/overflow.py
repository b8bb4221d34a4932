"""Guards the results of functions, some of which the engine lets overflow where Excel gives #NUM!.

Left alone, =IFERROR(SINH(1000),0) would be infinite, and =1/SINH(1000) would be zero.
"""

import formualizer

from fxxl.xlsx.formulas import bare_name

# These may give a reference or a function, which would not survive the guard. They make no numbers of their own.
_PASS_ON = """
    ANCHORARRAY CHOOSE CHOOSECOLS CHOOSEROWS DROP FILTER HLOOKUP IF IFERROR IFNA IFS INDEX INDIRECT LAMBDA LET LOOKUP
    OFFSET SINGLE SORT SORTBY SWITCH TAKE TRANSPOSE TRIMRANGE UNIQUE VLOOKUP XLOOKUP
"""
# These are common and cannot overflow, so are spared the cost.
_BOUNDED = """
    ABS AND COLUMN COLUMNS COUNT COUNTA COUNTIF COUNTIFS DATE ISBLANK ISERROR ISNUMBER ISTEXT LEFT LEN MATCH MAX MID MIN
    N NA NOT OR RIGHT ROW ROWS TEXT
"""
_UNGUARDED = frozenset((_PASS_ON + _BOUNDED).split())


def _may_overflow(opening: str) -> bool:
    name = bare_name(opening.removesuffix("("))
    ends_a_range = ":" in name  # as in A1:INDEX(
    return not (name in _UNGUARDED or name.startswith(("FXXL_", "_XLPM.")) or ends_a_range)


def guard_overflow(formula: str, guard: str) -> str:
    """Pass the result of each call that might overflow through the function named `guard`."""
    pieces = []
    guarded: list[bool] = []  # for each bracket that is open
    for token in formualizer.tokenize(f"={formula}").tokens():
        text = token.value
        if token.subtype == formualizer.TokenSubType.Open:
            guarded.append(token.token_type == formualizer.TokenType.Func and _may_overflow(text))
            if guarded[-1]:
                text = f"{guard}({text}"
        elif token.subtype == formualizer.TokenSubType.Close and guarded.pop():
            text += ")"
        pieces.append(text)
    return "".join(pieces)
