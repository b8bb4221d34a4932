"""The released figures that were wrong, and have moved. docs/releases.md tells users of each."""

from typing import NamedTuple

from fxxl.xlsx.references import Area


class Correction(NamedTuple):
    why: str
    where: str  # the title of a recorded call, or template:sheet
    cells: str  # areas, divided by spaces
    most: float | None = None  # the share of itself by which a figure may have moved; None for any


CORRECTIONS: list[Correction] = []


def is_corrected(where, cell, old, new):
    place = Area.parse(cell)
    for correction in CORRECTIONS:
        if correction.where == where and any(Area.parse(area).meets(place) for area in correction.cells.split()):
            return correction.most is None or abs(new - old) <= correction.most * abs(old)
    return False
