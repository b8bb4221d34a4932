"""The add-in's help, as a page for the browser."""

from html import escape
from itertools import groupby
from pathlib import Path

from fxxl.resources import user_folder
from fxxl.saving import save_atomically
from fxxl.sheet.core.registry import FUNCTIONS
from fxxl.sheet.macros import MACROS

_STYLE = (
    "body{font:15px/1.45 Calibri,sans-serif;max-width:52em;margin:2em auto;padding:0 1em}h1,h2,h3{color:#1F3A5F}"
    "h3{font-family:Consolas,monospace;font-size:1em;margin-top:2em}td{padding:2px 1em 2px 0;vertical-align:top}"
)


def help_page() -> str:
    parts = [f'<!doctype html><meta charset="utf-8"><title>fxxl</title><style>{_STYLE}</style><h1>fxxl</h1>']
    parts.append("<p>In EURUSD, EUR is the base currency and USD the quote. Vols and rates are Excel numbers: ")
    parts.append("7.25% is 0.0725. To see why a cell shows an error, select it and choose Explain this error.</p><p>")
    parts += [f'<a href="#{name}">{name}</a> ' for name in FUNCTIONS]
    for category, functions in groupby(FUNCTIONS.values(), lambda function: function.category):
        parts.append(f"<h2>{category}</h2>")
        for function in functions:
            details = escape(function.details.replace("`", ""))
            parts.append(f'<h3 id="{function.name}">{function.signature}</h3><p>{escape(function.summary)} {details}')
            rows = (f"<tr><td><b>{a.name}</b><td>{escape(a.help)}" for a in function.arguments)
            parts.append(f"<table>{''.join(rows)}</table>")
    parts.append("<h2>Macros</h2>")
    for macro in MACROS.values():
        names = f"It reads {', '.join(macro.inputs)}, and writes {', '.join(macro.outputs)} and {macro.stamp}."
        parts.append(f"<h3>{escape(macro.label)}</h3><p>{escape(macro.summary)} {names}")
    return "\n".join(parts)


def write_help_page() -> Path:
    path = user_folder() / "help.html"
    save_atomically(path, help_page().encode())
    return path
