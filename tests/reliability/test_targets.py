"""Survival targets under random errors, against closed forms and enumeration."""

import itertools
import json
import math
import subprocess
import sys
import unittest
from pathlib import Path

from scipy.optimize import minimize_scalar
from weak_link import (
    LINK_MW,
    LOAD_ERROR,
    NORMAL,
    WithTarget,
    chance_to_hold,
    feeder,
    generator,
    generator_mw_for,
    weak_link,
)

sys.path.append(str(Path(__file__).resolve().parents[1] / "physics"))
from program import PROGRAM


def island(loads_mw, survival, generators):
    """It holds as long as the running generators together can carry the load."""
    scenarios = {
        "outages": {"main_grid": {"grid": True}},
        "survival": {"load_error": LOAD_ERROR, "time_correlation": 0} | survival,
    }
    return feeder(loads_mw, (0, 1), (0,), 1e-6 + 1e-6j, generators=generators, scenarios=scenarios)


def chance_to_carry(load_mw, capacity_mw):
    return NORMAL.cdf((capacity_mw / load_mw - 1) / LOAD_ERROR)


class Quantiles(WithTarget):
    def test_one_step_keeps_the_margin_of_the_normal_quantile(self):
        for target in (0.6, 0.9, 0.99):
            result = self.result(weak_link([1], {"target": target}), statuses=[0])
            chance = chance_to_hold(1, self.column("G.mw")[0])
            self.assert_just_meets(chance, target)
            survival = result["survival"]
            self.assertAlmostEqual(survival["step_risks"][0], 1 - chance, delta=1e-3)
            spread = math.sqrt(chance * (1 - chance) / survival["check"]["draws"])
            self.assertAlmostEqual(survival["share"], chance, delta=3.5 * spread)
            self.assertAlmostEqual(survival["cost_without_target"], 70, delta=0.01)
            self.assertLessEqual(result["lower_bound"], survival["cost_without_target"])

    def test_steps_that_fail_together_need_no_more_margin_than_one(self):
        self.result(weak_link([1] * 24, {"target": 0.9, "time_correlation": 1}), statuses=[0])
        self.assert_just_meets(chance_to_hold(1, min(self.column("G.mw"))), 0.9)

    def test_risk_goes_where_margin_is_expensive(self):
        prices = [80, 10]
        result = self.result(weak_link([1, 1], {"target": 0.9}, prices), statuses=[0])
        chance = math.prod(chance_to_hold(1, mw) for mw in self.column("G.mw"))
        self.assert_just_meets(chance, 0.9)

        def cost(first):
            powers = [generator_mw_for(1, first), generator_mw_for(1, chance / first)]
            return sum(90 * mw + price * (1 - mw) for mw, price in zip(powers, prices, strict=True))

        least = minimize_scalar(cost, bounds=(chance + 1e-6, 1 - 1e-6), method="bounded").fun
        uniform = cost(math.sqrt(chance))
        self.assertGreaterEqual(result["cost"], least - 1e-3)
        self.assertLess(result["cost"] - least, 0.15 * (uniform - least))

    def test_the_commitment_is_the_cheapest_by_enumeration(self):
        loads, target = [0.80, 0.84, 0.87, 0.89, 0.6], 0.88
        running = {"no_load_cost_per_hour": 10, "rating_mva": 3}
        units = {"A": generator(1, **running), "B": generator(1, **running)}
        result = self.result(island(loads, {"target": target}, units), statuses=[0])

        def chance(counts):
            return math.prod(map(chance_to_carry, loads, counts))

        fewest = min(
            sum(counts)
            for counts in itertools.product((1, 2), repeat=len(loads))
            if chance(counts) >= target
        )
        counts = [a + b for a, b in zip(self.column("A.on"), self.column("B.on"), strict=True)]
        self.assertGreaterEqual(chance(counts), target)
        self.assertEqual(sum(counts), fewest)
        self.assertAlmostEqual(result["cost"], 10 * fewest + 50 * sum(loads), delta=0.01)

    def test_curtailment_stays_a_share_of_what_the_plant_gives(self):
        """The export is (1 - curtailed) (1 + 0.2 z) less a certain load. The link limits it."""
        plant = {"bus": 2, "peak_mw": 1, "rating_mva": 3, "profile": 1, "curtailable": True}
        survival = {"target": 0.9, "load_error": 0, "renewables_error": 0.2}
        grid = weak_link([0.1], survival, generators={}, renewables={"W": plant})
        grid.case["grid"]["sell_price"] = 40
        for gradients in ("true", "false"):
            self.result(grid, f"oracle.gradients={gradients}", statuses=[0])
            kept = 1 - self.column("W.curtailed_mw")[0]
            self.assert_just_meets(NORMAL.cdf(((LINK_MW + 0.1) / kept - 1) / 0.2), 0.9)

    def test_a_local_limit_gets_a_failure_mode_of_its_own(self):
        """Only the small group at the far end loads the weak line, and it errs on its own."""
        survival = {"target": 0.9, "load_error": LOAD_ERROR, "unit_correlation": 0}
        grid = feeder([1], (0, 5, 1), (0, LINK_MW), 1e-6 + 1e-6j, scenarios={"survival": survival})
        grid.case["loads"]["far"] = {"buses": [3], "profile": 1}
        grid.case["generators"] = {"G": generator(3, bus=3, max_mvar=0)}
        result = self.result(grid, statuses=[0])
        self.assertEqual(result["survival"]["scenarios"], 3)
        self.assert_just_meets(chance_to_hold(1, self.column("G.mw")[0]), 0.9)


class Verdicts(WithTarget):
    def test_a_target_out_of_reach_is_not_found_and_tells_what_was_reached(self):
        grid = island([0.85], {"target": 0.99}, {"G": generator(1, rating_mva=3)})
        result = self.result(grid, statuses=[1])
        self.assertEqual((result["status"], result["stop_reason"]), ("not_found", "target_missed"))
        self.assertEqual((result["cost"], result["survival"]["met"]), (None, False))
        self.assertAlmostEqual(result["survival"]["share"], chance_to_carry(0.85, 1), delta=0.012)
        self.assertIn(f"{100 * result['survival']['share']:.2f}%", result["diagnosis"][0])
        self.assertIn("main_grid", result["diagnosis"][1])
        self.assertEqual(result["remedy_search"]["outcome"], "skipped")
        self.assertFalse((self.folder / "out/schedule.csv").exists())
        self.assertEqual(self.column("G.on", "out/closest.csv"), [1])

    def test_other_steps_make_up_for_one_that_cannot_be_safer(self):
        loads = [1, 0.8, 0.8, 0.8]
        limited = {"G": generator(generator_mw_for(1, 0.93), max_mvar=0, rating_mva=3)}
        self.result(weak_link(loads, {"target": 0.9}, generators=limited), statuses=[0])
        self.assert_just_meets(math.prod(map(chance_to_hold, loads, self.column("G.mw"))), 0.9)

    def test_only_the_cases_own_scenarios_make_it_infeasible(self):
        result = self.result(island([1.2], {"target": 0.9}, {"G": generator(1)}), statuses=[1])
        self.assertEqual((result["status"], result["survival"]["share"]), ("infeasible", None))

    def test_deviations_must_hold_as_well(self):
        grid = weak_link([1], {"target": 0.9})
        grid.case["scenarios"]["deviations"] = {"high": {"load": 1.3}}
        result = self.result(grid, statuses=[0])
        self.assertAlmostEqual(self.column("G.mw")[0], 1.3 - LINK_MW, delta=1e-3)
        self.assertEqual(result["survival"]["runs"], 1)

    def test_a_proof_bounds_the_case_without_the_target_and_keeps_the_schedule(self):
        result = self.result(weak_link([1], {"target": 0.9}), "stop.proved_gap=0.001", statuses=[0])
        self.assert_just_meets(chance_to_hold(1, self.column("G.mw")[0]), 0.9)
        self.assertLessEqual(result["lower_bound"], 70.001)
        self.assertNotEqual(result["proof"]["stop_reason"], "gap")

    def test_check_judges_the_target(self):
        grid = weak_link([1], {"target": 0.9})
        for chance, status in ((0.95, 0), (0.9, 0), (0.85, 1)):
            done = self.check(grid, {"G.on": [1], "G.mw": [generator_mw_for(1, chance)]}, "--json")
            audit = json.loads(done.stdout)
            self.assertEqual((done.returncode, audit["violations"]), (status, []))
            self.assertEqual([audit["feasible"], audit["survival"]["met"]], [status == 0] * 2)
            self.assertAlmostEqual(audit["survival"]["share"], chance, delta=0.025)

    def test_few_or_mild_draws_do_not_replace_the_targets_own(self):
        grid, risky = weak_link([1], {"target": 0.9}), {"G.on": [1], "G.mw": [0.59]}
        for options in (["--monte-carlo", 3], ["--monte-carlo", 2000, "--load-error", 0.01]):
            audit = json.loads(self.check(grid, risky, "--json", *options).stdout)
            check = audit["survival"]["check"]
            self.assertEqual((check["draws"], check["load_error"]), (2000, LOAD_ERROR))
            self.assertFalse(audit["feasible"])

    def test_a_pipeline_without_an_oracle_says_that_it_ignores_the_target(self):
        done = self.run_case(weak_link([1], {"target": 0.9}), "oracle=null", pipeline="economic")
        self.assertIn("ignores the survival target", done.stderr)
        self.assertIsNone(json.loads(done.stdout)["survival"])

    def test_bad_settings_are_refused_by_name(self):
        for survival, words in (
            ({}, '"target"'),
            ({"target": 95}, "0.95 for 95%"),
            ({"target": 1}, '"deviations"'),
            ({"target": 0.99, "draws": 50}, "at least 100"),
            ({"target": 0.9, "load_eror": 0.1}, "load_error"),
            ({"target": 0.9, "ensemble": "e.csv", "draws": 50}, "the ensemble replaces"),
        ):
            done = self.run_case(weak_link([1], survival), statuses=[2])
            self.assertIn(words, done.stderr)
            self.assertIn("case.yaml:", done.stderr)


class Pipelines(WithTarget):
    LOADS = (1, 0.9, 1.1, 0.8)

    def chance(self):
        return math.prod(map(chance_to_hold, self.LOADS, self.column("G.mw")))

    def test_a_rolling_run_meets_the_target_over_the_whole_horizon(self):
        result = self.result(weak_link(self.LOADS, {"target": 0.9}), "rolling={window: 2}")
        self.assertEqual((result["status"], len(result["windows"])), ("feasible", 3))
        self.assert_just_meets(self.chance(), 0.9)

    def test_a_window_that_misses_a_generated_scenario_has_not_failed(self):
        """The peak holds with a chance of 0.898 at best, less than the search asks at first."""
        small = {"G": generator(0.74, max_mvar=0, rating_mva=2)}
        for target, rounds, ending in (
            (0.88, 100, ("feasible", "converged")),
            (0.89, 2, ("feasible", "max_iterations")),
            (0.95, 2, ("not_found", "max_iterations")),
        ):
            grid = weak_link((0.2, 0.2, 1.1, 0.2), {"target": target}, generators=small)
            result = self.result(grid, "rolling={window: 2}", f"stop.max_iterations={rounds}")
            self.assertEqual((result["status"], result["stop_reason"]), ending)
            self.assertTrue(result["audit"]["feasible"])
            self.assertEqual([window["status"] for window in result["windows"]], ["feasible"] * 3)
            costs = [window["cost"] for window in result["windows"]]
            self.assertAlmostEqual(sum(costs), result["audit"]["cost"])

    def test_the_papers_method_meets_it_too(self):
        running = {"G": generator(3, max_mvar=0, min_output_mw=0.1)}
        grid = weak_link(self.LOADS, {"target": 0.9}, generators=running)
        self.result(grid, pipeline="sensitivity", statuses=[0])
        self.assertGreaterEqual(self.chance(), 0.9)

    def test_an_oracle_that_couples_steps_sees_the_errors(self):
        grid = weak_link(self.LOADS, {"target": 0.8, "draws": 500})
        grid.case["grid"]["rating_mva"] = 10
        library = next(PROGRAM.parents[1].rglob("test_transformer.so"))
        oracles = f"oracle=[acpf, {{plugin: '{library}', rating_mva: 0.6}}]"
        result = self.result(grid, oracles, statuses=[0])
        self.assertGreater(result["cost"], result["survival"]["cost_without_target"] + 1)
        words = ("check", "case.yaml", "out/schedule.csv", "--set", oracles, "--json")
        audit = json.loads(self.call(*words, "--monte-carlo", 2000, "--seed", 5).stdout)
        self.assertTrue(0.78 < audit["survival"]["share"] < 0.9, audit["survival"]["share"])

    def test_threads_change_nothing(self):
        grid = weak_link(self.LOADS, {"target": 0.9}, [80, 10, 50, 30])
        first = self.result(grid)["survival"], self.column("G.mw")
        command = [PROGRAM, "run", "default", "--case", "case.yaml", "--out", "out", "--json"]
        done = subprocess.run([*command, "--threads", "3"], cwd=self.folder, capture_output=True)
        self.assertEqual((json.loads(done.stdout)["survival"], self.column("G.mw")), first)


if __name__ == "__main__":
    unittest.main()
