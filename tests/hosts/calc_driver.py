"""Drives a running LibreOffice, for test_calc.py. Run by the system's Python, which has `uno`.

Each line of input is JSON: a function below and its arguments. Each line of output is its result.
"""

import json
import sys
import time

import uno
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


def service(name):
    return context.ServiceManager.createInstanceWithContext(name, context)


def load(path):
    while documents:
        documents.pop().close(True)
    hidden = (PropertyValue(Name="Hidden", Value=True),)
    url = uno.systemPathToFileUrl(path)
    documents.append(service("com.sun.star.frame.Desktop").loadComponentFromURL(url, "_blank", 0, hidden))


def cells(sheet, reference):
    return documents[0].Sheets.getByName(sheet).getCellRangeByName(reference)


def values(sheet, reference):
    """An error comes as None."""
    return cells(sheet, reference).getDataArray()


def shown(sheet, reference):
    return cells(sheet, reference).String


def enter(sheet, reference, typed):
    cells(sheet, reference).FormulaLocal = typed


def set_text(sheet, reference, text):
    cells(sheet, reference).String = text


def select(sheet, reference):
    documents[0].CurrentController.select(cells(sheet, reference))


def command(text):
    return service("org.fxxl.Commands").execute((NamedValue("Model", documents[0]), NamedValue("Command", text)))


def menu(text):
    """By the address that the menu's entry has."""
    dispatcher = service("com.sun.star.frame.DispatchHelper")
    documents[0].CurrentController.Frame.activate()
    dispatcher.executeDispatch(documents[0].CurrentController.Frame, f"service:org.fxxl.Commands?{text}", "", 0, ())


def save():
    documents[0].store()


for line in sys.stdin:
    name, *arguments = json.loads(line)
    print(json.dumps(globals()[name](*arguments)), flush=True)
