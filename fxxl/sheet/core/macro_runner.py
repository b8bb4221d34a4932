"""Runs a macro in a host: reads, computes, checks that the results have room, and only then writes."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta
from itertools import combinations

from fxxl.errors import CellError, InputError
from fxxl.sheet.core.macro_host import Host, Range
from fxxl.sheet.core.macro_registry import MACROS, Macro, Outcome
from fxxl.tables.cells.dates import serial
from fxxl.tables.cells.fingerprint import fingerprint
from fxxl.tables.cells.values import Cell, Rows, is_blank, squeeze
from fxxl.xlsx.references import LAST_ROW, Area, address, on_sheet


@dataclass(frozen=True)
class _Change:
    name: str
    old_range: Range
    new_range: Range  # the old one, grown to hold the result
    old: list[list[Cell]]  # both fill the new range
    new: list[list[Cell]]


def find_macro(name: str) -> Macro:
    """By its name, or the start of it."""
    matches = [m for m in MACROS.values() if squeeze(m.name) == squeeze(name)] or [
        m for m in MACROS.values() if squeeze(name) and squeeze(name) in squeeze(m.name + m.label)
    ]
    if len(matches) != 1:
        raise InputError(f'There is no macro "{name}". Choose one of {", ".join(MACROS)}.')
    return matches[0]


def run_macro(name: str, host: Host, at: datetime | None = None) -> Outcome:
    """Raises, with the workbook as it was, if any of it cannot be done."""
    chosen = find_macro(name)
    places = {key: _locate(host, chosen, key) for key in (*chosen.inputs, *chosen.outputs, chosen.stamp)}
    host.progress(f"{chosen.label}: reading", 0.0)
    ranges: dict[str, Rows] = {key: host.read(place) for key, place in places.items()}
    outcome = chosen.implementation(ranges, lambda text, done: host.progress(f"{chosen.label}: {text}", done))
    now = (at or datetime.now()).replace(microsecond=0)
    stamp: list[list[Cell]] = [
        ["Macro", chosen.label],
        ["Time", serial(now) + (now - datetime.combine(now, time())) / timedelta(1)],
        ["Fit", outcome.quality],
        ["Inputs", fingerprint(ranges[key] for key in chosen.inputs)],
    ]
    changes = [_plan(host, key, places[key], table) for key, table in (outcome.tables | {chosen.stamp: stamp}).items()]
    _refuse_overlaps(places | {change.name: change.new_range for change in changes}, chosen.inputs)
    host.progress(f"{chosen.label}: writing", 1.0)
    _apply(host, changes)
    return outcome


def _locate(host: Host, chosen: Macro, name: str) -> Range:
    place = host.locate(name)
    if place is None:
        cure = (
            "Give the input that name" if name in chosen.inputs else "Give an empty cell with room below it that name"
        )
        raise InputError(
            f"{chosen.label} needs a range named {name}. {cure}, or start from the {chosen.template} template."
        )
    return place


def _filling(rows: Rows, area: Area) -> list[list[Cell]]:
    def plain(cell: Cell) -> Cell:
        return None if cell == "" else cell.code if isinstance(cell, CellError) else cell

    filled = [[*map(plain, row), *[None] * (area.width - len(row))] for row in rows]
    return filled + [[None] * area.width for _ in range(area.height - len(rows))]


def _plan(host: Host, name: str, place: Range, table: Rows) -> _Change:
    own = place.area
    if max(own.bottom, own.top + len(table) - 1) >= LAST_ROW:
        raise InputError(f"{name} ({place}) reaches the foot of the sheet. Name a smaller range, or archive old rows.")
    area = Area.sized(own.top, own.left, max(own.height, len(table)), max([own.width, *map(len, table)]))
    grown = Range(place.sheet, area)
    old = _filling(host.read(grown), area)
    for r, row in enumerate(old, area.top):
        for c, cell in enumerate(row, area.left):
            if not is_blank(cell) and not own.holds(r, c):
                raise InputError(
                    f"{name} needs {grown}, but {on_sheet(place.sheet, address(r, c))} is outside it and not empty. "
                    "Move what is there, and run the macro again."
                )
    if host.has_formulas(grown):
        raise InputError(f"{name} needs {grown}, which holds formulas. Move them, and run the macro again.")
    return _Change(name, place, grown, old, _filling(table, area))


def _refuse_overlaps(places: dict[str, Range], inputs: tuple[str, ...]) -> None:
    for (first, a), (second, b) in combinations(places.items(), 2):
        if second not in inputs and a.sheet == b.sheet and a.area.meets(b.area):
            raise InputError(f"{second} needs {b}, which overlaps {first} ({a}). Move one of them.")


def _apply(host: Host, changes: list[_Change]) -> None:
    begun = []
    try:
        for change in changes:
            begun.append(change)
            _write_difference(host, change.new_range, change.old, change.new)
            if change.new_range != change.old_range:
                host.define(change.name, change.new_range)
    except BaseException as cause:
        lost = [change.name for change in begun if not _undo(host, change)]
        if lost:
            raise InputError(
                f"Writing failed ({cause}), and {', '.join(lost)} could not be put back. Close without saving."
            ) from cause
        if isinstance(cause, Exception):
            raise InputError(
                f"{begun[-1].name} ({begun[-1].new_range}) could not be written ({cause}), so nothing was changed. "
                "Unprotect the sheet and unmerge those cells."
            ) from cause
        raise


def _undo(host: Host, change: _Change) -> bool:
    try:
        held = _filling(host.read(change.new_range), change.new_range.area)
        _write_difference(host, change.new_range, held, change.old)
        if host.locate(change.name) != change.old_range:
            host.define(change.name, change.old_range)
    except Exception:
        return False
    return True


def _write_difference(host: Host, place: Range, held: list[list[Cell]], wanted: list[list[Cell]]) -> None:
    """Only the rows that change, since a history is long and mostly stays."""
    differing = [index for index, (old, new) in enumerate(zip(held, wanted)) if old != new]
    if differing:
        first, last, area = differing[0], differing[-1], place.area
        host.write(
            Range(place.sheet, area._replace(top=area.top + first, bottom=area.top + last)), wanted[first : last + 1]
        )
