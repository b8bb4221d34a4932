"""Finds and rewrites function calls in a formula's text."""

import re
from collections.abc import Callable, Mapping

from fxxl.xlsx.tables import ExcelTable

CALC_PREFIX = "org.fxxl.Functions."  # LibreOffice Calc knows FX_GK by this and then the name

_TEXT = r'"(?:[^"]|"")*"'
_SHEET = r"'(?:[^']|'')*'"
_BRACKETS = r"\[(?:[^\[\]']|'.|\[(?:[^\[\]']|'.)*\])*\]"
# Excel stores a call into an add-in as [1]!FX_GK( or as 'C:\...\fxxl.xlam'!FX_GK(.
_LINK = rf"(?:\[\d+\]|{_SHEET}|[\w.]+\.xlam)!"
_CALL = rf"(?P<link>{_LINK})?(?P<name>(?<![\w.$])[A-Za-z_][\w.]*)\("
_OUTSIDE = r"(?P<outside>(?<![\w\]])\[\d+\]|'\[\d+\](?:[^']|'')*')"
_SKIPPED = r"(?P<skipped>,(?=\s*[,)]))"
_TOKEN = re.compile("|".join((_TEXT, _CALL, _OUTSIDE, _SHEET, _BRACKETS, _SKIPPED, r"[()]")))
_NAME = re.compile("|".join((_TEXT, _SHEET, _BRACKETS, r"(?<![\w.$!])(?P<name>[^\W\d][\w.]*)(?![\w.(!\[$])")))
_TABLE_PART = re.compile(
    "|".join((_TEXT, _SHEET, rf"(?<![\w.$!])(?P<name>[^\W\d][\w.]*+)(?P<part>{_BRACKETS})?(?![(!$])"))
)
_PREFIXES = re.compile(rf"^(?:_xl(?:fn|ws|l|udf)\.|{re.escape(CALC_PREFIX)})+", re.IGNORECASE)


def bare_name(name: str) -> str:
    return _PREFIXES.sub("", name).upper()


def called(formula: str) -> set[str]:
    """The functions that a formula calls, in capitals and without prefixes or links."""
    return {bare_name(found["name"]) for found in _TOKEN.finditer(formula) if found["name"]}


def stands_alone(formula: str) -> bool:
    """Whether it reads no cell or name, and so means the same in any workbook."""
    return not any(found["name"] for found in _NAME.finditer(formula)) and not re.search(
        r"[$!\[]", re.sub(_TEXT, "", formula)
    )


def refers_outside(formula: str) -> bool:
    """Whether it reads cells or names of another workbook."""
    return any(found["outside"] for found in _TOKEN.finditer(formula))


def rewrite_calls(formula: str, opening: Callable[[str], str | None], skipped: str = "") -> str:
    """Replace `NAME(` by `opening(NAME)` where that is not None, and fill those calls' skipped arguments."""
    rewritten: list[bool] = []  # for each bracket that is open

    def replace(found: re.Match[str]) -> str:
        if found["name"]:
            new = opening(bare_name(found["name"]))
            rewritten.append(new is not None)
            if new is None:
                return found[0]
            first_is_skipped = formula[found.end() :].lstrip().startswith((",", ")"))
            return new + skipped * first_is_skipped
        if found[0] == "(":
            rewritten.append(False)
        elif found[0] == ")" and rewritten:
            rewritten.pop()
        return found[0] + (skipped if found["skipped"] and rewritten and rewritten[-1] else "")

    return _TOKEN.sub(replace, formula)


def substitute_names(formula: str, definitions: Mapping[str, str]) -> str:
    """Put each definition, in brackets, in place of its name. The keys are in capitals."""

    def replace(found: re.Match[str]) -> str:
        definition = definitions.get((found["name"] or "").upper())
        return found[0] if definition is None else f"({definition})"

    return _NAME.sub(replace, formula) if definitions else formula


def substitute_tables(formula: str, tables: Mapping[str, ExcelTable], row: int | None = None) -> str:
    """Put a plain reference in place of each one to a table. The keys are in capitals."""

    def replace(found: re.Match[str]) -> str:
        table = tables.get((found["name"] or "").upper())
        return (table and table.reference((found["part"] or "[]")[1:-1], row)) or found[0]

    return _TABLE_PART.sub(replace, formula) if tables else formula


def is_linked(formula: str) -> bool:
    """Whether it calls a function by way of an add-in's path."""
    return any(found["link"] for found in _TOKEN.finditer(formula))
