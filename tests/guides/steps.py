"""Reads a guide's worked example as steps, which its hidden comments mark. docs/development.md lists them."""

import re
from datetime import date
from typing import NamedTuple

from fxxl.hosts.books.empty import empty_book
from fxxl.hosts.books.filling import clear
from fxxl.hosts.headless.macro_host import FileHost
from fxxl.hosts.headless.recalc import recalculate
from fxxl.hosts.templates import template_path
from fxxl.progress import no_progress
from fxxl.sheet.macros import run_macro
from fxxl.tables.cells.dates import serial
from fxxl.xlsx.workbook import Workbook
from tests.support import ROOT

GUIDES = sorted(page for page in (ROOT / "docs" / "guides").glob("*.md") if page.stem != "python")

_STEP = re.compile(r'^<!-- (\w+): (.*?) -->\n+((?:[|>].*\n)*)|^!\[.*\]\((\S+) "(.*)"\)', re.MULTILINE)


class Step(NamedTuple):
    verb: str
    subject: str
    text: str  # the table or the quotation under the comment; or a picture's file

    @property
    def table(self):
        rows = [[cell.strip().strip("`") for cell in line.split("|")[1:-1]] for line in self.text.splitlines()]
        return [rows[0], *rows[2:]]


def steps_of(page):
    found = _STEP.findall(page.read_text(encoding="utf-8"))
    return [
        Step(verb, subject, text) if verb else Step("picture", sheet, file)
        for verb, subject, text, file, sheet in found
    ]


def as_typed(text):
    """What a sheet makes of it."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return serial(date.fromisoformat(text))
    if re.fullmatch(r"-?[\d,]*\.?\d+%?", text):
        return float(text.replace(",", "").removesuffix("%")) / (100 if text.endswith("%") else 1)
    return text or None


def typing(book, step):
    """Each sheet, row, column and value that an `enter` or `set` step types."""
    if step.verb == "set":
        for name, (_, text) in zip(step.subject.split(", "), step.table[1:], strict=True):
            sheet, area = book.named(name)
            yield sheet.name, area.top, area.left, as_typed(text)
        return
    sheet, area = book.named(step.subject)
    (titles,) = sheet.values(area._replace(bottom=area.top))
    header, *rows = step.table
    for row, cells in enumerate(rows, area.top + 1):
        for title, text in zip(header, cells, strict=True):
            yield sheet.name, row, area.left + titles.index(title), as_typed(text)


def walk(page):
    """Gives each step that looks at the workbook, with the workbook as it then is."""
    book, is_stale = None, False
    for step in steps_of(page):
        if step.verb in ("run", "shows", "says", "picture") and is_stale:
            report, is_stale = recalculate(book), False
            assert report.clean, report
        if step.verb == "new":
            name, _, pairs = step.subject.partition(" ")
            book = empty_book(pairs, date(2026, 9, 15)) if pairs else Workbook.open(template_path(name))
        elif step.verb == "run":
            assert run_macro(step.subject, FileHost(book, no_progress)).sound
        elif step.verb in ("shows", "says", "picture"):
            yield step, book
            continue
        elif step.verb == "clear":
            clear(book, step.subject, keep_header=True)
        else:
            if step.verb == "enter":
                clear(book, step.subject, keep_header=True)
            for sheet, row, column, value in list(typing(book, step)):
                book.sheet(sheet).set_constant(row, column, value)
        is_stale = step.verb != "new"


def _holds(row, words):
    return any(row[at : at + len(words)] == words for at in range(len(row)))


def looked_up(step, cells):
    """The sheet's cells for a `shows` table. Its first column names rows, and its other titles name columns."""
    (_, *titles), *rows = step.table
    top = next(at for at, row in enumerate(cells) if set(titles) <= set(row))
    columns, found = [cells[top].index(title) for title in titles], []
    for name, *_ in rows:
        named = ([row[at] for at in columns] for row in cells[top + 1 :] if _holds(row, name.split(" / ")))
        found.append(next(figures for figures in named if any(figures)))
    return found
