"""The UNO components of fxxl's Calc extension: the functions, the menu, and the document events."""

from __future__ import annotations

import contextlib
import struct
import webbrowser
from pathlib import Path
from typing import Any

import uno
import unohelper
from com.sun.star.task import XJob, XJobExecutor
from fxxl_document import MacroHost, bind, enter, whole_formula, zero_date
from fxxl_link import LINK, SETTINGS, UnreachableError

_ERROR_NUMBERS = {"#VALUE!": 519, "#NUM!": 503, "#N/A": 32767, "#DIV/0!": 532, "#REF!": 524}
_QUIET_NAN = 0x7FF8000000000000


def _cell(value: Any) -> Any:
    """Calc holds an error as a NaN with the error's number in its low bits."""
    if isinstance(value, dict):
        return struct.unpack("<d", struct.pack("<Q", _QUIET_NAN | _ERROR_NUMBERS.get(value["error"], 519)))[0]
    return value if isinstance(value, str) else float(value)


def _function(name: str) -> Any:
    def method(self: Any, document: Any, *arguments: Any) -> Any:
        try:
            rows = LINK.ask("dated_cell", zero_date(document), name, *arguments)
        except UnreachableError:
            rows = [[{"error": "#N/A"}]]
        return tuple(tuple(map(_cell, row)) for row in rows)

    return method


def _functions(context: Any) -> Any:
    from org.fxxl import XFunctions  # not known until the extension is registered

    return type("Functions", (unohelper.Base, XFunctions), {name: _function(name) for name in SETTINGS["functions"]})()


def _tell(document: Any, sound: bool, text: str) -> None:
    window = document.CurrentController and document.CurrentController.Frame.ContainerWindow
    if window and window.isVisible():
        kind = uno.Enum("com.sun.star.awt.MessageBoxType", "INFOBOX" if sound else "WARNINGBOX")
        window.Toolkit.createMessageBox(window, kind, 1, "fxxl", text).execute()


def _is_spreadsheet(document: Any) -> bool:
    return bool(document) and document.supportsService("com.sun.star.sheet.SpreadsheetDocument")


def _run_macro(document: Any, name: str) -> list[Any]:
    indicator, automatic = document.CurrentController.StatusIndicator, document.isAutomaticCalculationEnabled()
    document.calculate()
    indicator.start("fxxl", 100)
    document.enableAutomaticCalculation(False)
    document.lockControllers()
    document.UndoManager.enterUndoContext(f"fxxl {name}")
    try:
        return LINK.ask("dated_macro", zero_date(document), name, host=MacroHost(document, indicator))
    finally:
        document.UndoManager.leaveUndoContext()
        document.unlockControllers()
        document.enableAutomaticCalculation(automatic)
        indicator.end()


def _explain(document: Any, _: str) -> list[Any]:
    cell = document.CurrentSelection.getCellByPosition(0, 0)
    whole, was_modified = whole_formula(cell), document.isModified()
    LINK.ask("watch")
    if cell.Formula.startswith(("=", "{=")) and cell.Type.value == "FORMULA":
        enter(whole, whole.getCellByPosition(0, 0).Formula)  # Calc's API cannot recalculate one cell
        cell.getError()
        document.setModified(was_modified)
    own, first = cell.CellAddress, whole.RangeAddress
    return [True, LINK.ask("explain", own.Row - first.StartRow, own.Column - first.StartColumn)]


def _restart(document: Any, _: str) -> list[Any]:
    LINK.stop()
    LINK.ask("dated_cell", zero_date(document), "FX_ERRORS")
    bind(document)
    return [True, ""]


def _help(document: Any, _: str) -> list[Any]:
    webbrowser.open(Path(LINK.ask("help_page")).as_uri())
    return [True, ""]


def _service(name: str) -> Any:
    context = uno.getComponentContext()
    return context.ServiceManager.createInstanceWithContext(f"com.sun.star.{name}", context)


def _import(document: Any, path: str) -> list[Any]:
    if not path:
        picker = _service("ui.dialogs.FilePicker")
        if not picker.execute():
            return [True, ""]
        path = uno.fileUrlToSystemPath(picker.SelectedFiles[0])
    sound, text = LINK.ask("import_file", path)
    if sound:
        saved, _, text = text.partition("\n")
        _service("frame.Desktop").loadComponentFromURL(uno.systemPathToFileUrl(saved), "_blank", 0, ())
    return [sound, text]


_ACTIONS = {"macro": _run_macro, "import": _import, "explain": _explain, "restart": _restart, "help": _help}


class Commands(unohelper.Base, XJobExecutor, XJob):
    """The menu's entries, as `action` or `action:argument`; and what follows loading and saving."""

    def __init__(self, context: Any) -> None:
        self._desktop = context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)

    def trigger(self, command: str) -> None:
        document = self._desktop.CurrentComponent
        if _is_spreadsheet(document):
            sound, text = self._perform(document, command)
            if text:
                _tell(document, sound, text)

    def execute(self, arguments: Any) -> Any:
        """For a document event; or for a script, which gives a Model and a Command and gets the message."""
        given = {item.Name: item.Value for item in arguments}
        event = {item.Name: item.Value for item in given.get("Environment", ())}
        document: Any = given.get("Model") or event.get("Model")
        if not _is_spreadsheet(document):
            return None
        if "Command" in given:
            return tuple(self._perform(document, given["Command"]))
        with contextlib.suppress(UnreachableError):  # the cells then show errors
            if event["EventName"] == "OnLoadFinished":
                bind(document)
            elif LINK.used and document.URL.startswith("file:") and document.URL.lower().endswith((".xlsx", ".xlsm")):
                LINK.ask("excel_names", uno.fileUrlToSystemPath(document.URL))
        return None

    def _perform(self, document: Any, command: str) -> list[Any]:
        action, _, argument = command.partition(":")
        try:
            return _ACTIONS[action](document, argument)
        except Exception as error:
            return [False, str(error)]


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(_functions, "org.fxxl.Functions", ("com.sun.star.sheet.AddIn",))
g_ImplementationHelper.addImplementation(Commands, "org.fxxl.Commands", ("com.sun.star.task.Job",))
