"""The released commit, unpacked from git, as the peer of the code in this checkout."""

import io
import os
import subprocess
import sys
import tempfile
import zipfile
from functools import cache
from pathlib import Path

COMMIT = "3e0605b"
CHECKOUT = Path(__file__).resolve().parent.parent

_TEMPORARY = tempfile.TemporaryDirectory(prefix="fxxl-released-")


@cache
def released_folder() -> Path:
    archive = subprocess.run(["git", "archive", "--format=zip", COMMIT], cwd=CHECKOUT, capture_output=True, check=True)
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(_TEMPORARY.name)
    return Path(_TEMPORARY.name)


def run_python(folder: Path, *arguments: str, **settings: str) -> str:
    """What a new process prints, with the fxxl in `folder` and these environment variables."""
    environment = os.environ | {"PYTHONPATH": str(folder)} | settings
    done = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout
