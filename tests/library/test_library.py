"""The benchmark library: its schedules, its bounds, its page in the manual, and preparing it."""

import json
import re
import subprocess
import sys
import unittest
from pathlib import Path

import pandas as pd
import yaml

sys.path.append(str(Path(__file__).resolve().parents[1] / "bench"))
from library import LIBRARY, PREPARED, SOURCE  # noqa: E402
from runs import ROOT  # noqa: E402

sys.path.append(str(ROOT / "tests/report"))
from folders import InFolder  # noqa: E402

PAGE = (ROOT / "docs/library.md").read_text()


def prepare(folder, *python_options):
    command = [sys.executable, *python_options, SOURCE / "prepare.py", folder]
    return subprocess.run(command, capture_output=True, text=True)


class Library(InFolder):
    def test_each_best_schedule_passes_its_audit_at_the_cost_in_the_manual(self):
        for name, entry in LIBRARY.items():
            with self.subTest(name):
                cost, bound = entry.best_cost, entry.lower_bound
                self.assertLess(bound, cost)
                figures = f"{cost:.2f} | {bound:.2f} | {(cost - bound) / abs(cost):.2%} |"
                self.assertRegex(PAGE, rf"(?m)^\| {name} \|.* {re.escape(figures)}$")

    def test_the_experiment_lists_every_case_and_schedule(self):
        self.assertEqual({path.stem for path in SOURCE.glob("best/*.csv")}, set(LIBRARY))
        self.assertLess({path.stem for path in SOURCE.glob("cases/*.yaml")}, set(LIBRARY))

    def test_the_manual_s_comparison_on_one_case(self):
        (self.folder / "build").symlink_to(PREPARED.parent)
        (self.folder / "compare.yaml").write_text(re.search(r"```yaml\n(.*?)```", PAGE, re.S)[1])
        (item,) = [
            item | {key: str(PREPARED / item[key]) for key in ("case", "best_schedule")}
            for item in yaml.safe_load((PREPARED / "experiment.yaml").read_text())["cases"]
            if "solar-1" in item["case"]
        ]
        short = {"extends": "compare.yaml", "cases": [item], "sweep": {"stop.max_iterations": [3]}}
        (self.folder / "short.yaml").write_text(json.dumps(short))
        self.gridbrace("experiment", "short.yaml", "--out", "out", "--jobs", 1)
        gaps = pd.read_csv(self.folder / "out/gaps.csv", float_precision="round_trip")
        self.assertEqual(list(gaps["pipeline"]), ["default", "tree"])
        self.assertEqual(set(gaps["best_schedule_cost"]), {LIBRARY["solar-1"].best_cost})
        self.assertEqual(set(gaps["lower_bound"]), {LIBRARY["solar-1"].lower_bound})
        self.assertGreater(gaps["bound_gap_mean"][0], 0)

    def test_preparing_leaves_a_folder_with_other_files_alone(self):
        (self.folder / "experiment.yaml").write_text("mine")
        self.assertIn("holds other files", prepare(self.folder).stderr)
        self.assertEqual([path.read_text() for path in self.folder.iterdir()], ["mine"])

    def test_a_missing_package_is_named_with_the_pins_of_the_tests_and_the_manual(self):
        done = prepare(self.folder / "new", "-I", "-S")
        self.assertEqual(done.returncode, 1)
        install = re.search(r"pip install .*", done.stderr)[0]
        self.assertIn(install, PAGE)
        pins = (ROOT / "requirements.txt").read_text().split()
        self.assertLess(set(install.split()[2:]), set(pins))


if __name__ == "__main__":
    unittest.main()
