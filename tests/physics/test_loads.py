"""Individual loads, ZIP loads and fixed reactive power, against pandapower and closed forms."""

import copy
import csv
import json
import math
import subprocess
import unittest
from random import Random
from statistics import NormalDist

import pandapower as pp
from program import PROGRAM, WithProgram

SHARES = [f"const_{kind}_{power}_percent" for power in "pq" for kind in "zi"]


def random_feeder(random, loads_per_bus):
    """Six buses with ZIP loads and a loop, and a seventh without load."""
    net = pp.create_empty_network()
    pp.create_buses(net, 7, vn_kv=20)
    pp.create_ext_grid(net, 0, vm_pu=1.02)
    for near, far in [(random.randrange(bus), bus) for bus in range(1, 7)] + [(2, 5)]:
        pp.create_line_from_parameters(net, near, far, random.uniform(3, 9), 0.4, 0.35, 10, 1)
    for bus in list(range(1, 6)) * loads_per_bus:
        p_mw, q_mvar = random.uniform(0.2, 2), random.uniform(-0.3, 1)
        shares = {key: random.uniform(0, 50) for key in SHARES}
        pp.create_load(net, bus, p_mw, q_mvar, name=f"L{len(net.load)}", **shares)
    return net


def pandapower_voltages(net):
    pp.runpp(net, tolerance_mva=1e-10, max_iteration=100, numba=False)
    return net.res_bus.vm_pu


def voltages_load_by_load(given):
    """pandapower averages the shares of a bus's loads, whatever their sizes, and applies them to
    the plants there. So it solves at constant power here, until each load suits its voltage."""
    net = copy.deepcopy(given)
    net.load[SHARES] = 0.0
    for _ in range(30):
        vm_pu = pandapower_voltages(net)
        v, before = vm_pu[net.load.bus].to_numpy(), net.load.p_mw.copy()
        for column, power in (("p_mw", "p"), ("q_mvar", "q")):
            z, i = (given.load[f"const_{kind}_{power}_percent"] / 100 for kind in "zi")
            net.load[column] = given.load[column] * (z * v**2 + i * v + 1 - z - i)
        if (net.load.p_mw - before).abs().max() < 1e-9:
            return vm_pu
    raise AssertionError("the loads do not settle")


class Loads(WithProgram):
    def flow(self, path):
        done = subprocess.run([PROGRAM, "flow", path], capture_output=True, text=True, check=True)
        return [float(row["vm_pu"]) for row in csv.DictReader(done.stdout.splitlines())]

    def write(self, net, steps=1, **sections):
        pp.to_json(net, str(self.folder / "net.json"))
        case = {
            "format": "gridbrace-case/1",
            "horizon": {"steps": steps, "step_minutes": 60},
            "network": "net.json",
            "grid": {
                "bus": 0,
                "max_buy_mw": 99,
                "max_sell_mw": 99,
                "buy_price": 1,
                "sell_price": 0,
            },
            "scenarios": {"outages": {"none": {}}},
        }
        case["grid"] |= {"voltage_pu": 1.02} | sections.pop("grid", {})
        (self.folder / "case.yaml").write_text(json.dumps(case | sections))
        return "case.yaml"

    def assert_close(self, found, expected):
        for ours, theirs in zip(found, expected, strict=True):
            self.assertAlmostEqual(ours, theirs, delta=1e-8)

    def test_a_load_that_is_30_percent_a_constant_impedance(self):
        net = pp.create_empty_network()
        pp.create_buses(net, 3, 10)
        pp.create_ext_grid(net, 0)
        pp.create_lines_from_parameters(net, [0, 1], [1, 2], 3, 0.4, 0.3, 0, 0.4)
        pp.create_load(net, 2, 1, const_z_p_percent=30)
        self.write(net)
        self.assertAlmostEqual(self.flow(self.folder / "net.json")[2], 0.97559, delta=5e-6)

    def test_a_plain_flow_equals_pandapower_s_where_each_load_has_its_own_bus(self):
        for seed in range(3):
            net = random_feeder(Random(seed), 1)
            pp.create_sgen(net, 6, 2, -0.5)
            self.write(net)
            self.assert_close(self.flow(self.folder / "net.json"), pandapower_voltages(net))

    def test_loads_and_plants_that_share_a_bus_each_keep_their_own_behaviour(self):
        net = random_feeder(Random(3), 2)
        pp.create_sgen(net, 4, 3, 1)
        self.write(net)
        found = self.flow(self.folder / "net.json")
        self.assert_close(found, voltages_load_by_load(net))
        self.assertGreater(abs(found[4] - pandapower_voltages(net)[4]), 1e-5)

    def test_a_case_with_own_series_fixed_q_and_a_power_factor(self):
        random, steps = Random(4), 2
        net = random_feeder(random, 2)

        def series(least, most):
            return [random.uniform(least, most) for _ in range(steps)]

        loads = {
            name: {"p_mw": series(0, 1.5), "q_mvar": series(-0.5, 1)} for name in net.load.name
        }
        plant = {"peak_mw": 2, "rating_mva": 3}
        plants = {
            "fixed": plant | {"bus": 3, "profile": series(0, 1), "q_mvar": series(-1, 1)},
            "factor": plant | {"bus": 6, "profile": series(0.5, 1), "power_factor": -0.9},
        }
        scenarios = {
            "deviations": {"off": {"load": 1.1, "renewables": 0.8}},
            "outages": {"none": {}},
        }
        case = self.write(net, steps, loads=loads, renewables=plants, scenarios=scenarios)
        self.check(case, [{}] * steps, "--state", "state.csv")
        for step in range(steps):
            peer = copy.deepcopy(net)
            for column in ("p_mw", "q_mvar"):
                peer.load[column] = [1.1 * load[column][step] for load in loads.values()]
            fixed_mw, factor_mw = (1.6 * unit["profile"][step] for unit in plants.values())
            pp.create_sgen(peer, 3, fixed_mw, plants["fixed"]["q_mvar"][step])
            pp.create_sgen(peer, 6, factor_mw, -factor_mw * math.tan(math.acos(0.9)))
            rows = (row for row in self.table("state.csv") if int(row["step"]) == step)
            self.assert_close([float(row["vm_pu"]) for row in rows], voltages_load_by_load(peer))

    def test_each_load_has_a_forecast_error_of_its_own(self):
        # Four independent errors of 0.1 MW add up to one of 0.2 MW, which is the grid's margin.
        net = pp.create_empty_network()
        pp.create_ext_grid(net, pp.create_bus(net, vn_kv=20), vm_pu=1.02)
        loads = {f"L{i}": {"bus": 0, "p_mw": 1, "q_mvar": 0} for i in range(4)}
        case = self.write(net, loads=loads, grid={"rating_mva": 4.2})
        errors = ["--load-error", 0.1, "--unit-correlation", 0]
        audit = self.check(case, [{}], "--monte-carlo", 2000, *errors)
        share = audit["monte_carlo"]["all_outages"]["share"]
        self.assertAlmostEqual(share, NormalDist().cdf(1), delta=0.03)


if __name__ == "__main__":
    unittest.main()
