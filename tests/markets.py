"""Illustrative and simulated quotes, laid out as the real ones in ../shared are, so that one test can take either."""

import math

import numpy as np
from scipy.signal import lfilter

from fxxl.conventions.pairs import as_pair
from tests.support import TODAY
from tools.ecb_history import euro_rates

_YEARS = {"1D": 1 / 365, "1W": 7 / 365, "2W": 14 / 365, "3W": 21 / 365}
_YEARS |= {f"{months}M": months / 12 for months in (1, 2, 3, 4, 6, 9)} | {"1Y": 1.0}
_DEPOSIT_TENORS = ("1W", "1M", "2M", "3M", "6M", "9M", "1Y")

# Each pair of numbers is the short end and the long end, in percent.
_RATES = {"USD": (4.2, 4.0), "EUR": (2.5, 2.1), "GBP": (4.5, 4.2), "JPY": (-0.1, 0.6), "CAD": (3, 2.7), "SEK": (2, 2.3)}
_PAIRS = {  # spot, ATM, RR25, BF25
    "EURUSD": (1.08, (8.5, 7.5), (-0.4, -1.2), (0.15, 0.3)),
    "GBPUSD": (1.27, (8.0, 8.6), (-0.6, -1.4), (0.15, 0.32)),
    "USDJPY": (148.0, (12.0, 10.0), (-1.7, -0.8), (0.25, 0.3)),
    "USDCAD": (1.38, (7.0, 6.0), (0.5, 0.9), (0.15, 0.25)),
    "USDSEK": (10.5, (11.0, 10.5), (0.6, 1.5), (0.2, 0.36)),
    "EURJPY": (1.08 * 148.0, (11.0, 10.4), (-1.8, -1.6), (0.25, 0.35)),
    "EURSEK": (1.08 * 10.5, (5.5, 6.0), (0.2, 0.7), (0.1, 0.2)),
}


def _along(ends, years):
    short, long = ends
    return long + (short - long) * math.exp(-3 * years)


def illustrative_pairs():
    """Five dollar pairs with points and the dollar's rate, and two crosses with neither."""
    header = ["Date", "Pair", "Spot", "Tenor", "Points", "Rate (%)", "Base rate (%)"]
    rows = [[*header, "ATM (%)", "RR25 (%)", "BF25 (%)", "RR10 (%)", "BF10 (%)"]]
    for name, (spot, *shapes) in _PAIRS.items():
        pair = as_pair(name)
        for tenor in _DEPOSIT_TENORS:
            years = _YEARS[tenor]
            base_rate, rate = (_along(_RATES[code], years) for code in pair.currencies)
            points = spot * math.expm1((rate - base_rate) / 100 * years) / pair.pip
            atm, reversal, butterfly = (_along(ends, years) for ends in shapes)
            curves = [
                round(points, 2) if "USD" in pair.currencies else None,
                round(rate, 3) if pair.quote == "USD" else None,
                round(base_rate, 3) if pair.base == "USD" else None,
            ]
            vols = [round(vol, 3) for vol in (atm, reversal, butterfly, 1.9 * reversal, 3.5 * butterfly)]
            rows.append([TODAY.isoformat(), name, spot, tenor, *curves, *vols])
    return rows


def simulated_eurusd(count):
    """The ECB's first `count` spots of 2023, with simulated rates and call and put vols: eleven rows a day."""
    spots = [(day, spot) for day, spot in euro_rates()["USD"].items() if day >= "2023-01-03"][:count]
    random = np.random.default_rng(2023)
    wanders = lfilter([1], [1, -0.95], random.standard_normal((count, 7)), axis=0).tolist()
    header = ["Date", "Pair", "Spot", "Tenor", "Points", "Rate (%)"]
    rows = [[*header, "ATM (%)", "25C (%)", "25P (%)", "10C (%)", "10P (%)"]]
    for (day, spot), (level, slope, hump, skew, wings, dollar, euro) in zip(spots, wanders):
        for tenor, years in _YEARS.items():
            shortness, own = math.exp(-3 * years), random.normal(0, [0.003, 0.02, 0.005, 0.01])
            moves = 0.012 * level + 0.02 * slope * shortness + 0.02 * hump * shortness * (1 - shortness)
            atm = _along((8.8, 8.2), years) * math.exp(moves + own[0])
            reversal = _along((-0.4, -1.1), years) + 0.05 * skew + own[1]
            butterfly = _along((0.16, 0.3), years) * math.exp(0.03 * wings) + own[2]
            vols = [atm]
            for half_skew, smile in ((reversal / 2, butterfly), (1.9 * reversal / 2, 3.5 * butterfly)):
                vols += [atm + smile + half_skew, atm + smile - half_skew]
            rate, base_rate = 4.5 + 0.6 * years + 0.02 * dollar, 2.2 + 0.8 * years + 0.02 * euro + own[3]
            curves = [round(100 * spot * (rate - base_rate) * years, 3), round(rate, 3)]
            if tenor not in _DEPOSIT_TENORS:
                curves = [None, None]
            rows.append([day, "EURUSD", spot, tenor, *curves, *(round(vol, 3) for vol in vols)])
    return rows


def each_day(history):
    """A market table for each date."""
    header, *rows = history
    days = {}
    for row in rows:
        days.setdefault(row[0], [header]).append(row)
    return list(days.values())
