"""The list of macros. The ribbon, Calc's menu and `fxxl run` are made from it."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass

from fxxl.progress import Progress
from fxxl.sheet.core.results import Result
from fxxl.tables.cells.values import Rows


@dataclass(frozen=True)
class Outcome:
    tables: dict[str, Result]  # by output name
    quality: str  # how good the fit is, in a sentence
    sound: bool = True  # False where part of the work failed, as `quality` and the tables say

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


MACROS: dict[str, Macro] = {}


def macro(
    label: str, *, template: str, inputs: tuple[str, ...], outputs: tuple[str, ...], stamp: str
) -> Callable[[Implementation], Implementation]:
    """Register a function of the named ranges, outputs included, that gives the new outputs."""

    def register(implementation: Implementation) -> Implementation:
        name, summary = implementation.__name__.replace("_", "-"), (inspect.getdoc(implementation) or "").split("\n")[0]
        MACROS[name] = Macro(name, label, summary, template, inputs, outputs, stamp, implementation)
        return implementation

    return register
