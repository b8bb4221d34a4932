"""The words that cells use for sides, option types and conventions."""

from fxxl.conventions.quoting import AtmType, ButterflyType, DeltaType
from fxxl.formulas.exotic import Payoff
from fxxl.formulas.kinds import Kind, Placing
from fxxl.tables.cells.values import Cell, Choice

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

BARRIER_KINDS = {
    "up-out|up and out|uo": Kind(Payoff.KNOCK_OUT, Placing.UP),
    "up-in|up and in|ui": Kind(Payoff.KNOCK_IN, Placing.UP),
    "down-out|down and out|do": Kind(Payoff.KNOCK_OUT, Placing.DOWN),
    "down-in|down and in|di": Kind(Payoff.KNOCK_IN, Placing.DOWN),
    "double-out|double knock out|dko": Kind(Payoff.KNOCK_OUT, Placing.DOUBLE),
    "double-in|double knock in|dki": Kind(Payoff.KNOCK_IN, Placing.DOUBLE),
}
TOUCH_KINDS = {
    "one-touch|ot": Kind(Payoff.ONE_TOUCH, Placing.BY_SPOT),
    "no-touch|nt": Kind(Payoff.NO_TOUCH, Placing.BY_SPOT),
    "double-one-touch|dot|double touch": Kind(Payoff.ONE_TOUCH, Placing.DOUBLE),
    "double-no-touch|dnt": Kind(Payoff.NO_TOUCH, Placing.DOUBLE),
    "one-touch-up|up one touch": Kind(Payoff.ONE_TOUCH, Placing.UP),
    "one-touch-down|down one touch": Kind(Payoff.ONE_TOUCH, Placing.DOWN),
    "no-touch-up|up no touch": Kind(Payoff.NO_TOUCH, Placing.UP),
    "no-touch-down|down no touch": Kind(Payoff.NO_TOUCH, Placing.DOWN),
}
read_is_at_hit = Choice({"expiry|at expiry|maturity": False, "hit|at hit|touch": True})
read_is_base = Choice({"quote|domestic|cash": False, "base|foreign|asset": True})
read_price_side = Choice({"mid": 0, "bid": -1, "ask|offer": 1})
_read_yes_no = Choice({"yes|y|true|1": True, "no|n|false|0": False})


def read_flag(cell: Cell, name: str) -> bool:
    return bool(cell) if cell in (0, 1) else _read_yes_no(cell, name)
