"""The extension's link to fxxl's own Python: a line of JSON each way, over a pipe.

This runs in LibreOffice's Python, so uses the standard library alone.
"""

from __future__ import annotations

import json
import os
import subprocess
import threading
import time
from pathlib import Path
from typing import Any

SETTINGS = json.loads(Path(__file__).with_name("fxxl_settings.json").read_text(encoding="utf-8"))

_RETRY_SECONDS = 30
_NO_CONSOLE = 0x08000000 if os.name == "nt" else 0


class UnreachableError(Exception):
    pass


class Link:
    def __init__(self) -> None:
        self.used = False  # Python is not started for a workbook that has no need of it
        self._process: Any = None
        self._failed_at = float("-inf")
        self._lock = threading.RLock()  # a macro's writes make cells call in while it waits

    def stop(self) -> None:
        with self._lock:
            if self._process:
                self._process.kill()
                self._process.wait()
            self._process, self._failed_at = None, float("-inf")

    def ask(self, action: str, *arguments: Any, host: Any = None) -> Any:
        """A process that died is started again. `host` answers what a macro asks on the way."""
        self.used = True
        with self._lock:
            if time.monotonic() - self._failed_at > _RETRY_SECONDS:
                for _ in range(1 if host else 2):  # a macro must not run twice
                    try:
                        return self._exchange([action, *arguments], host)
                    except (OSError, ValueError):
                        self.stop()
                self._failed_at = time.monotonic()
            raise UnreachableError(f"{SETTINGS['python']} does not answer. Run: fxxl doctor")

    def _exchange(self, request: list[Any], host: Any) -> Any:
        if self._process is None or self._process.poll() is not None:
            self._process = subprocess.Popen(
                [SETTINGS["python"], "-E", "-P", "-m", "fxxl.hosts.calc.server"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={k: v for k, v in os.environ.items() if k not in ("LD_LIBRARY_PATH", "PYTHONHOME")},
                cwd=Path.home(),
                creationflags=_NO_CONSOLE,
            )
        while True:
            self._process.stdin.write(json.dumps(request).encode() + b"\n")
            self._process.stdin.flush()
            kind, *content = json.loads(self._process.stdout.readline())
            if kind == "reply":
                return content[0]
            try:
                request = ["reply", getattr(host, kind)(*content)]
            except Exception as error:
                request = ["failure", str(error) or type(error).__name__]


LINK = Link()
