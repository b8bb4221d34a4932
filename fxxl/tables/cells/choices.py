"""The words that cells use for sides, option types and conventions."""

from fxxl.conventions.quoting import AtmType, ButterflyType, DeltaType
from fxxl.market.quotes import BLACK, LOCAL_VOL, LSV, VANNA_VOLGA
from fxxl.pricers.pricer import PRICERS
from fxxl.tables.cells.dates import read_date
from fxxl.tables.cells.values import Cell, Choice, read_number, squeeze, unreadable

read_call_put = Choice({"call|c": 1.0, "put|p": -1.0})
read_side = Choice({"buy|b|bought|long": 1.0, "sell|s|sold|short": -1.0})
read_delta_type = Choice(
    {
        "spot|spot pips": DeltaType.SPOT,
        "fwd|forward": DeltaType.FWD,
        "spot_pa|pa spot|pa|spot premium adjusted": DeltaType.SPOT_PA,
        "fwd_pa|pa fwd|forward pa|pa forward|forward premium adjusted": DeltaType.FWD_PA,
    }
)
read_atm_type = Choice(
    {
        "dns|delta neutral|straddle": AtmType.DNS,
        "dns_pa|pa dns|delta neutral premium adjusted": AtmType.DNS_PA,
        "forward|fwd|atmf": AtmType.FORWARD,
    }
)
read_butterfly_type = Choice(
    {"broker|market|market strangle|one vol": ButterflyType.BROKER, "smile|smile strangle": ButterflyType.SMILE}
)

_read_usual_model = Choice(
    {
        "black|flat|black scholes|bs|garman kohlhagen|gk|tv": BLACK,
        "vanna-volga|vv": VANNA_VOLGA,
        "local-vol|local volatility|local|lv|dupire": LOCAL_VOL,
        "lsv|slv|local stochastic vol|local stochastic volatility|stochastic local vol|heston slv": LSV,
    }
)
read_is_at_hit = Choice({"expiry|at expiry|maturity": False, "hit|at hit|touch": True})
read_is_base = Choice({"quote|domestic|cash": False, "base|foreign|asset": True})
read_is_cash = Choice(
    {
        "physical|physically settled|physical delivery|deliverable|delivery|deliver|gross|p": False,
        "cash|cash settled|cash settlement|non-deliverable|nd|net|c": True,
    }
)
read_is_deferred = Choice({"spot": False, "delivery|deferred|forward": True})
read_price_side = Choice({"mid": 0, "bid": -1, "ask|offer": 1})
_read_yes_no = Choice({"yes|y|true|1": True, "no|n|false|0": False})


def read_flag(cell: Cell, name: str) -> bool:
    return bool(cell) if cell in (0, 1) else _read_yes_no(cell, name)


def read_flag_or_date(cell: Cell, name: str, day_first: bool | None = None) -> int:
    """1 for yes, 0 for no, or the date's ordinal."""
    if cell in (0, 1) or cell in _read_yes_no:
        return int(read_flag(cell, name))
    return read_date(cell, name, day_first, "Enter yes, no or a date.").toordinal()


def read_mixing(cell: Cell, name: str) -> float:
    cure = "Enter a weight from 0, for local vol, to 1, such as 0.6 or 60%."
    mixing = read_number(cell, name, cure)
    if not 0 <= mixing <= 1:
        raise unreadable(name, cell, cure)
    return mixing


def read_model(cell: Cell, name: str) -> str:
    """Any that a pricer is registered under. The usual ones have other spellings too."""
    registered = {squeeze(model): model for _, model in PRICERS}
    return (isinstance(cell, str) and registered.get(squeeze(cell))) or _read_usual_model(cell, name)
