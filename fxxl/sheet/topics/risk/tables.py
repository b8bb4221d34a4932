"""Ladders, scenarios and the explanation of P&L, as rows of cells."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from fxxl.conventions.pairs import Pair
from fxxl.errors import FxxlError, InputError, NumberError
from fxxl.market.labels import ATM, Label
from fxxl.numerics.blocks import Floats, Ints
from fxxl.progress import Progress
from fxxl.risk.currency_moves import Target
from fxxl.risk.explain import CAUSES, Explanation
from fxxl.risk.ladders import spot_ladder, vega_ladder
from fxxl.risk.pins import pins
from fxxl.risk.scenarios import Stress, grid, stress_gains
from fxxl.sheet.core.error_log import failure
from fxxl.sheet.core.results import Result, blank_if_nan
from fxxl.tables.cells.dates import cell_of, serial
from fxxl.tables.cells.values import Cell, is_blank
from fxxl.valuation.book import Coded, Trades, as_name
from fxxl.valuation.portfolio import Portfolio

NO_BOOK = "No book"
SPOT_MOVES = (-0.05, -0.03, -0.02, -0.01, 0.0, 0.01, 0.02, 0.03, 0.05)

_PIN_HEADER = (
    *("Expiry", "Days", "Pair", "Level", "Kind"),
    *("Trades", "Net notional", "From spot", "Deviations", "Gamma", "Theta"),
)


def numbered(names: Sequence[Cell]) -> tuple[list[str], Ints]:
    """The distinct names in order, and each one's position among them."""
    texts = {name: NO_BOOK if is_blank(name) else as_name(name) for name in set(names)}
    distinct = sorted(set(texts.values()))
    places = {text: at for at, text in enumerate(distinct)}
    return distinct, np.array([places[texts[name]] for name in names], dtype=np.int64)


def ladder_table(book: Portfolio, labels: list[Label] | None) -> Result:
    rungs = list(vega_ladder(book))
    held = {ATM, *(label for rung in rungs for label in rung.vegas)}
    labels = labels or sorted(held, key=lambda label: (label != ATM, -label.delta, label.kind != "RR"))
    rows: Result = [["Pair", "Tenor", *map(str, labels)]]
    for pair, tenor, vegas in rungs:
        rows.append([str(pair), str(tenor), *(vegas.get(label, "") for label in labels)])
    return rows


def pin_table(book: Portfolio, last_day: date) -> Result:
    rows: Result = [[*_PIN_HEADER]]
    for pin in pins(book, last_day):
        expiry, pair, level, kind = pin.place
        where = [serial(expiry), float((expiry - book.market.today).days), str(pair), level, kind]
        sizes = [float(pin.trades), pin.notional, pin.distance, pin.deviations, pin.gamma, pin.theta]
        rows.append(blank_if_nan([*where, *sizes]))
    return rows


def spot_table(book: Portfolio, pair: Pair | None, moves: Sequence[float] | None, sticky_delta: bool) -> Result:
    if pair is None and len(book.books) > 1:
        held = ", ".join(str(each.pair) for each in book.books)
        raise InputError(f"The book has several pairs ({held}). Name one in the pair argument.")
    chosen = pair or (book.books[0].pair if book.books else book.market.held_pair(None))
    rungs = spot_ladder(book, chosen, moves or SPOT_MOVES, sticky_delta)
    return [["Move", "Spot", "P&L", "Delta", "Gamma"], *map(list, rungs)]


def grid_table(
    book: Portfolio,
    spots: Sequence[float] | None,
    vols: Sequence[float] | None,
    days: Sequence[int] | None,
    sticky_delta: bool,
    moved: Target,
    progress: Progress,
) -> Result:
    spots, vols, days = spots or SPOT_MOVES, vols or [0.0], days or [0]
    gains = grid(book, moved, spots, vols, days, sticky_delta, progress)
    cells: list[Cell] = (gains.amounts.ravel() + 0.0).tolist()
    for at, reason in gains.failures.items():
        cells[at] = failure(NumberError(reason))
    labels = [(float(ahead), vol) for ahead in days for vol in vols]
    starts = range(0, len(cells), len(spots))
    return [["Days", "Vol", *spots], *([*label, *cells[at : at + len(spots)]] for label, at in zip(labels, starts))]


def stress_table(book: Portfolio, stresses: list[Stress], sticky_delta: bool, by_pair: bool) -> Result:
    """A stress that cannot be applied fails alone."""
    book.limit_work(100 * len(stresses), len(stresses))
    pairs = [str(each.pair) for each in book.books]
    rows: Result = [["Stress", "P&L", *(pairs if by_pair else ["Worst pair", "Its P&L"]), "Status"]]
    for stress in stresses:
        try:
            gains = stress_gains(book, stress, sticky_delta)
        except FxxlError as error:
            cell = failure(error.at(stress.name))
            rows.append([stress.name, *[cell] * (len(rows[0]) - 2), cell.reason])
            continue
        worst = min(zip(gains, pairs), default=(0.0, ""))
        rows.append(
            [stress.name, float(sum(gains)), *(gains if by_pair else worst[::-1] if worst[0] < 0 else ("", "")), "OK"]
        )
    return rows


def explain_table(found: Explanation, by: str, old: Trades, new: Trades, books: Sequence[Sequence[Cell]]) -> Result:
    """`books` are the Book columns of the old and the new trades."""
    gone = found.gone.tolist()
    amounts: Floats = np.column_stack([found.before, found.after, found.after - found.before, found.causes])
    if by == "Id":
        names, codes = [cell_of(name) for name in (*new.ids, *(old.ids[i] for i in gone))], np.arange(len(amounts))
    elif by == "Book":
        names, codes = numbered([*books[1], *(books[0][i] for i in gone)])
    else:
        names, codes = numbered(
            [*Coded(list(map(str, new.pair.values)), new.pair.codes), *(str(old.pair[i]) for i in gone)]
        )
    sums = np.zeros((len(names), amounts.shape[1]))
    np.add.at(sums, codes, amounts)
    notes = {int(codes[row]): note for row, note in found.notes.items()}
    return [
        [by, "Before", "After", "Change", *CAUSES, "Note"],
        *([name, *row, notes.get(at, "")] for at, (name, row) in enumerate(zip(names, sums.tolist()))),
        ["Total", *amounts.sum(axis=0).tolist(), ""],
    ]
