"""Smile models with a formula: vanna-volga, SABR and SVI.

Each gives a standard deviation at k = ln(K/F). Its parameters `x` are free of scale, and are the same for any expiry:

- vanna-volga, Castagna and Mercurio's second-order formula: the log of the put's and the call's vol over the ATM;
- SABR, Hagan's lognormal formula with beta 1: the log of alpha over the ATM, rho, and the log of nu;
- SVI, Gatheral's raw form of total variance, a + b (rho (k - m) + sqrt((k - m)² + sigma²)), with `a` set by the ATM:
  the log of b, rho, m's distance from the money and the log of sigma, all but rho in ATM standard deviations.
"""

import math
from typing import NamedTuple

from fxxl.formulas.delta import moneyness_from_guess
from fxxl.numerics.blocks import Floats
from fxxl.numerics.jit import inline, kernel, subroutine

SPLINE, VANNA_VOLGA, SABR, SVI = range(4)
MODELS = {"vanna-volga": VANNA_VOLGA, "sabr": SABR, "svi": SVI}

PARAMETER_COUNT = 4  # at most. Those that a fit does not use are zero
RHO = 1  # its position, in SABR and SVI


class _VannaVolga(NamedTuple):
    put_knot: float
    call_knot: float
    put_excess: float  # over the ATM standard deviation
    call_excess: float


class _Sabr(NamedTuple):
    alpha: float
    rho: float
    nu: float


class _Svi(NamedTuple):
    a: float
    b: float
    rho: float
    m: float
    sigma: float


class Formula(NamedTuple):
    """One type for all three, so that the fit is compiled once. Only the terms of `model` have a meaning."""

    model: int
    atm_knot: float
    atm: float
    vanna_volga: _VannaVolga
    sabr: _Sabr
    svi: _Svi


@kernel
def formula_of(model: int, x: Floats, atm_knot: float, atm: float, delta: float, adjusted: bool) -> Formula:
    """`delta` is the forward delta of vanna-volga's pillars."""
    vanna_volga, sabr, svi = _VannaVolga(0.0, 0.0, 0.0, 0.0), _Sabr(0.0, 0.0, 0.0), _Svi(0.0, 0.0, 0.0, 0.0, 0.0)
    if model == VANNA_VOLGA:
        put, call = atm * math.exp(x[0]), atm * math.exp(x[1])
        put_knot = moneyness_from_guess(-delta, put, adjusted, math.nan)[0]
        call_knot = moneyness_from_guess(delta, call, adjusted, math.nan)[0]
        vanna_volga = _VannaVolga(put_knot, call_knot, put - atm, call - atm)
    elif model == SABR:
        sabr = _Sabr(alpha=atm * math.exp(x[0]), rho=x[RHO], nu=math.exp(x[2]))
    else:
        b, rho, shift, sigma = atm * math.exp(x[0]), x[RHO], atm * x[2], atm * math.exp(x[3])
        a = atm * atm - b * (math.sqrt(shift * shift + sigma * sigma) - rho * shift)
        svi = _Svi(a, b, rho, atm_knot + shift, sigma)
    return Formula(model, atm_knot, atm, vanna_volga, sabr, svi)


@inline
def _d1_d2(k: float, atm: float) -> float:
    return k * k / (atm * atm) - 0.25 * atm * atm


@inline
def _vanna_volga(terms: _VannaVolga, middle: float, atm: float, k: float) -> tuple[float, float]:
    low, high, put, call = terms
    put_lift = put * (2.0 * atm + _d1_d2(low, atm) * put) / ((low - middle) * (low - high))
    call_lift = call * (2.0 * atm + _d1_d2(high, atm) * call) / ((high - low) * (high - middle))
    per_distance = put_lift * (k - high) + call_lift * (k - low)
    lift, lift_slope = (k - middle) * per_distance, per_distance + (k - middle) * (put_lift + call_lift)
    root = math.sqrt(atm * atm + _d1_d2(k, atm) * lift)
    root_slope = (k / (atm * atm) * lift + 0.5 * _d1_d2(k, atm) * lift_slope) / root
    excess = lift / (atm + root)
    return atm + excess, (lift_slope - excess * root_slope) / (atm + root)


@inline
def _sabr(terms: _Sabr, k: float) -> tuple[float, float]:
    alpha, rho, nu = terms
    level = 1.0 + rho * nu * alpha / 4.0 + (2.0 - 3.0 * rho * rho) * nu * nu / 24.0
    z = -nu / alpha * k
    if abs(z) < 1e-5:  # z / chi by its series, as its slope would cancel
        bend = (2.0 - 3.0 * rho * rho) / 12.0
        ratio, slope = 1.0 + z * (bend * z - 0.5 * rho), 2.0 * bend * z - 0.5 * rho
    else:
        if z < 0.0:  # chi is odd in z and rho together, and this side loses no figures as rho nears 1
            size, tilt = -z, -rho
        else:
            size, tilt = z, rho
        root = math.sqrt(1.0 - 2.0 * rho * z + z * z)
        chi = math.log1p(size * (root + size + 1.0 - 2.0 * tilt) / ((root + 1.0) * (1.0 - tilt)))
        ratio = size / chi
        slope = ratio * (1.0 - ratio / root) / z
    return alpha * level * ratio, -nu * level * slope


@inline
def _svi(terms: _Svi, k: float) -> tuple[float, float]:
    gap = k - terms.m
    root = math.sqrt(gap * gap + terms.sigma * terms.sigma)
    stdev = math.sqrt(terms.a + terms.b * (terms.rho * gap + root))
    return stdev, 0.5 * terms.b * (terms.rho * root + gap) / (root * stdev)


@subroutine
def stdev_and_slope(formula: Formula, k: float) -> tuple[float, float]:
    """NaN where the formula gives nothing."""
    if formula.model == VANNA_VOLGA:
        return _vanna_volga(formula.vanna_volga, formula.atm_knot, formula.atm, k)
    if formula.model == SABR:
        return _sabr(formula.sabr, k)
    return _svi(formula.svi, k)


def starts(model: int, skew: float, bend: float, wing_count: int) -> list[list[float]]:
    """Parameters to try in turn, for a risk reversal and a butterfly that are given over the ATM.

    One wing cannot fix all of SVI, so m is then at the money and sigma one standard deviation, if that will do.
    """
    if model == VANNA_VOLGA:
        return [[math.log(max(1 + bend + side * skew, 0.2)) for side in (-0.5, 0.5)]]
    if model == SABR:
        vol_of_vol = math.sqrt(9 * max(bend, 0.003) + 3 * skew**2)
        return [[0.0, min(max(1.5 * skew / vol_of_vol, -0.9), 0.9), math.log(vol_of_vol)]]
    slope = max(8 * bend + skew**2, 1.6 * abs(skew), 0.01)
    first = [math.log(slope), min(max(1.5 * skew / slope, -0.9), 0.9)]
    with_all = [[*first, 0.0, 0.0], [*first, -2 * skew, 0.7]]
    return [first, *with_all] if wing_count == 1 else with_all


def named_parameters(formula: Formula, root_years: float) -> dict[str, float]:
    """Under the names, and in the units, of the literature."""
    if formula.model == VANNA_VOLGA:
        put, call = formula.atm + formula.vanna_volga.put_excess, formula.atm + formula.vanna_volga.call_excess
        return {"VV put vol": put / root_years, "VV call vol": call / root_years}
    if formula.model == SABR:
        alpha, rho, nu = formula.sabr
        return {"SABR alpha": alpha / root_years, "SABR rho": rho, "SABR nu": nu / root_years}
    return {f"SVI {name}": value for name, value in formula.svi._asdict().items()}
