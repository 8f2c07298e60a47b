"""What the tests of the frozen folders share."""

import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

FROZEN = Path(__file__).resolve().parent
ROOT = FROZEN.parents[1]
BUILD = Path(os.environ.get("GRIDBRACE_BUILD", ROOT / "build"))
PROGRAM = BUILD / "bin/gridbrace"
V1, V1_1 = FROZEN / "v1", FROZEN / "v1.1"


def key_paths(value, path=""):
    """The paths of all keys. One whose value is null or empty today has no paths below it."""
    if isinstance(value, list):
        return {path}.union(*(key_paths(item, path) for item in value))
    if isinstance(value, dict):
        return {path}.union(*(key_paths(value[key], f"{path}.{key}") for key in value))
    return {path}


def names_in(path):
    """The keys of a JSON file, or the columns of a CSV file."""
    if path.suffix == ".csv":
        return set(path.read_text().split("\n")[0].split(","))
    content = json.loads(path.read_text())
    content.pop("inputs", None)  # its keys may be paths
    return key_paths(content)


class InStudy(unittest.TestCase):
    """Each test works in a copy of a stored study, since commands write into it."""

    study = V1_1 / "study"

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copytree(self.study, self.folder, dirs_exist_ok=True)

    def call(self, *words, status=0):
        environment = os.environ | {
            "GRIDBRACE_PLUGIN_PATH": str(BUILD / "tests/plugins"),
            "PYTHONPATH": os.pathsep.join([str(BUILD / "python"), str(ROOT / "sdk/python")]),
            "PYTHONDONTWRITEBYTECODE": "1",
        }
        done = subprocess.run(
            words, cwd=self.folder, env=environment, capture_output=True, text=True
        )
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def gridbrace(self, *words, status=0):
        return self.call(PROGRAM, *words, status=status)

    def read(self, name):
        return (self.folder / name).read_text()

    def assert_names_stay(self, stored, written, count):
        """Each of the `count` tables and results in one folder has its names in the other too."""
        files = [
            path
            for pattern in ("*.csv", "*.json")
            for path in (self.study / stored).glob(pattern)
            if path.name != "report.json"  # only `gridbrace report` reads it
        ]
        self.assertEqual(len(files), count)
        for old in files:
            new = self.folder / written / old.name
            self.assertEqual(names_in(old) - names_in(new), set(), old.name)
