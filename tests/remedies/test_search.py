"""Remedies whose right values are arithmetic, and the rules that start and stop their search."""

import json
import re
import shlex
import signal
import subprocess
import unittest

from feeder import ISLANDING, WithFeeder, feeder, generator
from program import PROGRAM

EVENING = [0.5, 1.15, 2.5, 0.8, 1.2, 0.9]


def short_island(profile=EVENING, **sections):
    """Its island has 1 MW, so 0.15 MW is missing in the first step that fails, and 1.5 at most."""
    defaults = {"generators": {"G": generator(1)}, "scenarios": {"outages": ISLANDING}}
    return feeder(profile, **defaults | sections)


class WithRemedies(WithFeeder):
    def remedies(self, grid, *settings, **keys):
        """By their kinds. Each must give a plain run a schedule at its cost."""
        result = self.result(grid, *settings, statuses=[1], **keys)
        self.assertEqual(result["remedy_search"]["outcome"], "complete")
        self.assertNotIn("could not be tried", result["remedy_search"]["note"] or "")
        for remedy in result["remedies"]:
            rerun = self.result(grid, *settings, *remedy["set"], statuses=[0], **keys)
            self.assertEqual((rerun["cost"], True), (remedy["cost"], remedy["cost_is_final"]))
        return {" and ".join(sorted(remedy["kinds"])): remedy for remedy in result["remedies"]}

    def assert_least(self, added, least):
        self.assertTrue(least <= added <= 1.1 * least, f"{added} against {least}")

    def generators(self, remedy):
        """The MW that it adds by bus."""
        found = re.findall(r"bus: (\d+), min_mw: 0, max_mw: ([^,]+)", " ".join(remedy["set"]))
        return {int(bus): float(mw) for bus, mw in found}

    def value(self, remedy, path):
        (value,) = (text.split("=")[1] for text in remedy["set"] if text.startswith(path + "="))
        return json.loads(value)


class Kinds(WithRemedies):
    def test_added_generation_costs_no_less_than_the_top_of_a_cost_curve(self):
        bent = generator(1, cost_per_mwh=None, cost_curve=[[0, 0], [0.5, 30], [1, 130]])
        result = self.result(short_island([1.15], generators={"G": bent}), statuses=[1])
        self.assertIn("priced at 200 ", result["remedies"][0]["text"])

    def test_an_island_that_lacks_power(self):
        grid = short_island()
        (reason,) = self.result(grid, "remedies=false")["diagnosis"]
        self.assertIn("2.5 MW of load at 02:00 (step 2)", reason)
        self.assertIn("at least 1.5 MW is missing", reason)
        remedies = self.remedies(grid)
        self.assertEqual(list(remedies), ["generation", "shedding", "outage"])
        self.assert_least(sum(self.generators(remedies["generation"]).values()), 1.5)
        self.assertEqual(
            remedies["shedding"]["set"],
            ["case.scenarios.outages.main_grid.shedding=true", "case.loads.homes.sheddable=true"],
        )
        self.assertEqual(
            (remedies["outage"]["text"], remedies["outage"]["set"]),
            (
                "Give up outage main_grid from 01:00 to 03:00 and from 04:00 to 05:00 "
                "(steps 1 to 2, 4).",
                ["case.scenarios.waived_steps={main_grid: [[1, 2], 4]}"],
            ),
        )

    def test_generation_goes_behind_an_overloaded_line(self):
        remedies = self.remedies(feeder([1, 1.4], loads_mw=(0, 3, 1), ratings_mva=(0, 1)))
        self.assertEqual(list(remedies), ["generation", "branch rating"])
        ((bus, mw),) = self.generators(remedies["generation"]).items()
        self.assertEqual(bus, 3)
        self.assert_least(mw, 0.4)
        self.assert_least(
            self.value(remedies["branch rating"], "case.branch_ratings_mva.2-3") - 1, 0.4
        )

    def test_each_island_gets_its_generator(self):
        outages = {"none": {}, "cut": {"each": "line"}}
        grid = feeder([1], loads_mw=(0, 0.3, 2), scenarios={"outages": outages})
        grid.lines[1].ends = 1, 3
        remedies = self.remedies(grid)
        added = self.generators(remedies["generation"])
        self.assertEqual(set(added), {2, 3})
        self.assert_least(added[2], 0.3)
        self.assert_least(added[3], 2)
        self.assertIn("case.scenarios.outages.cut.shedding=true", remedies["shedding"]["set"])
        self.assertIn('"cut:1-2": [0], "cut:1-3": [0]', remedies["outage"]["set"][0])

    def test_each_feeder_gets_its_share_of_one_island(self):
        """From another feeder, only a far larger generator holds the voltage. With one at each
        load no line carries anything, so the least sum is the load's MVA."""
        for loads_mw in (0, 2, 1.5), (0, 1, 1, 1):
            with self.subTest(loads_mw=loads_mw):
                grid = feeder(
                    [1],
                    loads_mw,
                    ratings_mva=[0] * (len(loads_mw) - 1),
                    impedance_pu=0.02 + 0.02j,
                    scenarios={"outages": ISLANDING},
                    limits={"voltage_pu": [0.95, 1.05]},
                )
                for line in grid.lines:
                    line.ends = 1, line.ends[1]
                grid.loads_mva = {bus: mva * (1 + 0.5j) for bus, mva in grid.loads_mva.items()}
                added = self.generators(self.remedies(grid)["generation"])
                self.assert_least(sum(added.values()), sum(map(abs, grid.loads_mva.values())))

    def test_a_size_that_only_holds_the_voltage_is_explained(self):
        """At 0.98 pu the default droop gives a quarter of the rating, so 0.5 Mvar take 2 MW. The
        steep one gives all of it, and the load's 1.118 MVA will do."""
        grid = feeder(
            [1],
            (0, 0, 1 + 0.5j),
            scenarios={"outages": ISLANDING},
            limits={"voltage_pu": [0.98, 1.05]},
        )
        remedy = self.remedies(grid)["generation"]
        self.assert_least(sum(self.generators(remedy).values()), 2)
        droop = re.escape("voltage_droop: [[0.98, 1], [1.02, -1]]")
        steep_mw = re.search(rf"hold the voltage: with {droop}, (\S+) MW will do", remedy["text"])
        self.assert_least(float(steep_mw[1]), abs(1 + 0.5j))

    def test_only_the_plant_and_the_group_that_matter_are_named(self):
        def plant(mw):
            return {"bus": 2, "peak_mw": mw, "rating_mva": 2 * mw, "profile": [1, 0]}

        grid = short_island([0.8, 0.8], renewables={"roof 1.2": plant(0.1), "farm 3.4": plant(2)})
        remedy = self.remedies(grid)["curtailment"]
        self.assertEqual(remedy["set"], ["case.renewables.farm 3.4.curtailable=true"])

        groups = {"a": [2], "b": [3], "c": [4]}
        loads = {name: {"buses": buses, "profile": 1} for name, buses in groups.items()}
        grid = short_island([1], loads_mw=(0, 0.05, 0.3, 0.85), ratings_mva=(0, 0, 0), loads=loads)
        remedy = self.remedies(grid)["shedding"]
        self.assertEqual(remedy["set"][1:], ["case.loads.b.sheddable=true"])
        self.assertIn("sheds up to", remedy["text"])

    def test_a_linear_conflict(self):
        remedies = self.remedies(feeder([9, 12]))
        self.assert_least(self.value(remedies["import limit"], "case.grid.max_buy_mw") - 10, 2)
        self.assert_least(sum(self.generators(remedies["generation"]).values()), 2)

    def test_steps_that_fail_only_together(self):
        # Alone, each step is covered by the battery. Together they lack 0.6 MWh over two hours.
        battery = {"bus": 2, "max_charge_mw": 3, "max_discharge_mw": 1, "rating_mva": 3}
        battery |= {"capacity_mwh": 1, "efficiency": 1, "initial_mwh": 0}
        remedies = self.remedies(short_island([0, 0, 1.8, 1.8], storages={"B": battery}))
        self.assert_least(sum(self.generators(remedies["generation"]).values()), 0.3)
        capacity_mwh = self.value(remedies["storage capacity"], "case.storages.B.capacity_mwh")
        self.assert_least(capacity_mwh - 1, 0.6)
        self.assertRegex(remedies["outage"]["set"][0], r"main_grid: \[[23]\]")

    def test_two_causes_at_once(self):
        plant = {"bus": 2, "peak_mw": 0.2, "rating_mva": 0.1, "profile": [1, 0]}
        remedies = self.remedies(short_island([0.5, 1.5], renewables={"PV": plant}))
        self.assertTrue(all(" and " in kinds for kinds in remedies), list(remedies))
        self.assert_least(
            sum(self.generators(remedies["curtailment and generation"]).values()), 0.5
        )

    def test_the_intact_grid_is_judged_where_the_only_outage_is_given_up(self):
        outages = {"outages": {"main_grid": {"grid": True}}}
        remedy = self.remedies(short_island(scenarios=outages))["outage"]
        self.assertIn("case.scenarios.outages.none={}", remedy["set"])
        overloaded = short_island(scenarios=outages, ratings_mva=(0, 2))
        self.assertNotIn("outage", self.remedies(overloaded))

    def test_a_rolling_run(self):
        remedies = self.remedies(short_island(), "rolling={window: 4}", pipeline="rolling")
        self.assert_least(sum(self.generators(remedies["generation"]).values()), 1.5)

    def test_the_summary_can_be_pasted_into_a_shell(self):
        plant = {"bus": 2, "peak_mw": 2, "rating_mva": 3, "profile": 1}
        grid = short_island([0.8], renewables={"Ann's $farm": plant})
        summary = self.run_case(grid, options=()).stdout
        lines = [line for line in summary.splitlines() if line.lstrip().startswith("--set")]
        self.assertGreaterEqual(len(lines), 2)
        for line in lines:
            command = f"{shlex.quote(str(PROGRAM))} run default --case case.yaml -q {line}"
            done = subprocess.run(command, shell=True, cwd=self.folder, capture_output=True)
            self.assertEqual(done.returncode, 0, line)


class Rules(WithRemedies):
    def search(self, *settings, grid=None, **keys):
        result = self.result(grid or short_island(), *settings, **keys)
        return result["remedy_search"] | {"remedies": result["remedies"]}

    def test_runs_that_do_not_search_say_why(self):
        self.assertEqual(self.search(grid=feeder([1]))["outcome"], "not_needed")
        overloaded = feeder([2], ratings_mva=(0, 1))
        mendable = feeder([2], ratings_mva=(0, 1), generators={"G": generator(2, bus=3)})
        for reason, search in {
            "switched off": self.search("remedies=false"),
            "without a learner": self.search(pipeline="economic"),
            "cut short": self.search("stop.max_iterations=1", grid=mendable),
        }.items():
            self.assertEqual((search["outcome"], search["remedies"]), ("skipped", []))
            self.assertIn(reason, search["note"])
        self.assertTrue(self.remedies(overloaded, "remedies=true", pipeline="economic"))

    def test_an_experiment_searches_only_when_asked(self):
        short_island().write(self.folder, "case")
        study = "format: gridbrace-experiment/1\npipelines: [default]\ncases: [case.yaml]\n"
        (self.folder / "study.yaml").write_text(study)
        subprocess.run(
            [PROGRAM, "experiment", "study.yaml", "--out", "study"],
            cwd=self.folder,
            capture_output=True,
            check=True,
        )
        (path,) = self.folder.glob("study/runs/*/result.json")
        self.assertEqual(json.loads(path.read_text())["remedy_search"]["outcome"], "skipped")

    def test_the_limit_of_work_is_told_and_repeats(self):
        first, second = (self.search("search.effort=0.01") for _ in range(2))
        self.assertEqual(first["outcome"], "cut_short")
        self.assertIn("search.effort", first["note"])
        self.assertEqual(first | {"seconds": 0}, second | {"seconds": 0})

    def test_max_seconds_covers_the_search(self):
        search = self.search("stop.max_seconds=0.001")
        self.assertIn(search["outcome"], ("skipped", "cut_short"))
        self.assertEqual(search["remedies"], [])

    def test_an_interrupt_keeps_the_results_and_what_is_verified(self):
        short_island(EVENING * 200).write(self.folder, "case")
        command = [PROGRAM, "run", "default", "--case", "case.yaml", "--json", "--threads", "1"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, cwd=self.folder, **pipes) as process:
            next(line for line in process.stderr if line.startswith("remedy: "))
            process.send_signal(signal.SIGSTOP)
            on_disk = json.loads((self.folder / "results/result.json").read_text())
            process.send_signal(signal.SIGINT)
            process.send_signal(signal.SIGCONT)
            result = json.loads(process.communicate()[0])
        self.assertEqual(on_disk["status"], "infeasible")
        self.assertEqual(on_disk["remedy_search"]["outcome"], "unfinished")
        self.assertEqual((process.returncode, result["stop_reason"]), (130, "obstacle"))
        self.assertEqual(result["remedy_search"]["outcome"], "cut_short")
        self.assertEqual(result["remedies"][0]["kinds"], ["generation"])
        self.assertFalse(result["remedies"][0]["cost_is_final"])


class Waivers(WithFeeder):
    def test_faults_are_named(self):
        for value, message in {
            "{main_gird: [1]}": 'Did you mean "main_grid"',
            "{main_grid: [[3, 1]]}": "neither a step nor",
            "{main_grid: [[1, 2, 3]]}": "neither a step nor",
            "{main_grid: [6]}": "5",
            "{main_grid: 3}": "list",
        }.items():
            done = self.run_case(
                short_island(), f"case.scenarios.waived_steps={value}", statuses=[2]
            )
            self.assertIn(message, done.stderr.split(value)[-1])

    def test_a_step_without_any_outage_draws_a_warning(self):
        done = self.run_case(feeder([1, 1]), "case.scenarios.waived_steps={none: [1]}")
        self.assertIn("no outage is left in step 1", done.stderr)


if __name__ == "__main__":
    unittest.main()
