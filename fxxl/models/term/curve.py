"""Xu and Taylor's term structure: expected variance reverts from a short level to a long one, by phi a day."""

from typing import NamedTuple

import numpy as np

from fxxl.numerics.blocks import Floats

PHI_RANGE = (0.05, 0.9999)


def short_weight(phi: float, days: Floats | float) -> Floats:
    """Of the short variance, in the mean variance over that many calendar days."""
    return np.ones_like(days) if phi == 1 else (1 - np.power(phi, days)) / (days * (1 - phi))


class Expectations(NamedTuple):
    """Variances on each date."""

    phi: float
    short: Floats
    long: Floats


class TermFit(NamedTuple):
    estimates: dict[str, float]
    errors: dict[str, float]  # for the estimates that have one
    expectations: Expectations
    loglik: float | None
    warnings: list[str]
