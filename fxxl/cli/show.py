"""Prints tables and reports."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.markup import escape
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from fxxl.hosts.headless.recalc import Report

_MOST_LISTED, _MOST_ROWS = 50, 80
_FORMATS = {"Vol": ".3%", "Level": ".6g", "From spot": "+.2%", "Deviations": ".2f", "Figure": ".4g"}
_FORMATS |= {"Move": "+.2%", "Forward": ".6g", "Discount": ".6f"}


def _text(cell: Any, header: Any) -> Text:
    if not isinstance(cell, float):
        return Text("" if cell is None else str(cell))
    return Text(format(cell, _FORMATS[header]) if header in _FORMATS else f"{round(cell):,}")


def table(rows: Sequence[Sequence[Any]]) -> None:
    """Amounts are never cut to fit the terminal, and reasons are left to `listing`."""
    shown = Table(box=box.SIMPLE_HEAD)
    for position, header in enumerate(rows[0]):
        is_text = not position or header in ("Status", "Note", "Detail", "Event", "Kind")
        title = f"{header:+.1%}" if isinstance(header, float) else header
        shown.add_column(title, justify="left" if is_text else "right", no_wrap=True)
    formats = ["Figure"] * 2 if rows[0][0] == "Label" else list(rows[0])
    if formats[:2] == ["Move", "Spot"]:  # a rate here, and an amount in an explain
        formats[1] = "Level"
    for row in rows[1:]:
        brief = [c.partition(". ")[0][:24] if h == "Status" else c for c, h in zip(row, rows[0])]
        shown.add_row(*map(_text, brief, formats))
    Console(width=4000).print(shown, crop=False)


def titled(title: str, rows: Sequence[Sequence[Any]]) -> None:
    """The head of a long table, and its last row, which may be its total."""
    from fxxl.tables.files.writer import with_dates

    hidden = len(rows) - _MOST_ROWS - 2
    print(title + (f" ({hidden:,} rows are not shown)" if hidden > 0 else ""))
    table(with_dates([*rows[: _MOST_ROWS + 1], rows[-1]] if hidden > 0 else rows))


def listing(title: str, lines: Sequence[str]) -> None:
    if lines:
        print(f"{title} ({len(lines):,}):")
        for line in lines[:_MOST_LISTED]:
            print(f"  {line}")
        if len(lines) > _MOST_LISTED:
            print(f"  and {len(lines) - _MOST_LISTED:,} more")


def report(found: "Report") -> None:
    print(f"Recalculated {found.recalculated:,} formulas.")
    for title, findings in (
        ("Cells in error", found.errors),
        ("Not evaluated; these keep their stored values, which other cells have used", found.unevaluated),
        ("Warnings", found.warnings),
    ):
        listing(title, [f"{finding.where}: {finding.what}" for finding in findings])


@contextmanager
def progress() -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal; nothing in a log."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda text, done: bar.update(task, description=escape(text), completed=done)


def compiling(topics: Sequence[str]) -> None:
    """Compile what is not yet compiled, with a bar on a terminal and a line for each topic in a log."""
    from fxxl.hosts.compiling import compile_kernels

    if not sys.stderr.isatty():
        compile_kernels(topics, lambda text, done: print(f"{text}, once only.\n", end="", file=sys.stderr, flush=True))
        return
    with progress() as advance:
        compile_kernels(topics, lambda text, done: advance(f"{text}, once only", done))
