"""A working call of every function."""

from functools import cache

from tests.support import TRADE_HEADER, skewed


@cache
def examples():
    market = skewed()
    trades = [
        [*TRADE_HEADER, "Product", "Delivery", "Notional ccy"],
        ["A", "EURUSD", "buy", "call", 1e6, 1.1, "3M", None, None, "USD"],
        ["B", "EURUSD", "sell", None, 1e6, 1.1, None, "forward", "2025-06-02", None],
    ]
    return {
        "FX_GK": ["call", 1.1, 1.1, 1.0, 0.1, 0.02, 0.01],
        "FX_IMPLIED_VOL": ["call", 0.05, 1.1, 1.1, 1.0, 0.02, 0.01],
        "FX_STRIKE": [0.25, 1.1, 1.0, 0.1, 0.02, 0.01, "spot_pa"],
        "FX_SPOT_DATE": ["EURUSD", 45698.0],
        "FX_EXPIRY": ["EURUSD", 45698.0, "1M"],
        "FX_DELIVERY": ["EURUSD", 45698.0, "1M"],
        "FX_CONVENTIONS": ["EURUSD"],
        "FX_FORWARD": [market, "2M"],
        "FX_VOL": [market, "2M", "25C"],
        "FX_MARKET_STRIKE": [market, "2M", "25C"],
        "FX_QUOTE": [market, "2M", "BF25"],
        "FX_PRICE": [market, "put", "2M", 1.1],
        "FX_SURFACE": [market],
        "FX_REVALUE": [market, trades],
        "FX_TOTALS": [market, trades],
        "FX_ERRORS": [],
    }
