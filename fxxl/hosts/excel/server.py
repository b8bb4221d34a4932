"""The one Python process behind Excel: xlwings's COM server, with a log for when it fails."""

import faulthandler
import os
import sys
from datetime import datetime

from fxxl.resources import user_folder

LOG_NAME = "server.log"
_LONGEST_LOG = 1_000_000


def main(class_id: str) -> None:
    folder = user_folder()
    os.chdir(folder)  # or the first workbook's folder could not be renamed while Python runs
    path = folder / LOG_NAME
    is_long = path.exists() and path.stat().st_size > _LONGEST_LOG
    sys.stdout = sys.stderr = path.open("w" if is_long else "a", buffering=1, encoding="utf-8")
    print(f"{datetime.now():%Y-%m-%d %H:%M:%S} started, process {os.getpid()}")
    faulthandler.enable(sys.stderr)
    import xlwings

    xlwings.serve(class_id)


if __name__ == "__main__":
    main(sys.argv[1])
