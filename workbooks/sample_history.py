"""The history that the templates ship with: real reference rates, and simulated hourly bars."""

import csv
import math
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

ECB_CREDIT = "Source: European Central Bank, euro reference rates. USDZAR is EURZAR divided by EURUSD."


def ecb_rates() -> list[tuple[date, float, float]]:
    """Each day's EURUSD and USDZAR."""
    with (Path(__file__).parent / "data" / "ecb_reference_rates.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    return [(date.fromisoformat(r["Date"]), float(r["USD"]), round(float(r["ZAR"]) / float(r["USD"]), 5)) for r in rows]


def simulated_hours(weeks: int = 16) -> Iterator[list[Any]]:
    """Busiest in the European afternoon, with one jump."""
    random, price = np.random.default_rng(1), 17.5
    for hour in range(168 * weeks):
        moment = datetime(2026, 5, 25) + timedelta(hours=hour)
        if moment.weekday() < 5:
            busy = 0.5 + math.exp(-(((moment.hour - 13) / 4) ** 2))
            price *= math.exp(0.0015 * busy * random.standard_normal() + 0.02 * (hour == 168 * (weeks - 5) + 62))
            yield [moment, round(price, 4)]
