"""No bound exceeds the cost of a feasible schedule of a random microgrid.

PROOF_SEEDS=1-100 tries those seeds, and PROOF_SECONDS gives each proof more time.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "microgrids"))

from generate import generate, seed_range
from microgrid import PROGRAM, check

ROOT = Path(__file__).resolve().parents[2]
SEEDS = seed_range(os.environ["PROOF_SEEDS"]) if "PROOF_SEEDS" in os.environ else (2, 4, 6, 9)
SECONDS = os.environ.get("PROOF_SECONDS", "1")
ROUNDING = 1e-7


def call(*arguments):
    command = [PROGRAM, *map(str, arguments), "--json", "--threads", "1", "--quiet"]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode not in (0, 1):
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout)


def add_equipment(grid, random):
    """Prices and limits that tie the steps together. The witness need not keep them."""
    case, names = grid.case, list(grid.case["generators"])
    price = max(unit["cost_per_mwh"] for unit in case["generators"].values())
    hours = grid.steps * grid.step_hours
    if "grid" in case and random.random() < 0.6:
        case["grid"]["peak_price_per_mw"] = price * hours * random.uniform(0.05, 0.5)
    for unit in case["storages"].values():
        unit["final_mwh"] = random.choice(["cyclic", [0, unit["capacity_mwh"]]])
        if unit["final_mwh"] == "cyclic":
            del unit["initial_mwh"]
    stock = 0
    for name, unit in case["generators"].items():
        size, kind = unit["max_mw"], random.choice(["cost_curve", "fuel_curve", "ramps"])
        curve = [[0, 0.1 * size], [size / 2, 0.5 * size], [size, 1.2 * size]]
        if kind == "cost_curve":
            own_price = unit.pop("cost_per_mwh")
            unit[kind] = [[mw, own_price * amount] for mw, amount in curve]
        elif kind == "fuel_curve":
            unit |= {"fuel": "oil", kind: curve, "start_fuel": 0.1 * size}
            stock += grid.step_hours * sum(mw + 0.2 * size for mw in grid.witness[f"{name}.mw"])
        else:
            unit["start_ramp_mw_per_hour"] = unit["stop_ramp_mw_per_hour"] = (
                size / grid.step_hours / 2
            )
    if stock:
        case["fuels"] = {"oil": {"price": price / 5, "stock": stock * random.uniform(0.7, 1.2)}}
    first, last = names[0], names[-1]
    mwh = grid.step_hours * sum(grid.witness[f"{first}.mw"])
    rules = {
        "energy": f"sum({first}.mw) <= {mwh * random.uniform(0.7, 1.1)}",
        "hours": f"sum({last}.on) >= {hours * random.uniform(0, 0.6)}",
        "order": f"{first}.on + {last}.on >= 1",
    }
    case["constraints"] = {name: rule for name, rule in rules.items() if random.random() < 0.5}


class Microgrids(unittest.TestCase):
    def setUp(self):
        self.shares = []  # of the way from the linear bound to the best cost, that proofs have gone

    def try_case(self, label, case, witness, folder):
        """The cost of the given schedule caps the bound, so that schedule is a poor one."""
        result = call("run", "default", "--case", case, "--out", folder, "--set", "remedies=false")
        start = witness or folder / "economic.csv"
        if result["economic_cost"] is None:
            return
        limits = ["--gap", 1e-5, "--max-seconds", SECONDS, "--out", folder / "cheaper.csv"]
        proof = call("prove", case, start, *limits)
        costs = [result["cost"], proof["cost"] if proof["feasible"] else None]
        if proof["cheaper"]:
            audit = check(case, folder / "cheaper.csv")
            self.assertTrue(audit["feasible"])
            self.assertAlmostEqual(audit["cost"], proof["cheaper"]["cost"])
            costs.append(audit["cost"])
        best = min((cost for cost in costs if cost is not None), default=None)
        linear, bound = result["lower_bound"], proof["lower_bound"]
        print(f"{label}: {linear=} {bound=} {best=} {result['status']} {proof['stop_reason']}")
        if best is None:
            return
        self.assertNotIn("infeasible", (result["status"], proof["stop_reason"]))
        if bound is not None:
            self.assertLessEqual(bound, best + ROUNDING * max(abs(best), best - linear))
            if best - linear > 1e-3 * abs(best):
                self.shares.append((bound - linear) / (best - linear))

    def assert_a_bound_rose(self):
        if len(SEEDS) > 1:
            self.assertGreater(max(self.shares), 0, "so none was tested")

    def test_no_bound_exceeds_a_feasible_cost(self):
        for seed in SEEDS:
            with self.subTest(seed=seed), tempfile.TemporaryDirectory() as name:
                case, witness = generate(seed).write(Path(name), "case")
                self.try_case(
                    f"seed {seed}", case, witness if seed % 3 else None, Path(name, "run")
                )
        self.assert_a_bound_rose()

    def test_nor_with_flexible_loads_a_peak_price_fuel_free_levels_and_own_constraints(self):
        for seed in SEEDS:
            with self.subTest(seed=seed), tempfile.TemporaryDirectory() as name:
                grid = generate(seed, with_flexible_loads=True)
                if grid.case["generators"]:
                    add_equipment(grid, Random(seed))
                    case, _ = grid.write(Path(name), "case")
                    self.try_case(f"seed {seed} with equipment", case, None, Path(name, "run"))
        self.assert_a_bound_rose()


class BatteryAtTheEnd(unittest.TestCase):
    """Charging lowers the battery's own voltage, so its droop gives reactive power that lifts the
    feeder. The feasible points of a step are then far from convex."""

    def test_the_gap_closes(self):
        tutorial = (ROOT / "docs/tutorials/first-schedule.md").read_text()
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            shutil.copytree(ROOT / "configs/cases/baran33", folder, dirs_exist_ok=True)
            for file, text in re.findall(r"(?s)`(\w+\.yaml)`:\n\n```yaml\n(.*?)```", tutorial):
                (folder / file).write_text(text)
            for bus in (16, 17, 18):
                command = [PROGRAM, "run", "default", "--case", "resilient.yaml", "--json"]
                command += ["--set", f"case.storages.battery.bus={bus}", "--out", f"bus{bus}"]
                command += ["--set", "stop.proved_gap=0.001", "--threads", "1"]
                done = subprocess.run(command, cwd=folder, capture_output=True, check=True)
                self.assertLessEqual(json.loads(done.stdout)["proved_gap"], 0.001, bus)


if __name__ == "__main__":
    unittest.main()
