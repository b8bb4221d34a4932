"""A random book, and the loop that a QuantLib user would write to value it.

The tests use the same loop as an oracle.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import QuantLib as ql

HEADER = ["Id", "Pair", "Side", "Type", "Notional", "Strike", "Expiry", "Product"]


def random_trades(spots: dict[str, float], today: float, count: int, seed: int = 0) -> list[list[Any]]:
    """A header and `count` rows, one in ten a forward. `today` is a serial date."""
    random = np.random.default_rng(seed)
    pairs = list(spots)
    weekdays = [today + days for days in range(1, 365) if (today + days) % 7 > 1]
    rows: list[list[Any]] = [list(HEADER)]
    for number, (u, v, w, x, y, z) in enumerate(random.random((count, 6)).tolist()):
        pair, expiry, is_forward = (pairs[int(u * len(pairs))], weekdays[int(v * len(weekdays))], number % 10 == 9)
        strike = spots[pair] * (1 + 0.35 * (w - 0.5) * ((expiry - today) / 365) ** 0.5)
        side, kind = "buy" if x < 0.5 else "sell", None if is_forward else "call" if y < 0.5 else "put"
        product = "forward" if is_forward else "vanilla"
        rows.append([f"T{number}", pair, side, kind, round(1e5 + 2e7 * z, -3), strike, expiry, product])
    return rows


def measures(
    trade: Sequence[Any],
    spot: float,
    to_usd: float,
    forward: float,
    discount: float,
    vol: float,
    days: int,
    settle: int,
) -> list[float]:
    """Value, delta, gamma, vega and theta. `days` run to expiry, and `settle` from spot date to delivery."""
    _, _, side, kind, notional, strike, _, _ = trade
    size = notional if side == "buy" else -notional
    left = 1 - 1 / settle if settle else 1.0
    next_forward, next_discount = spot * (forward / spot) ** left, discount**left
    if kind is None:
        value = (forward - strike) * discount
        decay = (next_forward - strike) * next_discount - value
        return [size * value * to_usd, size * discount * forward / spot, 0.0, 0.0, size * decay * to_usd]
    sign = ql.Option.Call if kind == "call" else ql.Option.Put
    black = ql.BlackCalculator(ql.PlainVanillaPayoff(sign, strike), forward, vol * (days / 365) ** 0.5, discount)
    value = black.value()
    decay = ql.blackFormula(sign, strike, next_forward, vol * (max(days - 1, 0) / 365) ** 0.5, next_discount) - value
    return [
        size * value * to_usd,
        size * black.delta(spot),
        size * black.gamma(spot) * spot / 100,
        size * black.vega(days / 365) / 100 * to_usd,
        size * decay * to_usd,
    ]
