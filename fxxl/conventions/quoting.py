"""The ways in which deltas, at-the-money strikes and butterflies are quoted."""

from enum import StrEnum


class DeltaType(StrEnum):
    SPOT = "spot"
    FWD = "fwd"
    SPOT_PA = "spot_pa"
    FWD_PA = "fwd_pa"

    @property
    def on_spot(self) -> bool:
        return self.startswith("spot")

    @property
    def adjusted(self) -> bool:
        """Whether the premium, paid in base currency, is netted off the hedge."""
        return self.endswith("_pa")


class AtmType(StrEnum):
    DNS = "dns"
    DNS_PA = "dns_pa"
    FORWARD = "forward"

    @property
    def variance_share(self) -> float:
        """ln(K/F) of the at-the-money strike, as a multiple of the total variance there."""
        return 0.5 if self is AtmType.DNS else -0.5 if self is AtmType.DNS_PA else 0.0


class ButterflyType(StrEnum):
    BROKER = "broker"
    SMILE = "smile"
