"""Where the files that ship with fxxl are, in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

ADDIN = _ROOT / "addin"
WORKBOOKS = _ROOT / "workbooks"
