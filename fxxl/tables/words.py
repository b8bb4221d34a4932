"""The words that cells use for sides, option types and conventions."""

from fxxl.conventions.quoting import AtmType, ButterflyType, DeltaType
from fxxl.tables.cells import Choice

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
