"""Fits and scores the marks of unquoted pairs, on vendors' quotes that do not ship with fxxl.

python -m tools.proxy fit [FOLDER]      write the coefficients that ship
python -m tools.proxy score [FOLDER]    print the manual's tables
"""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fxxl.models.proxy.coefficients import FILE, Coefficients
from tools.proxy.history import History
from tools.proxy.report import Study, report

_FOLDER = Path(__file__).resolve().parents[3] / "shared" / "data"


def _plain(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    return list(map(_plain, value)) if isinstance(value, list) else round(value, 4)


def _save(fitted: Coefficients) -> None:
    FILE.write_text(json.dumps(_plain(asdict(fitted)), indent=1) + "\n", encoding="utf-8")
    print(f"Wrote {FILE}")


def main(arguments: list[str]) -> None:
    if not arguments or arguments[0] not in ("fit", "score"):
        sys.exit(__doc__)
    study = Study(History(Path(arguments[1]) if len(arguments) > 1 else _FOLDER))
    if arguments[0] == "fit":
        _save(study.coefficients_before(study.last_year + 1))
    else:
        print(report(study))


if __name__ == "__main__":
    main(sys.argv[1:])
