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

_SCREEN, _CELLS, _ZOOM = "2000x1500", "1930x1310+2+114", 100
_HIDDEN = {"Summary": "J1:Z1"}  # with its lists as well, the sheet would be too small to read on a page
_TIDIED = ["-trim", "+repage", "-bordercolor", "white", "-border", "16", "-strip", "+dither", "-colors", "200"]


def _photograph(path):
    subprocess.run(["import", "-window", "root", "-crop", _CELLS, "+repage", path], check=True)
    subprocess.run(["convert", path, *_TIDIED, f"PNG8:{path}"], check=True)


def main():
    with (
        tempfile.TemporaryDirectory() as temporary,
        running_calc(Path(temporary) / "profile", temporary, _SCREEN) as calc,
    ):
        for page in GUIDES:
            for number, (step, book) in enumerate(each for each in walk(page) if each[0].verb == "picture"):
                (path := Path(temporary) / f"{page.stem}-{number}.xlsx").write_bytes(book.to_bytes())
                calc("load", path)
                calc("pose", step.subject, _ZOOM, _HIDDEN.get(step.subject))
                time.sleep(2)  # for the window to be drawn
                _photograph(page.parent / step.text)
                print(f"Took {Path(step.text).name}")
        os.environ["MPLBACKEND"] = "agg"
        with contextlib.chdir(temporary):
            python_examples("docs/guides/python.md")
            shutil.copy("ladder.png", ROOT / "docs" / "pictures")


if __name__ == "__main__":
    main()
