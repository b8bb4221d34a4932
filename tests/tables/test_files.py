import csv

import openpyxl
import pytest

import fxxl
from fxxl.sheet import CellError
from fxxl.tables.files.writer import write_tables

CLEAN = "Date,Pair,Spot,Tenor,Points,Rate (%),ATM (%)\n2025-02-13,EURUSD,1.085,1M,12.5,4.25,8.125\n"


def price(path):
    return fxxl.read_market(path).surface().price("call", "1M", 1.1)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        ("Clôture, Paris\n\n" + CLEAN.replace(",", ";").replace(".", ",")).encode("cp1252"),
        CLEAN.replace("2025-02-13", "13/02/2025").replace(",", " , ").encode(),
    ],
)
def test_csv_as_people_save_it(tmp_path, content):
    (tmp_path / "clean.csv").write_text(CLEAN)
    (tmp_path / "other.csv").write_bytes(content)
    assert price(tmp_path / "other.csv") == price(tmp_path / "clean.csv")


def test_a_stray_comma_is_not_allowed_to_shift_a_row(tmp_path):
    (tmp_path / "m.csv").write_text(CLEAN.replace("12.5", "1,012.5"))
    with pytest.raises(fxxl.FxxlError, match="line 2 has 8 cells"):
        price(tmp_path / "m.csv")


@pytest.mark.parametrize(("cell", "words"), [("#N/A", "Points is #N/A"), ("=6+6", "never calculated")])
def test_an_xlsx_cell_with_no_value_is_not_taken_for_a_gap(tmp_path, cell, words):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Quotes")
    for row in csv.reader(CLEAN.splitlines()):
        sheet.append(row)
    book.save(tmp_path / "m.xlsx")
    assert price(tmp_path / "m.xlsx") > 0
    sheet["E2"] = cell
    book.save(tmp_path / "m.xlsx")
    with pytest.raises(fxxl.FxxlError, match=words):
        price(tmp_path / "m.xlsx")


def test_text_is_written_as_text(tmp_path):
    rows = [["=1+1", "@A1", -2.5, CellError("#NUM!")]]
    write_tables(tmp_path / "o.csv", {"Results": rows})
    assert (tmp_path / "o.csv").read_text() == "'=1+1,'@A1,-2.5,#NUM!\n"
    write_tables(tmp_path / "o.xlsx", {"Results": rows})
    cells = openpyxl.load_workbook(tmp_path / "o.xlsx", data_only=True)["Results"][1]
    assert [(cell.value, cell.data_type) for cell in cells] == [
        ("=1+1", "s"),
        ("@A1", "s"),
        (-2.5, "n"),
        ("#NUM!", "e"),
    ]
