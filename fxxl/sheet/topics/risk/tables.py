"""Ladders, scenarios and the explanation of P&L, as rows of cells."""

from collections.abc import Sequence

import numpy as np

from fxxl.errors import FxxlError, NumberError
from fxxl.market.labels import ATM, Label
from fxxl.numerics.blocks import Floats, Ints
from fxxl.progress import Progress
from fxxl.risk.explain import CAUSES, Explanation
from fxxl.risk.ladders import vega_ladder
from fxxl.risk.portfolio import Portfolio
from fxxl.risk.scenarios import Stress, Target, grid, stress_gains
from fxxl.sheet.core.error_log import failure
from fxxl.sheet.core.results import Result
from fxxl.tables.cells.dates import cell_of
from fxxl.tables.cells.values import Cell, is_blank
from fxxl.valuation.book import Trades, as_name

NO_BOOK = "No book"
SPOT_MOVES = (-0.05, -0.03, -0.02, -0.01, 0.0, 0.01, 0.02, 0.03, 0.05)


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
    pairs = [str(holding.pair) for holding in book.holdings]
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
        names, codes = numbered([*map(new.pair.__getitem__, range(len(new))), *map(old.pair.__getitem__, gone)])
    sums = np.zeros((len(names), amounts.shape[1]))
    np.add.at(sums, codes, amounts)
    notes = {int(codes[row]): note for row, note in found.notes.items()}
    return [
        [by, "Before", "After", "Change", *CAUSES, "Note"],
        *([name, *row, notes.get(at, "")] for at, (name, row) in enumerate(zip(names, sums.tolist()))),
        ["Total", *amounts.sum(axis=0).tolist(), ""],
    ]
