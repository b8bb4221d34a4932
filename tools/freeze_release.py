"""Records what the fxxl on Python's path offers and gives, for tests/released to hold later versions to.

Run it by its path, with PYTHONPATH naming a checkout of the release, and the folder to write to as its argument.
"""

import inspect
import json
import shutil
import sys
from collections.abc import Iterator
from datetime import date
from importlib import import_module
from pathlib import Path
from typing import Any

import typer

import fxxl
from fxxl.cli import app
from fxxl.hosts.templates import template_names, template_path
from fxxl.sheet import CellError, call
from fxxl.sheet.examples import EXAMPLES
from fxxl.sheet.macros import MACROS
from fxxl.xlsx.workbook import Workbook

_BOOK_COLUMNS = (
    "Id,Value,Delta,Gamma,Vega,Theta,Vol,Delta PA,Vanna,Volga,Rho,Base rho,Forward,Discount,Expiry,Delivery,Status,Note"
)


def functions() -> dict[str, Any]:
    """Each worksheet function's arguments, with the optional ones in brackets."""
    registered = vars(sys.modules[call.__module__])["FUNCTIONS"]
    return {name: function.signature for name, function in registered.items()}


def python_names() -> dict[str, Any]:
    """Each public name's parameters, with their defaults."""

    def parameters(function: Any) -> list[str]:
        found = inspect.signature(function).parameters.values()
        return [str(each.replace(annotation=inspect.Parameter.empty)) for each in found]

    public = {name: getattr(fxxl, name) for name in fxxl.__all__}
    return {name: [] if inspect.isclass(value) else parameters(value) for name, value in public.items()}


def commands(group: Any = None, prefix: str = "") -> dict[str, Any]:
    """Each command's arguments in order, and its flags."""
    found: dict[str, Any] = {}
    group = group or typer.main.get_command(app)
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            found |= commands(command, f"{prefix}{name} ")
        else:
            found[prefix + name] = [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]
    return found


def macros() -> dict[str, Any]:
    return {name: [*macro.inputs, *macro.outputs, macro.stamp] for name, macro in MACROS.items()}


def entry_points() -> dict[str, Any]:
    """What an installed xlam and Calc extension ask of Python."""
    bridge, server = import_module("fxxl.hosts.excel.bridge"), import_module("fxxl.hosts.calc.server")
    own = (value for value in vars(bridge).values() if inspect.isfunction(value))
    exposed = [each.__name__ for each in own if each.__module__ == bridge.__name__ and each.__name__[0] != "_"]
    return {bridge.__name__: exposed, server.__name__: list(server.Server(None, None)._actions)}


def _calls() -> Iterator[tuple[str, str, list[Any]]]:
    """A title, a function and its arguments: every example, and then every product through the book's functions."""
    for name, arguments in EXAMPLES.items():
        yield name, name, arguments
    book = Workbook.open(template_path("revaluation"))
    market, trades = ([row for row in book.values(name) if any(row)] for name in ("Market", "Trades"))
    yield "every column of the sample book", "FX_REVALUE", [market, trades, "EUR", _BOOK_COLUMNS]
    for sticky in ("delta", "strike"):
        moves = ["-6%,0,4%", "0,2%", None, sticky, "USD", "JPY"]
        yield f"sticky {sticky} scenarios of the sample book", "FX_SCENARIOS", [market, trades, *moves]
    for smile in ("vanna-volga", "sabr", "svi"):
        yield f"the sample book on {smile}", "FX_REVALUE", [[["Smile", smile], *market], trades, "USD", "Id,Value,Vol"]


def _plain(cell: Any) -> Any:
    return cell.code if isinstance(cell, CellError) else cell.isoformat() if isinstance(cell, date) else float(cell)


def _save(path: Path, entries: dict[str, Any]) -> None:
    lines = (f"{json.dumps(key)}: {json.dumps(value, default=_plain)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    surface = (functions, python_names, commands, macros, entry_points)
    (folder / "surface.json").write_text(json.dumps({part.__name__: part() for part in surface}, indent=1) + "\n")
    tables: dict[str, Any] = {}  # each range once, though many calls take it
    calls = {}
    for title, name, arguments in _calls():
        named = []
        for argument in arguments:
            if isinstance(argument, list):
                key = next((key for key, rows in tables.items() if rows == argument), f"range {len(tables) + 1}")
                tables[key] = argument
            named.append({"range": key} if isinstance(argument, list) else argument)
        calls[title] = {"function": name, "arguments": named, "result": call(name, *arguments)}
    _save(folder / "ranges.json", tables)
    _save(folder / "calls.json", calls)
    for name in template_names():
        shutil.copy(template_path(name), folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
