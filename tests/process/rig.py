"""A scratch folder with a small case, and runs of the program in it."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import textwrap
import time
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = Path(os.environ.get("GRIDBRACE_BUILD", ROOT / "build"))
PROGRAM = BUILD / "bin/gridbrace"
CASE = ROOT / "sdk/examples/unbalanced_feeder/case.yaml"
STEPS = 12
DEFAULT_METHOD = {
    "learner": "commitment_cuts",
    "sampler": "commitment_search",
    "search": {"strategy": "neighbourhoods"},
}
PATIENCE_SECONDS = 120


def process(script, *arguments, **options):
    # Without the site packages, Python starts several times faster.
    return {"plugin": "process", "command": [sys.executable, "-S", script, *arguments]} | options


class Scratch(unittest.TestCase):
    """The pipeline and the oracle are in `folder`; the program runs in its parent."""

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="gridbrace-")) / "my study"
        self.folder.mkdir()
        self.addCleanup(shutil.rmtree, self.folder.parent)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(textwrap.dedent(text))

    def lines(self, name):
        path = self.folder / name
        return path.read_text().splitlines() if path.exists() else []

    def write_pipeline(self, oracle, **keys):
        pipeline = {"format": "gridbrace-pipeline/1", "case": str(CASE), "milp": "glpk"}
        self.write("pipeline.yaml", json.dumps(pipeline | {"oracle": oracle} | keys))

    def start(self, *arguments, out="out", pipeline="pipeline.yaml"):
        environment = os.environ | {
            "PYTHONPATH": str(ROOT / "sdk/python"),
            "PYTHONDONTWRITEBYTECODE": "",
            "GRIDBRACE_PLUGIN_PATH": str(BUILD / "tests/plugins"),
        }
        run = subprocess.Popen(
            [PROGRAM, "run", self.folder / pipeline, "--out", out, *arguments],
            cwd=self.folder.parent,
            env=environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
            start_new_session=True,
        )
        self.addCleanup(lambda: run.poll() is None and (run.kill(), run.communicate()))
        return run

    def finish(self, run, status):
        messages = run.communicate(timeout=PATIENCE_SECONDS)[1]
        self.assertEqual(run.returncode, status, messages[-3000:])
        return messages

    def run_pipeline(self, *arguments, status=0, **where):
        """Returns the messages."""
        return self.finish(self.start(*arguments, **where), status)

    def output(self, name, out="out"):
        return self.folder.parent / out / name

    def result(self, out="out"):
        return json.loads(self.output("result.json", out).read_text())

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            self.assertLess(time.monotonic(), deadline, "waited in vain")
            time.sleep(0.02)
