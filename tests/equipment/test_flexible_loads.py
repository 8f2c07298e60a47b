"""Flexible loads, against optima that are found without the MILP, and against fixed loads."""

import itertools
import json
import logging
import math
import subprocess
import sys
import unittest
import warnings
from pathlib import Path
from random import Random

sys.path.append(str(Path(__file__).resolve().parents[1] / "physics"))
from program import HERE, PROGRAM, WithProgram  # noqa: E402

# A chain 1 - 2 - 3, with a load of 1 MW at bus 2. Only the branch to bus 3 has a rating.
NETWORK = """function mpc = chain
mpc.version = '2';
mpc.baseMVA = 10;
mpc.bus = [1 3 0 0 0 0 1 1 0 20 1 1.1 0.9; 2 1 1 0.1 0 0 1 1 0 20 1 1.1 0.9;
           3 1 0 0 0 0 1 1 0 20 1 1.1 0.9];
mpc.gen = [1 0 0 Inf -Inf 1 10 1 Inf 0];
mpc.branch = [1 2 0.001 0.002 0 0 0 0 0 0 1; 2 3 0.0001 0.0001 0 0.8 0 0 0 0 1];
"""
PRICES = [50, 20, 30, 40]
NO_ORACLE = ("--set", "oracle=null")


def chain(prices=PRICES, minutes=60, **sections):
    grid = {"bus": 1, "max_buy_mw": 9, "max_sell_mw": 0, "buy_price": prices, "sell_price": -99}
    return {
        "format": "gridbrace-case/1",
        "network": "chain.m",
        "horizon": {"steps": len(prices), "step_minutes": minutes} | sections.pop("horizon", {}),
        "grid": grid | sections.pop("grid", {}),
    } | sections


def one_load(**keys):
    return {"EV": {"bus": 3, "max_mw": 1, "energy_mwh": 1.5} | keys}


def engine(**keys):
    return {"G": {"bus": 2, "min_mw": 0, "max_mw": 1.3, "cost_per_mwh": 500} | keys}


class WithChain(WithProgram):
    def write(self, case):
        (self.folder / "chain.m").write_text(NETWORK)
        (self.folder / "case.yaml").write_text(json.dumps(case, indent=1))
        return "case.yaml"

    def solve(self, case, *options, pipeline="economic"):
        self.call("run", pipeline, "--case", self.write(case), "--out", "out", *options)
        return json.loads((self.folder / "out/result.json").read_text())

    def drawn_mw(self, name="EV"):
        return [float(row[f"{name}.mw"]) for row in self.table("out/schedule.csv")]

    def assert_near(self, values, wanted, delta=1e-6):
        self.assertEqual(len(values), len(wanted))
        for value, one in zip(values, wanted, strict=True):
            self.assertAlmostEqual(value, one, delta=delta, msg=values)


def whole_case(seed):
    """All powers and energies are whole numbers. For each commitment the rest is a network flow,
    so some optimum is whole too."""
    dice = Random(seed)
    loads = {}
    for name in "AB":
        first = dice.randint(0, 1)
        last = dice.randint(first + 1, 3)
        most = [dice.randint(1, 2) for _ in range(4)]
        loads[name] = {
            "bus": dice.choice([2, 3]),
            "max_mw": most,
            "energy_mwh": dice.randint(1, sum(most[first : last + 1]) - 1),
            "first_step": first,
            "last_step": last,
            "stops_in_outage": dice.random() < 0.5,
        }
    keys = {"min_mw": 1, "max_mw": 3, "cost_per_mwh": 45, "start_cost": dice.randint(0, 40)}
    return chain(
        [dice.randint(-10, 90) for _ in range(4)],
        grid={"max_buy_mw": dice.randint(1, 3)},
        generators=engine(**keys, no_load_cost_per_hour=dice.randint(0, 20)),
        flexible_loads=loads,
        reserve={"min_mw": dice.choice([-9, -2, -1, 0])},
    )


def enumerated_cost(case):
    unit, loads = case["generators"]["G"], case["flexible_loads"].values()

    def plans_of(load):
        window = range(load["first_step"], load["last_step"] + 1)
        powers = [range(mw + 1 if t in window else 1) for t, mw in enumerate(load["max_mw"])]
        return [plan for plan in itertools.product(*powers) if sum(plan) == load["energy_mwh"]]

    def cost_of(plans, outputs):
        cost = 0
        for step, output in enumerate(outputs):
            drawn = [(plan[step], load) for plan, load in zip(plans, loads, strict=True)]
            bought = 1 + sum(mw for mw, _ in drawn) - output
            critical = 1 + sum(mw for mw, load in drawn if not load["stops_in_outage"])
            reserve = unit["max_mw"] * (output > 0) - critical
            if not 0 <= bought <= case["grid"]["max_buy_mw"] or reserve < case["reserve"]["min_mw"]:
                return math.inf
            cost += bought * case["grid"]["buy_price"][step] + output * unit["cost_per_mwh"]
            if output > 0:
                cost += unit["no_load_cost_per_hour"]
                cost += unit["start_cost"] * (step == 0 or outputs[step - 1] == 0)
        return cost

    return min(
        cost_of(plans, outputs)
        for plans in itertools.product(*map(plans_of, loads))
        for outputs in itertools.product(range(4), repeat=4)
    )


def pypsa_cost(case):
    """Each flexible load is a link into a store that must be full at the end."""
    import pypsa

    steps = range(case["horizon"]["steps"])
    network = pypsa.Network()
    network.set_snapshots(steps)
    network.snapshot_weightings[:] = case["horizon"]["step_minutes"] / 60
    network.add("Bus", "all")
    network.add("Load", "load", bus="all", p_set=1)
    grid, unit = case["grid"], case["generators"]["G"]
    prices = [float(price) for price in grid["buy_price"]]
    network.add("Generator", "grid", bus="all", p_nom=grid["max_buy_mw"], marginal_cost=prices)
    network.add(
        "Generator", "G", bus="all", p_nom=unit["max_mw"], marginal_cost=unit["cost_per_mwh"]
    )
    for name, load in case["flexible_loads"].items():
        is_open = [float(load["first_step"] <= step <= load["last_step"]) for step in steps]
        is_last = [float(step == steps[-1]) for step in steps]
        network.add("Bus", name)
        network.add("Link", name, bus0="all", bus1=name, p_nom=load["max_mw"], p_max_pu=is_open)
        network.add("Store", name, bus=name, e_nom=load["energy_mwh"], e_min_pu=is_last)
    network.optimize(solver_name="highs", log_to_console=False)
    return network.objective


def real_case(seed, steps=12):
    dice = Random(seed)
    minutes, loads = dice.choice([15, 30, 120]), {}
    for name in "ABC":
        first, last = dice.randint(0, steps // 2 - 1), dice.randint(steps // 2, steps - 1)
        most_mw = dice.uniform(0.2, 1)
        most_mwh = most_mw * (last + 1 - first) * minutes / 60
        loads[name] = {"bus": 2, "max_mw": most_mw, "energy_mwh": most_mwh * dice.uniform(0.1, 1)}
        loads[name] |= {"first_step": first, "last_step": last}
    return chain(
        [dice.uniform(-10, 90) for _ in range(steps)],
        minutes,
        grid={"max_buy_mw": 1.7},
        generators=engine(max_mw=3, cost_per_mwh=70),
        flexible_loads=loads,
    )


class Optima(WithChain):
    def test_the_cost_is_that_found_by_enumeration(self):
        solved = 0
        for seed in range(20):
            with self.subTest(seed=seed):
                case = whole_case(seed)
                result, wanted = self.solve(case, *NO_ORACLE), enumerated_cost(case)
                if wanted == math.inf:
                    self.assertEqual(result["status"], "infeasible")
                else:
                    self.assertAlmostEqual(result["cost"], wanted, 6)
                    solved += 1
        self.assertGreater(solved, 12)

    def test_the_cost_is_that_of_pypsa(self):
        logging.disable(logging.WARNING)
        for seed in range(2):
            with self.subTest(seed=seed), warnings.catch_warnings(action="ignore"):
                case = real_case(seed)
                self.assertAlmostEqual(self.solve(case, *NO_ORACLE)["cost"], pypsa_cost(case), 5)

    def test_a_step_that_the_times_cover_in_part_gets_its_share(self):
        load = one_load(**{"from": "2024-01-31 01:30", "until": "2024-01-31 03:15"}, energy_mwh=1.6)
        self.solve(chain(horizon={"start": "2024-01-31 00:00"}, flexible_loads=load), *NO_ORACLE)
        self.assert_near(self.drawn_mw(), [0, 0.5, 1, 0.1])

    def test_a_conflict_names_the_energy(self):
        result = self.solve(chain(grid={"max_buy_mw": 1.2}, flexible_loads=one_load()), *NO_ORACLE)
        self.assertEqual(result["status"], "infeasible")
        self.assertIn("flexible_loads.EV.energy_mwh", " ".join(result["diagnosis"]))

    def test_a_load_at_a_dead_bus_has_no_schedule(self):
        self.write(chain(flexible_loads=one_load()))
        (self.folder / "chain.m").write_text(NETWORK.replace("0.8 0 0 0 0 1", "0.8 0 0 0 0 0"))
        result, _ = self.schedule("case.yaml")
        self.assertEqual(result["status"], "infeasible")
        self.assertIn("flexible_loads.EV.energy_mwh", " ".join(result["diagnosis"]))


class PowerFlows(WithChain):
    def test_it_acts_as_a_fixed_load_of_its_power_unless_it_stops(self):
        drawn = [0.2, 0.7, 0, 0.6]
        outages = {"none": {}, "island": {"grid": True}, "other": {"grid": True}}
        common = {"generators": engine(max_mw=3), "scenarios": {"outages": outages}}

        def states(schedule, **sections):
            rows = [{"G.on": 1, "G.mw": 0.5} | row for row in schedule]
            self.check(self.write(chain(**common, **sections)), rows, "--state", "state.csv")
            return self.table("state.csv")

        load = one_load(power_factor=0.8, stops_in_outage=["other"])
        flexible = states([{"EV.mw": mw} for mw in drawn], flexible_loads=load)
        fixed = states([{}] * 4, loads={"EV": {"bus": 3, "p_mw": drawn, "power_factor": 0.8}})
        without = states([{}] * 4)
        self.assertEqual(len(flexible), 36)
        for row, on, off in zip(flexible, fixed, without, strict=True):
            for key in "vm_pu", "df_hz":
                wanted = off if row["outage"] == "other" else on
                self.assertAlmostEqual(float(row[key]), float(wanted[key]), 8)

    def test_each_method_keeps_it_within_a_line_rating(self):
        case = chain(flexible_loads=one_load())
        best = sum(PRICES) + 0.8 * 20 + 0.7 * 30
        for options in (), ("--set", "oracle.gradients=false"):
            result = self.solve(case, *options, pipeline="default")
            self.assertAlmostEqual(result["cost"], best, delta=0.01)
            self.assert_near(self.drawn_mw(), [0, 0.8, 0.7, 0], 1e-3)
        for pipeline in "tree", "oblique", "sensitivity":
            with self.subTest(pipeline=pipeline):
                result = self.solve(case, pipeline=pipeline)
                self.assertEqual(result["status"], "feasible")
                self.assertLess(result["cost"], 1.03 * best)

    def test_an_island_limits_it_only_if_it_does_not_stop(self):
        outages = {"none": {}, "storm": {"grid": True, "first_step": 1, "last_step": 1}}
        sections = {"generators": engine(), "scenarios": {"outages": outages}}
        for stops, wanted in (False, [0, 0.3, 0.8, 0.4]), (True, [0, 0.8, 0.7, 0]):
            case = chain(flexible_loads=one_load(stops_in_outage=stops), **sections)
            self.solve(case, pipeline="default")
            self.assert_near(self.drawn_mw(), wanted, 0.01)

    def test_it_needs_supply_unless_it_stops(self):
        outages = {"none": {}, "dig": {"lines": [[2, 3]], "first_step": 1, "last_step": 1}}
        case = chain(flexible_loads=one_load(), scenarios={"outages": outages})
        rows = [{"EV.mw": mw} for mw in (0, 0.75, 0.75, 0)]
        (violation,) = self.check(self.write(case), rows)["violations"]
        self.assertIn("no supply at flexible load EV, at 01:00", violation["text"])
        self.solve(case, pipeline="default")
        self.assert_near(self.drawn_mw(), [0, 0, 0.8, 0.7], 1e-3)
        case["flexible_loads"]["EV"]["stops_in_outage"] = True
        self.assertTrue(self.check(self.write(case), rows)["feasible"])

    def test_remedies_cure_a_load_that_its_line_cannot_carry(self):
        result = self.solve(chain(flexible_loads=one_load(energy_mwh=3.8)), pipeline="default")
        self.assertNotEqual(result["status"], "feasible")
        settings = [word for text in result["remedies"][0]["set"] for word in ("--set", text)]
        self.assertEqual(self.schedule("case.yaml", *settings)[0]["status"], "feasible")

    def test_forecast_errors_leave_it_as_scheduled(self):
        self.write(chain(flexible_loads=one_load()))
        for mw, survived in (0.79, 50), (0.81, 0):
            rows = [{"EV.mw": power} for power in (0, mw, 1.5 - mw, 0)]
            audit = self.check("case.yaml", rows, "--monte-carlo", 50, "--load-error", 0.2)
            self.assertEqual(audit["monte_carlo"]["all_outages"]["survived"], survived)

    def test_a_worker_that_knows_injections_sees_its_power(self):
        (self.folder / "worker.py").write_text(
            f"import sys\nsys.path.insert(0, {str(HERE.parents[1] / 'sdk/python')!r})\n"
            "from gridbrace_oracle import serve\n"
            "serve(lambda point: {'draw': -point.mw('EV') - 0.6}, knows_additions=['injections'])\n"
        )
        oracle = {"plugin": "process", "command": [sys.executable, "-B", "worker.py"]}
        options = "--set", f"oracle={json.dumps(oracle)}"
        self.solve(chain(flexible_loads=one_load()), *options, pipeline="default")
        self.assert_near(self.drawn_mw(), [0, 0.6, 0.6, 0.3], 1e-3)

    def test_a_proved_bound_lies_just_below_the_optimum(self):
        outages = {"none": {}, "storm": {"grid": True, "first_step": 1, "last_step": 1}}
        sections = {"generators": engine(), "scenarios": {"outages": outages}}
        for stops in False, True:
            case = chain(flexible_loads=one_load(stops_in_outage=stops), **sections)
            result = self.solve(case, pipeline="default")
            done = self.call("prove", "case.yaml", "out/schedule.csv", "--json", "--gap", 1e-3)
            bound = json.loads(done.stdout)["lower_bound"]
            self.assertLessEqual(bound, result["cost"] + 1e-6)
            self.assertGreater(bound, max(0.99 * result["cost"], result["economic_cost"]))

    def test_acpf_keeps_the_rules_of_the_interface(self):
        outages = {"none": {}, "island": {"grid": True}, "dig": {"lines": [[2, 3]]}}
        sections = {"generators": engine(max_mw=3), "scenarios": {"outages": outages}}
        self.write(chain(flexible_loads=one_load(power_factor=0.9), **sections))
        command = [PROGRAM, "plugins", "test", "acpf", "--case", "case.yaml"]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout)


class Windows(WithChain):
    def roll(self, case, window, stride, *options):
        rolling = f"rolling={{window: {window}, stride: {stride}}}"
        return self.solve(case, "--set", rolling, *NO_ORACLE, *options)

    def test_each_load_gets_its_energy_at_no_less_than_the_optimal_cost(self):
        for seed, (window, stride) in enumerate([(1, 1), (3, 1), (4, 4), (5, 2), (7, 3)]):
            with self.subTest(seed=seed):
                case = real_case(seed)
                best = self.solve(case, *NO_ORACLE)["cost"]
                self.assertGreater(self.roll(case, window, stride)["cost"], best - 1e-6)
                for name, load in case["flexible_loads"].items():
                    mwh = sum(self.drawn_mw(name)) * case["horizon"]["step_minutes"] / 60
                    self.assertAlmostEqual(mwh, load["energy_mwh"], 6)

    def test_a_window_takes_its_share_in_its_cheapest_steps(self):
        self.roll(chain(flexible_loads=one_load()), 2, 2)
        self.assert_near(self.drawn_mw(), [0, 0.75, 0.75, 0])

    def test_a_window_that_cannot_take_its_share_leaves_it_to_later_ones(self):
        loads = {"all": {"buses": "rest", "profile": [1.9, 1.9, 1, 1]}}
        case = chain(grid={"max_buy_mw": 2}, loads=loads, flexible_loads=one_load())
        result = self.roll(case, 2, 2, "--set", "rolling.retries=0")
        self.assertEqual(result["status"], "feasible")
        self.assert_near(self.drawn_mw(), [0.1, 0.1, 1, 0.3])

    def test_it_does_so_too_if_only_the_power_flow_objects(self):
        loads = {"all": {"buses": "rest", "profile": [1.8, 1.8, 1, 1]}}
        case = chain(grid={"rating_mva": 2}, loads=loads, flexible_loads=one_load())
        rolling = "rolling={window: 2, stride: 2, retries: 0}"
        result = self.solve(case, "--set", rolling, "--set", "remedies=false", pipeline="default")
        self.assertEqual(result["status"], "feasible")
        self.assertAlmostEqual(sum(self.drawn_mw()), 1.5)

    def test_a_later_window_that_cannot_take_the_rest_goes_back(self):
        loads = {"all": {"buses": "rest", "profile": [1, 1, 2, 2]}}
        self.roll(chain(grid={"max_buy_mw": 2}, loads=loads, flexible_loads=one_load()), 2, 2)
        self.assert_near(self.drawn_mw(), [0.5, 1, 0, 0])


class Files(WithChain):
    def test_check_words_each_miss(self):
        self.write(chain(flexible_loads=one_load(bus=2, last_step=2)))
        audit = self.check("case.yaml", [{"EV.mw": mw} for mw in (-0.1, 1.2, 0, 0.2)])
        self.assertCountEqual(
            [violation["text"].split(", at")[0] for violation in audit["violations"]],
            [
                "flexible load EV at -0.1 MW (its minimum is 0 MW)",
                "flexible load EV at 1.2 MW (its limit in this step is 1 MW)",
                "flexible load EV at 0.2 MW (its limit in this step is 0 MW)",
                "flexible load EV taking 1.3 MWh (energy_mwh is 1.5 MWh)",
            ],
        )
        audit = self.check("case.yaml", [{"EV.mw": mw} for mw in (1, 1, 0, 0)], "--units", "u.csv")
        self.assertEqual([v["kind"] for v in audit["violations"]], ["too much energy"])
        row = self.table("u.csv")[0]
        self.assertEqual((row["unit"], row["kind"], row["p_mw"]), ("EV", "flexible load", "-1"))

    def test_a_schedule_without_its_column_is_refused(self):
        (self.folder / "old.csv").write_text("step,grid.mw\n0,1\n1,1\n2,1\n3,1\n")
        case = self.write(chain(flexible_loads=one_load()))
        self.assertIn('"EV.mw"', self.call("check", case, "old.csv", statuses=[2]).stderr)

    def messages(self, status, keys, **sections):
        case = self.write(chain(flexible_loads=one_load(**keys), **sections))
        return self.call("run", "economic", "--case", case, *NO_ORACLE, statuses=[status]).stderr

    def test_bad_entries_are_refused_with_their_place(self):
        for keys, words in [
            ({"energy_mwh": 4.5}, "needs 4.5 MWh, but can take at most 4 MWh"),
            ({"first_step": 7}, "lies outside the horizon"),
            ({"first_step": 2, "last_step": 1}, '"first_step" (2) is above "last_step"'),
            ({"from": "2024-01-31 01:00"}, 'the horizon has no "start"'),
            ({"from": "2024-01-31 01:00", "last_step": 2}, "both in steps and in time"),
            ({"stops_in_outage": ["nono"]}, "not among the case's outages"),
            ({"stops_in_outage": "soon"}, "stops_in_outage"),
            ({"max_mw": -1}, "max_mw"),
            ({"bus": 9}, "flexible load EV"),
        ]:
            with self.subTest(keys=keys):
                message = self.messages(2, keys)
                self.assertIn(words, message)
                self.assertRegex(message, r"case\.yaml:\d+")
        self.assertIn("also the name", self.messages(2, {}, generators={"EV": engine()["G"]}))

    def test_doubtful_entries_draw_a_warning(self):
        self.assertIn("reaches beyond the horizon", self.messages(0, {"last_step": 4}))
        self.assertNotIn("warning", self.messages(0, {"last_step": 3, "stops_in_outage": True}))
        scenarios = {"outages": {"n1": {"each": "line"}}}
        message = self.messages(0, {"stops_in_outage": ["n1"]}, scenarios=scenarios)
        self.assertIn("no power flow judges it", message)

    def test_the_report_shows_it(self):
        self.solve(chain(flexible_loads=one_load()), pipeline="default")
        data = json.loads((self.folder / "out/report.json").read_text())
        self.assert_near(data["dispatch"]["flexible_mw"], self.drawn_mw(), 1e-4)
        (unit,) = data["setpoints"]["flexible_loads"]["units"]
        self.assert_near(unit["mw"], self.drawn_mw(), 1e-4)
        page = (self.folder / "out/report.html").read_text()
        for words in "Flexible loads take 1.5 MWh more", "draw kW", ">Flexible load<":
            self.assertIn(words, page)


if __name__ == "__main__":
    unittest.main()
