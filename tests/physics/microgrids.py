"""Seeded random microgrids with every kind of unit and outage, and random schedules for them."""

import json
from dataclasses import dataclass

BASE_MVA = 10
BUSES = range(1, 8)


@dataclass
class Microgrid:
    loads_mva: dict[int, complex]
    shunts_mw: dict[int, float]
    impedances_pu: dict[tuple[int, int], complex]
    case: dict

    def write(self, folder):
        buses = "".join(
            f"{bus} {3 if bus == 1 else 1} {load.real} {load.imag} {self.shunts_mw[bus]} "
            "0 1 1 0 20 1 1.1 0.9;\n"
            for bus, load in self.loads_mva.items()
        )
        branches = "".join(
            f"{a} {b} {z.real} {z.imag} 0 4 0 0 0 0 1;\n"
            for (a, b), z in self.impedances_pu.items()
        )
        (folder / "net.m").write_text(
            f"function mpc = net\nmpc.version = '2';\nmpc.baseMVA = {BASE_MVA};\n"
            f"mpc.bus = [\n{buses}];\nmpc.gen = [1 0 0 9 -9 1 1 1 9 0];\n"
            f"mpc.branch = [\n{branches}];\n"
        )
        (folder / "case.yaml").write_text(json.dumps(self.case))
        return folder / "case.yaml"


def random_units(random, steps, bus, far_bus):
    """The units at one end of the feeder. Ratings exceed what they may give, so hide no excess."""

    def available():
        return [int(random.random() > 0.15) for _ in range(steps)]

    def frequency_droop():
        curve = [[0.2, 1], [random.uniform(0.5, 2.7), 0]]
        return {"frequency_droop": curve} if random.random() < 0.6 else {}

    max_mw = random.uniform(0.8, 1.6)
    generator = {"bus": bus, "min_mw": 0.1, "max_mw": max_mw, "rating_mva": 1.5 * max_mw}
    generator |= {"max_mvar": 0.8 * max_mw, "cost_per_mwh": random.uniform(60, 120)}
    storage = {"bus": far_bus, "max_charge_mw": 0.6, "max_discharge_mw": 0.9, "rating_mva": 1.2}
    storage |= {"capacity_mwh": 0.6, "initial_mwh": random.uniform(0, 0.6), "efficiency": 0.9}
    if random.random() < 0.6:
        storage |= {"grid_forming": True} | random.choice([{}, {"absorb_minutes": 20}])
    else:
        storage |= frequency_droop()
    plant = {"bus": far_bus, "peak_mw": 1.4, "rating_mva": 1.6, "curtailable": True}
    plant |= {"profile": [random.random() for _ in range(steps)]} | frequency_droop()
    return [unit | {"available": available()} for unit in (generator, storage, plant)]


def random_microgrid(random, steps):
    """Buses 1 to 3 and 4 to 7, each with a grid connection, and mostly a line between them."""
    lines = [(1, 2), (2, 3), (4, 5), (5, 6), (6, 7)] + [(3, 4)] * (random.random() < 0.7)
    lines += [(5, 7)] * (random.random() < 0.3)
    west = random_units(random, steps, 2, 3)
    east = random_units(random, steps, 6, 5)
    limits = {"max_buy_mw": 3, "max_sell_mw": 3}
    outages = {
        "none": {},
        "west": {"connections": ["west"]},
        "blackout": {"grid": True, "shedding": random.random() < 0.5},
        "cut": {"lines": [[1, 2]], "generators": ["G2"], "shedding": True},
    }
    case = {
        "format": "gridbrace-case/1",
        "horizon": {"steps": steps, "step_minutes": 15},
        "network": "net.m",
        "grid": {
            "buy_price": [random.uniform(20, 150) for _ in range(steps)],
            "sell_price": 10,
            "connections": {
                "west": {"bus": 1, **limits},
                "east": {"bus": 7, "rating_mva": random.uniform(1, 2.5), **limits},
            },
        },
        "loads": {
            "comfort": {"buses": [3, 5], "profile": 1, "sheddable": True},
            "others": {"buses": "rest", "profile": [random.uniform(0.4, 1) for _ in range(steps)]},
        },
        "limits": {"voltage_pu": [random.choice([0, 0.9]), 1.1]},
        "scenarios": {
            "deviations": {
                "shortage": {"load": 1.1, "renewables": 0.9},
                "surplus": {"load": 0.9, "renewables": 1.1},
            },
            "outages": outages,
        },
    }
    for section, letter, first, second in zip(
        ("generators", "storages", "renewables"), "GSR", west, east, strict=True
    ):
        case[section] = {f"{letter}1": first, f"{letter}2": second}
    return Microgrid(
        {bus: (bus > 1) * random.uniform(0.1, 0.4) * complex(1, 0.3) for bus in BUSES},
        {bus: random.choice([0, 0, 0.05]) * (bus > 1) for bus in BUSES},
        {line: complex(random.uniform(0.01, 0.05), random.uniform(0.02, 0.06)) for line in lines},
        case,
    )


def add_load_detail(random, grid):
    """Adds loads with their own series, ZIP shares and fixed reactive power."""

    def series(least, most):
        return [random.uniform(least, most) for _ in range(grid.case["horizon"]["steps"])]

    def shares():
        impedance, current = random.uniform(0, 0.8), random.uniform(-0.2, 0.4)
        return [impedance, current, 1 - impedance - current]

    loads = grid.case["loads"]
    loads["clinic"] = {"bus": 3, "p_mw": series(0.02, 0.1), "q_mvar": series(-0.05, 0.1)}
    loads["reactor"] = {"bus": 4, "p_mw": series(0, 0), "q_mvar": series(0, 0.1)}
    for name, bus, priority in (("heater", 5, -1), ("pump", 6, 1)):
        loads[name] = {"bus": bus, "p_mw": series(0.1, 0.4), "q_mvar": series(0, 0.15)}
        loads[name] |= {"sheddable": True, "priority": priority}
    for load in loads.values():
        load |= {"zip": shares(), "q_zip": shares()} if random.random() < 0.8 else {}
    grid.case["renewables"]["R1"]["power_factor"] = random.choice([-0.95, 0.97])
    grid.case["renewables"]["R2"]["q_mvar"] = series(-0.2, 0.2)
    grid.case["storages"]["S1"]["q_mvar"] = series(-0.2, 0.2)
    return grid


def levels_mwh(case, name, schedule):
    """A storage's level at the start, and after each step."""
    unit = case["storages"][name]
    levels = [unit["initial_mwh"]]
    for row in schedule:
        mw = float(row[f"{name}.mw"])
        hours = case["horizon"]["step_minutes"] / 60
        levels.append(levels[-1] - mw * hours * (unit["efficiency"] if mw < 0 else 1))
    return levels


def random_schedule(random, case):
    """Within each unit's limits on the schedule, but blind to what islands need."""
    schedule = []
    for step in range(case["horizon"]["steps"]):
        row = {}
        for name, unit in case["generators"].items():
            on = int(random.random() < 0.85) * unit["available"][step]
            row |= {f"{name}.on": on, f"{name}.mw": on * random.uniform(0.1, unit["max_mw"])}
        for name, unit in case["storages"].items():
            level = levels_mwh(case, name, schedule)[-1]
            least, most = max(-0.6, 4 * (level - unit["capacity_mwh"])), min(0.6, 4 * level)
            row[f"{name}.mw"] = unit["available"][step] * random.uniform(least, most)
        for name, unit in case["renewables"].items():
            forecast_mw = unit["available"][step] * unit["peak_mw"] * unit["profile"][step]
            row[f"{name}.curtailed_mw"] = forecast_mw * random.choice([0, random.random(), 1])
        schedule.append(row)
    return schedule
