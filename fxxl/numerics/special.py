"""exp, log and the normal distribution as branch-free arithmetic.

A call into the C library stops a loop from vectorising; these do not.
"""

import math
from typing import Any

from numba import types
from numba.extending import intrinsic

from fxxl.numerics.jit import inline

ROOT_TWO_PI = math.sqrt(2 * math.pi)

_LN2 = math.log(2)
_LN2_HIGH = 0.693145751953125  # few enough bits that its product with an exponent is exact
_LN2_LOW = 1.4286068203094173e-06
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_ROUNDER_BITS = 0x4338000000000000
_HALF_UP_BITS = 0x3FF8000000000000  # the exponent bias, and a half to round with

# Highest power first.
_EXP = tuple(1 / math.factorial(power) for power in range(13, -1, -1))
_ATANH = tuple(2 / (2 * power + 1) for power in range(11, -1, -1))
_MILLS_SHIFT = 5.0
_MILLS = (  # from tools/fit_mills_ratio.py
    -3.5573872689803867e-10,
    -1.9658975117262993e-09,
    3.314020668482012e-09,
    2.3233082810126316e-08,
    -1.7716963082651302e-08,
    -1.6895078588786814e-07,
    9.714014063729512e-08,
    1.0865133209531299e-06,
    -8.364769829555506e-07,
    -6.940506858753588e-06,
    9.975019887056722e-06,
    4.1812674011026156e-05,
    -0.00012473575030704642,
    -0.00014883252059344195,
    0.0013658591836822514,
    -0.001999962068763271,
    -0.007503282824110726,
    0.05212550242204108,
    -0.17325473408686237,
    0.4136447157321585,
    -0.7859110755465564,
    1.2415470615738775,
    -1.66786659518896,
    1.9280810471531575,
)


def _bit_cast(source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    return intrinsic(lambda context, value: (target(source), generate))


_to_bits = _bit_cast(types.float64, types.int64)
_from_bits = _bit_cast(types.int64, types.float64)


def _estrin(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Sums terms in pairs, then pairs of pairs: a far shorter chain of dependent steps than Horner's."""
    coefficients, power = arguments
    terms = [builder.extract_value(coefficients, index) for index in reversed(range(len(signature.args[0])))]
    fuse = ["contract"]
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2])
        sums = [builder.fadd(builder.fmul(high, power, flags=fuse), low, flags=fuse) for low, high in pairs]
        terms = sums + terms[2 * len(sums) :]
        power = builder.fmul(power, power)
    return terms[0]


_polynomial = intrinsic(lambda context, coefficients, x: (types.float64(coefficients, x), _estrin))


@inline
def exp(x: float) -> float:
    """e**x for x up to 709; zero below -708."""
    rounded = x * (1 / _LN2) + _ROUNDER
    twos = rounded - _ROUNDER
    rest = x - twos * _LN2_HIGH - twos * _LN2_LOW
    value = _polynomial(_EXP, rest) * _from_bits((_to_bits(rounded) + 1023) << 52)
    return 0.0 if x < -708.0 else value


@inline
def log_ratio(top: float, bottom: float) -> float:
    """ln(top / bottom) of positive numbers, keeping its relative accuracy where they are close."""
    biased = ((_to_bits(top) - _to_bits(bottom) + _HALF_UP_BITS) >> 52) & 0x7FF
    # The difference of the bits is within 0.09 of the base-2 logarithm, so u stays small.
    scaled = bottom * _from_bits(biased << 52)
    twos = _from_bits(biased + _ROUNDER_BITS) - (_ROUNDER + 1023)
    u = (top - scaled) / (top + scaled)
    return twos * _LN2 + u * _polynomial(_ATANH, u * u)


@inline
def log(x: float) -> float:
    return log_ratio(x, 1.0)


@inline
def mills_ratio(x: float) -> float:
    """N(-x) / n(x) for x >= 0."""
    inverse = 1.0 / (x + _MILLS_SHIFT)
    return _polynomial(_MILLS, (x - _MILLS_SHIFT) * inverse) * inverse


@inline
def normal_pdf(x: float) -> float:
    return exp(-0.5 * x * x) * (1 / ROOT_TWO_PI)


@inline
def normal_cdf(x: float, pdf: float) -> float:
    """N(x), given the density n(x) that callers have to hand."""
    tail = pdf * mills_ratio(abs(x))
    return tail if x < 0.0 else 1.0 - tail
