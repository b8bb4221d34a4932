"""The result of one of the doctor's checks."""

from typing import NamedTuple


class Check(NamedTuple):
    name: str
    passed: bool
    text: str  # what was found; or what is wrong and how to mend it


def check(name: str, found: str, problem: object) -> Check:
    """`problem` is its description, or anything false where there is none."""
    return Check(name, not problem, str(problem or found))
