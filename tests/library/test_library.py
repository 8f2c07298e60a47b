"""The benchmark library: its schedules, its bounds, its page in the manual, and preparing it."""

import re
import subprocess
import sys
import unittest
from pathlib import Path

import pandas as pd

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

    def test_the_manual_s_comparison(self):
        (self.folder / "build").symlink_to(PREPARED.parent)
        (self.folder / "compare.yaml").write_text(re.search(r"```yaml\n(.*?)```", PAGE, re.S)[1])
        self.gridbrace("experiment", "compare.yaml", "--out", "out", "--jobs", 1)
        gaps = pd.read_csv(self.folder / "out/gaps.csv", float_precision="round_trip")
        self.assertEqual(list(gaps["case"]), ["simplified"] * 2 + ["solar-1"] * 2)
        for row in gaps.itertuples():
            self.assertEqual(row.best_schedule_cost, LIBRARY[row.case].best_cost)
            self.assertEqual(row.lower_bound, LIBRARY[row.case].lower_bound)
            self.assertTrue(row.pipeline != "default" or 0 < row.bound_gap_mean < 0.002)

    def test_a_case_that_is_not_in_the_library_is_refused(self):
        study = f"extends: {PREPARED}/experiment.yaml\nonly_cases: [solar1]\n"
        (self.folder / "study.yaml").write_text(study)
        done = self.gridbrace("experiment", "study.yaml", "--out", "out", status=2)
        self.assertRegex(done.stderr, r'study.yaml:2: "solar1" is not among(.|\n)*solar-1')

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
