"""The ASV model the plain way: the thesis's recursion, scipy's quad and root finding. The tests use it too."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

# The thesis's table 3.2, for AUDUSD: lambda, omega, alpha, beta and gamma.
AUDUSD = (-0.0647, 1.6396e-11, 2.2714e-06, 0.9447, 79.7246)


def _black(sign: int, strike: float, stdev: float) -> float:
    d1 = -math.log(strike) / stdev + stdev / 2
    return float(sign * (ndtr(sign * d1) - strike * ndtr(sign * (d1 - stdev))))


class QuadSmile:
    """For a forward of one, with forward deltas that leave out the premium."""

    def __init__(self, theta: Sequence[float], h: float, steps: int) -> None:
        self._theta, self._h, self._steps, self._size = theta, h, steps, math.sqrt(h * steps)
        self._moment = cache(self._recursion)

    def _recursion(self, phi: complex) -> complex:
        premium, omega, alpha, beta, gamma = self._theta
        gamma, a, b = gamma + premium + 0.5, 0j, 0j
        for _ in range(self._steps):
            a += b * omega - np.log(1 - 2 * alpha * b) / 2
            b = phi * (gamma - 0.5) - gamma**2 / 2 + beta * b + (phi - gamma) ** 2 / (2 * (1 - 2 * alpha * b))
        return complex(np.exp(a + b * self._h))

    def price(self, sign: int, strike: float) -> float:
        def integrand(x: float) -> float:
            phi = 1j * x / self._size
            return (strike**-phi * (self._moment(phi + 1) - strike * self._moment(phi)) / (1j * x)).real

        return float(sign * (1 - strike) / 2 + quad(integrand, 0, 60, epsabs=1e-9 * self._size, limit=200)[0] / math.pi)

    def _stdev(self, *deltas: float) -> float:
        def miss(stdev: float) -> float:
            signs = [1 if delta > 0 else -1 for delta in deltas]
            strikes = [math.exp(stdev**2 / 2 - s * ndtri(abs(delta)) * stdev) for s, delta in zip(signs, deltas)]
            return sum(self.price(s, strike) - _black(s, strike, stdev) for s, strike in zip(signs, strikes))

        return float(brentq(miss, 0.4 * self._size, 2.5 * self._size, xtol=1e-9 * self._size))

    def quotes(self, years: float) -> list[float]:
        found = [atm := self._stdev(0.5)]
        for delta in (0.25, 0.1):
            found += [self._stdev(delta) - self._stdev(-delta), self._stdev(delta, -delta) - atm]
        return [stdev / math.sqrt(years) for stdev in found]
