"""Puts the built package on the path, also for child processes. Import it before gridbrace."""

import logging
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GRIDBRACE_BUILD", ROOT / "build"))
PROGRAM = [str(BUILD / "bin/gridbrace")]
COMMAND = [sys.executable, "-m", "gridbrace"]
CASE = "baran33/simplified"
SHORT = {"case.horizon.steps": 4}

sys.path.insert(0, str(BUILD / "python"))
os.environ |= {"PYTHONPATH": str(BUILD / "python"), "PYTHONDONTWRITEBYTECODE": "1"}
logging.getLogger("gridbrace").addHandler(logging.NullHandler())

import gridbrace  # noqa: E402, F401


def call(*words):
    return subprocess.run(words, capture_output=True, text=True, stdin=subprocess.DEVNULL)


class InScratch(unittest.TestCase):
    """Each test works in an empty folder."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)

    def succeeds(self, *words):
        done = call(*words)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout
