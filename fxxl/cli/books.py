"""Commands on workbooks."""

from pathlib import Path
from typing import Annotated

import typer

from fxxl.cli import show
from fxxl.hosts.templates import copy_template, template_names, template_path, unused_path
from fxxl.saving import refuse_if_open, save_atomically

Book = Annotated[Path, typer.Argument(metavar="BOOK.xlsx", help="The workbook.")]
SaveAs = Annotated[Path | None, typer.Option("--output", "-o", help="Save here, and leave the workbook as it is.")]


def demo(
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Where to save the workbook.")] = None,
) -> None:
    """Revalue the sample book, print its totals and save the workbook."""
    from fxxl.hosts.headless.recalc import recalculate
    from fxxl.sheet.warm_up import BOOK_TOPICS
    from fxxl.xlsx.workbook import Workbook

    show.compiling(BOOK_TOPICS)
    print("Revaluing the sample book on illustrative quotes.", flush=True)
    book = Workbook.open(template_path("revaluation"))
    report = recalculate(book)
    show.table([row for row in book.values("Totals") if row[0]])
    print("Value, vega and theta are in USD; delta and gamma in base currency.")
    show.report(report)
    target = output or unused_path(Path("revaluation-demo.xlsx"))
    refuse_if_open(target)
    save_atomically(target, book.to_bytes())
    print(f"Saved {target}")
    raise typer.Exit(0 if report.clean else 1)


def new(
    template: Annotated[str, typer.Argument(help=f"One of {', '.join(template_names())}.")],
    destination: Annotated[Path | None, typer.Argument(help="File or folder; by default this folder.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The same as DESTINATION.")] = None,
) -> None:
    """Copy a template workbook."""
    print(f"Saved {copy_template(template, output or destination)}")


def recalc(book: Book, output: SaveAs = None) -> None:
    """Recalculate a workbook with no Office installed, and list its cells in error."""
    from fxxl.hosts.headless.recalc import recalculate
    from fxxl.xlsx.workbook import Workbook

    refuse_if_open(output or book)
    opened = Workbook.open(book)
    report = recalculate(opened)
    save_atomically(output or book, opened.to_bytes())
    show.report(report)
    print(f"Saved {output or book}")
    raise typer.Exit(0 if report.clean else 1)


def run(
    macro: Annotated[str, typer.Argument(help="Such as calibrate-surface or snapshot.")],
    book: Book,
    output: SaveAs = None,
) -> None:
    """Run a macro on a workbook with no Office installed."""
    from fxxl.hosts.headless.macro_host import run_in_workbook
    from fxxl.xlsx.workbook import Workbook

    refuse_if_open(output or book)
    opened = Workbook.open(book)
    with show.progress() as advance:
        outcome, report = run_in_workbook(macro, opened, advance)
    save_atomically(output or book, opened.to_bytes())
    print(outcome.quality)
    show.report(report)
    print(f"Saved {output or book}")
    raise typer.Exit(0 if outcome.sound and report.clean else 1)
