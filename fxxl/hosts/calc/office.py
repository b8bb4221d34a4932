"""Finds LibreOffice, installs the extension in it, and opens workbooks."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from fxxl.errors import InputError
from fxxl.hosts.calc.oxt import FILE_NAME, IDENTIFIER, build_oxt

_TIMEOUT_SECONDS = 180


def find_program(name: str) -> str | None:
    folders = [
        Path(os.environ.get("PROGRAMFILES", "/")) / "LibreOffice" / "program",
        "/Applications/LibreOffice.app/Contents/MacOS",
    ]
    return shutil.which(name, path=os.pathsep.join(map(str, [os.environ.get("PATH", ""), *folders])))


def command(name: str) -> list[str]:
    """FXXL_CALC_PROFILE keeps LibreOffice's settings and extensions in a folder of their own."""
    program = find_program(name)
    if program is None:
        raise InputError(f"LibreOffice's {name} was not found. Install LibreOffice Calc with its Python scripting.")
    if not os.environ.get("FXXL_CALC_PROFILE"):
        return [program]
    profile = Path(os.environ["FXXL_CALC_PROFILE"]).resolve().as_uri()
    return [program, f"-env:UserInstallation={profile}/user", f"-env:UNO_SHARED_PACKAGES_CACHE={profile}/shared"]


def environment() -> dict[str, str]:
    """Debian's LibreOffice takes its standard library from the first python3 on PATH, which must be the system's."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    return kept if os.name == "nt" else kept | {"PATH": os.pathsep.join(["/usr/bin", kept.get("PATH", "")])}


def _unopkg(action: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    program, *settings = command("unopkg")
    as_root = ["--shared"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []  # unopkg insists
    line = [program, action, *as_root, *settings, *arguments]
    try:
        return subprocess.run(
            line, env=environment(), capture_output=True, text=True, errors="replace", timeout=_TIMEOUT_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise InputError("LibreOffice's unopkg did not finish. Close LibreOffice, and try again.") from None


def _require(done: subprocess.CompletedProcess[str]) -> None:
    if done.returncode:
        raise InputError(
            f"LibreOffice refused ({' '.join((done.stderr or done.stdout).split())}). Close it, check that its "
            "Python scripting is installed (libreoffice-script-provider-python on Debian), and try again."
        )


def is_installed() -> bool:
    return _unopkg("list", IDENTIFIER).returncode == 0


def install() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / FILE_NAME
        path.write_bytes(build_oxt())
        _require(_unopkg("add", "--force", str(path)))


def uninstall() -> bool:
    if found := is_installed():
        _require(_unopkg("remove", IDENTIFIER))
    return found


def open_workbook(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"{path} does not exist. Make one with `fxxl new`.")
    if not is_installed():
        raise InputError("The Calc extension is not installed. Run: fxxl addin install --calc")
    silent = subprocess.DEVNULL
    line = [*command("soffice"), "--calc", str(path.resolve())]
    subprocess.Popen(line, env=environment(), stdin=silent, stdout=silent, stderr=silent, start_new_session=True)
