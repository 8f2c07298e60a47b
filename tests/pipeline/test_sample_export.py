"""samples.csv, against formulas, the run's own figures and `gridbrace check`."""

import json
import resource
import signal
import subprocess
import sys
import unittest
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.append(str(Path(__file__).resolve().parents[1] / "report"))
from folders import BARAN33, BUILD, InFolder, generator, read_json  # noqa: E402

STEPS = 4
RADII = np.array([0.7, 0.75, 0.8, 0.65])
TOLERANCE = 1e-6
RAMP = str(BUILD / "tests/methods/test_ramp.so")


def analytic(shape):
    plugin = str(BUILD / "tests/methods/test_analytic.so")
    return {"plugin": plugin, "shape": shape, "radius": RADII.tolist()}


def disc(rows):
    return rows["A.mw"] ** 2 + rows["B.mw"] ** 2 - RADII[rows["step"]] ** 2


class SampleExport(InFolder):
    def setUp(self):
        super().setUp()
        units = {"A": generator(3, cost_per_mwh=20), "B": generator(5, cost_per_mwh=25)}
        self.case = self.write_case(generators=units)

    def export(self, pipeline="default", status=0, **settings):
        settings = {"export": {"samples": True}} | settings
        options = [f"--set={path}={json.dumps(value)}" for path, value in settings.items()]
        self.out = self.run_case(self.case, *options, pipeline=pipeline, status=status)
        self.result = read_json(self.out / "result.json")
        return pd.read_csv(self.out / "samples.csv")

    def assert_close(self, actual, expected):
        np.testing.assert_allclose(actual, expected, atol=1e-9, equal_nan=False)

    def assert_complete(self, rows):
        whole = rows["schedule_cost"].notna()
        self.assertEqual(rows[whole]["sample"].nunique(), self.result["samples"]["schedules"])
        self.assertEqual((~whole).sum(), self.result["samples"]["single_steps"])
        np.testing.assert_array_equal(rows["sample"].unique(), range(rows["sample"].max() + 1))
        self.assertLess(rows["iteration"].max(), len(self.result["iterations"]))
        answers = rows[rows["origin"] == "milp"].groupby("iteration")["schedule_cost"].first()
        rounds = self.result["iterations"]
        self.assert_close(answers, [rounds[number]["milp_cost"] for number in answers.index])

    def test_the_default_method_exports_its_steps_and_schedules(self):
        rows = self.export(oracle=analytic("disc"))
        self.assert_complete(rows)
        self.assertGreater(self.result["samples"]["single_steps"], 0)
        self.assert_close(rows["shape:*"], disc(rows))
        np.testing.assert_array_equal(rows["feasible"], disc(rows) <= TOLERANCE)
        self.assert_close(rows["violation"], disc(rows).where(disc(rows) > TOLERANCE, 0))
        self.assert_close(rows["capacity_mw"], 1.5 * (rows["A.on"] + rows["B.on"]))
        self.assert_close(rows["ST.charge_mw"], (-rows["ST.mw"]).clip(lower=0))
        self.assert_close(rows["ST.discharge_mw"], rows["ST.mw"].clip(lower=0))
        self.assert_close(rows["reserve_mw"], rows["capacity_mw"] + rows["ST.mw"] - 0.8)
        prices = np.array([30, 40, 60, 50])[rows["step"]]
        bought = prices * rows["grid.mw"].clip(lower=0)
        self.assert_close(rows["cost"], 20 * rows["A.mw"] + 25 * rows["B.mw"] + bought)
        passed = rows[rows["schedule_feasible"] == 1]
        self.assert_close(passed["schedule_cost"].min(), self.result["cost"])

    def test_constraints_that_couple_steps_stand_in_their_step_or_in_all(self):
        rows = self.export(
            "tree",
            oracle=[analytic("ball"), RAMP],
            export={"samples": True, "constraints": "all"},
            stop={"max_iterations": 2},
        )
        self.assert_complete(rows)
        rise = rows.groupby("sample")["ST.mw"].shift(-1) - rows["ST.mw"] - 0.4
        expected = {
            "ramp:storage": rise,
            "shape:ball": disc(rows).groupby(rows["sample"]).transform("sum"),
        }
        for name, values in expected.items():
            given = rows[name].notna()
            self.assertGreater(given.sum(), 10)
            self.assert_close(rows[name][given], values[given])

    def test_an_oracle_that_was_not_asked_leaves_its_cells_empty(self):
        rows = self.export(
            "economic",
            status=1,
            sampler=str(BUILD / "tests/pipeline/test_sampler.so"),
            oracle=[analytic("disc"), analytic("disc")],
            export={"samples": True, "constraints": "all"},
        )
        is_skipped = (rows["origin"] == "sampler") & (rows["shape:disc"] > TOLERANCE)
        self.assertTrue(is_skipped.any())
        np.testing.assert_array_equal(rows["shape:disc #2"].isna(), is_skipped)
        self.assert_close(rows["violation"][is_skipped], disc(rows)[is_skipped])

    def test_a_rolling_run_counts_steps_and_rounds_through_its_windows(self):
        rows = self.export(oracle=[analytic("disc"), RAMP], rolling={"window": 2, "stride": 1})
        self.assert_complete(rows)
        self.assertEqual(set(rows["step"]), set(range(STEPS)))
        self.assert_close(rows["shape:*"], disc(rows))
        firsts = [self.result["iterations"][i]["window_first_step"] for i in rows["iteration"]]
        self.assertTrue((rows["step"] >= firsts).all())
        rise = rows.groupby("sample")["ST.mw"].shift(-1) - rows["ST.mw"] - 0.4
        given = rows["ramp:*"].notna() & rise.notna()
        self.assertTrue(given[rows["step"] == 2].any())
        # A window's first row also has the steps before it.
        self.assertTrue((rows["ramp:*"][given] >= rise[given] - 1e-9).all())

    def test_power_flow_values_are_those_of_the_audit(self):
        self.case = self.write_case(limits={"voltage_pu": [0.9995, 1.05]})
        each = self.export("economic", 1, export={"samples": True, "constraints": "all"})
        violations = self.result["audit"]["violations"]
        self.assertGreater(len(violations), 3)
        for one in violations:
            name = f"{one['kind']}:{one['element']}:{one['scenario']}"
            self.assert_close(each[name][one["step"]], one["value"])
        values = each.filter(like=":")
        self.assertEqual((values > TOLERANCE).sum().sum(), len(violations))
        largest = self.export("economic", 1).filter(like=":")
        groups = values.T.groupby(lambda name: "{0}:*:{2}".format(*name.split(":"))).max().T
        pd.testing.assert_frame_equal(largest, groups, check_like=True, check_dtype=False)
        bare = self.export("economic", 1, export={"samples": True, "constraints": "none"})
        pd.testing.assert_frame_equal(bare, each.drop(columns=values.columns))

    def test_it_changes_no_result_and_a_run_without_it_removes_only_an_export(self):
        self.export("tree", oracle=analytic("disc"))
        schedule = (self.out / "schedule.csv").read_text()
        self.run_case(self.case, f"--set=oracle={json.dumps(analytic('disc'))}", pipeline="tree")
        self.assertEqual((self.out / "schedule.csv").read_text(), schedule)
        self.assertEqual(read_json(self.out / "result.json")["samples"], self.result["samples"])
        self.assertFalse((self.out / "samples.csv").exists())
        (self.out / "samples.csv").write_text("mine\n")
        self.run_case(self.case)
        self.assertEqual((self.out / "samples.csv").read_text(), "mine\n")

    def test_a_file_that_finds_no_room_costs_no_result(self):
        def limit_file_size():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, 2_000_000))

        self.export()
        command = [BUILD / "bin/gridbrace", "run", "default", "--case", BARAN33, "--out", self.out]
        command.append("--set=export={samples: true, constraints: all}")
        done = subprocess.run(command, capture_output=True, text=True, preexec_fn=limit_file_size)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(done.stderr.count("the samples are not exported"), 1)
        self.assertEqual(list(self.out.glob("*samples*")), [])

    def test_each_run_of_an_experiment_has_its_own(self):
        entry = {"pipeline": "default", "set": {"export.samples": True}}
        study = {"format": "gridbrace-experiment/1", "pipelines": [entry], "repeats": 2}
        (self.folder / "study.yaml").write_text(json.dumps(study | {"cases": ["case.yaml"]}))
        self.gridbrace("experiment", "study.yaml", "--out", "study")
        runs = list(self.folder.glob("study/runs/*"))
        self.assertEqual(len(runs), 2)
        for run in runs:
            self.result = read_json(run / "result.json")
            self.assert_complete(pd.read_csv(run / "samples.csv"))


if __name__ == "__main__":
    unittest.main()
