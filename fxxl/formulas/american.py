"""American options: price and implied vol."""

import math
from functools import partial
from typing import Any, NoReturn

from numpy.typing import ArrayLike

from fxxl.errors import NumberError
from fxxl.formulas import inputs
from fxxl.formulas.american_baw import baw_premium
from fxxl.formulas.american_boundary import Scheme, difficulty, early_exercise_premium, schemes
from fxxl.formulas.american_grid import premium_on_grid
from fxxl.formulas.inputs import MAX_VOL, OnError, is_level, is_market, is_vol
from fxxl.formulas.vanilla import black
from fxxl.numerics.blocks import Floats, pick, run
from fxxl.numerics.jit import kernel, subroutine
from fxxl.numerics.roots import keep_bracket, secant

_LEAST_STDEV = 1e-7
_COST = 1000


@kernel
def has_two_boundaries(sign: float, rd: float, rf: float) -> bool:
    return rf < rd < 0.0 if sign < 0.0 else rd < rf < 0.0


@subroutine
def _without_vol(sign: float, spot: float, r: float, q: float) -> float:
    """Exercise now, at expiry, or when the interest given up first equals the interest gained."""
    best = max(sign * (spot - 1.0), sign * (spot * math.exp(-q) - math.exp(-r)), 0.0)
    if r * q > 0.0 and r != q:
        time = min(max(math.log(r / (q * spot)) / (r - q), 0.0), 1.0)
        best = max(best, sign * (spot * math.exp(-q * time) - math.exp(-r * time)))
    return best


@subroutine
def value(
    sign: float, spot: float, strike: float, stdev: float, r: float, q: float, baw: bool, rules: tuple[Scheme, ...]
) -> float:
    """`r` and `q` are the quote and base rates times years."""
    european = black(sign, spot * math.exp(-q), strike * math.exp(-r), stdev)
    # A call is the put on the other currency.
    put_spot, put_strike, put_r, put_q = (spot, strike, r, q) if sign < 0.0 else (strike, spot, q, r)
    if put_r <= 0.0 and put_q >= put_r:
        return european
    least = max(european, strike * _without_vol(sign, spot / strike, r, q))
    if stdev < _LEAST_STDEV:
        return least
    if baw:
        premium = math.nan if put_r < 0.0 else strike * baw_premium(sign, spot / strike, stdev, r, q)
    elif put_r < 0.0:
        premium = put_strike * premium_on_grid(put_spot / put_strike, stdev, put_r, put_q)
    else:
        level = difficulty(stdev, put_r, put_q)
        premium = put_strike * early_exercise_premium(put_spot / put_strike, stdev, put_r, put_q, rules[level], level)
    return least if premium == math.inf or european + premium < least else european + premium


@subroutine
def _vol(
    sign: float,
    spot: float,
    strike: float,
    price: float,
    r: float,
    q: float,
    most: float,
    baw: bool,
    rules: tuple[Scheme, ...],
) -> float:
    """The standard deviation, up to `most`, that gives the price."""
    a, at_a = 0.0, value(sign, spot, strike, 0.0, r, q, baw, rules) - price
    if not at_a < -1e-14 * spot:
        return math.nan
    b = 0.02 * most
    at_b = value(sign, spot, strike, b, r, q, baw, rules) - price
    while at_b < 0.0 and b < most:
        a, at_a, b = b, at_b, min(2.0 * b, most)
        at_b = value(sign, spot, strike, b, r, q, baw, rules) - price
    if not at_b >= 0.0:
        return math.nan
    for step in range(150):
        if abs(at_b) < 1e-13 * price or abs(b - a) < 1e-11 * b:
            break
        # Where it would be exercised at once the price ignores vol, which stalls a secant.
        new = 0.5 * (a + b) if step % 3 == 2 else secant(a, at_a, b, at_b)
        at_new = value(sign, spot, strike, new, r, q, baw, rules) - price
        a, at_a = keep_bracket(a, at_a, b, at_b, at_new)
        b, at_b = new, at_new
    return b


@subroutine
def _is_option(sign: float, spot: float, strike: float, years: float, rd: float, rf: float) -> bool:
    return abs(sign) == 1.0 and is_level(strike) and is_market(spot, years, rd, rf)


@kernel
def _prices(
    arrays: tuple[Floats, ...], results: Floats, start: int, stop: int, baw: bool, rules: tuple[Scheme, ...]
) -> int:
    signs, spots, strikes, times, vols, quote_rates, base_rates = arrays
    failures = 0
    for i in range(start, stop):
        sign, spot, strike, years = pick(signs, i), pick(spots, i), pick(strikes, i), pick(times, i)
        vol, rd, rf = pick(vols, i), pick(quote_rates, i), pick(base_rates, i)
        results[0, i] = math.nan
        if _is_option(sign, spot, strike, years, rd, rf) and is_vol(vol):
            results[0, i] = value(sign, spot, strike, vol * math.sqrt(years), rd * years, rf * years, baw, rules)
        failures += math.isnan(results[0, i])
    return failures


@kernel
def _vols(
    arrays: tuple[Floats, ...], results: Floats, start: int, stop: int, baw: bool, rules: tuple[Scheme, ...]
) -> int:
    signs, spots, strikes, times, prices, quote_rates, base_rates = arrays
    failures = 0
    for i in range(start, stop):
        sign, spot, strike, years = pick(signs, i), pick(spots, i), pick(strikes, i), pick(times, i)
        price, rd, rf, root = pick(prices, i), pick(quote_rates, i), pick(base_rates, i), math.sqrt(years)
        results[0, i] = math.nan
        if _is_option(sign, spot, strike, years, rd, rf) and years > 0.0:
            results[0, i] = _vol(sign, spot, strike, price, rd * years, rf * years, MAX_VOL * root, baw, rules) / root
        failures += math.isnan(results[0, i])
    return failures


def _explain(
    implied: bool, baw: bool, sign: float, spot: float, strike: float, years: float, given: float, rd: float, rf: float
) -> NoReturn:
    inputs.check_sign(sign)
    inputs.check_market(spot, years, rd, rf)
    inputs.check_level("strike", strike)
    if baw and has_two_boundaries(sign, rd, rf):
        raise NumberError(
            f"With rd {rd:g} and rf {rf:g} there are two exercise boundaries, which baw cannot have. "
            "Use the accurate method."
        )
    if not implied:
        inputs.check_vol("vol", given)
        raise NumberError(f"The result overflows at spot {spot:g} and strike {strike:g}. Check the inputs.")
    least, most = (float(american_price(sign, spot, strike, years, vol, rd, rf, baw)) for vol in (0.0, MAX_VOL))
    bound = (
        f"above the maximum value, {most:.10g}" if given > most else f"at or below the intrinsic value, {least:.10g}"
    )
    raise NumberError(
        f"price {given:.10g} is {bound}, so fixes no vol. Enter a price in quote currency per unit of base."
    )


def _run(arguments: tuple[ArrayLike, ...], implied: bool, baw: bool, on_error: OnError) -> Any:
    explain = partial(_explain, implied, baw) if on_error == "raise" else None
    return run(_vols if implied else _prices, arguments, baw, schemes(), explain=explain, cost=_COST)[0]


def american_price(
    call_put: ArrayLike,
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    vol: ArrayLike,
    rd: ArrayLike,
    rf: ArrayLike,
    baw: bool = False,
    *,
    on_error: OnError = "raise",
) -> Any:
    """In quote currency per unit of base; `baw` gives Barone-Adesi and Whaley's approximation."""
    return _run((inputs.signs(call_put), spot, strike, years, vol, rd, rf), False, baw, on_error)


def american_implied_vol(
    call_put: ArrayLike,
    price: ArrayLike,
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    rd: ArrayLike,
    rf: ArrayLike,
    baw: bool = False,
    *,
    on_error: OnError = "raise",
) -> Any:
    return _run((inputs.signs(call_put), spot, strike, years, price, rd, rf), True, baw, on_error)
