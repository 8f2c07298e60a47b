"""The proof at the end of a run."""

import csv
import json
import unittest

from proving import IMPOSSIBLE, LINEAR_OPTIMUM, OPTIMUM, PLAIN_DISC, WithDisc, disc

PROVED = ["--set", "stop.proved_gap=0.001"]
ONE_ROUND = ["--set", "learner=null", "--set", "sampler=null"]


class Run(WithDisc):
    def run_pipeline(self, *options, status=0):
        done = self.call("run", "pipeline.yaml", "--threads", 1, *options, status=status)
        return json.loads(self.read("result.json")), done.stdout

    def read(self, name):
        return (self.folder / "results" / name).read_text()

    def test_without_the_rule_a_feasible_run_proves_nothing(self):
        self.use_oracles(disc(fault="crash"))
        result, summary = self.run_pipeline()
        self.assertEqual((result["proof"], result["proved_gap"]), (None, None))
        self.assertAlmostEqual(result["lower_bound"], LINEAR_OPTIMUM)
        self.assertNotIn("Proved gap", summary + self.read("report.html"))

    def test_the_result_the_summary_and_the_report_show_the_gap(self):
        result, summary = self.run_pipeline(*PROVED)
        self.assert_meets_optimum(result["lower_bound"])
        self.assertAlmostEqual(result["proved_gap"], 1 - result["lower_bound"] / result["cost"])
        self.assertEqual(result["proof"]["stop_reason"], "gap")
        self.assertAlmostEqual(result["proof"]["linear_bound"], LINEAR_OPTIMUM)
        self.assertLess(0, result["seconds"]["proof"])
        self.assertEqual(result["pipeline"]["stop"]["proved_gap"], 0.001)
        self.assertNotIn("linear constraints alone", summary)
        self.assertIn("Proved gap", summary)
        self.assertIn("Proved gap", self.read("report.html"))

    def test_the_schedule_of_the_proof_replaces_a_dearer_one(self):
        self.use_oracles(disc(), extends="tree")
        hasty = ["--set", "stop.first_feasible=true"]
        before, _ = self.run_pipeline(*hasty)
        self.assertGreater(before["cost"], 1.002 * OPTIMUM)
        result, summary = self.run_pipeline(*hasty, *PROVED)
        self.assertEqual(result["proof"]["search_cost"], before["cost"])
        self.assertLessEqual(result["proved_gap"], 0.001)
        self.assertAlmostEqual(self.cost_if_feasible("results/schedule.csv"), result["cost"])
        self.assertEqual(result["improvements"][-1]["cost"], result["cost"])
        self.assertIsNone(result["cut_short"])
        self.assertIn("found by the proof", summary)

    def test_no_window_stays_failed_once_the_proof_has_found_a_schedule(self):
        result, _ = self.run_pipeline(*ONE_ROUND, *PROVED, "--set", "rolling.window=1")
        self.assertEqual((result["status"], result["stop_reason"]), ("feasible", "last_window"))
        self.assertEqual({window["status"] for window in result["windows"]}, {"feasible"})

    def test_the_proof_may_find_the_only_feasible_schedule(self):
        result, _ = self.run_pipeline(*ONE_ROUND, *PROVED)
        self.assertEqual((result["status"], result["diagnosis"]), ("feasible", []))
        self.assertAlmostEqual(self.cost_if_feasible("results/schedule.csv"), result["cost"])
        self.assertFalse((self.folder / "results/closest.csv").exists())

    def test_a_rolling_run_is_proved_on_the_whole_horizon(self):
        result, _ = self.run_pipeline("--set", "rolling.window=1", *PROVED)
        self.assert_meets_optimum(result["lower_bound"])
        self.assertAlmostEqual(sum(w["cost"] for w in result["windows"]), result["cost"])

    def test_a_search_that_could_not_have_succeeded_is_infeasible_and_gets_remedies(self):
        for options in ([], ["--set", "rolling.window=1"]):
            with self.subTest(options):
                result, summary = self.run_pipeline(*IMPOSSIBLE, *options, status=1)
                self.assertEqual(result["status"], "infeasible")
                self.assertEqual(result["proof"]["stop_reason"], "infeasible")
                self.assertIn("step 1", result["diagnosis"][0])
                self.assertIn("infeasible (proved)", summary)
                self.assertTrue(result["remedies"])

    def test_steps_that_hold_only_one_by_one_are_refuted_together(self):
        # Every step needs a running generator for its islands, of at least 0.5 MW.
        cap = "case.constraints.quota=sum(generators.mw) <= 11.5"
        words = ["--case", "baran33/simplified", "--set", cap, "--set", "remedies=false"]
        self.call("run", "default", *words, "--threads", 1, "--out", "results", status=1)
        result = json.loads(self.read("result.json"))
        self.assertEqual(result["status"], "infeasible")
        self.assertIn("constraints.quota", result["diagnosis"][0])

    def test_without_a_learner_only_the_rule_asks_for_that_proof(self):
        result, _ = self.run_pipeline(*IMPOSSIBLE, *ONE_ROUND, status=1)
        self.assertEqual((result["status"], result["seconds"]["proof"]), ("not_found", 0))
        result, _ = self.run_pipeline(*IMPOSSIBLE, *ONE_ROUND, *PROVED, status=1)
        self.assertEqual(result["status"], "infeasible")

    def test_what_cannot_be_refuted_stays_not_found(self):
        for oracle in (disc(PLAIN_DISC), disc(fault="mute"), disc(fault="failure")):
            with self.subTest(oracle):
                self.use_oracles(oracle, remedies=False)
                result, _ = self.run_pipeline(*IMPOSSIBLE, status=1)
                self.assertEqual((result["status"], result["proof"]), ("not_found", None))

    def test_a_failure_in_the_proof_keeps_the_schedule_and_the_linear_bound(self):
        self.use_oracles(disc(fault="failure"))
        result, _ = self.run_pipeline(*PROVED, status=3)
        self.assertEqual(result["status"], "feasible")
        self.assertEqual(result["proof"]["stop_reason"], "plugin_failure")
        self.assertIn("the tangent is lost", result["failure"])
        self.assertAlmostEqual(result["lower_bound"], LINEAR_OPTIMUM)

    def test_an_experiment_tabulates_the_gap(self):
        study = {"format": "gridbrace-experiment/1", "pipelines": ["pipeline.yaml"]}
        study |= {"cases": ["case.yaml"], "sweep": {"stop.proved_gap": [0, 0.001]}}
        (self.folder / "study.yaml").write_text(json.dumps(study))
        self.call("experiment", "study.yaml", "--out", "results", "--jobs", 1)
        plain, proved = csv.DictReader(self.read("runs.csv").splitlines())
        self.assertEqual(plain["proved_gap"], "")
        self.assertLessEqual(float(proved["proved_gap"]), 0.001)
        self.assert_meets_optimum(float(proved["lower_bound"]))


if __name__ == "__main__":
    unittest.main()
