"""What the add-in's VBA calls, through xlwings's CallUDF. This is all that a workbook can reach."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import platformdirs
import xlwings

from fxxl.hosts.excel.com_values import from_com, to_com
from fxxl.hosts.explain import Watcher, outcome_of
from fxxl.sheet import call

_watcher = Watcher()


def _exposed(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Everything travels in one raw argument: xlwings spends longer on each argument than we do on a price."""
    function.__annotations__ = {}
    return xlwings.func(xlwings.arg("request", "raw")(xlwings.ret("raw")(function)))


def _reply(work: Callable[[], tuple[bool, str]]) -> list[list[Any]]:
    return [list(outcome_of(work))]


@_exposed
def cell(request: Any) -> Any:
    """The function's name, then its arguments."""
    return to_com(_watcher.see(call(*from_com(request))))


@_exposed
def macro(request: Any) -> Any:
    """The macro's name and the workbook."""
    from win32com.client import Dispatch

    from fxxl.hosts.excel.macro_host import ExcelHost
    from fxxl.sheet.macros import run_macro

    return _reply(lambda: run_macro(request[0], ExcelHost(Dispatch(request[1]))).summary)


@_exposed
def new_workbook(request: Any) -> Any:
    """A template's name. Gives the path of a copy in the user's documents."""
    from fxxl.hosts.templates import copy_template, unused_path

    target = unused_path(Path(platformdirs.user_documents_dir()) / f"fxxl-{request[0]}.xlsx")
    return _reply(lambda: (True, str(copy_template(request[0], target))))


@_exposed
def help_page(request: Any) -> Any:
    from fxxl.hosts.help_page import write_help_page

    return _reply(lambda: (True, str(write_help_page())))


@_exposed
def watch(request: Any) -> Any:
    _watcher.start()
    return [[True, ""]]


@_exposed
def explain(request: Any) -> Any:
    """The cell's offset in its array, down and across."""
    return [[True, _watcher.explain(int(request[0]), int(request[1]))]]
