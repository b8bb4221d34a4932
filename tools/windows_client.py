"""Stands in for Excel on Windows: passes calls, read as lines of JSON, through the DLL to the COM server."""

import json
import os
import re
import signal
import sys
import time
from typing import Any

import pythoncom
from win32com.client import VARIANT

from fxxl.errors import CellError
from fxxl.hosts.excel import com_values, install, xlam
from fxxl.hosts.excel.com_client import ComClient
from fxxl.hosts.excel.server import LOG_NAME
from fxxl.resources import user_folder


def _as_excel_sends(value: Any) -> Any:
    if isinstance(value, list):
        return VARIANT(pythoncom.VT_ARRAY | pythoncom.VT_VARIANT, com_values.to_com(_with_errors(value)))
    return com_values.to_com(_with_errors(value))[0][0]


def _with_errors(value: Any) -> Any:
    if isinstance(value, list):
        return [_with_errors(item) for item in value]
    return CellError(value["error"]) if isinstance(value, dict) else value


def main() -> None:
    settings = xlam.read_settings(install.installed_path())
    client = ComClient(settings["CommandLine"])
    client.start()
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        if name == "crash":
            log = (user_folder() / LOG_NAME).read_text(encoding="utf-8")
            os.kill(int(re.findall(r"process (\d+)", log)[-1]), signal.SIGTERM)
            client.stop()
            client.start()
            print(json.dumps([None, 0]), flush=True)
            continue
        request = [_as_excel_sends(argument) for argument in arguments]
        start = time.perf_counter()
        reply = client.ask("cell", name, *request)
        seconds = time.perf_counter() - start
        print(json.dumps([com_values.from_com(reply), seconds], default=lambda e: {"error": e.code}), flush=True)
    client.stop()


if __name__ == "__main__":
    main()
