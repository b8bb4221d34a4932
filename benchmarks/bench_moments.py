"""Implied moments for a year of 11 tenors, from cells to cells, against scipy's quad on surfaces already built."""

import math
from collections.abc import Iterator
from datetime import timedelta
from functools import partial

from scipy.integrate import quad
from scipy.special import ndtr

from benchmarks.bench_book import MARKET, afresh
from benchmarks.measure import Outcome, faster
from fxxl.market.surface.section import Section
from fxxl.tables.market.table import MarketTable
from workbooks.builders.sample_market import TODAY

_DAYS = 248


def _integrand(section: Section, power: int, k: float) -> float:
    strike, sign = math.exp(k), math.copysign(1, k)
    stdev = section.vol(section.terms.forward * strike) * section.root_years
    price = sign * (ndtr(sign * (stdev / 2 - k / stdev)) - strike * ndtr(sign * (-stdev / 2 - k / stdev)))
    return float(price / strike * (2 - 2 * k, 6 * k - 3 * k**2, 12 * k**2 - 4 * k**3)[power])


def _by_quad(section: Section) -> list[float]:
    reach = 30 * section.vol("ATM") * section.root_years
    sides = ((-reach, 0), (0, reach))
    return [
        sum(quad(partial(_integrand, section, n), *side, epsabs=0, epsrel=1e-6)[0] for side in sides) for n in range(3)
    ]


def run() -> Iterator[Outcome]:
    day = [*MARKET[1:11], [None, None, None, "4M", None, None, None, *MARKET[6][7:]]]
    dates = [date for back in range(400) if (date := TODAY - timedelta(back)).weekday() < 5][:_DAYS]
    history = [MARKET[0], *([date, *row[1:]] for date in dates for row in day)]
    surface = MarketTable([MARKET[0], *day]).latest.surface()
    sections = [surface.at(row[3]) for row in day]
    ours = partial(afresh, "FX_MOMENT_HISTORY", history)
    yield faster(
        "Moments of 248 days by 11 tenors, against quad",
        ours,
        lambda: list(map(_by_quad, sections)),
        30,
        repeats=3,
        peer_scale=_DAYS,
    )
