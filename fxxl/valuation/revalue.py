"""Values a book on a market."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from fxxl.conventions.dates import DAYS_PER_YEAR
from fxxl.conventions.pairs import Pair
from fxxl.errors import FxxlError, NumberError
from fxxl.formulas.kinds import Placing
from fxxl.market.curves.schedule import Schedule
from fxxl.market.market import Market
from fxxl.market.surface.measures import option_measures
from fxxl.market.surface.surface import Surface
from fxxl.numerics.blocks import Floats, Ints
from fxxl.valuation.book import Product, Trades
from fxxl.valuation.positions import Positions, implausible, is_over, positions

# Each sums over trades. Delta and gamma are in base currency and the rest in the report currency.
AMOUNTS = ("value", "delta", "gamma", "vega", "theta", "delta_pa", "vanna", "volga", "rho", "base_rho")
# Expiry and delivery are date ordinals.
DETAILS = ("vol", "forward", "discount", "expiry", "delivery")

_POINT = 0.01
_BASIS_POINT = 0.0001


@dataclass(frozen=True)
class Valuation:
    """`measures` has an array for each of AMOUNTS and DETAILS, with NaN for the trades in `problems`.

    Value is at the spot date. Gamma is per 1% of spot, vega per vol point, theta the change over
    one calendar day, and the rhos per basis point. `finished` are the expired and settled trades.
    """

    report_ccy: str
    measures: dict[str, Floats]
    problems: dict[int, FxxlError] = field(default_factory=dict)
    finished: dict[int, str] = field(default_factory=dict)
    notes: dict[int, str] = field(default_factory=dict)


def revalue(market: Market, trades: Trades, report_ccy: str = "USD") -> Valuation:
    """Value and Greeks of every trade. One that cannot be valued fails alone, with its reason."""
    measures = {name: np.full(len(trades), np.nan) for name in AMOUNTS + DETAILS}
    result = Valuation(report_ccy, measures, dict(trades.problems))
    readable = np.ones(len(trades), dtype=bool)
    readable[list(trades.problems)] = False
    for code, pair in enumerate(trades.pair.values):
        index = np.flatnonzero(readable & (trades.pair.codes == code))
        if pair is not None and len(index):
            try:
                _value_pair(result, market, trades, pair, index)
            except FxxlError as error:
                result.problems.update(dict.fromkeys(index.tolist(), error))
    for i in np.flatnonzero(~np.isfinite(measures["value"])).tolist():
        result.problems.setdefault(i, NumberError("The value is out of range. Check the trade's terms, and FX_CHECK."))
    for values in measures.values():
        values[list(result.problems)] = np.nan
    return result


def _value_pair(result: Valuation, market: Market, trades: Trades, pair: Pair, index: Ints) -> None:
    schedule = market.schedule(pair)
    to_report = market.conversion(pair.quote, result.report_ccy)
    held = positions(trades, index, schedule)
    result.measures["expiry"][index], result.measures["delivery"][index] = held.expiry, held.delivery

    over = is_over(held, market.today)
    for name in AMOUNTS:
        result.measures[name][index[over]] = 0.0
    for i, product in zip(index[over].tolist(), held.product[over]):
        result.finished[i] = "Settled" if product == Product.FORWARD else "Expired"
    held = held.where(~over)
    result.problems.update(implausible(held, trades))
    result.measures["forward"][held.index], result.measures["discount"][held.index] = (held.forward, held.discount)

    forwards, options = held.where(held.product == Product.FORWARD), held.where(held.product != Product.FORWARD)
    if len(forwards.index):
        _record(result, trades, forwards.index, _forward_measures(forwards, schedule), schedule.spot, to_report)
    if len(options.index):
        try:
            surface = market.surface(pair)
        except FxxlError as error:  # the forwards stand without vols
            result.problems.update(dict.fromkeys(options.index.tolist(), error))
            return
        _find_vols(result, options, surface, trades.vol_override[options.index])
        for product in np.flatnonzero(np.bincount(options.product)).tolist():
            part = options.where(options.product == product)
            per_unit = _option_measures(Product(product), trades, part, surface, result.measures["vol"][part.index])
            _record(result, trades, part.index, per_unit, schedule.spot, to_report)
            if product == Product.EXOTIC:
                _note_barriers(result, trades, part, schedule.spot)


def _option_measures(
    product: Product, trades: Trades, held: Positions, surface: Surface, vols: Floats
) -> dict[str, Floats]:
    spot = surface.schedule.spot
    if product == Product.VANILLA:
        years = held.days / DAYS_PER_YEAR
        return option_measures(
            held.sign, spot, held.strike, vols, years, held.settlement_years, held.forward, held.discount
        )
    from fxxl.valuation import exotics

    return (
        exotics.american_measures(held, spot, vols)
        if product == Product.AMERICAN
        else exotics.exotic_measures(trades, held, surface)
    )


def _note_barriers(result: Valuation, trades: Trades, held: Positions, spot: float) -> None:
    terms = trades.exotic.contract(held.index, held.sign, held.strike, spot)
    for chosen, note in (
        (trades.exotic.placing[held.index] == Placing.BY_SPOT, "Barrier's side taken from spot"),
        ((terms.lower >= spot) | (terms.upper <= spot), "Spot is at or past the barrier"),
        (terms.touched, "Barrier touched"),
    ):
        result.notes.update(dict.fromkeys(held.index[chosen].tolist(), note))  # type: ignore[index]


def _find_vols(result: Valuation, options: Positions, surface: Surface, overrides: Floats) -> None:
    vols = surface.vols(options.days, np.nan_to_num(np.log(options.strike / options.forward)))[0]
    overridden = ~np.isnan(overrides)
    vols[overridden] = overrides[overridden]
    result.measures["vol"][options.index] = vols
    for i in np.flatnonzero(np.isnan(vols)):
        try:
            surface.require_pillars(date.fromordinal(options.expiry[i]))
        except FxxlError as error:
            result.problems[int(options.index[i])] = error
    if any(pillar.is_doubtful for pillar in surface.pillars):
        for i, expiry in zip(options.index.tolist(), options.expiry.tolist()):
            for pillar in surface.pillars_for(date.fromordinal(expiry)):
                if pillar.is_doubtful:
                    result.notes[i] = f"{pillar.quotes.tenor}: {pillar.note}"
    last = surface.pillars[-1]
    beyond = options.index[options.expiry > last.terms.expiry.toordinal()]
    result.notes.update(dict.fromkeys(beyond.tolist(), f"Vol held flat beyond {last.quotes.tenor}"))
    result.notes.update(dict.fromkeys(options.index[overridden].tolist(), "Vol overridden"))


def _forward_measures(forwards: Positions, schedule: Schedule) -> dict[str, Floats]:
    base, quote = forwards.forward * forwards.discount, forwards.strike * forwards.discount
    days = forwards.settlement_years * DAYS_PER_YEAR
    share_left = np.where(days > 0, 1 - 1 / np.maximum(days, 1), 1.0)  # of the interest, tomorrow
    tomorrow = schedule.spot * (base / schedule.spot) ** share_left - forwards.strike * forwards.discount**share_left
    return {
        "price": base - quote,
        "delta": base / schedule.spot,
        "delta_pa": quote / schedule.spot,
        "theta_day": tomorrow - (base - quote),
        "rho_d": forwards.settlement_years * quote,
        "rho_f": -forwards.settlement_years * base,
        **dict.fromkeys(("gamma", "vega", "vanna", "volga"), np.zeros(len(base))),
    }


def _record(
    result: Valuation, trades: Trades, index: Ints, per_unit: dict[str, Floats], spot: float, to_report: float
) -> None:
    """Scale measures per unit of base to the trades' sizes and a desk's units."""
    notional = trades.notional[index]
    for name, source, scale in (
        ("value", "price", to_report),
        ("delta", "delta", 1.0),
        ("delta_pa", "delta_pa", 1.0),
        ("gamma", "gamma", spot * _POINT),
        ("vega", "vega", to_report * _POINT),
        ("theta", "theta_day", to_report),
        ("vanna", "vanna", to_report * spot * _POINT * _POINT),
        ("volga", "volga", to_report * _POINT * _POINT),
        ("rho", "rho_d", to_report * _BASIS_POINT),
        ("base_rho", "rho_f", to_report * _BASIS_POINT),
    ):
        result.measures[name][index] = per_unit[source] * notional * scale + 0.0  # no negative zeros
