"""Price or Greek of American options, digitals, barriers and touches, from flat inputs."""

import math
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from fxxl.errors import NumberError
from fxxl.formulas import inputs
from fxxl.formulas.american import american_price
from fxxl.formulas.differences import Differences
from fxxl.formulas.exotic import Contract, flat_prices
from fxxl.numerics.blocks import run

Price = Callable[[Any, Any, Any, Any, Any], Any]  # of spot, years, vol, rd and rf


def _measure(name: str, price: Price, spot: Any, years: Any, vol: Any, rd: Any, rf: Any, *barriers: Any) -> Any:
    value = price(spot, years, vol, rd, rf)  # first, so that bad input is refused as it was given
    if name == "price":
        return value

    def moved(at: Any, more_vol: Any, more_years: Any, more_rd: Any, more_rf: Any) -> Any:
        return price(at, years + more_years, vol + more_vol, rd + more_rd, rf + more_rf)

    return np.asarray(Differences(moved, spot, years, vol, rf, *barriers)[name])[()]


def american_measure(name: str, sign: Any, strike: Any, baw: bool, *market: Any) -> Any:
    """`market` is spot, years, vol, rd and rf."""
    return _measure(name, lambda spot, t, vol, rd, rf: american_price(sign, spot, strike, t, vol, rd, rf, baw), *market)


def _explain(spot: float, years: float, vol: float, rd: float, rf: float, *contract: float) -> NoReturn:
    inputs.check_market(spot, years, rd, rf)
    inputs.check_vol("vol", vol)
    raise NumberError(f"The result overflows at spot {spot:g}. Check the inputs.")


def _check_contract(contract: Contract) -> None:
    for name, levels in (("strike", contract.strike), ("upper", contract.upper)):
        inputs.check_level(name, float(np.min(np.minimum(levels, inputs.MAX_LEVEL))))
    lower, upper = np.broadcast_arrays(contract.lower, contract.upper)
    if (wrong := lower >= upper).any():
        raise NumberError(
            f"barrier {lower[wrong][0]:g} is not below upper {upper[wrong][0]:g}. Give the lower one first."
        )
    if not 0 <= np.min(contract.rebate) < math.inf:
        raise NumberError(f"rebate is {np.min(contract.rebate):g}. Enter zero or more.")


def exotic_measure(name: str, contract: Contract, *market: Any) -> Any:
    """`market` is spot, years, vol, rd and rf. Any of those, or of the contract's terms, may be an array."""
    _check_contract(contract)

    def price(*moved: Any) -> Any:
        return run(flat_prices, (*moved, *contract), explain=_explain, cost=10)[0]

    spot, years, vol, rd, rf = market
    return _measure(name, price, spot, years, vol, rd, rf, contract.lower, contract.upper)
