"""Runs the benchmarks named, or all of them, on one thread. Exits with 1 if a target is missed."""

import os
import sys
from importlib import import_module
from pathlib import Path

os.environ.update(dict.fromkeys(("FXXL_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"))

missed = 0
for topic in sys.argv[1:] or sorted(path.stem[6:] for path in Path(__file__).parent.glob("bench_*.py")):
    for outcome in import_module(f"benchmarks.bench_{topic}").run():
        goal = f"{'at most' if outcome.at_most else 'at least'} {outcome.target:g}"
        verdict = "met" if outcome.met else "MISSED"
        print(f"{verdict:6} {outcome.name}: {outcome.ratio:.3g} ({goal}; {outcome.detail})", flush=True)
        missed += not outcome.met
sys.exit(bool(missed))
