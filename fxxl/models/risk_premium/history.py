"""Implied moments on each date of a history. A bad day is kept, with its reason."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from fxxl.conventions.pairs import Pair
from fxxl.conventions.tenors import Tenor
from fxxl.errors import FxxlError
from fxxl.market.analysis.moments import Moments, moments
from fxxl.market.curves.schedule import Terms
from fxxl.market.market import Market


class Reading(NamedTuple):
    today: date
    pair: Pair
    tenor: Tenor | date | None  # None where the whole day failed
    terms: Terms | None = None
    moments: Moments | None = None
    problem: str = ""


def with_smile(market: Market, pair: Pair | None, smile: str | None) -> Market:
    if smile is None:
        return market
    quotes = market.quotes(market.held_pair(pair))
    return market.with_quotes(replace(quotes, rows=tuple(replace(row, model=smile) for row in quotes.rows)))


def readings(
    markets: Iterable[Market], pair: Pair | None, tenors: Sequence[Tenor | date] | None, smile: str | None
) -> Iterator[Reading]:
    """Of one pair or of all, at some tenors or at those quoted."""
    for market in markets:
        for held in (each for each in market.pairs if pair in (None, each, each.inverse)):
            try:
                surface = with_smile(market, held, smile).surface(pair or held)
            except FxxlError as error:
                yield Reading(market.today, pair or held, None, problem=str(error))
                continue
            for tenor in tenors or [pillar.quotes.tenor for pillar in surface.pillars]:
                try:
                    section = surface.at(tenor)
                    yield Reading(market.today, pair or held, tenor, section.terms, moments(section))
                except FxxlError as error:
                    yield Reading(market.today, pair or held, tenor, problem=str(error))
