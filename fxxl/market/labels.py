"""The names that traders give to strikes (25C) and to quotes (RR25)."""

import re
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from fxxl.numerics.blocks import Floats

_DELTA = r"(?P<delta>\d{1,2}(?:\.\d+)?)(?:D|DELTA|Δ)?"
_WORDS = {
    "C": "C|CALL",
    "P": "P|PUT",
    "RR": "RR|R|R/R|RISKREVERSALS?|RISKREV|RISKY",
    "BF": "BF|B|B/F|FLY|BFLY|BUTTERFLY|STR|STRANGLE",
    "MS": "MS",
    "SF": "SF",
}
_AT_THE_MONEY = {"ATM": "ATM", "ATMVOL": "ATM", "ATMF": "ATMF", "ATMFWD": "ATMF", "ATMS": "ATMS"}

STRIKE_KINDS = frozenset(["ATM", "ATMF", "ATMS", "C", "P"])


class Label(NamedTuple):
    """ATM, ATMF or ATMS (spot); or C, P, RR, BF, MS (broker butterfly) or SF (smile fly) at a delta."""

    kind: str
    delta: float = 0.0

    def __str__(self) -> str:
        if not self.delta:
            return self.kind
        percent = f"{100 * self.delta:g}"
        return percent + self.kind if self.kind in STRIKE_KINDS else self.kind + percent


ATM = Label("ATM")


@lru_cache(maxsize=1024)
def find_label(text: str) -> Label | None:
    """The label that the text spells, with the delta before or after; otherwise None."""
    compact = re.sub(r"[\s_]|(?<=\w)-", "", text.upper())
    if compact in _AT_THE_MONEY:
        return Label(_AT_THE_MONEY[compact])
    for kind, words in _WORDS.items():
        found = re.fullmatch(f"{_DELTA}(?:{words})(?:VOL)?", compact) or re.fullmatch(f"(?:{words}){_DELTA}", compact)
        if found and float(found["delta"]) > 0:
            return Label(kind, float(found["delta"]) / 100)
    return None


def is_atm(strike: object) -> bool:
    label = find_label(strike) if isinstance(strike, str) else strike
    return isinstance(label, Label) and label == ATM


@lru_cache(maxsize=256)
def _reach(delta: float) -> float:
    """How far a wing is from the money, as a multiple of 25 delta's distance."""
    return NormalDist().inv_cdf(delta or 0.5) / NormalDist().inv_cdf(0.25)


def wing_shape(labels: list[Label], kind: str) -> Floats:
    """What a move of one in RR25 or BF25 adds to each quote, where a smile is quadratic in standard deviations."""
    power = 1 if kind == "RR" else 2
    return np.array([_reach(label.delta) ** power if label.kind == kind else 0.0 for label in labels])
