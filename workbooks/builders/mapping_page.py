"""The sheet of the user's own titles and words, beside how the trades were read."""

import xlsxwriter

from workbooks.builders.page import Page

_ROOM, _COLUMNS_SHOWN = 60, 70


def add_mapping(book: xlsxwriter.Workbook) -> None:
    note = (
        "Paste your own tables into Market and Trades, titles and all. Say here what any title or word of yours means."
    )
    page = Page(book, "Mapping", "Your titles and words", note, [22, 22, 14, 3, 24, 44])
    hint = "Means is one of fxxl's titles or words, or ignore. In limits a row to one column, or to Market or Trades."
    page.put("A3", hint, "note")
    page.put("A5", "Mapping (these two rows are illustrative)", "heading")
    examples = [("Cable", "GBPUSD", "Pair"), ("Desk code", "ignore")]
    page.input_table("Mapping", "A6", dict.fromkeys(("Yours", "Means", "In")), examples, _ROOM)
    page.put("E5", "How Trades was read", "heading")
    read = page.array("E6", f"=FX_TRADES_INFO(Trades,{_COLUMNS_SHOWN})", _COLUMNS_SHOWN, [None, None])
    page.define("TradesRead", read)
    page.warn(read, '=$F6&""="NOT KNOWN"')
