"""What a surface implies, and what is wrong with it."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from fxxl.conventions import pairs
from fxxl.errors import FxxlError, NumberError
from fxxl.market.analysis import checks, density
from fxxl.market.analysis.ticks import quote_findings
from fxxl.market.analysis.triangles import findings_between_pairs
from fxxl.market.labels import ATM
from fxxl.sheet.core.arguments import Cells, Count, Expiry, Flag, Market, Number, Pair, Strike, read_strike
from fxxl.sheet.core.registry import worksheet
from fxxl.sheet.core.results import Result, padded
from fxxl.tables.cells.values import is_blank

_DENSITY_POINTS = 101
_DENSITY_TAIL = 1e-4


@worksheet("Surface")
def fx_forward_vol(market: Market, near: Expiry, far: Expiry, strike: Strike = ATM, pair: Pair | None = None) -> float:
    """The vol between two expiries that their total variances imply.

    Args:
        near: The earlier expiry, as a date or a tenor.
        far: The later expiry.
        strike: ATM (default), a delta such as 25C, or a rate, at which both vols are read.
    """
    first, second = (market.surface(pair).at(expiry) for expiry in (near, far))
    years = second.terms.years - first.terms.years
    if years <= 0:
        raise NumberError(f"far, {second.terms.expiry}, is not after near, {first.terms.expiry}. Swap them.")
    added = second.vol(strike) ** 2 * second.terms.years - first.vol(strike) ** 2 * first.terms.years
    if added < -1e-15:
        raise NumberError(f"Total variance falls from {near} to {far}, which is calendar arbitrage. See FX_CHECK.")
    return math.sqrt(max(added, 0.0) / years)


@worksheet("Surface", table=True)
def fx_density(market: Market, expiry: Expiry, strikes: Cells | None = None, pair: Pair | None = None) -> Result:
    """The distribution of spot at expiry that the smile implies: Strike, Density, Probability and Vol.

    Density is per unit of the rate, and Probability is that of ending at or below the strike. Both are risk-neutral,
    for a holder of the quote currency.

    Args:
        strikes: Range of rates or labels. By default, 101 rates from the 0.01% quantile to the 99.99%.
    """
    section = market.surface(pair).at(expiry)
    forward = section.terms.forward
    given = [section.strike(read_strike(cell, "strikes")) for cell in chain(*strikes or ()) if not is_blank(cell)]
    if not given:
        low, high = forward * np.exp(density.quantiles(section, np.array([_DENSITY_TAIL, 1 - _DENSITY_TAIL])))
        given = np.linspace(low, high, _DENSITY_POINTS).tolist()
    rates = np.array(given)
    of_log, below, _, stdevs = density.distribution(section, np.log(rates / forward))
    rows = np.column_stack([rates, of_log / rates, below, stdevs / section.root_years]).tolist()
    return [["Strike", "Density", "Probability", "Vol"], *rows]


@worksheet("Surface")
def fx_probability(market: Market, expiry: Expiry, strike: Strike, pair: Pair | None = None) -> float:
    """The risk-neutral probability that spot ends at or below a level.

    Args:
        strike: A rate, or ATM, ATMF, 25C, 10P (any delta).
    """
    section = market.surface(pair).at(expiry)
    return density.distribution(section, np.log([section.strike(strike) / section.terms.forward]))[1, 0]


@worksheet("Surface")
def fx_quantile(market: Market, expiry: Expiry, probability: Number, pair: Pair | None = None) -> float:
    """The level that spot ends at or below with a given risk-neutral probability.

    Args:
        probability: Between 0 and 1, such as 5%.
    """
    if not 1e-9 <= probability <= 1 - 1e-9:
        raise NumberError(f"probability is {probability:g}. Enter one between 0 and 1, such as 5%.")
    section = market.surface(pair).at(expiry)
    return section.terms.forward * math.exp(density.quantiles(section, np.array([probability]))[0])


def _findings(market: Market, pair: pairs.Pair) -> Iterator[checks.Finding]:
    try:
        yield from quote_findings(market.schedule(pair))
        if any(row.atm for row in market.quotes(pair).rows):
            yield from checks.surface_findings(market.surface(pair))
    except FxxlError as error:
        yield checks.Finding("", None, "Cannot be read", checks.ERROR, None, str(error))


@worksheet("Surface", table=True)
def fx_check(market: Market, pair: Pair | None = None, everything: Flag = False, rows: Count | None = None) -> Result:
    """What is wrong with a market: Pair, Tenor, Strike, Check, Level, Value and Detail, errors first.

    It looks for butterfly and calendar arbitrage, slopes of the smile and the term structure near their bounds, quotes
    that are crossed or not matched, suspect ticks, triangles of spots or forwards that do not close, and a pair that
    is held both ways up with different quotes. With nothing to report, it gives one row that says OK.

    Args:
        pair: By default, every pair in the table.
        everything: TRUE lists the checks that passed too, with the share of each bound that is used.
    """
    chosen = [market.held_pair(pair)] if pair else market.pairs
    found = [(str(held), finding) for held in chosen for finding in _findings(market, held)]
    found += [(str(held), finding) for held, finding in findings_between_pairs(market, chosen)]
    shown = [entry for entry in found if everything or entry[1].level != checks.OK]
    shown.sort(key=lambda entry: (checks.ERROR, checks.WARNING, checks.OK).index(entry[1].level))
    if not shown:
        smile, term = (
            max([f.value or 0.0 for _, f in found if f.check == name] or [0]) for name in ("Smile slope", "Term slope")
        )
        detail = f"The smiles use at most {smile:.0%} of their slope bounds, and the term structures {term:.0%}."
        shown = [(str(pair or "All"), checks.Finding("", None, "All", checks.OK, None, detail))]
    table = [[name, *("" if cell is None else cell for cell in finding)] for name, finding in shown]
    return padded([["Pair", "Tenor", "Strike", "Check", "Level", "Value", "Detail"], *table], rows)
