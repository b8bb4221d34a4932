"""Builds the Calc extension from the registry."""

import io
import json
import sys
import zipfile
from importlib.metadata import version
from xml.sax.saxutils import escape

from fxxl.hosts.templates import template_names
from fxxl.resources import ADDIN
from fxxl.sheet.core.registry import FUNCTIONS, Function
from fxxl.sheet.macros import MACROS
from fxxl.xlsx.formulas import CALC_PREFIX

IDENTIFIER = "org.fxxl"
FILE_NAME = "fxxl.oxt"

_COMPONENT = "fxxl_component.py"
_COMMANDS = "org.fxxl.Commands"
_DOCUMENT = "[in] ::com::sun::star::beans::XPropertySet document"  # Calc fills this in, and does not show it
_EVENTS = ("OnLoadFinished", "OnViewCreated", "OnSaveDone", "OnSaveAsDone", "OnUnload")
_MEDIA_TYPES = {".idl": "uno-typelibrary;type=RDB", ".xcu": "configuration-data", ".py": "uno-component;type=Python"}


def _node(name: str, *content: str, new: bool = True) -> str:
    operation = ' oor:op="fuse"' * new
    return f'<node oor:name="{name}"{operation}>{"".join(content)}</node>'


def _property(name: str, value: str, *, translated: bool = False) -> str:
    language = ' xml:lang="en-US"' * translated
    return f'<prop oor:name="{name}"><value{language}>{escape(value)}</value></prop>'


def _configuration(name: str, *content: str) -> str:
    return (
        '<?xml version="1.0" encoding="UTF-8"?><oor:component-data xmlns:oor="http://openoffice.org/2001/registry" '
        f'oor:package="org.openoffice.Office" oor:name="{name}">{"".join(content)}</oor:component-data>'
    )


def _described(name: str, description: str) -> str:
    return _property("DisplayName", name, translated=True) + _property("Description", description, translated=True)


def _function_node(function: Function) -> str:
    parameters = (_node(f"{a.name}Cells".replace("_", ""), _described(a.name, a.help)) for a in function.arguments)
    return _node(
        function.name,
        _described(function.name, function.summary),
        _property("Category", "Add-In"),
        _property("CompatibilityName", function.name, translated=True),
        _node("Parameters", *parameters, new=False),
    )


def _interface() -> str:
    def method(function: Function) -> str:
        parameters = ", ".join([_DOCUMENT, *(f"[in] any {a.name}Cells".replace("_", "") for a in function.arguments)])
        return f"    sequence< sequence<any> > {function.name}({parameters});\n"

    return (
        f"module org {{ module fxxl {{ interface XFunctions {{\n{''.join(map(method, FUNCTIONS.values()))}}}; }}; }};\n"
    )


def _entry(label: str, command: str) -> str:
    return _titled(label) + _property("URL", f"service:{_COMMANDS}?{command}")


def _submenu(label: str, entries: list[str]) -> str:
    """Calc shows the entries in the order of their nodes' names."""
    nodes = (_node(f"m{at:02}", entry) for at, entry in enumerate(entries))
    return _titled(label) + _node("Submenu", *nodes, new=False)


def _titled(label: str) -> str:
    return _property("Title", label, translated=True) + _property("Context", "com.sun.star.sheet.SpreadsheetDocument")


def _menu() -> str:
    templates = [_entry(name.replace("_", " ").capitalize(), f"new:{name}") for name in template_names()]
    entries = [
        _submenu("New from template", templates),
        _entry("New book for my pairs", "empty"),
        *(_entry(macro.label, f"macro:{macro.name}") for macro in MACROS.values()),
        _entry("Import a file", "import"),
        _entry("Explain this error", "explain"),
        _entry("Restart Python", "restart"),
        _entry("Help", "help"),
    ]
    menu = _node(IDENTIFIER, _submenu("fxxl", entries))
    return _configuration("Addons", _node("AddonUI", _node("OfficeMenuBar", menu, new=False), new=False))


def _jobs() -> str:
    events = (_node(event, _node("JobList", _node(_COMMANDS), new=False)) for event in _EVENTS)
    job = _node(_COMMANDS, _property("Service", _COMMANDS))
    return _configuration("Jobs", _node("Jobs", job, new=False), _node("Events", *events, new=False))


def build_oxt() -> bytes:
    """The extension, set to use the running interpreter."""
    functions = _node("AddInFunctions", *map(_function_node, FUNCTIONS.values()), new=False)
    service = _node(CALC_PREFIX.rstrip("."), functions)
    registered = {
        "XFunctions.idl": _interface(),
        "CalcAddIns.xcu": _configuration("CalcAddIns", _node("AddInInfo", service, new=False)),
        "Addons.xcu": _menu(),
        "Jobs.xcu": _jobs(),
        _COMPONENT: (ADDIN / "calc" / _COMPONENT).read_text(encoding="utf-8"),
    }
    entries = "".join(
        f'<m:file-entry m:full-path="{name}" '
        f'm:media-type="application/vnd.sun.star.{_MEDIA_TYPES[name[name.rindex(".") :]]}"/>'
        for name in registered
    )
    modules = (path for path in sorted((ADDIN / "calc").glob("*.py")) if path.name != _COMPONENT)
    parts = registered | {f"pythonpath/{path.name}": path.read_text(encoding="utf-8") for path in modules}
    tables = {name: [at for at, a in enumerate(f.arguments) if a.whole_range] for name, f in FUNCTIONS.items()}
    settings = {"python": sys.executable, "functions": list(FUNCTIONS), "tables": tables}
    parts["pythonpath/fxxl_settings.json"] = json.dumps(settings)
    parts["META-INF/manifest.xml"] = f'<m:manifest xmlns:m="http://openoffice.org/2001/manifest">{entries}</m:manifest>'
    parts["description.xml"] = (
        f'<description xmlns="http://openoffice.org/extensions/description/2006"><identifier value="{IDENTIFIER}"/>'
        f'<version value="{version("fxxl")}"/><display-name><name lang="en">fxxl</name></display-name></description>'
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return buffer.getvalue()
