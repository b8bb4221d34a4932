"""Writes a file whole or not at all."""

import errno
import os
import shutil
from contextlib import suppress
from pathlib import Path

from fxxl.errors import InputError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def refuse_if_open(path: Path) -> None:
    """Excel and LibreOffice put a lock file beside an open workbook, and their next save would undo ours."""
    target = path.resolve()
    for program, name in (("Excel", f"~${target.name}"), ("LibreOffice", f".~lock.{target.name}#")):
        if target.is_file() and os.path.lexists(target.with_name(name)):
            raise InputError(
                f"{path} is locked, as it is open in {program}. Close it, or save to another name with -o. "
                f"If it is not open, delete the file {name} beside it."
            )


def save_atomically(path: Path, content: bytes) -> None:
    """A kill or a full disk leaves any file already at `path` as it was."""
    target = path.resolve()  # through a link, not over it
    if target.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    temporary = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(13, "it is read-only")
        with temporary.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        cure = "Free some space" if error.errno in _NO_ROOM else "Close it if it is open in Excel"
        cure = "Make its folder" if error.errno == errno.ENOENT else cure
        raise InputError(
            f"{path} could not be saved ({error.strerror}), and nothing was changed. {cure}, or save to another place."
        ) from None
    finally:
        with suppress(OSError):
            temporary.unlink()
