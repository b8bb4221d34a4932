"""The one or two barriers that a barrier option or a touch watches, and whether they have been hit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fxxl.formulas.barrier import is_hit
from fxxl.formulas.kinds import Placing, corridor, placed
from fxxl.market.fixings import NEVER
from fxxl.numerics.blocks import Floats, Ints, Mask
from fxxl.products.columns import Column, Entry
from fxxl.products.past import YES, Past, Watch
from fxxl.products.product import Level

BARRIER = Column(
    "Barrier",
    "The barrier, or the lower of two",
    "barrier level|lower|lower barrier|barrier rate|barrier 1|low barrier|trigger|trigger level|touch level",
    is_rate=True,
    cure_if_stray="The Product has none. Clear it, or enter a kind such as up-out.",
)
UPPER = Column(
    "Upper",
    "The upper of two barriers",
    "upper barrier|barrier 2|high barrier",
    is_rate=True,
    cure_if_stray="The Product has no second barrier. Clear it, or enter a double kind.",
)
PAY_AT = Column(
    "Pay at",
    "`hit` (the default for a knock-out's rebate) or `expiry` (the default for a one-touch)",
    "paid at|payout at|rebate at|payment at",
    words={"expiry|at expiry|maturity": 0.0, "hit|at hit|touch": 1.0},
)
TOUCHED = Column(
    "Touched",
    "`yes`, `no` or the date of the hit, in place of what the fixings show",
    "knocked|barrier hit|knocked out|knocked in|triggered",
    words={"yes|y|true|1": 1.0, "no|n|false|0": 0.0},
    may_be_date=True,
)
ONLY_AT_EXPIRY = "That product can only pay at expiry. Clear it."


class Triggers(NamedTuple):
    placing: Floats  # a Placing
    barrier: Floats
    upper: Floats  # NaN unless there are two
    touched: Mask  # on an earlier day, so that anything due at the hit has been paid
    hit_today: Mask
    side_from_spot: Mask
    told: Floats  # what Touched says

    @classmethod
    def read(cls, entry: Entry) -> "Triggers":
        placing = entry.by_kind(lambda kind: kind.placing)
        is_double = placing == Placing.DOUBLE
        barrier, upper = entry.rate(BARRIER), entry.rate(UPPER, needed=is_double)
        entry.refuse(~is_double & ~np.isnan(upper), UPPER, UPPER.cure_if_stray)
        entry.refuse(upper <= barrier, UPPER, "Enter the lower barrier in Barrier, and the higher here.")
        return cls(
            placing,
            barrier,
            upper,
            touched=entry[TOUCHED] >= YES,
            hit_today=np.zeros_like(is_double),
            side_from_spot=placing == Placing.BY_SPOT,
            told=entry[TOUCHED],
        )

    @property
    def is_live(self) -> Mask:
        return ~(self.touched | self.hit_today)

    def booked_at(self, spot: Floats | float) -> "Triggers":
        return self._replace(placing=placed(self.placing, spot, self.barrier))

    def after_fixing(self, spot: float) -> "Triggers":
        return self._replace(hit_today=self.hit_today | is_hit(spot, *corridor(self.placing, self.barrier, self.upper)))

    def watched(self, past: Past) -> tuple["Triggers", Watch]:
        """From the trade date, on the side of spot that each barrier had then."""
        has_start, last = past.traded != NEVER, np.minimum(past.expiry, past.today)
        first_spot = np.where(has_start, past.fixings.nearest(past.traded, past.today), np.nan)
        has_side = (self.placing != Placing.BY_SPOT) | ~np.isnan(first_spot)
        placing = np.where(has_side, placed(self.placing, first_spot, self.barrier), self.placing)
        lower, upper = corridor(placing, self.barrier, self.upper)
        is_placed = placing != Placing.BY_SPOT
        seen = np.where(is_placed, past.fixings.first_hit(lower, upper, past.traded, last), NEVER)
        is_hit_at_expiry = is_placed & ((past.fixing <= lower) | (past.fixing >= upper))
        seen = np.where((seen == NEVER) & is_hit_at_expiry, past.expiry, seen)

        told, is_told = np.nan_to_num(self.told).astype(np.int64), ~np.isnan(self.told)
        # Without a trade date, an old fixing may be from before the trade. One on its last day cannot be.
        is_in_doubt = ~has_start & (seen != NEVER) & (seen < last)
        past.refuse(
            is_in_doubt & ~is_told, "A fixing is past its barrier, and it has no Trade date. Enter it, or Touched."
        )
        past.refuse(told > past.expiry, "Touched is after its expiry. Mend or clear it.")
        past.refuse((told > YES) & (told < past.traded), "Touched is before its Trade date. Mend or clear it.")
        told_day = np.where(
            (told == YES) & (seen != NEVER) & ~is_in_doubt, seen, np.where(told > past.today, NEVER, told)
        )
        hit = np.where(is_told, told_day, seen)
        after = self._replace(placing=placing, touched=hit != NEVER, side_from_spot=self.side_from_spot & ~has_side)
        return after, Watch(hit, seen_hit=np.where(is_in_doubt, NEVER, seen), is_told=is_told)

    def level_hit(self, past: Past, day: Ints) -> Floats:
        """Of two barriers, the one nearer to that day's fixing."""
        fixing = past.fixings.on(day)
        return np.where(np.abs(fixing - self.upper) < np.abs(fixing - self.barrier), self.upper, self.barrier)

    def corridor(self) -> tuple[Floats, Floats]:
        """The lower and upper barriers; 0 and infinity where there is none, or none still to be hit."""
        lower, upper = corridor(self.placing, self.barrier, self.upper)
        return np.where(self.is_live, lower, 0.0), np.where(self.is_live, upper, np.inf)

    def are_hit_by(self, spot: Floats) -> Mask:
        """On the way to `spot`, or already."""
        return ~self.is_live | is_hit(spot, *self.corridor())

    def levels(self, kind: str, in_base: Mask | bool = True) -> list[Level]:
        """`in_base` is whether the notional is an amount of base currency."""
        return [
            Level(column, kind, rates, np.where(in_base, 1.0, 1 / rates), self.is_live)
            for column, rates in ((BARRIER, self.barrier), (UPPER, self.upper))
        ]

    def notes(self) -> Iterator[tuple[Mask, str]]:
        yield self.side_from_spot, "Barrier's side taken from spot"
        yield self.hit_today, "Spot is at or past the barrier"
        yield self.touched, "Barrier touched"
