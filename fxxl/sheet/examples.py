"""A working call of every function, on illustrative numbers. They compile the kernels, and fill the reference page."""

import math
import random
from typing import Any

from fxxl.sheet.core.dispatch import call

MARKET: list[list[Any]] = [
    ["Date", "2025-02-10", "Pair", "EURUSD", "Spot", 1.1],
    ["Tenor", "Rate", "Base rate", "ATM", "RR25", "BF25", "RR10", "BF10"],
    ["1M", 4.3, 2.6, 8.3, -0.8, 0.15, -1.5, 0.55],
    ["3M", 4.4, 2.5, 8.0, -1.1, 0.18, -2.1, 0.65],
    ["1Y", 4.5, 2.3, 7.8, -1.5, 0.27, -3.0, 1.05],
]
TRADES: list[list[Any]] = [
    ["Id", "Pair", "Side", "Type", "Notional", "Strike", "Expiry", "Product", "Delivery", "Notional ccy", "Barrier"],
    ["A", "EURUSD", "buy", "call", 1e6, 1.1, "3M", None, None, "USD", None],
    ["B", "EURUSD", "sell", None, 1e6, 1.1, None, "forward", "2025-06-02", None, None],
    ["C", "EURUSD", "buy", "call", 1e6, 1.1, "3M", "up-out", None, None, 1.18],
    ["D", "EURUSD", "buy", "put", 1e6, 1.1, "3M", "american", None, None, None],
]
EXPORT: list[list[Any]] = [
    ["Dates", "EURUSD Curncy", "EURUSDV1M Curncy", "EURUSDV3M Curncy", "EUR3M Curncy", "US0003M Index"],
    ["14/02/2025", "1.1010", "8.25", "#N/A N/A", "52.5", "4.4"],
    ["13/02/2025", "1.0985", "8.30", "8.05", "52.0", "4.4"],
]
MAPPING: list[list[Any]] = [["Yours", "Means", "In"], ["Lvl", "Barrier", None], ["K", "buy", "Side"]]
STRUCTURE: list[list[Any]] = [
    ["Pair", "Side", "Type", "Notional", "Strike", "Expiry"],
    ["EURUSD", "buy", "put", 1e6, "?", "3M"],
]
EXPOSURES: list[list[Any]] = [["Month", "Ccy", "Amount"], ["Mar 2025", "EUR", -2e6], ["Apr 2025", "EUR", -2e6]]
HEDGES: list[list[Any]] = [
    [
        "Id",
        "Pair",
        "Side",
        "Type",
        "Notional",
        "Strike",
        "Expiry",
        "Product",
        "Frequency",
        "Target",
        "Paths",
        "Bank mark",
    ],
    ["A", "EURUSD", "buy", "call", 1e6, 1.09, "2M", "tarf", "1M", 0.03, 4096.0, 15_000.0],
    ["B", "EURUSD", "buy", "call", 1e6, 1.1, "2M", "average-rate", "1W", None, 4096.0, None],
]
OLD_MARKET: list[list[Any]] = [["Date", "2025-02-07", "Pair", "EURUSD", "Spot", 1.09], *MARKET[1:]]
DEALS: list[list[Any]] = [
    ["Id", "Pair", "Side", "Type", "Notional", "Strike", "Expiry", "Trade date", "Premium"],
    ["A", "EURUSD", "buy", "call", 1e6, 1.08, "2025-02-06", "2025-01-06", "70 pips"],
    ["B", "EURUSD", "sell", "put", 1e6, 1.07, "1M", "2025-01-14", 4000],
]
FIXINGS: list[list[Any]] = [["Date", "Pair", "Fixing"], ["2025-02-06", "EURUSD", 1.095]]
STRESSES: list[list[Any]] = [
    ["Stress", "Moves", "Spot", "ATM", "RR25", "Rate", "Days"],
    ["Euro falls", "EURUSD", -0.05, 0.03, -0.01, None, None],
    ["Dollar rates rise", "USD", 0.01, None, None, 0.01, 7],
]
LEGS: list[list[Any]] = [
    ["Date", "Pair", "Spot", "Tenor", "Rate", "Base rate", "ATM", "RR25", "BF25", "Smile"],
    ["2025-02-10", "EURUSD", 1.1, "3M", 4.4, 2.5, 8.0, -1.1, 0.18, "sabr"],
    ["2025-02-10", "USDJPY", 150.0, "3M", 0.5, 4.4, 10.5, -1.4, 0.2, None],
]


def _walk(count: int, step: float) -> list[list[Any]]:
    """Dates and prices with spells of high and low vol, ending on the market's date."""
    draws, price, rows = random.Random(1), 1.1, []
    for at in range(count):
        price *= math.exp(draws.gauss(0, 0.005 * math.exp(0.5 * math.sin(at / 25))))
        rows.append([45698.0 - step * (count - 1 - at), price])
    return rows


PRICES, HOURS = _walk(300, 1.0), _walk(200, 1 / 24)
OTHER_PRICES = [[day, price * (1 + 0.003 * math.sin(3 * day))] for day, price in PRICES[100:]]
SPOTS: list[list[Any]] = [["Date", "EURUSD"], *PRICES[-120:]]
MODEL: list[list[Any]] = [
    *(["model", "garch"], ["distribution", "normal"], ["format", 1], ["p", 1], ["q", 1], ["days per year", 252]),
    *(["mu", 0], ["omega", 5e-7], ["alpha", 0.06], ["beta", 0.92], ["next variance", 3e-5]),
    *(["last date", 45690], ["last price", 1.1]),
]


def _curves(count: int) -> list[list[Any]]:
    """Short and long vols that wander, quoted with noise."""
    draws, short, long = random.Random(2), 0.0, 0.0
    rows: list[list[Any]] = [["Date", "1M", "3M", "6M", "1Y"]]
    for at in range(count):
        short, long = 0.9 * short + draws.gauss(0, 0.4), 0.95 * long + draws.gauss(0, 0.1)
        rows.append(
            [45500.0 + at, *(8 + long + short * share + draws.gauss(0, 0.05) for share in (0.7, 0.4, 0.2, 0.1))]
        )
    return rows


CURVES = _curves(120)
SHORT_CURVES = CURVES[:41]
FACTOR_MODEL: Any = call("FX_EARCH_FIT", CURVES)
CHAIN: list[list[Any]] = [
    ["Date", "Expiry", "Type", "Strike", "Price"],
    ["2025-02-10", "2025-06-06", "call", 1.1, 0.022],
    ["2025-02-10", "2025-06-06", "put", 1.1, 0.019],
    ["2025-02-10", "2025-06-06", "put", 1.05, 0.005],
]
SYNTHETIC_MODEL: Any = call("FX_SYNTHETIC_FIT", PRICES, "asv", "EURUSD")
UNQUOTED: list[list[Any]] = [MARKET[0], *(row[:3] for row in MARKET[1:])]
LONG_PRICES = _walk(600, 1.0)
LONG_PRICES = [[day, 1.1 * price / LONG_PRICES[-1][1]] for day, price in LONG_PRICES]
PROXY_MARKET: Any = call("FX_PROXY_MARKET", UNQUOTED, LONG_PRICES)
PROXY_BOUNDS: Any = call("FX_PROXY_MARKET", UNQUOTED, LONG_PRICES, None, None, "bounds")
QUOTES: list[list[Any]] = [
    ["Date", "Pair", "Spot", "Tenor", "Rate", "Base rate", "ATM"],
    *([day, "EURUSD", spot, "1M", 4.3, 2.6, 8.3] for day, spot in PRICES[-6:-3]),
]
FORWARDS: list[list[Any]] = [
    ["Date", "Pair", "Spot", "Tenor", "Points", "Rate (%)", "Base rate (%)"],
    *([45660.0 + at, "USDSAR", 3.75, "1M", 25 + 20 * math.sin(at), 4.8, 4.3] for at in range(31)),
]
PEG_MODEL: Any = call("FX_PEG_FIT", FORWARDS, None, -0.05)
SMILES: list[list[Any]] = [
    ["Date", "Pair", "Spot", "Tenor", "Rate", "Base rate", "ATM", "RR25", "BF25"],
    *(
        [day, "EURUSD", spot, "1W", 4.3, 2.6, 8 + math.sin(day), math.cos(day / 2) / 2, 0.2]
        for day, spot in PRICES[::12]
    ),
]

EXAMPLES: dict[str, list[Any]] = {
    "FX_GK": ["call", 1.1, 1.1, 1.0, 0.1, 0.02, 0.01],
    "FX_IMPLIED_VOL": ["call", 0.05, 1.1, 1.1, 1.0, 0.02, 0.01],
    "FX_STRIKE": [0.25, 1.1, 1.0, 0.1, 0.02, 0.01, "spot_pa"],
    "FX_AMERICAN": ["put", 1.1, 1.1, 1.0, 0.1, 0.02, 0.01, "delta"],
    "FX_DIGITAL": ["call", 1.1, 1.1, 1.0, 0.1, 0.02, 0.01],
    "FX_BARRIER": ["call", "up-out", 1.1, 1.1, 1.25, 1.0, 0.1, 0.02, 0.01, 0.002],
    "FX_TOUCH": ["double-one-touch", 1.1, 1.0, 1.0, 0.1, 0.02, 0.01, 1.2, "hit"],
    "FX_SPOT_DATE": ["EURUSD", "2025-02-10"],
    "FX_EXPIRY": ["EURUSD", "2025-02-10", "1M"],
    "FX_DELIVERY": ["EURUSD", "2025-02-10", "1M"],
    "FX_CONVENTIONS": ["EURUSD"],
    "FX_FORWARD": [MARKET, "2M"],
    "FX_VOL": [MARKET, "2M", "25C"],
    "FX_MARKET_STRIKE": [MARKET, "2M", "25C"],
    "FX_QUOTE": [MARKET, "2M", "BF25"],
    "FX_PRICE": [MARKET, "put", "2M", 1.1],
    "FX_SURFACE": [MARKET],
    "FX_FORWARD_VOL": [MARKET, "1M", "3M"],
    "FX_DENSITY": [MARKET, "2M"],
    "FX_PROBABILITY": [MARKET, "2M", 1.05],
    "FX_QUANTILE": [MARKET, "2M", 0.05],
    "FX_CHECK": [MARKET],
    "FX_CORRELATION": [0.08, 0.1, 0.09, "EURUSD", "USDJPY"],
    "FX_CROSS_MARKET": [LEGS, "EURJPY", -0.4],
    "FX_SOLVE_STRIKE": [MARKET, "call", "3M", 50.0, "pips"],
    "FX_COLLAR": [MARKET, "put", "3M", 1.07],
    "FX_SOLVE": [MARKET, STRUCTURE, 1e4],
    "FX_STRUCTURE": [MARKET, "collar", "6M", "10m"],
    "FX_DEAL": [MARKET, TRADES, 1.102, 0.082, 0.003, 0.001],
    "FX_HEDGE": [MARKET, EXPOSURES, "USD", HEDGES],
    "FX_MARKS": [MARKET, HEDGES],
    "FX_MODEL_VALUES": [MARKET, TRADES],
    "FX_TOUCH_CURVE": [MARKET, "3M", "down"],
    "FX_IMPLIED_MIXING": [MARKET, "3M", 0.28, 1.065, 1.14],
    "FX_LSV": [MARKET],
    "FX_LOCAL_VOL": [MARKET, "2M", 1.08],
    "FX_PAYOFF": [MARKET, TRADES, 1.15],
    "FX_REVALUE": [MARKET, TRADES],
    "FX_TOTALS": [MARKET, TRADES],
    "FX_PNL": [MARKET, DEALS, FIXINGS],
    "FX_CASHFLOWS": [MARKET, DEALS, FIXINGS],
    "FX_EVENTS": [MARKET, DEALS, FIXINGS],
    "FX_TOP_RISKS": [MARKET, TRADES],
    "FX_VEGA_LADDER": [MARKET, TRADES],
    "FX_CURRENCY_DELTA": [MARKET, TRADES],
    "FX_RATE_LADDER": [MARKET, TRADES, "USD", "1M,3M,1Y"],
    "FX_PIN_RISK": [MARKET, TRADES, "USD", "6M"],
    "FX_SPOT_LADDER": [MARKET, TRADES, None, "-2%,0,2%"],
    "FX_SCENARIOS": [MARKET, TRADES, "-2%,0,2%", "-1%,0,1%"],
    "FX_STRESS": [MARKET, TRADES, STRESSES],
    "FX_PNL_EXPLAIN": [MARKET, TRADES, OLD_MARKET],
    "FX_VAR": [MARKET, TRADES, SPOTS],
    "FX_VAR_BACKTEST": [MARKET, TRADES, SPOTS, "historical", 0.95, 50],
    "FX_HIST_VOL": [PRICES, 21],
    "FX_ROLLING_VOL": [PRICES],
    "FX_VOL_CONE": [PRICES],
    "FX_HIST_CORRELATION": [PRICES, OTHER_PRICES],
    "FX_SERIES_INFO": [PRICES],
    "FX_LAST_PRICE": [PRICES],
    "FX_BARTLETT": [PRICES],
    "FX_DIAGNOSTICS": [PRICES],
    "FX_REALISED": [HOURS],
    "FX_SCALING_LAW": [PRICES],
    "FX_ACTIVITY": [HOURS],
    "FX_GARCH_FIT": [PRICES],
    "FX_GARCH_FORECAST": [MODEL, "1M", "upper"],
    "FX_GARCH_UPDATE": [MODEL, PRICES],
    "FX_MEAN_FORECAST": [PRICES, "1W,1M"],
    "FX_BACKTEST": [PRICES, "1W", "garch,egarch", 200, 50],
    "FX_VOL_EDGE": [MARKET, PRICES],
    "FX_FALLBACK_MARKET": [MARKET, PRICES, 0.01],
    "FX_TERM_VOL": [0.1, 0.14, 0.972, 30.0],
    "FX_TERM_FIT": [SHORT_CURVES],
    "FX_CHAIN_VOLS": [CHAIN, 0.04, None, None, "least squares"],
    "FX_VOL_PCA": [CURVES],
    "FX_EARCH_FIT": [CURVES],
    "FX_VOL_BANDS": [FACTOR_MODEL, "1W", None, "continuous"],
    "FX_VOL_PATH": [FACTOR_MODEL, "1W"],
    "FX_FACTOR_HEDGE": [MARKET, TRADES, FACTOR_MODEL],
    "FX_PROXY_MARKET": [UNQUOTED, LONG_PRICES],
    "FX_RESERVE": [PROXY_MARKET, TRADES, PROXY_BOUNDS],
    "FX_SYNTHETIC_FIT": [PRICES, "asv-shift", None, None, QUOTES],
    "FX_SYNTHETIC_UPDATE": [SYNTHETIC_MODEL, PRICES],
    "FX_SYNTHETIC_MARKET": [SYNTHETIC_MODEL, None, None, "bounds"],
    "FX_SYNTHETIC_SCORE": [PRICES, QUOTES, None, None, 1],
    "FX_PEG_FIT": [FORWARDS],
    "FX_PEG_PROBABILITY": [PEG_MODEL, "1Y"],
    "FX_MOMENTS": [MARKET, "2M"],
    "FX_MOMENT_HISTORY": [SMILES],
    "FX_PREMIUM_REGRESSION": [SMILES, None, "1W", PRICES],
    "FX_CLEAN": [EXPORT],
    "FX_MARKET_INFO": [EXPORT],
    "FX_TRADES_INFO": [TRADES],
    "FX_MAPPING": [MAPPING],
    "FX_STATUS": [SYNTHETIC_MODEL],
    "FX_ERRORS": [],
    "FX_FINGERPRINT": [MARKET],
}
