"""The list of macros. The ribbon, Calc's menu and `fxxl run` are made from it."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field

from fxxl.progress import Progress
from fxxl.sheet.core.results import Result
from fxxl.tables.cells.draft import Draft
from fxxl.tables.cells.values import Rows


@dataclass(frozen=True)
class Outcome:
    tables: dict[str, Result]  # by output name
    quality: str  # how good the fit is, in a sentence
    sound: bool = True  # False where part of the work failed, as `quality` and the tables say
    drafts: dict[str, Draft] = field(default_factory=dict)  # the user's own tables, of which only some cells change

    @property
    def summary(self) -> tuple[bool, str]:
        return self.sound, self.quality


Implementation = Callable[[dict[str, Rows], Progress], Outcome]


@dataclass(frozen=True)
class Macro:
    name: str
    label: str
    summary: str
    template: str  # one that has all its names
    inputs: tuple[str, ...]  # in the order that FX_FINGERPRINT takes them
    outputs: tuple[str, ...]
    stamp: str
    implementation: Implementation
    later_inputs: tuple[str, ...] = ()  # those that older workbooks lack. FX_FINGERPRINT takes them after the rest
    consults: tuple[str, ...] = ()  # read where the workbook has them, and left out of the fingerprint


MACROS: dict[str, Macro] = {}


def macro(
    label: str,
    *,
    template: str,
    inputs: tuple[str, ...],
    outputs: tuple[str, ...],
    stamp: str,
    later_inputs: tuple[str, ...] = (),
    consults: tuple[str, ...] = (),
) -> Callable[[Implementation], Implementation]:
    """Register a function of the named ranges, outputs included, that gives the new outputs."""

    def register(implementation: Implementation) -> Implementation:
        name, summary = implementation.__name__.replace("_", "-"), (inspect.getdoc(implementation) or "").split("\n")[0]
        MACROS[name] = Macro(
            name,
            label,
            summary,
            template=template,
            inputs=inputs,
            outputs=outputs,
            stamp=stamp,
            implementation=implementation,
            later_inputs=later_inputs,
            consults=consults,
        )
        return implementation

    return register
