"""The manual's examples, run as a reader would type them."""

import io
import random
import re

import pytest
import xlsxwriter

from fxxl.hosts.books.filling import fill
from fxxl.hosts.headless.recalc import recalculate
from fxxl.hosts.templates import template_path
from fxxl.sheet import call
from fxxl.sheet.core.registry import FUNCTIONS
from fxxl.sheet.examples import EXAMPLES
from fxxl.xlsx.references import Area
from fxxl.xlsx.workbook import Workbook
from tests.support import ROOT
from tools import product_reference
from tools.function_reference import PAGE, RANGES, reference, result_text

PAGES = [ROOT / "README.md", ROOT / "THIRD-PARTY.md", *sorted((ROOT / "docs").rglob("*.md"))]
NUMBER = re.compile(r"(-?\d[\d,]*(?:\.\d+)?(?:e[+-]\d+)?)")


def assert_reads_alike(written, fresh):
    """Figures are printed to five digits, and a fitted one may differ in its last two between processors."""
    old, new = NUMBER.split(written), NUMBER.split(fresh)
    assert old[::2] == new[::2], "run `python run.py generate`"
    old, new = ([float(text.replace(",", "")) for text in parts[1::2]] for parts in (old, new))
    assert old == pytest.approx(new, rel=1e-3, abs=2e-10)


def test_the_reference_page_is_current():
    assert_reads_alike(PAGE.read_text(encoding="utf-8"), reference())


def jiggled(cell):
    """With its last bits changed, as another processor's rounding would. Whole numbers may be dates or counts."""
    if isinstance(cell, list):
        return list(map(jiggled, cell))
    if isinstance(cell, float) and not cell.is_integer() and abs(cell) < 1000:
        return cell * (1 + random.Random(cell).uniform(-1e-14, 1e-14))  # so that equal strikes stay equal
    return cell


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name != "FX_FINGERPRINT"])
def test_no_example_prints_rounding_noise(name):
    results = call(name, *EXAMPLES[name]), call(name, *jiggled(EXAMPLES[name]))
    assert_reads_alike(*(result_text(FUNCTIONS[name], result) for result in results))


def test_the_page_of_products_is_current():
    assert product_reference.PAGE.read_text(encoding="utf-8") == product_reference.reference()


def test_each_formula_of_the_reference_gives_its_result_in_a_workbook():
    found = re.findall(r"^    (=(FX_\w+)\(.*)\n\n((?:(?!#).*\n)*)", PAGE.read_text(encoding="utf-8"), re.MULTILINE)
    assert [name for _, name, _ in found] == list(FUNCTIONS)
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as draft:
        for name, rows in RANGES.items():
            sheet = draft.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
            draft.define_name(name, f"={name}!{Area.sized(1, 1, len(rows), max(map(len, rows))).absolute}")
        for formula, name, _ in found:
            draft.add_worksheet(name).write_dynamic_array_formula("A1:A1", formula)
    book = Workbook(buffer.getvalue(), "examples.xlsx")
    assert recalculate(book).clean
    for _, name, written in found:
        rows = book.sheet(name).values(book.sheet(name).used)
        assert_reads_alike(
            written.strip(), result_text(FUNCTIONS[name], rows if FUNCTIONS[name].gives_table else rows[0][0]).strip()
        )


def test_the_formulas_of_the_first_pages_work_in_the_template():
    text = "".join(
        (ROOT / page).read_text(encoding="utf-8")
        for page in ("README.md", "docs/start.md", "docs/risk.md", "docs/var.md", "docs/life.md")
    )
    formulas = re.findall(r"^    =(FX_.*)", text, re.MULTILINE)
    book = Workbook.open(template_path("revaluation"))
    fill(book, "RiskHistory", book.values("SampleHistory"))
    for row, formula in enumerate(formulas, 100):
        book.sheet("Summary").set_formula(row, 1, formula)
    assert len(formulas) > 8
    assert recalculate(book).clean


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)# ]*)#?([^) ]*)[) ]", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        titles = re.findall("^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
