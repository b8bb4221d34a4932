"""Greeks by finite differences, for prices that have no formula for them."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

_SPOT_STEP = 5e-3  # of a standard deviation
_VOL_STEP = 5e-3  # of the vol
_RATE_STEP = 2e-5

Moved = Callable[[Any, Any, Any, Any, Any], Any]  # the price at a spot, and changes to vol, years, rd and rf


class Differences:
    """The measures of `vanilla.MEASURES`, on floats or arrays. Only the prices that they need are worked out."""

    def __init__(
        self, moved: Moved, spot: Any, years: Any, vol: Any, rf: Any, lower: Any = 0.0, upper: Any = np.inf
    ) -> None:
        """Spot is never stepped across the barriers `lower` and `upper`."""
        step = spot * _SPOT_STEP * np.clip(vol * np.sqrt(years), 1e-5, 1.0)
        step = np.minimum(step, (upper - lower) / 4)
        margin = 1.001 * step
        inside = np.clip(spot, lower + margin, upper - margin)
        centre = np.where(
            spot <= lower,
            np.minimum(spot, lower - margin),
            np.where(spot >= upper, np.maximum(spot, upper + margin), inside),
        )
        self._spot, self._step, self._off_centre, self._base_growth = spot, step, spot - centre, np.exp(rf * years)
        self._vol_step = _VOL_STEP * np.maximum(vol, 1e-6)
        # Steps go down from the top of a range and up from the bottom, where there is no room for both.
        self._vol_shift = np.where(vol < self._vol_step, self._vol_step, np.where(vol > 4.9, -self._vol_step, 0.0))
        self._time_step = 1e-3 * years
        self._moved, self._centre = moved, centre
        self._at = cache(self._price_at)
        self.price = moved(spot, 0.0, 0.0, 0.0, 0.0)

    def _price_at(self, spot_steps: int | None, vol_steps: int) -> Any:
        spot = self._spot if spot_steps is None else self._centre + spot_steps * self._step
        return self._moved(spot, self._vol_shift + vol_steps * self._vol_step, 0.0, 0.0, 0.0)

    def _across(self, years: Any = 0.0, rd: float = 0.0, rf: float = 0.0) -> Any:
        return (self._moved(self._spot, 0.0, years, rd, rf) - self._moved(self._spot, 0.0, -years, -rd, -rf)) / 2

    def __getitem__(self, measure: str) -> Any:
        at, step, vol_step = self._at, self._step, self._vol_step
        match measure:
            case "price":
                return self.price
            case "delta":
                return (at(1, 0) - at(-1, 0)) / (2 * step) + self["gamma"] * self._off_centre
            case "delta_pa":
                return self["delta"] - self.price / self._spot
            case "delta_fwd" | "delta_fwd_pa":
                return self[measure.replace("_fwd", "")] * self._base_growth
            case "gamma":
                return (at(1, 0) - 2 * at(0, 0) + at(-1, 0)) / step**2
            case "vega":
                return (at(None, 1) - at(None, -1)) / (2 * vol_step)
            case "volga":
                return (at(None, 1) - 2 * at(None, 0) + at(None, -1)) / vol_step**2
            case "vanna":
                return (at(1, 1) - at(1, -1) - at(-1, 1) + at(-1, -1)) / (4 * step * vol_step)
            case "theta":
                return -self._across(years=self._time_step) / np.maximum(self._time_step, 1e-300)
            case "rho_d":
                return self._across(rd=_RATE_STEP) / _RATE_STEP
            case "rho_f":
                return self._across(rf=_RATE_STEP) / _RATE_STEP
        raise KeyError(measure)
