"""An experiment's gaps, curves and paired tests, against SciPy and NumPy."""

import json
import shutil
import sys
import unittest
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

sys.path.append(str(Path(__file__).resolve().parents[1] / "report"))
from folders import ROOT, InFolder, read_json  # noqa: E402

STORED = ROOT / "tests/frozen/v1/study/experiment"
FAILED = np.nan


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-12)


class Comparisons(InFolder):
    def draw(self, cells, swept=()):
        """Reports on made-up costs by seed, keyed by pipeline, case and swept values."""
        rows = [
            (*names, seed, "failed" if np.isnan(cost) else "feasible", cost, "")
            for names, costs in cells.items()
            for seed, cost in enumerate(costs, 1)
        ]
        columns = ["pipeline", "case", *swept, "seed", "status", "cost", "folder"]
        pd.DataFrame(rows, columns=columns).to_csv(self.folder / "runs.csv", index=False)
        outline = {"format": "gridbrace-experiment-result/1", "swept": swept}
        (self.folder / "experiment.json").write_text(json.dumps(outline))
        self.gridbrace("report", ".")
        return self.table("paired_tests")

    def table(self, name, out="."):
        return pd.read_csv(self.folder / out / f"{name}.csv", float_precision="round_trip")

    def run_study(self, **keys):
        self.write_case()
        study = {"format": "gridbrace-experiment/1", "cases": ["case.yaml"]} | keys
        (self.folder / "study.yaml").write_text(json.dumps(study))
        self.gridbrace("experiment", "study.yaml", "--out", "out", "--jobs", 1)

    def test_p_values_are_those_of_scipy(self):
        random = np.random.default_rng(1)
        for count, decimals, method in [
            (7, 9, "exact"),
            (50, 9, "exact"),
            (12, 0, stats.PermutationMethod(n_resamples=np.inf)),  # with ties and zeros
            (51, 9, "asymptotic"),
            (150, 0, "asymptotic"),
        ]:
            with self.subTest(count=count):
                a, b = random.normal([[100], [101]], 2, (2, count)).round(decimals)
                test = self.draw({("a", "x"): a, ("b", "x"): b}).iloc[0]
                differences = (a - b)[a != b]
                assert_close(test["p_value"], stats.wilcoxon(differences, method=method).pvalue)
                ranks = stats.rankdata(abs(differences))
                assert_close(test["positive_rank_sum"], ranks[differences > 0].sum())
                assert_close(test["effect_size"], ranks @ np.sign(differences) / ranks.sum())
                assert_close(test["median_difference"], np.median(a - b) / min(*a, *b))
                self.assertEqual((test["a_wins"], test["ties"]), (sum(a < b), sum(a == b)))

    def test_each_case_and_their_pool_is_a_family_for_holm(self):
        random = np.random.default_rng(2)
        cells = {
            (name, case): size * random.normal(mean, 1, 12)
            for case, size in [("small", 1), ("large", -1000)]
            for name, mean in [("a", 100), ("b", 100.2), ("c", 104)]
        }
        tests = self.draw(cells).fillna({"case": "pool"})
        for _, family in tests.groupby("case"):
            ordered = family.sort_values("p_value")
            expected = np.minimum(1, np.maximum.accumulate(ordered["p_value"] * [3, 2, 1]))
            assert_close(ordered["p_holm"], expected)
        findings = tests[tests["pipeline_b"] == "c"].groupby("case")["finding"].agg(set)
        self.assertEqual((findings["small"], findings["large"]), ({"a_better"}, {"b_better"}))
        shares = [
            (cells["a", case] - cells["b", case]) / abs(min(min(cells[n, case]) for n in "abc"))
            for case in ("small", "large")
        ]
        pooled = tests[tests["case"] == "pool"].iloc[0]
        assert_close(pooled["p_value"], stats.wilcoxon(np.concatenate(shares)).pvalue)

    def test_a_failed_run_loses_and_a_missing_one_makes_no_pair(self):
        a = [90, 91, 92, *[FAILED] * 6]
        b = [100, 102, 104, 100, 101, 102, 103, 104, FAILED, 100]
        test = self.draw({("a", "x"): a, ("b", "x"): b}).iloc[0]
        counts = test[["pairs", "a_wins", "b_wins", "only_b_feasible", "neither_feasible"]]
        self.assertEqual(counts.tolist(), [9, 3, 5, 5, 1])
        every_sign = stats.PermutationMethod(n_resamples=np.inf)
        expected = stats.wilcoxon([-10, -11, -12, *[1e9] * 5], method=every_sign)
        assert_close(test["p_value"], expected.pvalue)

    def test_repeating_a_deterministic_method_adds_no_evidence(self):
        cells = {("a", "x", limit): [100] * 20 for limit in (5, 9)}
        cells |= {("b", "x", limit): [101] * 20 for limit in (5, 9)}
        cells |= {("random", "x", limit): 102 + np.arange(20) for limit in (5, 9)}
        tests = self.draw(cells, ["stop.max_iterations"])
        self.assertEqual(tests["pairs"].tolist(), [1, 20, 20])
        self.assertEqual(tests["repeated_pairs"].tolist(), [39, 20, 20])
        self.assertEqual(tests["finding"].tolist(), ["too_few_pairs", "a_better", "a_better"])
        self.assertIn("Too few pairs", (self.folder / "report.html").read_text())

    def test_a_random_method_that_never_succeeds_loses_with_each_seed(self):
        self.draw({("a", "x"): [100] * 8, ("b", "x"): [FAILED] * 8})
        runs = self.table("runs").replace("failed", "not_found")
        runs["step_evaluations"] = runs["seed"]
        runs.to_csv(self.folder / "runs.csv", index=False)
        self.gridbrace("report", ".")
        test = self.table("paired_tests").iloc[0]
        self.assertEqual((test["pairs"], test["finding"]), (8, "a_better"))

    def test_the_swept_values_of_a_single_pipeline_are_compared(self):
        cells = {("p", "x", "cart"): [1, 2, 3], ("p", "x", "other"): [1, 2, 3 + 1e-9]}
        test = self.draw(cells, ["learner.plugin"]).iloc[0]
        self.assertEqual(test["pipeline_b"], "p, learner.plugin = other")
        self.assertEqual(test["finding"], "all_tied")

    def test_gaps_are_positive_for_negative_costs_and_absent_near_zero(self):
        cells = {("a", "x", 1): [-200, -100], ("b", "x", 1): [-150, FAILED]}
        cells |= {("a", "x", 2): [1e-9, 4], ("b", "x", 2): [FAILED, FAILED]}
        self.draw(cells, ["case.grid.buy_price"])
        gaps = self.table("gaps")
        assert_close(gaps["best_known_cost"], [-200, -200, 1e-9, 1e-9])
        assert_close(gaps["gap_mean"], [0.25, 0.25, np.nan, np.nan])
        assert_close(gaps["gap_max"], [0.5, 0.25, np.nan, np.nan])
        assert_close(gaps["excess_mean"], [50, 50, 2, np.nan])
        self.assertEqual(gaps["runs_at_best"].tolist(), [1, 0, 1, 0])

    def test_another_case_or_oracle_is_another_problem(self):
        def variant(label, settings):
            return {"pipeline": "default", "label": label, "set": settings}

        dearer = variant("dearer", {"case.generators.DG.cost_per_mwh": 200})
        pipelines = ["default", "tree", dearer, variant("unchecked", {"oracle": None})]
        self.run_study(pipelines=pipelines, sweep={"case.grid.buy_price": [30, 50]})
        costs = self.table("runs", "out")["cost"].to_numpy().reshape(4, 2)
        shared = costs[:2].min(axis=0)
        best = self.table("gaps", "out")["best_known_cost"]
        assert_close(best, np.concatenate([shared, shared, costs[2], costs[3]]))
        tests = self.table("paired_tests", "out")
        self.assertEqual(tests["pipeline_b"].tolist(), ["tree", "unchecked", "unchecked"])
        self.assertEqual(tests["oracles_differ"].tolist(), [0, 1, 1])
        self.assertEqual(tests["pairs"].tolist(), [2, 2, 2])

    def test_cost_over_time_has_the_quartiles_of_the_runs(self):
        self.run_study(pipelines=["tree", "economic"], repeats=5)
        runs = self.table("runs", "out").query("pipeline == 'tree'")
        results = [read_json(self.folder / "out" / at / "result.json") for at in runs["folder"]]
        curve = self.table("cost_over_time", "out")
        self.assertEqual(set(curve["pipeline"]), {"tree"})
        for point in curve.itertuples():
            found = [
                [
                    i["cost"]
                    for i in result["improvements"]
                    if i["violation"] == 0 and i["seconds"] <= point.seconds
                ]
                for result in results
            ]
            self.assertEqual(point.feasible, sum(map(bool, found)))
            # The quartiles of five values are the middle three.
            expected = np.sort([min(costs, default=np.nan) for costs in found])[1:4]
            assert_close([point.cost_q1, point.cost_median, point.cost_q3], expected)
        assert_close(curve["cost_median"].iloc[-1], runs["cost"].median())
        assert_close(curve["seconds"].iloc[-1], runs["total_seconds"].max())

    def test_a_folder_of_version_1_gets_the_tables(self):
        shutil.copytree(STORED, self.folder / "out")
        self.gridbrace("report", "out")
        cost = self.table("runs", "out")["cost"][0]
        assert_close(self.table("gaps", "out")[["best_known_cost", "gap_max"]], [[cost, 0]])
        assert_close(self.table("cost_over_time", "out")["cost_median"].iloc[-1], cost)
        self.assertTrue(self.table("paired_tests", "out").empty)


if __name__ == "__main__":
    unittest.main()
