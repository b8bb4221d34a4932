"""Installs fxxl into a new environment outside the checkout, makes it read-only, and runs the commands there.

It installs a wheel built here; with --git, the last commit by its git URL. It then installs the same again with
`uv tool install`, in another folder, where the demo must find every kernel already compiled.
"""

import os
import shutil
import stat
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

_COMMANDS = (
    ("demo", "revaluation-demo.xlsx"),
    ("new pricer", "pricer.xlsx"),
    ("addin build", "fxxl.xlam"),
    ("addin build --calc", "fxxl.oxt"),
    ("recalc revaluation-demo.xlsx -o again.xlsx", "again.xlsx"),
)


def _as_ordinary_user() -> list[str]:
    """The start of a command line. root may write anywhere unless it gives that power up, which some sandboxes bar."""
    start = ["setpriv", "--bounding-set=-dac_override"]
    return start if shutil.which("setpriv") and not subprocess.call([*start, "true"], stderr=subprocess.DEVNULL) else []


def _listing(folder: Path) -> dict[Path, int]:
    return {path: path.lstat().st_mtime_ns for path in folder.rglob("*")}


def _wheel(folder: Path) -> str:
    subprocess.run([sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", folder, ROOT], check=True)
    with zipfile.ZipFile(wheel := next(folder.glob("fxxl-*.whl"))) as archive:
        names = archive.namelist()
    if strays := [name for name in names if not name.startswith(("fxxl/", "fxxl-")) or name.endswith((".pyc", ".csv"))]:
        sys.exit(f"The wheel holds {', '.join(strays[:5])}.")
    if not {"LICENSE", "THIRD-PARTY.md"} <= {Path(name).name for name in names}:
        sys.exit("The wheel lacks its licence or notices.")
    return str(wheel)


def _set_writable(folder: Path, writable: bool) -> None:
    for path in (folder, *folder.rglob("*")):
        if not path.is_symlink():
            path.chmod(path.stat().st_mode | stat.S_IWUSR if writable else path.stat().st_mode & ~0o222)


def _install_with_uv(source: str, folder: Path, settings: dict[str, str]) -> Path:
    """Gives the command. uv is told to use this Python, where for a user it may fetch one."""
    places = {"UV_TOOL_DIR": str(folder / "tools"), "UV_TOOL_BIN_DIR": str(folder / "bin")}
    line = [sys.executable, "-m", "uv", "tool", "install", "--quiet", "--system-certs", "--python", sys.executable]
    subprocess.run([*line, source], env=settings | places, check=True)
    return folder / "bin" / "fxxl"


def _check_reinstall(source: str, folder: Path, work: Path, settings: dict[str, str]) -> None:
    command, cache = _install_with_uv(source, folder, settings), Path(settings["FXXL_CACHE"])
    before = _listing(cache)
    subprocess.run([command, "demo"], cwd=work, env=settings, check=True)
    if changed := _listing(cache).items() - before.items():
        sys.exit(f"Installed again, fxxl compiled {', '.join(sorted(path.name for path, _ in changed))}.")


def main(from_git: bool) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        installed, work = Path(temporary) / "installed", Path(temporary) / "my books"
        work.mkdir()
        venv.create(installed)
        scripts = installed / ("Scripts" if os.name == "nt" else "bin")
        source = f"git+{ROOT.as_uri()}" if from_git else _wheel(Path(temporary))
        subprocess.run([sys.executable, "-m", "pip", "--python", installed, "install", "--quiet", source], check=True)
        settings = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        settings["FXXL_CACHE"] = str(Path(temporary) / "cache")
        _set_writable(installed, False)
        start, before = _as_ordinary_user(), _listing(installed)
        try:
            for command, made in _COMMANDS:
                subprocess.run([*start, scripts / "fxxl", *command.split()], cwd=work, env=settings, check=True)
                if not zipfile.is_zipfile(work / made):
                    sys.exit(f"`fxxl {command}` did not save {made}.")
            help_page = "from fxxl.hosts.manual.help_page import write_help_page; write_help_page()"
            subprocess.run([*start, scripts / "python", "-c", help_page], cwd=work, env=settings, check=True)
            if _listing(installed) != before:
                sys.exit("The commands wrote to the install folder.")
        finally:
            _set_writable(installed, True)
        _check_reinstall(source, Path(temporary) / "uv", work, settings)
    print(f"fxxl works from {'its git URL' if from_git else 'its wheel'}, in a read-only folder and as a uv tool.")


if __name__ == "__main__":
    main("--git" in sys.argv[1:])
