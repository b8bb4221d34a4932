"""Smile models with a formula: vanna-volga, SABR and SVI.

Each gives a standard deviation at k = ln(K/F), from parameters that are free of bounds and of scale.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from fxxl.formulas.delta import moneyness_from_delta
from fxxl.market.smile.spline import BUTTERFLY, DELTA, REVERSAL
from fxxl.numerics.blocks import Floats


class Model(ABC):
    """`wings` are as in `spline`. A model of three parameters matches the ATM and the first wing given."""

    fits_all_wings = False

    def __init__(self, atm_knot: float, atm: float, wings: Floats, adjusted: bool) -> None:
        self.atm_knot, self.atm, self.wings, self.adjusted = atm_knot, atm, wings, adjusted
        self.skew, self.bend = wings[REVERSAL, -1] / atm, wings[BUTTERFLY, -1] / atm

    @abstractmethod
    def starts(self) -> list[list[float]]: ...

    @abstractmethod
    def stdevs(self, x: Floats, k: Floats) -> Floats: ...

    @abstractmethod
    def parameters(self, x: Floats, root_years: float) -> dict[str, float]:
        """Under the names, and in the units, of the literature."""


class VannaVolga(Model):
    """Castagna and Mercurio's second-order formula through three pillars. x is the put's and call's log vol ratio."""

    def starts(self) -> list[list[float]]:
        return [[math.log(max(1 + self.bend + side * self.skew, 0.2)) for side in (-0.5, 0.5)]]

    def stdevs(self, x: Floats, k: Floats) -> Floats:
        atm, delta = self.atm, self.wings[DELTA, -1]
        put, call = atm * np.exp(x)
        low, high = moneyness_from_delta(-delta, put, self.adjusted), moneyness_from_delta(delta, call, self.adjusted)
        put_share = (k - self.atm_knot) * (k - high) / ((low - self.atm_knot) * (low - high))
        call_share = (k - low) * (k - self.atm_knot) / ((high - low) * (high - self.atm_knot))

        def d1_d2(at: Floats | float) -> Floats | float:
            return (at / atm) ** 2 - atm * atm / 4

        first = put_share * (put - atm) + call_share * (call - atm)
        second = put_share * d1_d2(low) * (put - atm) ** 2 + call_share * d1_d2(high) * (call - atm) ** 2
        lift = 2 * atm * first + second
        return atm + lift / (atm + np.sqrt(atm * atm + d1_d2(k) * lift))

    def parameters(self, x: Floats, root_years: float) -> dict[str, float]:
        return dict(zip(("VV put vol", "VV call vol"), (self.atm * np.exp(x) / root_years).tolist()))


class Sabr(Model):
    """Hagan's lognormal formula with beta 1."""

    def starts(self) -> list[list[float]]:
        vol_of_vol = math.sqrt(9 * max(self.bend, 0.003) + 3 * self.skew**2)
        return [[0.0, math.atanh(min(max(1.5 * self.skew / vol_of_vol, -0.9), 0.9)), math.log(vol_of_vol)]]

    def _unpack(self, x: Floats) -> tuple[float, float, float]:
        return self.atm * math.exp(x[0]), math.tanh(x[1]), math.exp(x[2])

    def stdevs(self, x: Floats, k: Floats) -> Floats:
        alpha, rho, nu = self._unpack(x)
        z = -nu / alpha * k
        z = np.where(np.abs(z) < 1e-12, 1e-12, z)
        chi = np.log1p(z * (1 + (z - 2 * rho) / (np.sqrt(1 - 2 * rho * z + z * z) + 1)) / (1 - rho))
        return alpha * z / chi * (1 + rho * nu * alpha / 4 + (2 - 3 * rho * rho) * nu * nu / 24)

    def parameters(self, x: Floats, root_years: float) -> dict[str, float]:
        alpha, rho, nu = self._unpack(x)
        return {"SABR alpha": alpha / root_years, "SABR rho": rho, "SABR nu": nu / root_years}


class Svi(Model):
    """Gatheral's raw form of total variance, a + b (rho (k - m) + sqrt((k - m)² + sigma²)), with `a` set by the ATM.

    One wing cannot fix all of it, so m is then at the money and sigma one standard deviation, if that will do.
    """

    fits_all_wings = True

    def starts(self) -> list[list[float]]:
        slope = max(8 * self.bend + self.skew**2, 1.6 * abs(self.skew), 0.01)
        first = [math.log(slope), math.atanh(min(max(1.5 * self.skew / slope, -0.9), 0.9))]
        return [first] * (self.wings.shape[1] == 1) + [[*first, 0.0, 0.0], [*first, -2 * self.skew, 0.7]]

    def _unpack(self, x: Floats) -> tuple[float, float, float, float, float]:
        log_slope, tilt, shift, log_width = [*x, 0.0, 0.0][:4]
        b, rho, sigma = self.atm * math.exp(log_slope), math.tanh(tilt), self.atm * math.exp(log_width)
        gap = -self.atm * shift
        return self.atm**2 - b * (rho * gap + math.hypot(gap, sigma)), b, rho, self.atm_knot - gap, sigma

    def stdevs(self, x: Floats, k: Floats) -> Floats:
        a, b, rho, m, sigma = self._unpack(x)
        return np.sqrt(a + b * (rho * (k - m) + np.hypot(k - m, sigma)))

    def parameters(self, x: Floats, root_years: float) -> dict[str, float]:
        return dict(zip(("SVI a", "SVI b", "SVI rho", "SVI m", "SVI sigma"), self._unpack(x)))


MODELS: dict[str, type[Model]] = {"vanna-volga": VannaVolga, "sabr": Sabr, "svi": Svi}
