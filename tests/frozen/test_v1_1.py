"""What was built against release 1.1, or stored by it, works today."""

import json
import sys
import unittest

from frozen import V1, V1_1, InStudy

# The base case of version 1 with a pump, and a load at 0 MW that an oracle of 1.0 is warned of.
ADDITIONS = [
    "case.flexible_loads.pump={bus: 1, max_mw: 0.2, energy_mwh: 0.3}",
    "case.loads.kiln={bus: 1, p_mw: 0, q_mvar: 0.1, zip: [1, 0, 0]}",
]
# With an import of at most 1 MW, that case costs 323. Its first step can still buy 0.05 MWh at 40,
# and the engine gives the rest of the pump's energy at 100.
LIMITED_COST = 323 + 0.05 * 40 + 0.25 * 100


def settings(*texts):
    return [word for text in texts for word in ("--set", text)]


def worker(script):
    command = [sys.executable, str(V1_1 / "code" / script)]
    return "oracle=" + json.dumps({"plugin": "process", "command": command, "directory": "."})


class Code(InStudy):
    study = V1 / "study"

    def run_with(self, *texts):
        """The result and the messages of a run, which must find the optimum."""
        words = ["run", "default", "--case", "base.yaml", "--out", "mine", "--json"]
        done = self.gridbrace(*words, *settings(*ADDITIONS, *texts))
        result = json.loads(done.stdout)
        self.assertAlmostEqual(result["cost"], LIMITED_COST, delta=0.05)
        self.assertNotIn("may judge", done.stderr)
        return result, done.stderr

    def test_a_driver_works_with_a_backend_that_takes_a_basis(self):
        for language in ("c", "cpp"):
            with self.subTest(language):
                kinds = ("milp", "oracle", "learner")
                result, log = self.run_with(*(f"{kind}=v1_1_{language}_{kind}" for kind in kinds))
                for words in ("got the options", "got the basis", "was asked about threads"):
                    self.assertIn(words, log)
                self.assertAlmostEqual(result["learned_bound"], LIMITED_COST)

    def test_a_sampler_gets_the_master_and_an_oracle_proves_the_optimum(self):
        for language in ("c", "cpp"):
            with self.subTest(language):
                plugins = [f"{kind}=v1_1_{language}_{kind}" for kind in ("oracle", "sampler")]
                result, log = self.run_with(*plugins, "stop.proved_gap=0.001")
                self.assertIn("got the master", log)
                self.assertAlmostEqual(result["lower_bound"], LIMITED_COST, delta=0.35)
                self.assertIn("Losses are left out.", " ".join(result["proof"]["caveats"]))

    def test_workers_are_understood(self):
        for script in ("worker.py", "served.py"):
            with self.subTest(script):
                self.run_with(worker(script))


class Stored(InStudy):
    def stored(self, name):
        return json.loads((self.study / name).read_text())

    def test_cases_and_schedules_mean_what_they_meant(self):
        for case in ("case", "units", "random", "ensemble"):
            with self.subTest(case):
                series = self.gridbrace("inspect", f"{case}.yaml").stdout
                old_series = self.read(f"audits/{case}.series.csv").splitlines()
                for line, old_line in zip(series.splitlines(), old_series, strict=True):
                    self.assertTrue(f"{line},".startswith(f"{old_line},"), line)
                done = self.gridbrace("check", f"{case}.yaml", f"audits/{case}.csv", "--json")
                audit, old = json.loads(done.stdout), self.stored(f"audits/{case}.json")
                self.assertAlmostEqual(audit["cost"], old["cost"], places=5)
                self.assertAlmostEqual(audit["worst"], old["worst"], places=5)
                for total, old_total in zip(audit["totals"], old["totals"], strict=True):
                    self.assertAlmostEqual(total["value"], old_total["value"], places=5)

    def test_runs_keep_their_costs_keys_and_columns(self):
        self.gridbrace("run", "pipeline.yaml", "--out", "new_run")
        self.assert_names_stay("run", "new_run", count=7)
        cost = self.stored("run/result.json")["cost"]
        self.assertAlmostEqual(json.loads(self.read("new_run/result.json"))["cost"], cost, delta=3)
        self.gridbrace("run", "default", "--case", "short.yaml", "--out", "new_short", status=1)
        self.assert_names_stay("short", "new_short", count=3)

    def test_an_experiment_keeps_its_keys_and_columns(self):
        self.gridbrace("experiment", "experiment.yaml", "--out", "new")
        self.assert_names_stay("experiment", "new", count=6)

    def test_check_prove_and_the_set_up_of_workers_keep_their_keys_and_columns(self):
        new = self.folder / "new"
        new.mkdir()
        tables = ["--units", "new/units.csv", "--branches", "new/branches.csv"]
        for name, words in (
            ("check", ["case.yaml", "run/schedule.csv", "--monte-carlo", "3", *tables]),
            ("prove", ["case.yaml", "run/schedule.csv", "--gap", "0.01"]),
            ("survival", ["random.yaml", "audits/random.csv"]),
        ):
            command = "prove" if name == "prove" else "check"
            (new / f"{name}.json").write_text(self.gridbrace(command, *words, "--json").stdout)
        self.gridbrace(
            "check", "case.yaml", "run/schedule.csv", "--set", worker("worker.py"), status=1
        )
        (self.folder / "setup.json").rename(new / "setup.json")
        self.assert_names_stay("outputs", "new", count=6)

    def test_stored_remedies_still_help(self):
        remedies = self.stored("short/result.json")["remedies"]
        self.assertEqual(len(remedies), 2)
        for remedy in remedies:
            self.gridbrace("run", "default", "--case", "short.yaml", *settings(*remedy["set"]))

    def test_the_folders_open_whole(self):
        run, short = self.stored("run/result.json"), self.stored("short/result.json")
        for folder, texts in (
            ("run", [f"{run['cost']:.2f}", f"{run['lower_bound']:.2f}", "Marginal cost", "diesel"]),
            ("short", [remedy["text"] for remedy in short["remedies"]]),
            ("experiment", ["220.00", "97.00%"]),
        ):
            with self.subTest(folder):
                self.assertNotIn("arning", self.gridbrace("report", folder).stderr)
                for text in texts:
                    self.assertTrue(text in self.read(f"{folder}/report.html"), text)

    def test_an_experiment_resumes_and_keeps_its_finished_runs(self):
        finished_rows = self.read("experiment/runs.csv").splitlines()[1:]
        longer = "format: gridbrace-experiment/1\nextends: experiment.yaml\nrepeats: 2"
        (self.folder / "longer.yaml").write_text(longer)
        done = self.gridbrace("experiment", "longer.yaml", "--out", "experiment")
        self.assertIn("2 finished before, 2 to do", done.stdout + done.stderr)
        for row in finished_rows:
            self.assertIn(row, self.read("experiment/runs.csv"))

    def test_an_experiment_runs_only_the_cases_that_it_picks(self):
        self.gridbrace("experiment", "picked.yaml", "--out", "picked")
        rows = self.read("picked/runs.csv").splitlines()[1:]
        self.assertEqual([row.split(",")[1] for row in rows], ["units"])


if __name__ == "__main__":
    unittest.main()
