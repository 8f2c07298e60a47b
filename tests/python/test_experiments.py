"""Experiments from Python, and Python plugins in the command's."""

import unittest
from pathlib import Path

import pandas as pd
from package import CASE, COMMAND, InScratch, call, gridbrace

TINY = {"extends": CASE, "name": "tiny", "horizon": {"steps": 2}}
LIMIT = """import gridbrace
class Limit(gridbrace.Oracle):
    def __init__(self, max_mw: float = 1):
        self.max_mw = max_mw
    def evaluate(self, points):
        return points["grid.mw"] - self.max_mw
"""


class Limit(gridbrace.Oracle):
    """No other process can import this one."""

    def __init__(self, max_mw: float = 1):
        self.max_mw = max_mw

    def evaluate(self, points):
        return points["grid.mw"] - self.max_mw


class Broken(gridbrace.Oracle):
    def evaluate(self, points):
        raise ArithmeticError("no answer")


class Experiments(InScratch):
    def test_each_row_is_a_runs_result(self):
        used = Limit(0.3)
        costs = [gridbrace.run(TINY, oracle=oracle).cost for oracle in ("acpf", used, Limit(0.2))]
        study = gridbrace.experiment(
            pipelines=[
                "default",
                {"pipeline": "default", "label": "object", "set": {"oracle": used}},
                {
                    "extends": "default",
                    "label": "class",
                    "oracle": {"plugin": Limit, "max_mw": 0.2},
                },
            ],
            cases=[TINY],
        )
        self.assertEqual(study.runs.pipeline.tolist(), ["default", "object", "class"])
        self.assertEqual(set(study.runs.case), {"tiny"})
        pd.testing.assert_series_equal(study.runs.cost, pd.Series(costs, name="cost"))
        self.assertEqual((len(study.summary), len(study.gaps)), (3, 3))
        self.assertIn("srcdoc=", study._repr_html_())
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_values_in_memory_have_names_of_their_own(self):
        cases = [TINY, TINY | {"horizon": {"steps": 1}}]
        sweep = {"oracle": [Limit(0.3), Limit(0.4)]}
        runs = gridbrace.experiment(pipelines="default", cases=cases, sweep=sweep).runs
        self.assertEqual((set(runs.case), runs.oracle.nunique()), ({"tiny", "tiny-2"}, 2))
        self.assertFalse(runs.oracle.str.contains("/").any())

    def test_a_second_call_resumes(self):
        def study(repeats):
            sweep = {"case.grid.max_buy_mw": range(1, 3)}
            keys = {"pipelines": "default", "cases": TINY, "sweep": sweep, "repeats": repeats}
            return gridbrace.experiment(out="out", **keys).runs

        first, second = study(1), study(2)
        self.assertEqual(len(second), 4)
        self.assertEqual(second.query("seed == 1").wall_seconds.tolist(), list(first.wall_seconds))

    def test_bad_input_raises_and_a_failed_run_is_a_row(self):
        with self.assertRaisesRegex(ValueError, r"(?s)^experiment\['sweep'\].*max_iterations"):
            gridbrace.experiment(pipelines=["default"], sweep={"stop.max_iterashuns": [1]})
        with self.assertLogs("gridbrace", "WARNING") as logs:
            sweep = {"oracle": ["acpf", Broken]}
            study = gridbrace.experiment(pipelines=["default"], cases=[TINY], sweep=sweep)
        self.assertEqual(study.runs.status.tolist(), ["feasible", "failed"])
        self.assertIn("ArithmeticError: no answer", logs.output[-1])

    def test_the_command_sweeps_a_class_and_watches_its_file(self):
        Path("study").mkdir()
        Path("study/limit.py").write_text(LIMIT)
        Path("study/study.yaml").write_text(
            f"format: gridbrace-experiment/1\ncases: [{CASE}]\n"
            "pipelines:\n- pipeline: default\n"
            "  set: {oracle: {plugin: python, object: 'limit:Limit'}}\n"
            "sweep: {oracle.max_mw: [0.2, 0.4], case.horizon.steps: [2]}\n"
        )
        words = [*COMMAND, "experiment", "study/study.yaml", "--out", "out"]
        self.succeeds(*words)
        dear, cheap = pd.read_csv("out/runs.csv").cost
        self.assertGreater(dear, cheap)
        Path("study/limit.py").write_text(LIMIT + "# changed\n")
        refusal = call(*words)
        self.assertEqual(refusal.returncode, 2)
        self.assertIn("limit.py has changed", refusal.stderr)


if __name__ == "__main__":
    unittest.main()
