"""Takes the manual's pictures, by following each guide and opening its workbook in Calc. It needs ImageMagick."""

import contextlib
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from tests.guides.steps import GUIDES, walk
from tests.hosts.calc_office import running_calc
from tests.manual import python_examples
from tests.support import ROOT

_SHEET_AND_TABS = "1236x764+0+112"
_ZOOM = 70


def main():
    with tempfile.TemporaryDirectory() as temporary, running_calc(Path(temporary) / "profile", temporary) as calc:
        for page in GUIDES:
            for number, (step, book) in enumerate(each for each in walk(page) if each[0].verb == "picture"):
                (path := Path(temporary) / f"{page.stem}-{number}.xlsx").write_bytes(book.to_bytes())
                calc("load", path)
                calc("select", step.subject, "A3")
                calc("zoom", _ZOOM)
                time.sleep(2)  # for the window to be drawn
                shot = ["import", "-window", "root", "-crop", _SHEET_AND_TABS, "+repage", "-strip", "+dither"]
                subprocess.run([*shot, "-colors", "200", page.parent / step.text], check=True)
                print(f"Took {Path(step.text).name}")
        os.environ["MPLBACKEND"] = "agg"
        with contextlib.chdir(temporary):
            python_examples("docs/guides/python.md")
            shutil.copy("ladder.png", ROOT / "docs" / "pictures")


if __name__ == "__main__":
    main()
