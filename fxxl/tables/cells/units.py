"""Decides, once for a table, whether its bare vols and rates are percentages or decimals."""

from collections.abc import Mapping, Sequence
from statistics import median

from fxxl.conventions.currencies import G10, METALS
from fxxl.conventions.pairs import Pair
from fxxl.errors import InputError, UnitsError

PERCENT, DECIMAL = 0.01, 1.0

_HIGHEST_DECIMAL_VOL = 1.5
_LOWEST_PERCENT_VOL = 0.5
_LOWEST_PERCENT_VOL_OF_PEG = 0.03
_HIGHEST_LIKELY_PEG_VOL = 0.05  # as a decimal
CURE = "Put the label Units above the header with percent or decimal beside it, or (%) in the headers."


def _highest_decimal_rate(code: str) -> float:
    return 0.2 if code in G10 or code in METALS else 1.0


def infer_scale(vols: Mapping[Pair, Sequence[float]], rates: Mapping[str, Sequence[float]]) -> float:
    """PERCENT or DECIMAL, from the ATM vols by pair and the rates by currency that state no unit."""
    vols_may_be_decimal = all(max(values) <= _HIGHEST_DECIMAL_VOL for values in vols.values())
    vols_may_be_percent = all(
        median(values) >= (_LOWEST_PERCENT_VOL_OF_PEG if pair.may_be_pegged else _LOWEST_PERCENT_VOL)
        for pair, values in vols.items()
    )
    sizes = {code: max(map(abs, values)) for code, values in rates.items() if any(values)}
    rates_may_be_decimal = all(size <= _highest_decimal_rate(code) for code, size in sizes.items())
    if not vols and not sizes:
        return DECIMAL  # zero is zero either way
    if rates_may_be_decimal and vols_may_be_decimal and not vols_may_be_percent:
        return DECIMAL
    # Vols in percent beside rates that could be decimals may be a mix of the two.
    if vols_may_be_percent and not (rates_may_be_decimal and (sizes or vols_may_be_decimal)):
        return PERCENT
    examples = [f"{pair} ATM {median(values):g}" for pair, values in list(vols.items())[:3]]
    examples += [f"{code} rates up to {size:g}" for code, size in list(sizes.items())[:3]]
    raise UnitsError(f"Market: the vols and rates ({', '.join(examples)}) may be percentages or decimals. {CURE}")


def check_stated_percent(vols: Mapping[Pair, Sequence[float]]) -> None:
    """A cell that shows 7.25% holds 0.0725, which a (%) header would turn into a hundredth of that."""
    for pair, values in vols.items():
        if not pair.may_be_pegged and max(values) < 0.35:
            raise InputError(
                f"Market: {pair} ATM is at most {max(values):g}, and stated to be in percent. If the cells "
                "are decimals or formatted as percentages, remove (%) from the header and set Units to decimal."
            )


def vol_scale(vols: Sequence[float], stated_percent: bool, name: str, pair: Pair | None = None) -> float:
    """PERCENT or DECIMAL, for vols that come with no rates, and perhaps no pair."""
    if not vols:
        return DECIMAL
    middle = median(vols)
    if pair and pair.may_be_pegged and not stated_percent and _HIGHEST_LIKELY_PEG_VOL < middle <= _HIGHEST_DECIMAL_VOL:
        raise InputError(
            f"{name} is about {middle:.3g}, and {pair} may be pegged, so that is either {middle:.0%} or {middle:.3g}%. "
            "Give it in percent, with (%) in the header."
        )
    scale = PERCENT if stated_percent or middle > _HIGHEST_DECIMAL_VOL else DECIMAL
    if min(vols) * scale < 1e-6 or max(vols) * scale > 5 or (scale == DECIMAL and middle > _LOWEST_PERCENT_VOL):
        raise InputError(
            f"{name} runs from {min(vols):g} to {max(vols):g}. "
            "Enter vols above zero and in one unit, with (%) in the header if they are percentages."
        )
    return scale
