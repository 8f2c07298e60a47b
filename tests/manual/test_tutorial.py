"""The first tutorial's commands run and print what it says.

GRIDBRACE_REWRITE=1 renews its pictures. tests/python follows its Python code.
"""

import csv
import io
import os
import re
import shutil
import sys
import tempfile
import unittest
from pathlib import Path

from pages import ROOT
from tutorial import PAGE, WORK_FOLDER, check_quotes, first_misquote, follow, read_steps

PICTURES = PAGE.with_suffix("")
SOURCES = {
    "feeder.svg": "ordinary/figures/feeder-1.svg",
    "dispatch.svg": "resilient/figures/dispatch.svg",
    "reasons.svg": "resilient/figures/reasons.svg",
    "voltage.svg": "resilient/figures/voltage.svg",
    "report.png": "resilient/report.html",
}


def save_screenshot(report, path):
    """Of the report's top, down to the end of its table of outages."""
    sys.path.append(str(ROOT / "tests/report"))
    from browser import Browser
    from PIL import Image

    width, margin = 860, 12
    browser = Browser()
    try:
        browser.resize(width)
        browser.open(report)
        bottom = browser.evaluate("document.querySelector('table').getBoundingClientRect().bottom")
        shot = browser.screenshot(0, width, round(bottom) + margin)
    finally:
        browser.close()
    Image.open(io.BytesIO(shot)).convert("RGB").quantize(128).save(path, optimize=True)


class Tutorial(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        checkout = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.folder = checkout / WORK_FOLDER
        cls.steps = read_steps({"sh"})
        follow(cls.steps, checkout)
        if os.environ.get("GRIDBRACE_REWRITE"):
            for name, source in SOURCES.items():
                renew = save_screenshot if name.endswith(".png") else shutil.copyfile
                renew(cls.folder / source, PICTURES / name)

    def running_hours(self, run, generator):
        with (self.folder / run / "schedule.csv").open() as file:
            return [int(r["step"]) for r in csv.DictReader(file) if r[f"{generator}.on"] == "1"]

    def test_the_quoted_output_is_printed(self):
        self.assertGreaterEqual(check_quotes(self, self.steps), 10)

    def test_the_generators_run_as_the_text_says(self):
        self.assertEqual(self.running_hours("ordinary", "gas"), [])
        self.assertEqual(self.running_hours("ordinary", "diesel"), [])
        self.assertEqual(self.running_hours("resilient", "gas"), [*range(24)])
        self.assertEqual(self.running_hours("resilient", "diesel"), [*range(8, 16), 17])

    def test_each_picture_comes_from_a_file_that_the_commands_write(self):
        shown = re.findall(rf"\]\({PICTURES.name}/(.+?)\)", PAGE.read_text())
        self.assertCountEqual(shown, SOURCES)
        for source in SOURCES.values():
            self.assertTrue((self.folder / source).is_file(), source)

    def test_only_rounding_and_wrapping_are_forgiven(self):
        output = "Cost: 100.00 EUR at bus 25\nGap: 0.09%"
        self.assertIsNone(first_misquote("Cost:\n100.20 EUR ... Gap: 0.05%", output))
        for wrong in ("Cost: 102.00", "at bus 24", "Gap: 0.30%", "Cost: EUR", "Gap ... Cost"):
            self.assertIsNotNone(first_misquote(wrong, output), wrong)


if __name__ == "__main__":
    unittest.main()
