"""The whole manual as one page, which needs no network and which a browser can search."""

import base64
import re
from pathlib import Path

import markdown

from fxxl.hosts.manual.equations import Equations
from fxxl.resources import MANUAL, user_folder
from fxxl.saving import save_atomically

_STYLE = """
body { font: 16px/1.5 Calibri, sans-serif; max-width: 56em; margin: 2em auto; padding: 0 1em }
h1, h2, h3 { color: #1F3A5F }
section { border-top: 3px solid #1F3A5F; margin-top: 3em }
table { border-collapse: collapse; display: block; overflow-x: auto }
td, th { border-bottom: 1px solid #D0D7E0; padding: 3px 1em 3px 0; text-align: left; vertical-align: top }
pre, blockquote { background: #F4F6F9; margin: 1em 0; padding: 0.5em 1em; overflow-x: auto }
img { border: 1px solid #D0D7E0; max-width: 100% }
math[display=block] { margin: 1em 0 }
"""


def pages() -> list[Path]:
    """The contents, and then each page in the order that they list it."""
    contents = MANUAL / "index.md"
    listed = re.findall(r"\]\(([\w/-]+\.md)", contents.read_text(encoding="utf-8"))
    return [contents, *(MANUAL / name for name in dict.fromkeys(listed))]


def _anchor(page: Path, heading: str = "") -> str:
    return ".".join(filter(None, [*page.resolve().relative_to(MANUAL.resolve()).with_suffix("").parts, heading]))


def _section(page: Path) -> str:
    def link(found: re.Match[str]) -> str:
        return f'href="#{_anchor(page.parent / found[1] if found[1] else page, found[2])}"'

    def picture(found: re.Match[str]) -> str:
        return f'src="data:image/png;base64,{base64.b64encode((page.parent / found[1]).read_bytes()).decode()}"'

    html = markdown.markdown(page.read_text(encoding="utf-8"), extensions=["tables", "fenced_code", "toc", Equations()])
    html = re.sub(r'(<h\d) id="([^"]*)"', lambda found: f'{found[1]} id="{_anchor(page, found[2])}"', html)
    html = re.sub(r'href="(?!http)([^"#]*)#?([^"]*)"', link, html)
    html = re.sub(r'src="([^"]*\.png)"', picture, html)
    return f'<section id="{_anchor(page)}">{html}</section>'


def help_page() -> str:
    head = f'<!doctype html><html lang="en"><meta charset="utf-8"><title>fxxl</title><style>{_STYLE}</style>'
    return "\n".join(
        [head, "<p>The whole manual is on this page. Press Ctrl+F to search it.</p>", *map(_section, pages())]
    )


def write_help_page() -> Path:
    path = user_folder() / "help.html"
    save_atomically(path, help_page().encode())
    return path
