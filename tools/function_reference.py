"""Write docs/functions.md from the registry."""

from itertools import groupby
from pathlib import Path

import fxxl.sheet  # noqa: F401  (fills the registry)
from fxxl.sheet.registry import FUNCTIONS

PAGE = Path(__file__).resolve().parent.parent / "docs" / "functions.md"

INTRODUCTION = """\
# Worksheet functions

<!-- Made from the docstrings in fxxl/sheet/functions by `python run.py generate`. -->

- In EURUSD, EUR is the base (foreign) currency and USD the quote (domestic) one. Calls and puts are on the base.
- Vols and rates are Excel numbers (7.25% is 0.0725) or text with `%`. A vol over 5 or a rate beyond ±2 is refused.
- A date is a serial number or unambiguous text. Dates come back as serial numbers.
- Text is matched without regard to case or spaces: `C` or `call`, `EUR/USD`, `ON` or `1D`, `SW` or `1W`.
- Single-value arguments broadcast: a column of strikes by a row of expiries gives a grid. A bad element fails alone.
- A blank required argument is an error, never zero. A blank optional one, shown in brackets, takes its default.
- `#VALUE!` is an input that cannot be read, `#NUM!` one out of range or with no answer, and `#N/A` something that
  the market does not hold. `FX_ERRORS()` gives the reasons.

The layouts of `market` and `trades` are in [Tables](tables.md).
"""


def reference() -> str:
    lines = [INTRODUCTION]
    for category, functions in groupby(FUNCTIONS.values(), lambda function: function.category):
        lines.append(f"## {category}\n")
        for function in functions:
            lines += [f"### {function.name}\n", f"`{function.signature}`\n", f"{function.summary}\n"]
            lines += [f"{function.details}\n"] if function.details else []
            rows = "".join(f"| `{argument.name}` | {argument.help} |\n" for argument in function.arguments)
            lines.append(f"| Argument | Meaning |\n|---|---|\n{rows}")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
