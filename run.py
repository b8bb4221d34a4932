"""Runs fxxl from a checkout, in a virtual environment that it makes beside this file.

    python run.py demo         revalue the sample book and save the workbook
    python run.py install      install the Excel add-in (with --calc, the LibreOffice extension)
    python run.py test         run the tests (further arguments go to pytest)
    python run.py test-slow    run the long ones: LibreOffice, a cluster, whole workbooks and long histories
    python run.py test-package install a wheel (with --git, the git URL) elsewhere, and run the commands
    python run.py test-windows start the real COM server through the real DLL, natively or under Wine
    python run.py check        ruff, mypy and import-linter
    python run.py bench        the speed and memory targets
    python run.py generate     rebuild the templates and the reference pages
    python run.py pictures     take the manual's pictures again
    python run.py site         build the manual as a site, in the folder site
    python run.py serve        show that site on this machine, with its search working

Anything else goes to the fxxl command, as in `python run.py recalc book.xlsx`.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PYTEST = ["pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "loadgroup"]

# Each task is one or more modules to run, from the checkout and with the development tools.
TASKS = {
    "test": [[*PYTEST, "-m", "not slow"]],
    "test-slow": [[*PYTEST, "-m", "slow"]],
    "test-package": [["tools.package_test"]],
    "check": [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["tools.lint_imports"]],
    "test-windows": [["tools.windows_test"]],
    "bench": [["benchmarks"]],
    "generate": [["workbooks.builders.build"], ["tools.function_reference"], ["tools.product_reference"]],
    "pictures": [["tests.guides.pictures"]],
    "site": [["mkdocs", "build"]],
    "serve": [["mkdocs", "serve"]],
}


def prepare(development: bool) -> None:
    """Install again only when pyproject.toml has changed, or the checkout has moved."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / "fxxl-installed"
    installed = stamp.read_text().split() if stamp.exists() and PYTHON.exists() else []
    if wanted in installed and (not development or "dev" in installed):
        return
    print(f"Installing fxxl and what it needs into {ENVIRONMENT}", flush=True)
    stamp.unlink(missing_ok=True)
    try:
        if not PYTHON.exists() or subprocess.call([PYTHON, "-c", "import pip"], stderr=subprocess.DEVNULL):
            venv.create(ENVIRONMENT, with_pip=True, clear=True)
        target = ".[dev]" if development else "."
        subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", "--editable", target], cwd=ROOT, check=True)
    except (subprocess.CalledProcessError, OSError) as error:
        sys.exit(f"The install failed: {error}\nCheck the network, and that Python has venv and pip; then run again.")
    stamp.write_text(wanted + " dev" * development)


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036  (this file runs before pip can say so)
        sys.exit(f"fxxl needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if not arguments or arguments[0] in ("-h", "--help"):
        print(__doc__)
        return 0
    task = TASKS.get(arguments[0])
    prepare(development=task is not None)
    if task is None:
        group = ["addin"] if arguments[0] in ("install", "uninstall") else []
        return subprocess.call([PYTHON, "-m", "fxxl", *group, *arguments])
    for module in task:
        if status := subprocess.call([PYTHON, "-m", *module, *arguments[1:]], cwd=ROOT):
            return status
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
