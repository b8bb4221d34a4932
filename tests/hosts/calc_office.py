"""Starts a real LibreOffice with the extension, a profile of its own, and real windows on a screen that nobody sees."""

import json
import os
import shutil
import signal
import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from fxxl.hosts.calc import office

SYSTEM_PYTHON = "/usr/bin/python3"
PACKAGES = "libreoffice-calc, python3-uno, libreoffice-script-provider-python and xvfb"


def is_available():
    has_uno = Path(SYSTEM_PYTHON).exists() and not subprocess.call([SYSTEM_PYTHON, "-I", "-c", "import uno"])
    return bool(has_uno and office.find_program("soffice") and shutil.which("Xvfb"))


@contextmanager
def _screen(size):
    """Gives the name of a new display, numbered well clear of a desktop's."""
    for number in range(90, 110):
        line = ["Xvfb", f":{number}", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp"]
        with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as xvfb:
            try:
                if xvfb.stdout.readline():  # it prints the number when it is ready, and exits if that is taken
                    yield f":{number}"
                    return
            finally:
                xvfb.terminate()
    pytest.fail("Xvfb did not start")


@contextmanager
def _driven():
    pipe = f"fxxl{os.getpid()}"
    line = [*office.command("soffice"), "--norestore", "--nologo", "--nodefault", f"--accept=pipe,name={pipe};urp;"]
    soffice = subprocess.Popen(line, env=office.environment(), start_new_session=True)
    script = [SYSTEM_PYTHON, "-I", Path(__file__).with_name("calc_driver.py"), pipe]
    driver = subprocess.Popen(script, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def ask(*request):
        watchdog = threading.Timer(180, driver.kill)
        watchdog.start()
        try:
            print(json.dumps(request, default=str), file=driver.stdin, flush=True)
            reply = json.loads(driver.stdout.readline())
        finally:
            watchdog.cancel()
        assert "failure" not in reply, reply["failure"]
        return reply["result"]

    try:
        yield ask
    finally:
        driver.kill()
        driver.wait()
        os.killpg(soffice.pid, signal.SIGKILL)
        soffice.wait()


@contextmanager
def running_calc(profile, documents, screen="1280x900"):
    """Gives a function that calls one of calc_driver.py's by name."""
    with pytest.MonkeyPatch.context() as patch, _screen(screen) as display:
        patch.setenv("FXXL_CALC_PROFILE", str(profile))
        patch.setenv("XDG_DOCUMENTS_DIR", str(documents))
        patch.setenv("DISPLAY", display)
        patch.setenv("SAL_USE_VCLPLUGIN", "gen")  # plain X11: GTK or Qt could find the user's Wayland desktop
        patch.delenv("WAYLAND_DISPLAY", raising=False)
        office.install()
        office.install()  # an upgrade
        with _driven() as ask:
            yield ask
        assert office.uninstall()
        assert not office.is_installed()
