"""The ranges in which flat inputs are accepted, for kernels and for messages."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fxxl.errors import InputError, NumberError
from fxxl.numerics.blocks import Floats
from fxxl.numerics.jit import inline

OnError = Literal["raise", "nan"]

MAX_VOL = 5.0
MAX_RATE = 2.0
MAX_YEARS = 100.0
MAX_LEVEL = 1e30


@inline
def is_level(value: float) -> bool:
    return (value >= 1 / MAX_LEVEL) & (value <= MAX_LEVEL)


@inline
def is_vol(vol: float) -> bool:
    return (vol >= 0.0) & (vol <= MAX_VOL)


@inline
def is_market(spot: float, years: float, rd: float, rf: float) -> bool:
    in_time = (years >= 0.0) & (years <= MAX_YEARS)
    return is_level(spot) & in_time & (abs(rd) <= MAX_RATE) & (abs(rf) <= MAX_RATE)


def check_level(name: str, value: float) -> None:
    if not 1 / MAX_LEVEL <= value <= MAX_LEVEL:
        raise NumberError(f"{name} is {value:g}. Enter an exchange rate above zero.")


def check_vol(name: str, vol: float) -> None:
    if vol > MAX_VOL:
        raise NumberError(f"{name} is {vol:g}, probably a percentage. Enter {vol:g}% or {vol / 100:g}.")
    if not vol >= 0:
        raise NumberError(f"{name} is {vol:g}. Enter a volatility of zero or more.")


def check_rate(name: str, rate: float) -> None:
    if not abs(rate) <= MAX_RATE:
        raise NumberError(f"{name} is {rate:g}, probably a percentage. Enter {rate:g}% or {rate / 100:g}.")


def check_market(spot: float, years: float, rd: float, rf: float) -> None:
    check_level("spot", spot)
    if not 0 <= years <= MAX_YEARS:
        raise NumberError(f"years is {years:g}. Enter the time to expiry in years, from 0 to {MAX_YEARS:g}.")
    check_rate("rd", rd)
    check_rate("rf", rf)


def check_sign(sign: float) -> None:
    if abs(sign) != 1:
        raise InputError(f'call_put is {sign:g}. Enter "call" or "put", or +1 or -1.')


def signs(call_put: ArrayLike) -> float | Floats:
    """+1 for a call and -1 for a put, from those numbers or from words."""
    if isinstance(call_put, float):
        return call_put
    if isinstance(call_put, str):
        return _sign_of_word(call_put)
    values = np.asarray(call_put)
    if values.dtype.kind in "iuf":
        return values.astype(np.float64, copy=False)
    words, positions = np.unique(values.astype(str), return_inverse=True)
    return np.array([_sign_of_word(str(word)) for word in words])[positions].reshape(values.shape)


def _sign_of_word(word: str) -> float:
    sign = {"c": 1.0, "call": 1.0, "p": -1.0, "put": -1.0}.get(word.strip().lower(), math.nan)
    if math.isnan(sign):
        raise InputError(f'call_put is "{word}". Enter "call" or "put".')
    return sign
