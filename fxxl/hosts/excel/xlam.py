"""Builds fxxl.xlam, on any system, inside the empty add-in that xlwings ships."""

import hashlib
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path, PureWindowsPath

from lxml import etree
from pyopenvba import ExcelFile

from fxxl.hosts.excel import launch, vba
from fxxl.hosts.templates import template_names
from fxxl.resources import ADDIN
from fxxl.sheet.core.registry import FUNCTIONS
from fxxl.sheet.macros import MACROS
from fxxl.xlsx.package import Package
from fxxl.xlsx.workbook import Workbook

FILE_NAME = "fxxl.xlam"

_RIBBON_PART = "customUI/customUI.xml"
# Excel reads the part by the schema that its relationship names. This one goes with ribbon.xml's, of 2009/07.
_RIBBON_RELATIONSHIP = "http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"


def ribbon() -> bytes:
    root = etree.parse(ADDIN / "ribbon.xml").getroot()
    templates, macros = (root.find(f".//*[@id='{name}']") for name in ("templates", "macros"))
    button = root.tag.replace("customUI", "button")
    for number, name in enumerate(template_names()):
        label = name.replace("_", " ").capitalize()
        etree.SubElement(
            templates, button, id=f"template{number}", label=label, tag=name, onAction="FxxlRibbon.OnNewWorkbook"
        )
    for number, macro in enumerate(MACROS.values()):
        look = {"label": macro.label, "supertip": macro.summary, "imageMso": "CalculateNow"}
        etree.SubElement(macros, button, look, id=f"macro{number}", tag=macro.name, onAction="FxxlRibbon.OnMacro")
    return etree.tostring(root)


def _portable_modules() -> dict[str, str]:
    written = {path.stem: path.read_text(encoding="ascii") for path in sorted((ADDIN / "vba").iterdir())}
    functions = FUNCTIONS.values()
    return written | {
        "FxxlFunctions": vba.functions_module(functions),
        "FxxlHelp": vba.help_module(functions),
        "FxxlRegistry": vba.registry_module(functions),
    }


def build_id() -> str:
    """Changes whenever an installed add-in needs building again."""
    content = repr((_portable_modules(), ribbon(), launch.dll_name(64), launch.SERVER))
    return hashlib.sha256(content.encode()).hexdigest()[:12]


def _paths(python: str | None) -> tuple[str, str]:
    """The interpreter and the folder of xlwings's DLLs; empty where no Windows Python is known."""
    if python:
        folder = PureWindowsPath(python).parent
        return python, str(folder.parent if folder.name.lower() == "scripts" else folder)
    return (sys.executable, str(launch.dll_folder())) if sys.platform == "win32" else ("", "")


def build_xlam(python: str | None = None) -> bytes:
    """The add-in for the Windows interpreter `python`; by default the running one."""
    xlwings = find_spec("xlwings")
    assert xlwings is not None and xlwings.origin is not None
    modules = _portable_modules() | {"FxxlSettings": vba.settings_module(*_paths(python), build_id())}
    with (
        tempfile.TemporaryDirectory() as folder,
        ExcelFile(Path(xlwings.origin).with_name("quickstart_addin_ribbon.xlam")) as stock,
    ):
        modules["XlwingsRuntime"] = vba.runtime_module(stock.get_module("xlwings"))
        project = stock.vba_project()
        for name in ("xlwings", "Dictionary", "RibbonMyAddin"):
            project.delete_module(name)
        stock.remove_reference("MSForms")  # it points into its author's temporary folder
        stock.set_module("ThisWorkbook", stock.get_module("ThisWorkbook") + _with_crlf(modules.pop("ThisWorkbook")))
        for name, source in modules.items():
            project.add_module(name, _with_crlf(source))
        stock.save(built := Path(folder) / FILE_NAME)
        book = Workbook.open(built)
    _clear_settings_sheet(book)
    _set_ribbon(book.package)
    _describe(book.package)
    return book.to_bytes()


def _set_ribbon(package: Package) -> None:
    package.parts[_RIBBON_PART] = ribbon()
    relationships = package.xml("_rels/.rels")
    relationships.find(f"*[@Target='{_RIBBON_PART}']").set("Type", _RIBBON_RELATIONSHIP)
    package.set_xml("_rels/.rels", relationships)


def _with_crlf(source: str) -> str:
    return "".join(line + "\r\n" for line in source.splitlines())


def _clear_settings_sheet(book: Workbook) -> None:
    """Nothing reads it, and it should not look as if something did."""
    sheet = book.sheet(book.sheet_names[0])
    for place in list(sheet.cells):
        sheet.set_constant(*place, None)
    book.root.find("{*}sheets/{*}sheet").set("name", "fxxl")
    for saved_path in book.root.findall("{*}AlternateContent"):
        book.root.remove(saved_path)
    book.store_names()


def _describe(package: Package) -> None:
    properties = package.xml("docProps/core.xml")
    for name in ("title", "creator", "lastModifiedBy"):
        properties.find(f"{{*}}{name}").text = "fxxl"
    properties.find("{*}description").text = "FX option surfaces, prices and book revaluation."
    package.set_xml("docProps/core.xml", properties)


def read_settings(path: Path) -> dict[str, str]:
    """What an add-in was built with."""
    with ExcelFile(path) as addin:
        module = addin.get_module("FxxlSettings")
    return {name: vba.read_setting(module, name) for name in ("BUILD_ID", "CommandLine", "PythonPath", "DllFolder")}
