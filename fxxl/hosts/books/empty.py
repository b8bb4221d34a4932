"""An empty revaluation workbook for a desk's own pairs."""

import re
from datetime import date
from pathlib import Path

from fxxl.conventions.pairs import Pair
from fxxl.errors import InputError
from fxxl.hosts.books.filling import Formula, fill_under_titles, without_samples
from fxxl.hosts.headless.recalc import recalculate
from fxxl.hosts.templates import in_documents, save_new
from fxxl.market.quotes import LSV
from fxxl.tables.cells.dates import serial
from fxxl.tables.cells.values import Cell, read_pair
from fxxl.tables.market.columns import is_pair
from fxxl.xlsx.workbook import Workbook

TENORS = ("ON", "1W", "2W", "1M", "2M", "3M", "6M", "9M", "1Y", "2Y")

_MOST_PAIRS = 30
_VOL_TICKERS = {"ATM (%)": "V", "RR25 (%)": "25R", "BF25 (%)": "25B", "RR10 (%)": "10R", "BF10 (%)": "10B"}
_DOLLAR_RATES = {"1M": "USSOA", "2M": "USSOB", "3M": "USSOC", "6M": "USSOF", "9M": "USSOI"}
_TITLES = ("Date", "Pair", "Spot", "Tenor", "Points", "Rate (%)", "Base rate (%)", *_VOL_TICKERS, "Model")


def read_pairs(text: str) -> list[Pair]:
    """With the dollar legs of each cross, which give it its rates and its value in dollars."""
    names = re.findall(r"[A-Za-z]{3}[ /]?[A-Za-z]{3}(?![A-Za-z])|[^\s,;]+", text)
    for name in (name for name in names or [text] if not is_pair(name)):
        raise InputError(f'The pairs have "{name}", which is no pair. Enter such as USDJPY,AUDUSD.')
    pairs = list(dict.fromkeys(read_pair(name, "pairs") for name in names))
    for code in [code for pair in pairs if "USD" not in pair.currencies for code in pair.currencies]:
        if not any({code, "USD"} == {*pair.currencies} for pair in pairs):
            pairs.append(Pair(code, "USD").as_quoted)
    if len(pairs) > _MOST_PAIRS:
        raise InputError(f"That makes {len(pairs)} pairs. Enter at most {_MOST_PAIRS}, or use two workbooks.")
    return pairs


def tickers(pair: Pair, tenor: str) -> dict[str, str]:
    """Bloomberg's, by the title of the column that each fills. A cross takes its forwards from its legs."""
    found = {title: f"{pair}{code}{tenor}" for title, code in _VOL_TICKERS.items()}
    if "USD" in pair.currencies and tenor != "ON":
        found["Points"] = f"{pair.quote if pair.base == 'USD' else pair.base}{tenor.replace('1Y', '12M')}"
        if tenor in _DOLLAR_RATES:
            found["Base rate (%)" if pair.base == "USD" else "Rate (%)"] = _DOLLAR_RATES[tenor]
    return {title: f"{ticker} Curncy" for title, ticker in found.items()}


def _live(ticker: str) -> Formula:
    return Formula(f'BDP("{ticker}","PX_LAST")', "")


def _market(pairs: list[Pair], today: date, *, bloomberg: bool) -> list[list[Cell]]:
    records: list[dict[str, Cell]] = []
    for pair in pairs:
        if bloomberg and pair != pair.as_quoted:
            raise InputError(f"Bloomberg quotes {pair} as {pair.as_quoted}. Enter that, and book trades either way up.")
        first: dict[str, Cell] = {"Pair": str(pair), "Spot": _live(f"{pair} Curncy") if bloomberg else None}
        first["Model"] = LSV
        for tenor in TENORS:
            quotes = {title: _live(ticker) for title, ticker in tickers(pair, tenor).items() if bloomberg}
            records.append({"Tenor": tenor} | quotes | (first if tenor == TENORS[0] else {}))
    records[0]["Date"] = Formula("TODAY()", serial(today)) if bloomberg else serial(today)
    return [list(_TITLES), *([record.get(title) for title in _TITLES] for record in records)]


def _set_stresses(book: Workbook, pairs: list[Pair]) -> None:
    moves = [
        (f"{pair} {way} 5%", str(pair), size) for pair in pairs[:5] for way, size in (("up", 0.05), ("down", -0.05))
    ]
    rows: list[list[Cell]] = [["Stress", "Moves", "Spot", "ATM"], *([*move, None] for move in moves)]
    fill_under_titles(book, "Stresses", [*rows, ["Vols up 3", "all", None, 0.03]])


def empty_book(pairs: str, today: date, *, bloomberg: bool = False) -> Workbook:
    chosen, book = read_pairs(pairs), without_samples()
    _set_stresses(book, chosen)
    # The results are stored before any live formula goes in, as those cannot be calculated here.
    fill_under_titles(book, "Market", _market(chosen, today, bloomberg=False))
    recalculate(book)
    if bloomberg:
        fill_under_titles(book, "Market", _market(chosen, today, bloomberg=True))
        book.recalculate_on_opening()
    return book


def empty_book_in_documents(answer: str) -> Path:
    """For the ribbon, whose one box takes the pairs, and the word Bloomberg if its formulas are wanted."""
    pairs, count = re.subn("bloomberg|bdp", " ", answer, flags=re.IGNORECASE)
    book = empty_book(pairs, date.today(), bloomberg=bool(count))
    return save_new(book.to_bytes(), "", in_documents("fxxl-book.xlsx"))
