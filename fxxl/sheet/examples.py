"""A working call of every function, on illustrative numbers. They compile the kernels at install."""

from typing import Any

from fxxl.sheet.dispatch import call

MARKET: list[list[Any]] = [
    ["Date", "2025-02-10", "Pair", "EURUSD", "Spot", 1.1],
    ["Tenor", "Rate", "Base rate", "ATM", "RR25", "BF25", "RR10", "BF10"],
    ["1M", 4.3, 2.6, 8.3, -0.8, 0.15, -1.5, 0.55],
    ["3M", 4.4, 2.5, 8.0, -1.1, 0.18, -2.1, 0.65],
    ["1Y", 4.5, 2.3, 7.8, -1.5, 0.27, -3.0, 1.05],
]
TRADES: list[list[Any]] = [
    ["Id", "Pair", "Side", "Type", "Notional", "Strike", "Expiry", "Product", "Delivery", "Notional ccy"],
    ["A", "EURUSD", "buy", "call", 1e6, 1.1, "3M", None, None, "USD"],
    ["B", "EURUSD", "sell", None, 1e6, 1.1, None, "forward", "2025-06-02", None],
]

EXAMPLES: dict[str, list[Any]] = {
    "FX_GK": ["call", 1.1, 1.1, 1.0, 0.1, 0.02, 0.01],
    "FX_IMPLIED_VOL": ["call", 0.05, 1.1, 1.1, 1.0, 0.02, 0.01],
    "FX_STRIKE": [0.25, 1.1, 1.0, 0.1, 0.02, 0.01, "spot_pa"],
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
    "FX_REVALUE": [MARKET, TRADES],
    "FX_TOTALS": [MARKET, TRADES],
    "FX_ERRORS": [],
    "FX_FINGERPRINT": [MARKET],
}


def compile_kernels() -> None:
    """Each example as it is and over a column, since single cells and arrays have their own kernels."""
    for name, arguments in EXAMPLES.items():
        call(name, *arguments)
        call(name, *([[argument]] * 16 if type(argument) is float else argument for argument in arguments))
    call("FX_SURFACE", [["Butterfly", "smile"], *MARKET])
