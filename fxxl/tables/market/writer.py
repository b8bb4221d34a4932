"""Quotes back to a market table that reads the same whatever layout they came in."""

from collections.abc import Iterable

from fxxl.errors import InputError
from fxxl.market.labels import Label
from fxxl.market.quotes import USUAL_MIXING, PairQuotes, TenorQuotes
from fxxl.tables.cells.dates import serial
from fxxl.tables.cells.values import Cell
from fxxl.tables.market.short_dates import outrights

_FIRST = ("Date", "Pair", "Spot", "Tenor", "Forward", "Rate (%)", "Base rate (%)", "ATM (%)")


def _percent(value: float | None) -> Cell:
    return None if value is None else float(f"{100 * value:.14g}")


def _record(quotes: PairQuotes, row: TenorQuotes) -> dict[str, Cell]:
    if refusal := row.refusal or quotes.model_refusal:
        raise InputError(refusal)  # or it would be written as a flat smile, or with the usual model
    first = (serial(quotes.today), str(quotes.pair), quotes.spot, str(row.tenor), row.forward)
    record = dict(zip(_FIRST, (*first, *map(_percent, (row.rate, row.base_rate, row.atm)))))
    for wing in reversed(row.wings):
        middle = (row.atm or 0.0) + wing.butterfly
        vols = {"C": middle + wing.reversal / 2, "P": middle - wing.reversal / 2}
        for kind, value in (vols if row.from_pillar_vols else {"RR": wing.reversal, "BF": wing.butterfly}).items():
            record[f"{Label(kind, wing.delta)} (%)"] = _percent(value)
    optional = {
        "Smile": row.model if any(other.model != "spline" for other in quotes.rows) else None,
        "Time": quotes.time if row is quotes.rows[0] else None,
        "Model": quotes.model if row is quotes.rows[0] else None,
        "Delta": row.delta_type,
        "ATM type": row.atm_type,
        "Holidays": "; ".join(sorted(map(str, quotes.holidays))) if row is quotes.rows[0] else None,
    }
    record |= {"Butterfly": str(row.butterfly_type), "Rate basis": "continuous" if row.continuous_rates else "deposit"}
    for label, half in row.half_spreads:
        mid = record[f"{label} (%)"]
        record |= {f"{label} bid (%)": mid - 100 * half, f"{label} ask (%)": mid + 100 * half}
    weights = {"Weekend weight": quotes.weights.weekend, "Holiday weight": quotes.weights.holiday}
    record |= {name: weight for name, weight in weights.items() if weight != 1}
    if quotes.mixing != USUAL_MIXING and row is quotes.rows[0]:
        record["Mixing"] = quotes.mixing
    return record | {name: str(value) for name, value in optional.items() if value}


def _records(quotes: PairQuotes) -> list[dict[str, Cell]]:
    own = {"Date": serial(quotes.today), "Pair": str(quotes.pair)}
    events = [
        {"Event": day.isoformat(), "Event weight": weight, "Event ccy": own["Pair"]}
        for day, weight in quotes.weights.events
    ]
    swaps = [own | {"Tenor": str(swap), "Forward": outright} for swap, outright in outrights(quotes).items()]
    return [_record(quotes, row) for row in quotes.rows] + swaps + [own | event for event in events]


def market_records(quotes: Iterable[PairQuotes]) -> list[dict[str, Cell]]:
    return [record for pair in quotes for record in _records(pair)]


def as_table(records: list[dict[str, Cell]], first: Iterable[str] = ()) -> list[list[Cell]]:
    """A header of `first` and then every other key as it is met, and a row for each record."""
    header = list(dict.fromkeys(first) | {name: None for record in records for name in record})
    return [
        list(header),
        *(["" if (cell := record.get(name)) is None else cell for name in header] for record in records),
    ]
