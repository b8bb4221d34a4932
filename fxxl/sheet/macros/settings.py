"""Gives a macro the arguments of a worksheet function, so that the two cannot disagree."""

from typing import Any

from fxxl.errors import InputError
from fxxl.sheet.registry import FUNCTIONS
from fxxl.tables.cells import Rows, squeeze
from fxxl.tables.labelled import Labelled


def arguments_for(function: str, ranges: dict[str, Rows], settings_name: str, **whole_ranges: str) -> dict[str, Any]:
    """`whole_ranges` says which named range gives which argument. The rest are labels and values in the settings."""
    settings, arguments = Labelled(ranges[settings_name], settings_name), FUNCTIONS[function].arguments
    names = [argument.name for argument in arguments if argument.name not in (*whole_ranges, "rows")]
    for label in settings.filled:
        if squeeze(label) not in map(squeeze, names):
            raise InputError(f'{settings_name} has "{label}", which is no setting. Use {", ".join(names)}.')
    values = {}
    for argument in arguments:
        if argument.name in whole_ranges:
            values[argument.name] = argument.read(ranges[whole_ranges[argument.name]], whole_ranges[argument.name])
        elif argument.name in settings or not argument.optional:
            cell = settings.cell(argument.name)
            values[argument.name] = argument.read(
                [[cell]] if argument.whole_range else cell, f"{settings_name}: {argument.name}"
            )
        else:
            values[argument.name] = argument.default
    return values
