"""A synthetic surface from cells to cells, with its calibration as a check, against scipy's quad."""

from collections.abc import Iterator

from benchmarks.bench_book import afresh
from benchmarks.measure import Outcome, faster
from benchmarks.quad_asv import AUDUSD, QuadSmile
from fxxl.models.synthetic.asv import LABELS

_H = 5e-5
_STEPS = (1, 5, 10, 21, 43, 65, 130, 195, 261, 522)


def run() -> Iterator[Outcome]:
    entries = {"model": "asv", "format": 1, "butterfly": "broker", "carry": 0, "last price": 0.7, "last date": 45698}
    entries |= {"next variance": _H, "mean variance": _H, **dict(zip(LABELS, AUDUSD))}
    model = [list(entry) for entry in entries.items()]
    yield faster(
        "Ten tenors of five ASV quotes, against quad",
        lambda: afresh("FX_SYNTHETIC_MARKET", model, None, "AUDUSD"),
        lambda: [QuadSmile(AUDUSD, _H, steps).quotes(steps / 261) for steps in _STEPS],
        20,
        repeats=3,
    )
