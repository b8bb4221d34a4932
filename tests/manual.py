"""Figures read from the manual, so that a test asserts what the page says and neither can drift from the other."""

import re

import pytest

from tests.support import ROOT

_FIGURE = r"[-+−]?\d(?:[\d,]*\d)?(?:\.\d+)?%?"  # noqa: RUF001


def as_printed(figure):
    """Equal to whatever rounds to the figure, and a tenth of its last digit more, so that no test hangs on a tie."""
    digits = figure.replace("\N{MINUS SIGN}", "-").replace(",", "").removesuffix("%")
    scale = 0.01 if figure.endswith("%") else 1.0
    last_digit = 10.0 ** -len(digits.partition(".")[2])
    return pytest.approx(scale * float(digits), abs=0.6 * scale * last_digit)


def stated(page, words):
    """The figures that stand on the page where `words` has {}. Lines may break anywhere."""
    text = " ".join((ROOT / page).read_text(encoding="utf-8").split())
    found = re.search(f"({_FIGURE})".join(map(re.escape, words.split("{}"))), text)
    assert found, f'{page} does not say "{words}"'
    return [as_printed(figure) for figure in found.groups()]


def tabulated(page, title, occurrence=0):
    """The figures in the row of a table whose first cell is `title`."""
    lines = (ROOT / page).read_text(encoding="utf-8").splitlines()
    rows = [line.removeprefix(f"| {title} |") for line in lines if line.startswith(f"| {title} |")]
    assert rows, f'{page} has no row "{title}"'
    return [as_printed(figure) for figure in re.findall(_FIGURE, rows[occurrence])]


def python_examples(page):
    """Runs them in turn, and gives the names that they leave."""
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL):
        exec(example, names)
    return names
