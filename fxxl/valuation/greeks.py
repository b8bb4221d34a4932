"""Greeks for each unit of notional: a pricer's own where it has them, and otherwise by bumping its market."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fxxl.formulas.differences import Differences
from fxxl.market.scenario import Marks, ScenarioMarket
from fxxl.numerics.blocks import Floats
from fxxl.pricers.pricer import pricer_for
from fxxl.products.product import Product


def at_spot(marks: Marks, spot: Floats, *, smile_follows: bool) -> Marks:
    if not smile_follows:
        return marks._replace(spot=spot)
    ratio = spot / marks.spot
    return marks._replace(spot=spot, forward=marks.forward * ratio, expiry_forward=marks.expiry_forward * ratio)


def greeks(
    product: Product[Any], terms: Any, market: ScenarioMarket, names: Sequence[str], *, smile_follows: bool = False
) -> dict[str, Floats]:
    """When spot moves each strike keeps its vol, unless the smile follows. Vega moves all vols together."""
    pricer, marks = pricer_for(product), market.marks
    if pricer.greeks and not (smile_follows and pricer.needs_vols):
        analytic = pricer.greeks(terms, market)
        return {name: pricer.prices(terms, market)[0] if name == "price" else analytic[name] for name in names}

    def price(spot: Floats, more_vol: Any, more_years: Any, more_rd: float, more_rf: float) -> Floats:
        bumped = at_spot(marks, spot, smile_follows=smile_follows)._replace(
            shift=more_vol * marks.root_years,
            quote_growth=marks.quote_growth + more_rd * marks.years,
            base_growth=marks.base_growth + more_rf * marks.years,
            late_quote_growth=marks.late_quote_growth + more_rd * marks.late_years,
            late_base_growth=marks.late_base_growth + more_rf * marks.late_years,
        )
        return pricer.prices(terms, replace(market, marks=bumped))[0]

    stdev = market.stdevs(marks.forward)[0] if pricer.needs_vols else 0.1 * marks.root_years  # it only sizes the steps
    vol = stdev / marks.root_years.clip(min=1e-100)
    differences = Differences(price, marks.spot, marks.root_years**2, vol, 0.0, *product.corridor(terms))
    return {name: differences[name] for name in names}
