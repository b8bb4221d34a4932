"""Puts the add-in where Excel loads it for this user.

XLSTART in the user's profile is a trusted location that needs no admin rights, no registry entry
and no access to the VBA project.
"""

import os
import sys
from pathlib import Path

from fxxl.errors import InputError
from fxxl.hosts.excel.xlam import FILE_NAME, build_xlam
from fxxl.saving import save_atomically


def office_folder() -> Path:
    if not os.environ.get("APPDATA"):
        raise InputError(
            "Only Excel for Windows can call Python from cells. "
            "Here, add --calc for LibreOffice Calc, or use `fxxl recalc` and `fxxl run` on the file."
        )
    return Path(os.environ["APPDATA"]) / "Microsoft"


def installed_path() -> Path:
    return office_folder() / "Excel" / "XLSTART" / FILE_NAME


def install() -> Path:
    """Replaces any earlier version, whole or not at all."""
    path = installed_path()
    content = build_xlam(None if sys.platform == "win32" else sys.executable)
    path.parent.mkdir(parents=True, exist_ok=True)
    save_atomically(path, content)
    return path


def uninstall() -> Path | None:
    path = installed_path()
    if not path.exists():
        return None
    try:
        path.unlink()
    except OSError as error:
        raise InputError(f"{path} could not be removed ({error.strerror}). Close Excel, and try again.") from None
    return path
