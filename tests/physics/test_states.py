"""Whatever is called feasible must be physically possible, judged from the written states alone."""

import math
import unittest
from collections import Counter, defaultdict
from random import Random

from microgrids import (
    BASE_MVA,
    BUSES,
    add_load_detail,
    levels_mwh,
    random_microgrid,
    random_schedule,
)
from program import WithProgram

TOLERANCE = 1e-5
TABLES = ("state", "units", "branches", "shedding")


def power(row, prefix=""):
    return complex(float(row[f"{prefix}p_mw"]), float(row[f"{prefix}q_mvar"]))


class Moment:
    """The rows of one step in one scenario, beside what the case and the schedule say of it."""

    def __init__(self, grid, schedule, key, rows):
        self.grid, self.case, self.schedule = grid, grid.case, schedule
        self.step = int(key[0])
        self.deviation = self.case["scenarios"]["deviations"][key[1]]
        self.outage = self.case["scenarios"]["outages"][key[2]]
        self.vm_pu = {int(row["bus"]): float(row["vm_pu"]) for row in rows["state"]}
        self.df_hz = {int(row["bus"]): float(row["df_hz"]) for row in rows["state"]}
        self.shed_mw = {(r["group"], int(r["bus"])): float(r["mw"]) for r in rows["shedding"]}
        self.units = {row["unit"]: row for row in rows["units"]}
        self.branches = {(int(r["from_bus"]), int(r["to_bus"])): r for r in rows["branches"]}

    def is_closed(self, line):
        return list(line) not in self.outage.get("lines", [])

    def parts(self):
        part_of = {bus: frozenset([bus]) for bus in BUSES}
        for a, b in filter(self.is_closed, self.grid.impedances_pu):
            joined = part_of[a] | part_of[b]
            part_of |= dict.fromkeys(joined, joined)
        return set(part_of.values())

    def connections(self):
        """Those that the outage leaves."""
        return {
            name: connection
            for name, connection in self.case["grid"]["connections"].items()
            if not self.outage.get("grid") and name not in self.outage.get("connections", [])
        }

    def is_fed(self, bus):
        fed = {connection["bus"] for connection in self.connections().values()}
        return any(bus in part and part & fed for part in self.parts())

    def loads_mva(self, bus):
        """At 1 pu, by group."""
        groups = self.case["loads"]
        if bus in groups["comfort"]["buses"]:
            loads = {"comfort": self.grid.loads_mva[bus]}
        else:
            loads = {"others": self.grid.loads_mva[bus] * groups["others"]["profile"][self.step]}
        for name, load in groups.items():
            if load.get("bus") == bus:
                loads[name] = complex(load["p_mw"][self.step], load["q_mvar"][self.step])
        return {name: load * self.deviation["load"] for name, load in loads.items()}

    def drawn_mva(self, bus):
        v = self.vm_pu[bus]
        drawn = self.grid.shunts_mw[bus] * v**2
        for name, load in self.loads_mva(bus).items():
            kept = 1 - self.shed_mw[name, bus] / load.real if (name, bus) in self.shed_mw else 1
            p_factor, q_factor = (
                z * v**2 + i * v + p
                for z, i, p in (
                    self.case["loads"][name].get(key, (0, 0, 1)) for key in ("zip", "q_zip")
                )
            )
            # At 0 pu a ZIP load may draw nothing, which must not hide that it has no supply.
            drawn += kept * (complex(load.real * p_factor, load.imag * q_factor) if v else load)
        return drawn

    def given_mva(self, bus):
        return sum(power(row) for row in self.units.values() if int(row["bus"]) == bus)

    def range_mw(self, section, name):
        """The active power that a unit can give, or None if it can give nothing at all."""
        unit = self.case[section][name]
        planned = self.schedule[self.step]
        if not unit["available"][self.step] or name in self.outage.get(section, []):
            return None
        if section == "generators":
            return (0, unit["max_mw"]) if float(planned[f"{name}.on"]) else None
        if section == "renewables":
            forecast_mw = unit["peak_mw"] * unit["profile"][self.step]
            taken_mw = forecast_mw - float(planned[f"{name}.curtailed_mw"])
            return 0, taken_mw * self.deviation["renewables"]
        least, most = -unit["max_charge_mw"], unit["max_discharge_mw"]
        if not unit.get("grid_forming") or self.is_fed(unit["bus"]):
            scheduled_mw = float(planned[f"{name}.mw"])
            return max(least, min(0, scheduled_mw)), min(most, scheduled_mw)
        levels = levels_mwh(self.case, name, self.schedule)[self.step : self.step + 2]
        if "absorb_minutes" in unit:
            room_mwh = unit["capacity_mwh"] - max(levels)
            least = max(least, -room_mwh / unit["efficiency"] * 60 / unit["absorb_minutes"])
        return least, min(most, min(levels) * 60 / 15)


class States(WithProgram):
    def setUp(self):
        super().setUp()
        self.seen = Counter()

    def assert_within(self, least, value, most, what):
        self.assertTrue(least - TOLERANCE <= value <= most + TOLERANCE, (what, least, value, most))

    def assert_holds_its_q(self, unit, given, step):
        if "q_mvar" in unit:
            self.assertAlmostEqual(given.imag, unit["q_mvar"][step])
        if "power_factor" in unit:
            self.assertAlmostEqual(
                given.imag, given.real * math.tan(math.acos(unit["power_factor"]))
            )

    def assert_units_possible(self, moment):
        for section in ("generators", "storages", "renewables"):
            for name, unit in moment.case[section].items():
                given, limits = power(moment.units[name]), moment.range_mw(section, name)
                if limits is None or moment.vm_pu[unit["bus"]] == 0:
                    self.assertEqual(given, 0, name)
                    continue
                self.assert_within(limits[0], given.real, limits[1], name)
                self.assert_within(0, abs(given), unit["rating_mva"], name)
                self.assert_within(0, abs(given.imag), unit.get("max_mvar", 9), name)
                loading = float(moment.units[name]["loading"])
                self.assertAlmostEqual(loading, abs(given) / unit["rating_mva"])
                if not unit.get("grid_forming") or moment.is_fed(unit["bus"]):
                    self.assert_holds_its_q(unit, given, moment.step)
                is_cut = "frequency_droop" in unit and given.real < limits[1] - 0.01
                self.seen["cut by frequency"] += is_cut
        for name, connection in moment.case["grid"]["connections"].items():
            rating_mva = connection.get("rating_mva", 99) if name in moment.connections() else 0
            self.assert_within(0, abs(power(moment.units[name])), rating_mva, name)

    def assert_branches_possible(self, moment):
        for (a, b), row in moment.branches.items():
            into_a, into_b = power(row, "from_"), power(row, "to_")
            if not moment.is_closed((a, b)) or moment.vm_pu[a] == 0:
                self.assertEqual((into_a, into_b), (0, 0))
                continue
            current_pu = abs(into_a) / BASE_MVA / moment.vm_pu[a]
            loss_mva = moment.grid.impedances_pu[a, b] * current_pu**2 * BASE_MVA
            self.assertAlmostEqual(into_a + into_b, loss_mva)
            self.assertAlmostEqual(
                complex(float(row["loss_mw"]), float(row["loss_mvar"])), loss_mva
            )
            self.assertAlmostEqual(float(row["loading"]), current_pu * BASE_MVA / 4)
            self.assert_within(0, float(row["loading"]), 1, (a, b))

    def assert_balanced(self, moment):
        """A bus that is dead but has load left fails here too."""
        leaving = defaultdict(complex)
        for (a, b), row in moment.branches.items():
            leaving[a] += power(row, "from_")
            leaving[b] += power(row, "to_")
        for bus in BUSES:
            surplus_mva = moment.given_mva(bus) - moment.drawn_mva(bus)
            self.assertAlmostEqual(surplus_mva, leaving[bus], delta=1e-7, msg=f"bus {bus}")
            for name, load in moment.loads_mva(bus).items():
                may_shed = moment.outage.get("shedding") and moment.case["loads"][name].get(
                    "sheddable"
                )
                most_mw = load.real if may_shed else 0
                self.assert_within(
                    0, moment.shed_mw.get((name, bus), 0), most_mw, f"shed of {name}"
                )
            self.assertTrue(moment.vm_pu[bus] > 0 or moment.grid.shunts_mw[bus] == 0)
        for part in moment.parts():
            surplus_mw = sum(moment.given_mva(bus) - moment.drawn_mva(bus) for bus in part).real
            losses_mw = sum(float(r["loss_mw"]) for k, r in moment.branches.items() if k[0] in part)
            self.assertAlmostEqual(surplus_mw, losses_mw, delta=1e-7)
            (df_hz,) = {moment.df_hz[bus] for bus in part}
            self.assertTrue(df_hz == 0 or not moment.is_fed(min(part)))
            self.seen["islands"] += df_hz != 0
            self.seen["fed twice"] += len(moment.connections()) == 2 and {1, 7} <= part
        self.seen["shedding"] += bool(moment.shed_mw)
        self.seen["unconnected parts"] += (3, 4) not in moment.branches

    def examine(self, grid, schedule):
        """Holds each step that the audit does not object to against physics, and counts them."""
        options = [word for table in TABLES for word in (f"--{table}", f"{table}.csv")]
        audit = self.check(grid.write(self.folder), schedule, *options)
        refused = {violation["step"] for violation in audit["violations"]}
        rows = defaultdict(lambda: defaultdict(list))
        for table in TABLES:
            for row in self.table(f"{table}.csv"):
                if int(row["step"]) not in refused:
                    rows[row["step"], row["deviation"], row["outage"]][table].append(row)
        for key, tables in rows.items():
            with self.subTest(key):
                moment = Moment(grid, schedule, key, tables)
                self.assert_units_possible(moment)
                self.assert_branches_possible(moment)
                self.assert_balanced(moment)
        self.seen["steps accepted"] += len({key[0] for key in rows})
        self.seen["steps refused"] += len(refused)

    def test_steps_of_random_schedules(self):
        for seed in range(30):
            with self.subTest(seed=seed):
                random = Random(seed)
                grid = random_microgrid(random, steps=24)
                self.examine(grid, random_schedule(random, grid.case))
        self.assertEqual(len(self.seen), 7)
        self.assertGreater(min(self.seen.values()), 50, self.seen)

    def test_optimised_schedules_which_lie_on_the_limits(self):
        for seed in range(16):
            with self.subTest(seed=seed):
                grid = random_microgrid(Random(seed), steps=3)
                result, _ = self.schedule(grid.write(self.folder), "--set", "stop.max_iterations=8")
                if result["status"] == "feasible":
                    self.examine(grid, self.table("out/schedule.csv"))
        self.assertEqual(self.seen["steps refused"], 0)
        self.assertGreaterEqual(self.seen["steps accepted"], 9)

    def test_individual_loads_and_fixed_reactive_power(self):
        for seed in range(10):
            with self.subTest(seed=seed):
                random = Random(seed)
                grid = add_load_detail(random, random_microgrid(random, steps=24))
                self.examine(grid, random_schedule(random, grid.case))
        self.assertGreater(min(self.seen["islands"], self.seen["shedding"]), 50, self.seen)

    def test_optimised_schedules_with_individual_loads_whole_and_rolling(self):
        for seed in range(12):
            with self.subTest(seed=seed):
                random = Random(seed)
                grid = add_load_detail(random, random_microgrid(random, steps=3))
                rolling = ["--set", "rolling={window: 2, stride: 1}"] * (seed % 2)
                options = ["--set", "stop.max_iterations=8", *rolling]
                result, _ = self.schedule(grid.write(self.folder), *options)
                if result["status"] == "feasible":
                    self.examine(grid, self.table("out/schedule.csv"))
        self.assertEqual(self.seen["steps refused"], 0)
        self.assertGreaterEqual(self.seen["steps accepted"], 9)


if __name__ == "__main__":
    unittest.main()
