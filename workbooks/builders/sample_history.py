"""The history that the templates ship with: real reference rates, and simulated bars, vols and listed options."""

import csv
import math
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import lfilter

import fxxl
from workbooks.builders.sample_market import TENORS, TODAY, market_rows

ECB_CREDIT = "Source: European Central Bank, euro reference rates. USDZAR is EURZAR divided by EURUSD."
CURVE_TENORS = {"1W": 7, "1M": 30, "2M": 61, "3M": 91, "6M": 182, "9M": 274, "1Y": 365}


def _ecb_rows() -> list[dict[str, str]]:
    with (Path(__file__).parent / "data" / "ecb_reference_rates.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def ecb_prices(pair: str) -> list[tuple[date, float]]:
    rows = [row | {"EUR": "1"} for row in _ecb_rows()]
    return [(date.fromisoformat(row["Date"]), round(float(row[pair[3:]]) / float(row[pair[:3]]), 5)) for row in rows]


def ecb_rates() -> list[tuple[date, float, float]]:
    """Each day's EURUSD and USDZAR."""
    return [(day, euro, rand) for (day, euro), (_, rand) in zip(ecb_prices("EURUSD"), ecb_prices("USDZAR"))]


def simulated_hours(weeks: int = 16) -> Iterator[list[Any]]:
    """Busiest in the European afternoon, with one jump."""
    random, price = np.random.default_rng(1), 17.5
    for hour in range(168 * weeks):
        moment = datetime(2026, 5, 25) + timedelta(hours=hour)
        if moment.weekday() < 5:
            busy = 0.5 + math.exp(-(((moment.hour - 13) / 4) ** 2))
            price *= math.exp(0.0015 * busy * random.standard_normal() + 0.02 * (hour == 168 * (weeks - 5) + 62))
            yield [moment, round(price, 4)]


def simulated_curves(count: int = 500) -> Iterator[list[Any]]:
    """Short and long vol revert at their own speeds, with shocks that cluster."""
    random, days = np.random.default_rng(3), np.array(list(CURVE_TENORS.values()))
    weights, logs, shocks = (1 - 0.972**days) / (days * 0.028), np.zeros(3), np.zeros((2, 3))
    for day in np.busday_offset(np.datetime64(TODAY), np.arange(1 - count, 1)).tolist():
        shock = np.sqrt(0.55 + [0.25, 0.2] @ shocks**2) * random.standard_normal(3)
        shocks, logs = np.array([shock, shocks[0]]), logs * [0.95, 0.99, 0.6] + shock * [0.07, 0.012, 0.012]
        vols = 7.2 * np.sqrt(weights * math.exp(2 * logs[0]) + 1 - weights) * math.exp(logs[1])
        yield [
            day,
            *(vols * np.exp(4 * logs[2] * weights * (1 - weights) + random.normal(0, 0.002, len(days))))
            .round(3)
            .tolist(),
        ]


def simulated_risk_history(count: int = 601) -> list[list[Any]]:
    """Dates down, and the sample pairs' spots and ATM vols across, ending at the sample market."""
    random, rows = np.random.default_rng(7), list(market_rows(with_peg=True))
    spots = {row[1]: row[2] for row in rows if row[1]}
    atms = {(pair, row[3]): row[7] for at, pair in enumerate(spots) for row in rows[at * len(TENORS) :][: len(TENORS)]}
    size = np.exp(0.15 * np.sin(np.arange(count) / 45))[:, np.newaxis] / math.sqrt(252 * 8 / 6)
    shocks = size * (0.65 * random.standard_t(8, (count, 1)) + 0.76 * random.standard_t(8, (count, 4)))
    eur, gbp, jpy, zar = (shocks * [0.07, 0.075, 0.1, 0.12]).T
    returns = {"EURUSD": eur, "GBPUSD": gbp, "USDJPY": -jpy, "USDZAR": -zar, "EURJPY": eur - jpy}
    returns["USDSAR"] = np.diff(np.random.default_rng(6).normal(0, 0.0001, count + 1))
    days = np.busday_offset(np.datetime64(TODAY), np.arange(1 - count, 1)).tolist()
    columns: dict[str, Any] = {"Date": days}
    for pair, moves in returns.items():
        columns[pair] = (spots[pair] * np.exp(moves.cumsum() - moves.sum())).round(3 if "JPY" in pair else 5).tolist()
    for pair, moves in returns.items():
        with_spot = (0.5 if pair == "USDZAR" else -0.3) * moves / moves.std()
        short, long = (lfilter([1], [1, -pull], random.standard_normal(count) + with_spot) for pull in (0.94, 0.99))
        for tenor, share in (("1M", 1.0), ("3M", 0.55), ("1Y", 0.2)):
            logs = 0.028 * share * short + 0.007 * long + random.normal(0, 0.002, count)
            columns[f"{pair} {tenor}"] = (atms[pair, tenor] * np.exp(logs - logs[-1])).round(3).tolist()
    return [list(columns), *map(list, zip(*columns.values()))]


def illustrative_chain() -> Iterator[list[Any]]:
    for days, future, vol in ((24, 1.166, 0.066), (80, 1.169, 0.069), (171, 1.173, 0.072)):
        for kind in ("call", "put"):
            for strike in (1.1, 1.14, 1.17, 1.2, 1.24):
                price = fxxl.american(
                    kind, future, strike, days / 365, vol + math.log(strike / future) ** 2, 0.037, 0.037
                )
                yield [TODAY, TODAY + timedelta(days), kind, strike, round(float(price), 4), 0.037]
