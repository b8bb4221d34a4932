"""Commands on workbooks and on tables in files."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fxxl.cli import show
from fxxl.errors import CellError, InputError
from fxxl.hosts.templates import copy_template, template_names, template_path, unused_path
from fxxl.saving import save_atomically

Book = Annotated[Path, typer.Argument(metavar="BOOK.xlsx", help="The workbook.")]
SaveAs = Annotated[Path | None, typer.Option("--output", "-o", help="Save here, and leave the workbook as it is.")]

_MOST_TRADES_SHOWN = 50


def demo(
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Where to save the workbook.")] = None,
) -> None:
    """Revalue the sample book, print its totals and save the workbook."""
    from fxxl.hosts.headless.recalc import recalculate
    from fxxl.xlsx.workbook import Workbook

    print("Revaluing the sample book on illustrative quotes. The first run compiles the kernels.", flush=True)
    book = Workbook.open(template_path("revaluation"))
    report = recalculate(book)
    show.table([row for row in book.values("Totals") if row[0]])
    print("Value, vega and theta are in USD; delta and gamma in base currency.")
    show.report(report)
    target = output or unused_path(Path("revaluation-demo.xlsx"))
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

    opened = Workbook.open(book)
    with show.progress() as advance:
        outcome, report = run_in_workbook(macro, opened, advance)
    save_atomically(output or book, opened.to_bytes())
    print(outcome.quality)
    show.report(report)
    print(f"Saved {output or book}")
    raise typer.Exit(0 if outcome.sound and report.clean else 1)


def revalue(
    market: Annotated[Path, typer.Argument(help="The market table, as CSV or xlsx.")],
    trades: Annotated[Path, typer.Argument(help="The trades, as CSV or xlsx.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Save the results, as CSV or xlsx.")] = None,
    report_ccy: Annotated[str, typer.Option(help="Currency of value, vega and theta.")] = "USD",
) -> None:
    """Revalue a book of trades on a market table."""
    from fxxl.tables.files import read_rows, write_tables
    from fxxl.tables.market import MarketTable
    from fxxl.tables.trades import trade_table

    if output and output.resolve() in (market.resolve(), trades.resolve()):
        raise InputError(f"{output} is one of the inputs. Save the results under another name.")
    arguments = read_rows(market, "Market", MarketTable), read_rows(trades, "Trades", trade_table), report_ccy
    results, totals = _table("FX_REVALUE", *arguments), _table("FX_TOTALS", *arguments)
    if output:
        write_tables(output, {"Results": results, "Totals": totals})
    elif len(results) <= _MOST_TRADES_SHOWN + 1:
        show.table(results)
    show.table(totals)
    print(f"Value, vega and theta are in {report_ccy.upper()}; delta and gamma in base currency.")
    reasons = [row[-1] for row in results if isinstance(row[1], CellError)]
    show.listing("Trades not valued", reasons)
    print(f"Saved {output}" if output else "Add -o FILE to save the results of every trade.")
    raise typer.Exit(1 if reasons else 0)


def _table(function: str, *arguments: Any) -> list[list[Any]]:
    from fxxl.sheet import call

    result = call(function, *arguments)
    if isinstance(result, CellError):
        raise InputError(result.reason)
    return result
