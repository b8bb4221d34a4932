"""Checks for the ways in which an xlwings add-in most often fails on Windows."""

import contextlib
import subprocess
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from fxxl.hosts.checks import Check, check
from fxxl.hosts.excel import defender, install, launch, xlam
from fxxl.hosts.excel.server import LOG_NAME
from fxxl.resources import cache_folder

_EXCEL = r"Software\Microsoft\Office\16.0\Excel"
_POLICY = r"Software\Policies\Microsoft\Office\16.0\Excel"
_REINSTALL = "Close Excel and run: fxxl addin install"
_ROUND_TRIP = """
import sys
from fxxl.hosts.excel.com_client import ComClient
client = ComClient(sys.argv[1])
client.start()
print(client.ask("cell", "FX_SPOT_DATE", "EURUSD", "2017-07-03"))
client.stop()
"""


class Windows:
    """The questions that only Windows can answer."""

    def registry(self, key: str) -> dict[str, Any]:
        """A key's values, the user's over the machine's."""
        winreg: Any = import_module("winreg")
        values: dict[str, Any] = {}
        for root in (winreg.HKEY_LOCAL_MACHINE, winreg.HKEY_CURRENT_USER):
            with contextlib.suppress(OSError), winreg.OpenKey(root, key) as opened:
                values |= dict(winreg.EnumValue(opened, at)[:2] for at in range(winreg.QueryInfoKey(opened)[1]))
        return values

    def processes(self) -> list[tuple[str, str]]:
        """Each process's name and command line."""
        with contextlib.suppress(Exception):  # WMI may be turned off
            found = import_module("win32com.client").GetObject("winmgmts:").InstancesOf("Win32_Process")
            return [(process.Name.lower(), process.CommandLine or "") for process in found]
        return []

    def round_trip(self, command_line: str) -> str:
        """Why a call through the DLL and the COM server failed; empty where it worked."""
        try:
            done = subprocess.run(
                [sys.executable, "-c", _ROUND_TRIP, command_line],
                capture_output=True,
                text=True,
                errors="replace",
                timeout=120,
            )
        except subprocess.TimeoutExpired:
            return "no answer in two minutes"
        return "" if "42921" in done.stdout else " ".join(done.stderr.rpartition("Error: ")[2].split()) or "no reply"


def _excel(windows: Windows) -> Iterator[Check]:
    path = windows.registry(r"Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe").get("", "")
    store = "Office from the Microsoft Store cannot start COM servers. Install Office from its own installer."
    yield check(
        "Excel", path, store if "WindowsApps" in path else not path and "Desktop Excel was not found. Install it."
    )
    security = windows.registry(rf"{_EXCEL}\Security") | windows.registry(rf"{_POLICY}\Security")
    locations = windows.registry(rf"{_EXCEL}\Security\Trusted Locations") | windows.registry(
        rf"{_POLICY}\Security\Trusted Locations"
    )
    blocking = {name.lower() for name, value in (security | locations).items() if value == 1}
    blocked = blocking & {"requireaddinsig", "disablealladdins", "alllocationsdisabled"}
    yield check(
        "Trust Center",
        "add-ins may load",
        blocked and "It blocks unsigned add-ins or trusted locations. Allow them there.",
    )
    disabled = windows.registry(rf"{_EXCEL}\Resiliency\DisabledItems").values()
    is_disabled = any(
        xlam.FILE_NAME.encode("utf-16-le") in item.lower() for item in disabled if isinstance(item, bytes)
    )
    cure = "Excel disabled fxxl after a crash. Enable it under File, Options, Add-ins, Disabled Items."
    yield check("Disabled items", "fxxl is not among them", is_disabled and cure)


def _interpreter(python: str, dll_folder: str) -> Iterator[Check]:
    problem = None
    if not Path(python).is_file():
        problem = f"The add-in starts {python}, which is gone. {_REINSTALL}"
    elif not Path(python).samefile(sys.executable):
        problem = f"The add-in starts {python}, not this Python. To use this one: {_REINSTALL}"
    elif "WindowsApps" in sys.base_prefix:
        problem = "Python from the Microsoft Store is shut off from Excel. Install it from python.org, then fxxl."
    yield check("Interpreter", python, problem)
    synced = "Python is in a OneDrive folder, whose files may be online only. Install fxxl in a local folder."
    yield check("OneDrive", "Python is in a local folder", "onedrive" in python.lower() and synced)
    missing = [name for name in map(launch.dll_name, (32, 64)) if not (Path(dll_folder) / name).exists()]
    stale = f"{dll_folder} has no {' or '.join(missing)}. Close Excel, then: pip install --force-reinstall xlwings"
    yield check("xlwings DLL", launch.dll_name(64), missing and stale)


def _processes(windows: Windows) -> Check:
    running = windows.processes()
    # By class id, since a virtual environment's python.exe starts a second one.
    servers = len({line.partition(launch.SERVER)[2] for _, line in running if launch.SERVER in line})
    excels = sum(name == "excel.exe" for name, _ in running)
    extra = f"{servers} fxxl servers run for {excels} Excel. Close Excel, and end the rest in Task Manager."
    return check("Processes", f"{servers} for {excels} Excel", servers > excels and extra)


def examine(windows: Windows) -> Iterator[Check]:
    yield from _excel(windows)
    path = install.installed_path()
    if not path.exists():
        yield check("Add-in", "", f"{path} is not there. {_REINSTALL}")
        return
    settings = xlam.read_settings(path)
    outdated = f"It was built for another version of fxxl or xlwings. {_REINSTALL}"
    yield check("Add-in", str(path), settings["BUILD_ID"] != xlam.build_id() and outdated)
    listed = [
        value for name, value in windows.registry(rf"{_EXCEL}\Options").items() if name.upper().startswith("OPEN")
    ]
    copies = [entry for entry in listed if xlam.FILE_NAME in str(entry).lower()]
    twice = f"Excel also loads {', '.join(copies)}, so functions come and go. Untick it under Add-ins."
    yield check("Other copies", "none", copies and twice)
    yield from _interpreter(settings["PythonPath"], settings["DllFolder"])
    yield defender.child_process_rule(windows.registry, settings["PythonPath"])
    yield _processes(windows)
    cause = windows.round_trip(settings["CommandLine"])
    stopped = (
        f"It failed ({cause}). Antivirus often ends a Python that another program starts: ask for "
        f"{settings['PythonPath']} to be allowed. See also {cache_folder() / LOG_NAME}."
    )
    yield check("COM server", "it starts and answers", cause and stopped)
