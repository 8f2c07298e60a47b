"""Experiments whose cases come with a best schedule and a lower bound."""

import json
import sys
import unittest
from pathlib import Path

import pandas as pd

sys.path.append(str(Path(__file__).resolve().parents[1] / "report"))
from folders import InFolder  # noqa: E402

# The generator must run for a blackout. At its minimum of 0.1 MW, four steps cost these sums.
STEP_COSTS = [0.1 * 90 + 0.7 * price for price in (30, 40, 60, 50)]
OPTIMUM = sum(STEP_COSTS)


class KnownCosts(InFolder):
    def setUp(self):
        super().setUp()
        self.write_case(storages=None)

    def write_schedule(self, output_mw):
        rows = "".join(f"{step},{int(output_mw > 0)},{output_mw}\n" for step in range(4))
        (self.folder / "best.csv").write_text("step,DG.on,DG.mw\n" + rows)

    def study(self, status=0, pipelines=("default",), **known):
        case = {"case": "case.yaml"} | known
        study = {"format": "gridbrace-experiment/1", "pipelines": pipelines, "cases": [case]}
        (self.folder / "study.yaml").write_text(json.dumps(study))
        done = self.gridbrace("experiment", "study.yaml", "--out", "out", status=status)
        return done, pd.read_csv(self.folder / "out/gaps.csv") if status == 0 else None

    def test_a_run_that_beats_the_best_schedule(self):
        self.write_schedule(0.3)
        best = OPTIMUM + 0.2 * (4 * 90 - 180)
        done, gaps = self.study(best_schedule="best.csv", lower_bound=0.75 * OPTIMUM)
        self.assertAlmostEqual(gaps["best_schedule_cost"][0], best)
        self.assertAlmostEqual(gaps["best_known_cost"][0], OPTIMUM)
        self.assertAlmostEqual(gaps["bound_gap_mean"][0], 0.25)
        self.assertAlmostEqual(gaps["bound_gap_max"][0], 0.25)
        self.assertRegex(done.stdout, rf"{OPTIMUM / best - 1:.2%} +25\.00%")
        self.assertNotIn("warning", done.stderr)
        self.assertIn("Mean gap to the bound", (self.folder / "out/report.html").read_text())

    def test_the_best_schedule_is_the_best_known_where_no_run_finds_one(self):
        self.write_schedule(0.1)
        _, gaps = self.study(pipelines=["economic"], best_schedule="best.csv")
        self.assertEqual(gaps["feasible"][0], 0)
        self.assertAlmostEqual(gaps["best_known_cost"][0], OPTIMUM)

    def test_a_schedule_that_fails_its_audit_does_not_count(self):
        self.write_schedule(0)
        done, gaps = self.study(best_schedule="best.csv")
        self.assertRegex(done.stderr, "best.csv does not count .* no supply")
        self.assertTrue(gaps["best_schedule_cost"].isna().all())
        self.assertAlmostEqual(gaps["best_known_cost"][0], OPTIMUM)

    def test_changing_what_is_known_keeps_the_runs_and_a_false_bound_is_named(self):
        self.write_schedule(0.3)
        self.study(best_schedule="best.csv")
        self.write_schedule(0.1)
        done, gaps = self.study(best_schedule="best.csv", lower_bound=OPTIMUM + 1)
        self.assertIn("1 finished before", done.stderr)
        self.assertIn("does not hold for default on case", done.stderr)
        self.assertTrue(gaps[["lower_bound", "bound_gap_mean"]].isna().all(axis=None))
        self.assertAlmostEqual(gaps["best_schedule_cost"][0], OPTIMUM)

    def test_a_false_bound_goes_for_all_pipelines_with_the_same_oracles(self):
        def pipeline(label, **settings):
            return {"pipeline": "default", "label": label, "set": settings}

        hasty = pipeline("hasty", **{"stop.max_seconds": 1e-9})
        other = pipeline("other", **{"stop.max_seconds": 1e-9, "oracle.solver": "klu"})
        done, gaps = self.study(pipelines=[hasty, "default", other], lower_bound=OPTIMUM + 1)
        self.assertEqual(list(gaps["feasible"]), [0, 1, 0])
        self.assertEqual(list(gaps["lower_bound"].isna()), [True, True, False])
        self.assertIn("max_seconds cut short 2 of 3 runs", done.stdout)

    def test_a_cell_that_changes_the_case_uses_neither(self):
        self.write_schedule(0.1)
        changed = {"pipeline": "default", "label": "safe", "set": {"case.scenarios": None}}
        done, gaps = self.study(
            pipelines=["default", changed], best_schedule="best.csv", lower_bound=OPTIMUM
        )
        self.assertIn("settings change the case in 1 of the cells,", done.stderr)
        self.assertNotIn("does not hold", done.stderr)
        self.assertEqual(list(gaps["lower_bound"].isna()), [False, True])
        self.assertEqual(list(gaps["best_schedule_cost"].isna()), [False, True])

    def test_bad_input_stops_it_before_the_first_run(self):
        (self.folder / "short.csv").write_text("step,DG.on,DG.mw\n0,1,0.1\n")
        for known, words in [
            ({"best_schedule": "none.csv"}, "study.yaml:1: cannot read none.csv"),
            ({"best_schedule": "short.csv"}, "short.csv"),
            ({"lower_bound": "low"}, "study.yaml:1:"),
            ({"lower_bond": 1}, "lower_bound"),
        ]:
            with self.subTest(words):
                self.assertIn(words, self.study(status=2, **known)[0].stderr)
                self.assertFalse((self.folder / "out/runs").exists())


if __name__ == "__main__":
    unittest.main()
