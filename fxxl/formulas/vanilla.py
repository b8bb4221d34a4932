"""Garman-Kohlhagen price and Greeks of a European option."""

import math
from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from fxxl.errors import InputError, NumberError
from fxxl.formulas import inputs
from fxxl.formulas.inputs import OnError, is_level, is_market, is_vol
from fxxl.numerics.blocks import BLOCK, Floats, Ints, all_floats, lanes, load, run, store
from fxxl.numerics.jit import inline, kernel, subroutine
from fxxl.numerics.special import exp, log_ratio, normal_cdf, normal_pdf

MEASURES = (
    "price",
    "delta",
    "delta_fwd",
    "delta_pa",
    "delta_fwd_pa",
    "gamma",
    "vega",
    "theta",
    "rho_d",
    "rho_f",
    "vanna",
    "volga",
)
_SIGN, _SPOT, _STRIKE, _YEARS, _VOL, _RD, _RF = lanes(0, 7)
_BASE, _QUOTE, _STDEV, _D1, _PDF, _N1, _N2 = lanes(7, 7)
_PRICE, _DELTA, _DELTA_FWD, _DELTA_PA, _DELTA_FWD_PA, _GAMMA = lanes(14, 6)  # in the order of MEASURES
_VEGA, _THETA, _RHO_D, _RHO_F, _VANNA, _VOLGA = lanes(20, 6)


@inline
def _d1(base: float, quote: float, stdev: float) -> float:
    return log_ratio(base, quote) / max(stdev, 1e-100) + 0.5 * stdev


@inline
def hedges(sign: float, base: float, quote: float, stdev: float, d1: float, pdf: float) -> tuple[float, float]:
    """N(d1) and N(d2) with the option's sign. One density serves both."""
    return sign * normal_cdf(sign * d1, pdf), sign * normal_cdf(sign * (d1 - stdev), pdf * (base / quote))


@inline
def _floored(value: float) -> float:
    """Rounding must not give a negative price; NaN passes through."""
    return 0.0 if value <= 0.0 else value


@subroutine
def black(sign: float, base: float, quote: float, stdev: float) -> float:
    """Value of the option to exchange two amounts whose present values are `base` and `quote`."""
    d1 = _d1(base, quote, stdev)
    n1, n2 = hedges(sign, base, quote, stdev, d1, normal_pdf(d1))
    return _floored(base * n1 - quote * n2)


@inline
def _fill_terms(s: Floats, count: int) -> None:
    """From the input lanes to those up to _N2. Short loops keep more elements in flight than one long one."""
    for i in range(count):
        spot, strike, years, vol = s[_SPOT + i], s[_STRIKE + i], s[_YEARS + i], s[_VOL + i]
        rd, rf = s[_RD + i], s[_RF + i]
        valid = (abs(s[_SIGN + i]) == 1.0) & is_level(strike) & is_vol(vol) & is_market(spot, years, rd, rf)
        s[_BASE + i] = spot * exp(-rf * years) if valid else math.nan
        s[_QUOTE + i] = strike * exp(-rd * years)
        s[_STDEV + i] = vol * math.sqrt(years)
    for i in range(count):
        s[_D1 + i] = _d1(s[_BASE + i], s[_QUOTE + i], s[_STDEV + i])
    for i in range(count):
        s[_PDF + i] = normal_pdf(s[_D1 + i]) + 0.0 * s[_BASE + i]  # carries the NaN of a bad input on
    for i in range(count):
        s[_N1 + i], s[_N2 + i] = hedges(
            s[_SIGN + i], s[_BASE + i], s[_QUOTE + i], s[_STDEV + i], s[_D1 + i], s[_PDF + i]
        )


@inline
def _fill_price(s: Floats, count: int) -> None:
    for i in range(count):
        s[_PRICE + i] = _floored(s[_BASE + i] * s[_N1 + i] - s[_QUOTE + i] * s[_N2 + i])


@inline
def _fill_greeks(s: Floats, count: int) -> None:
    for i in range(count):
        years, vol, stdev, base, d1 = s[_YEARS + i], s[_VOL + i], s[_STDEV + i], s[_BASE + i], s[_D1 + i]
        base_leg, quote_leg = base * s[_N1 + i], s[_QUOTE + i] * s[_N2 + i]
        per_spot, root_years, density = 1.0 / s[_SPOT + i], math.sqrt(years), base * s[_PDF + i]
        # With no variance left the second-order Greeks are a spike at the strike, reported as zero.
        spike = density / stdev if stdev > 1e-50 else 0.0
        s[_DELTA + i] = base_leg * per_spot
        s[_DELTA_FWD + i] = s[_N1 + i]
        s[_DELTA_PA + i] = quote_leg * per_spot
        s[_DELTA_FWD_PA + i] = quote_leg / base
        s[_GAMMA + i] = spike * per_spot * per_spot
        s[_VEGA + i] = density * root_years
        s[_THETA + i] = s[_RF + i] * base_leg - s[_RD + i] * quote_leg - 0.5 * spike * vol * vol
        s[_RHO_D + i] = years * quote_leg
        s[_RHO_F + i] = -years * base_leg
        s[_VANNA + i] = -spike * (d1 - stdev) * root_years * per_spot
        s[_VOLGA + i] = spike * d1 * (d1 - stdev) * years


@kernel
def _one_option(arguments: tuple[float, ...], measure: int) -> float:
    s = np.empty(_VOLGA + 1)
    for lane, value in enumerate(arguments):
        s[lane * BLOCK] = value
    _fill_terms(s, 1)
    _fill_price(s, 1)
    _fill_greeks(s, 1)
    return s[_PRICE + measure * BLOCK]


@kernel
def _measure_blocks(arrays: tuple[Floats, ...], results: Floats, start: int, stop: int, wanted: Ints) -> int:
    s = np.empty(_VOLGA + BLOCK)
    any_greek = wanted.sum() > 0
    failures = 0
    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        load(s, arrays, first, count)
        _fill_terms(s, count)
        _fill_price(s, count)
        if any_greek:
            _fill_greeks(s, count)
        for row in range(len(wanted)):
            failures += store(s, _PRICE + wanted[row] * BLOCK, results[row], first, count)
    return failures


def _explain(sign: float, spot: float, strike: float, years: float, vol: float, rd: float, rf: float) -> NoReturn:
    inputs.check_sign(sign)
    inputs.check_market(spot, years, rd, rf)
    inputs.check_level("strike", strike)
    inputs.check_vol("vol", vol)
    raise NumberError(f"The result overflows at spot {spot:g} and strike {strike:g}. Check the inputs.")


def greeks(
    call_put: ArrayLike,
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    vol: ArrayLike,
    rd: ArrayLike,
    rf: ArrayLike,
    measures: Sequence[str] = ("price", "delta", "gamma", "vega", "theta", "rho_d"),
    *,
    on_error: OnError = "raise",
) -> dict[str, Any]:
    """The named measures of European options. Arguments broadcast; scalars give floats.

    The price is in quote currency per unit of base. Greeks are its plain derivatives, per 1.00 and
    per year, with the other arguments held fixed; theta is minus the derivative by `years`.
    `delta_fwd` is the hedge in forwards, and the `_pa` deltas net off a premium paid in base.
    """
    try:
        wanted = [MEASURES.index(name) for name in measures]
    except ValueError:
        raise InputError(f"measures is {measures!r}. List some of {', '.join(MEASURES)}.") from None
    arguments: tuple[Any, ...] = (inputs.signs(call_put), spot, strike, years, vol, rd, rf)
    if all_floats(*arguments):
        values = {MEASURES[position]: _one_option(arguments, position) for position in wanted}
        if on_error == "raise" and any(map(math.isnan, values.values())):
            _explain(*arguments)
        return values
    explain = _explain if on_error == "raise" else None
    results = run(_measure_blocks, arguments, np.array(wanted, np.int64), outputs=len(wanted), explain=explain)
    return dict(zip(measures, results))


def price(
    call_put: ArrayLike,
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    vol: ArrayLike,
    rd: ArrayLike,
    rf: ArrayLike,
    *,
    on_error: OnError = "raise",
) -> Any:
    """Price of European options in quote currency per unit of base. Arguments broadcast."""
    return greeks(call_put, spot, strike, years, vol, rd, rf, ("price",), on_error=on_error)["price"]
