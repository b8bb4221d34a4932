"""Drives a running LibreOffice, for test_calc.py. Run by the system's Python, which has `uno`.

Each line of input is JSON: a function below and its arguments. Each line of output is its result.
"""

import json
import sys
import time
import traceback

import uno
from com.sun.star.awt.PosSize import POSSIZE
from com.sun.star.beans import NamedValue, PropertyValue


def connect():
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(600):
        try:
            return resolver.resolve(f"uno:pipe,name={sys.argv[1]};urp;StarOffice.ComponentContext")
        except Exception:
            time.sleep(0.1)
    sys.exit("LibreOffice did not start")


context = connect()
documents = []
AS_A_USER = (PropertyValue(Name="OnMainThread", Value=True),)  # the thread in which File > Open loads


def service(name):
    return context.ServiceManager.createInstanceWithContext(name, context)


def load(path):
    while documents:
        documents.pop().close(True)
    url = uno.systemPathToFileUrl(path)
    documents.append(service("com.sun.star.frame.Desktop").loadComponentFromURL(url, "_blank", 0, AS_A_USER))
    screen = service("com.sun.star.awt.Toolkit").getWorkArea()
    documents[0].CurrentController.Frame.ContainerWindow.setPosSize(0, 0, screen.Width, screen.Height, POSSIZE)


def cells(sheet, reference):
    return documents[0].Sheets.getByName(sheet).getCellRangeByName(reference)


def values(sheet, reference):
    """An error comes as None."""
    return cells(sheet, reference).getDataArray()


def shown(sheet, reference):
    return cells(sheet, reference).String


def enter(sheet, reference, typed):
    cells(sheet, reference).FormulaLocal = typed


def set_number(sheet, reference, number):
    cells(sheet, reference).Value = number


def set_text(sheet, reference, text):
    cells(sheet, reference).String = text


def paste(sheet, reference, rows):
    """From the reference's first cell."""
    target = documents[0].Sheets.getByName(sheet)
    corner = cells(sheet, reference).RangeAddress
    left, top = corner.StartColumn, corner.StartRow
    block = target.getCellRangeByPosition(left, top, left + len(rows[0]) - 1, top + len(rows) - 1)
    block.setDataArray(tuple(tuple("" if cell is None else cell for cell in row) for row in rows))


def select(sheet, reference):
    documents[0].CurrentController.select(cells(sheet, reference))


def pose(sheet, zoom, hidden):
    """For a picture: the sheet's top left corner, with no headings or scroll bars, and the cursor out of sight."""
    view = documents[0].CurrentController
    if hidden:
        cells(sheet, hidden).Columns.IsVisible = False
    select(sheet, "A500")
    view.ZoomValue = zoom
    view.HasColumnRowHeaders = view.IsOutlineSymbolsSet = view.HasVerticalScrollBar = False
    view.setFirstVisibleRow(0)


def command(text):
    return service("org.fxxl.Commands").execute((NamedValue("Model", documents[0]), NamedValue("Command", text)))


def dispatch(address):
    """As a menu's entry or a key does."""
    dispatcher = service("com.sun.star.frame.DispatchHelper")
    documents[0].CurrentController.Frame.activate()
    dispatcher.executeDispatch(documents[0].CurrentController.Frame, address, "", 0, ())


def menu_entries():
    """The addresses in the fxxl menu as LibreOffice has registered it, by their titles, such as "Menu > Entry"."""

    def entries(menu, above):
        for entry in map(menu.Submenu.getByName, sorted(menu.Submenu.ElementNames)):
            if entry.Submenu.ElementNames:
                yield from entries(entry, f"{above}{entry.Title} > ")
            else:
                yield above + entry.Title, entry.URL

    path = NamedValue("nodepath", "/org.openoffice.Office.Addons/AddonUI/OfficeMenuBar/org.fxxl")
    provider = service("com.sun.star.configuration.ConfigurationProvider")
    return dict(
        entries(provider.createInstanceWithArguments("com.sun.star.configuration.ConfigurationAccess", (path,)), "")
    )


def choose(title):
    """An entry of the fxxl menu."""
    dispatch(menu_entries()[title])


def turn_to_new_document():
    """Closes the one that was loaded, in favour of one that fxxl has opened, and gives that one's path."""
    (new,) = (each for each in service("com.sun.star.frame.Desktop").Components if each != documents[0])
    documents.pop().close(True)
    documents.append(new)
    return uno.fileUrlToSystemPath(new.URL)


def is_visible():
    return documents[0].CurrentController.Frame.ContainerWindow.isVisible()


def is_automatic():
    return documents[0].isAutomaticCalculationEnabled()


def protect_all_but(sheet, reference):
    protection = cells(sheet, reference).CellProtection
    protection.IsLocked = False
    cells(sheet, reference).CellProtection = protection
    documents[0].Sheets.getByName(sheet).protect("")


def save():
    documents[0].store()


for line in sys.stdin:
    name, *arguments = json.loads(line)
    try:
        reply = {"result": globals()[name](*arguments)}
    except Exception:
        reply = {"failure": traceback.format_exc()}
    print(json.dumps(reply), flush=True)
