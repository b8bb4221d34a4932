"""Writes a file whole or not at all."""

import os
import shutil
from pathlib import Path

from fxxl.errors import InputError


def save_atomically(path: Path, content: bytes) -> None:
    """A kill or a full disk leaves any file already at `path` as it was."""
    target = path.resolve()  # through a link, not over it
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
        raise InputError(
            f"{path} could not be saved ({error.strerror}), and nothing was changed. "
            "Close it if it is open in Excel, or save to another place."
        ) from None
    finally:
        if temporary.exists():
            temporary.unlink()
