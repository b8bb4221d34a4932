"""What the commands on tables in files share: their arguments, and reading and saving."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fxxl.errors import CellError, InputError

if TYPE_CHECKING:
    from fxxl.tables.cells.values import Rows

MarketFile = Annotated[Path, typer.Argument(help="The market table, as CSV or xlsx.")]
TradesFile = Annotated[Path, typer.Argument(help="The trades, as CSV or xlsx.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Save the results, as CSV or xlsx.")]
ReportCcy = Annotated[str, typer.Option(help="Currency of the amounts.")]
Encoding = Annotated[str | None, typer.Option(help="The code page of CSV that is not Unicode, such as cp1251.")]


class Files:
    """A command's inputs, and its output, which may not be one of them."""

    def __init__(self, output: Path | None, encoding: str | None) -> None:
        self._output, self._encoding, self._inputs = output, encoding, set[Path]()

    def _refuse_overwriting(self, path: Path | None) -> None:
        if path and path.resolve() in self._inputs:
            raise InputError(f"{path} is one of the inputs. Save the results under another name.")

    def rows(self, path: Path, title: str, check: Callable[["Rows"], object], sheet: str | None = None) -> "Rows":
        from fxxl.tables.files.reader import read_rows

        self._inputs.add(path.resolve())
        self._refuse_overwriting(self._output)
        return read_rows(path, title, check, sheet=sheet, encoding=self._encoding, tell=print)

    def market(self, path: Path, title: str = "Market") -> "Rows":
        from fxxl.sheet.core.arguments import markets
        from fxxl.tables.cells.layout import listed

        rows = self.rows(path, title, markets)
        try:
            skipped = markets(rows).skipped
        except InputError as error:
            raise error.at(str(path)) from None
        if skipped:
            print(f"Skipped in {path} ({listed(skipped)}).")
        return rows

    def trades(self, path: Path, title: str = "Trades") -> "Rows":
        from fxxl.tables.trades.reader import trade_table

        return self.rows(path, title, trade_table)

    def save(self, tables: Mapping[str, "Rows"], hint: str = "Add -o FILE to save the results.") -> None:
        from fxxl.tables.files.writer import files_for, write_tables

        if self._output is None:
            print(hint)
            return
        for path in files_for(self._output, list(tables)):
            self._refuse_overwriting(path)
        print(f"Saved {', '.join(map(str, write_tables(self._output, tables)))}")


def table_of(function: str, *arguments: Any) -> list[list[Any]]:
    from fxxl.sheet import call

    result = call(function, *arguments)
    if isinstance(result, CellError):
        raise InputError(result.reason)
    return result


def arguments_of(function: str, **cells: Any) -> dict[str, Any]:
    """Read as the function would read them, for work that shows its progress."""
    from fxxl.sheet.core.macro_settings import read_argument
    from fxxl.sheet.core.registry import FUNCTIONS

    return {
        a.name: read_argument(a, cell if isinstance(cell := cells.get(a.name), list) else [[cell]], a.name)
        for a in FUNCTIONS[function].arguments
    }
