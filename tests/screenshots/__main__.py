"""Draws the manual's screenshots again, for all areas or for those named as arguments."""

import importlib
import os
import sys
import tempfile
from pathlib import Path

from tests.gui.driver import Driver
from tests.support import ROOT

if __name__ == "__main__":
    folder = ROOT / "docs" / "images"
    folder.mkdir(exist_ok=True)
    for area in sys.argv[1:] or sorted(path.stem for path in Path(__file__).parent.glob("[!_]*.py")):
        with tempfile.TemporaryDirectory() as home:
            os.environ["FADELAB_HOME"] = home
            driver = Driver()
            importlib.import_module(f"tests.screenshots.{area}").take(driver, folder)
            driver.close()
