"""Compares optimal costs without an oracle with PyPSA's: pypsa_peer.py PROGRAM FIRST_SEED COUNT

PyPSA 1.2 differs from gridbrace in these conventions, which `peer_cost` bridges:
- Minimum times count snapshots, and ramps are shares of the nominal power per snapshot.
- The initial level suffers no standing loss in the first snapshot.
- A storage may charge and discharge at once. A binary is added to forbid that.
- Its ramp rows also bind a unit that starts or stops: one that may start to full power may only
  stop from within one ramp of it. So they serve for units that must run, and big-M rows are added
  for the others.
"""

import json
import logging
import math
import random
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pypsa

STEPS = 12
NETWORK = """function mpc = two
mpc.version = '2';
mpc.baseMVA = 10;
mpc.bus = [1 3 0 0 0 0 1 1 0 20 1 1.1 0.9; 2 1 1 0 0 0 1 1 0 20 1 1.1 0.9];
mpc.gen = [1 0 0 Inf -Inf 1 10 1 Inf 0];
mpc.branch = [1 2 0.001 0.002 0 0 0 0 0 0 1];
"""


def random_case(seed):
    dice = random.Random(seed)
    minutes = (15, 30, 60, 120)[seed % 4]

    def between(least, most):
        return round(dice.uniform(least, most), 3)

    def series(least, most):
        return [between(least, most) for _ in range(STEPS)]

    def generator(must_run, ramps):
        unit = {"bus": 2, "min_mw": between(0.2, 0.6), "max_mw": between(1.5, 2.5)}
        unit["cost_per_mwh"] = between(40, 110)
        unit["initially_on"] = must_run or dice.random() < 0.5
        if ramps:
            unit["ramp_mw_per_hour"] = between(0.2, 0.7) * 60 / minutes
        if unit["initially_on"]:
            unit["initial_mw"] = between(unit["min_mw"], 1.2)
        if must_run:
            return unit | {"min_output_mw": unit["min_mw"]}
        return unit | {
            "start_cost": between(0, 20),
            "no_load_cost_per_hour": between(0, 15),
            "min_up_minutes": dice.randint(1, 5) * minutes,
            "min_down_minutes": dice.randint(1, 5) * minutes,
            "initial_state_minutes": dice.randint(1, 4) * minutes,
        }

    capacity_mwh = between(1, 3) * minutes / 60
    case = {
        "format": "gridbrace-case/1",
        "network": "two.m",
        "horizon": {"steps": STEPS, "step_minutes": minutes},
        "loads": {"all": {"buses": "rest", "profile": series(1.5, 4)}},
        "generators": {
            "base": generator(must_run=True, ramps=True),
            "slow": generator(must_run=False, ramps=True),
            "quick": generator(must_run=False, ramps=False),
        },
        "storages": {
            "battery": {
                "bus": 2,
                "rating_mva": 2,
                "max_charge_mw": between(0.5, 1.5),
                "max_discharge_mw": between(0.5, 1.5),
                "capacity_mwh": capacity_mwh,
                "efficiency": between(0.7, 1),
                "initial_mwh": between(0.3, 1) * capacity_mwh,
                "final_mwh": between(0, 0.8) * capacity_mwh,
                "wear_cost_per_mwh": between(0, 15),
                "self_discharge_per_hour": between(0, 0.08),
            }
        },
        "renewables": {
            "wind": {
                "bus": 2,
                "rating_mva": 4,
                "peak_mw": 4,
                "profile": series(0, 1),
                "curtailable": True,
                "curtailment_cost_per_mwh": between(0, 25),
            }
        },
    }
    if seed % 3 != 0:
        prices = series(-30, 180)
        case["grid"] = {
            "bus": 1,
            "max_buy_mw": between(1, 3),
            "max_sell_mw": between(0, 3),
            "buy_price": prices,
            "sell_price": [price - between(0, 20) for price in prices],
        }
    return case


def add_generator(network, name, unit, minutes):
    size_mw = unit["max_mw"]
    keys = {"p_nom": size_mw, "p_min_pu": unit["min_mw"] / size_mw}
    if "min_output_mw" in unit:
        ramp = unit["ramp_mw_per_hour"] * minutes / 60 / size_mw
        keys |= {"ramp_limit_up": ramp, "ramp_limit_down": ramp, "p_init": unit["initial_mw"]}
    else:
        before = unit["initial_state_minutes"] // minutes
        keys |= {
            "committable": True,
            "start_up_cost": unit["start_cost"],
            "stand_by_cost": unit["no_load_cost_per_hour"],
            "min_up_time": unit["min_up_minutes"] // minutes,
            "min_down_time": unit["min_down_minutes"] // minutes,
            "up_time_before": before if unit["initially_on"] else 0,
            "down_time_before": 0 if unit["initially_on"] else before,
        }
    network.add("Generator", name, bus="bus", marginal_cost=unit["cost_per_mwh"], **keys)


def add_storage(network, unit, hours):
    size_mw = unit["max_discharge_mw"]
    loss = unit["self_discharge_per_hour"]
    network.add(
        "StorageUnit",
        "battery",
        bus="bus",
        p_nom=size_mw,
        p_min_pu=-unit["max_charge_mw"] / size_mw,
        max_hours=unit["capacity_mwh"] / size_mw,
        efficiency_store=unit["efficiency"],
        standing_loss=loss,
        marginal_cost=unit["wear_cost_per_mwh"],
        state_of_charge_initial=unit["initial_mwh"] * (1 - loss) ** hours,
        state_of_charge_set=[math.nan] * (STEPS - 1) + [unit["final_mwh"]],
    )


def add_own_rows(network, case, hours):
    model = network.model

    def column(variable, name):
        return model[variable].sel(name=name, drop=True)

    charging = model.add_variables(binary=True, coords=[network.snapshots], name="charging")
    model.add_constraints(column("StorageUnit-p_store", "battery") - 2 * charging <= 0)
    model.add_constraints(column("StorageUnit-p_dispatch", "battery") + 2 * charging <= 2)

    unit = case["generators"]["slow"]
    power, on = column("Generator-p", "slow"), column("Generator-status", "slow")
    big_mw, ramp_mw = unit["max_mw"], unit["ramp_mw_per_hour"] * hours
    for sign in (1, -1):
        change = sign * (power - power.shift(snapshot=1)) + big_mw * (on + on.shift(snapshot=1))
        model.add_constraints(change.isel(snapshot=slice(1, None)) <= ramp_mw + 2 * big_mw)
        if unit["initially_on"]:
            first = (sign * power + big_mw * on).isel(snapshot=[0])
            model.add_constraints(first <= ramp_mw + big_mw + sign * unit["initial_mw"])


def peer_cost(case):
    """None if there is no schedule."""
    minutes = case["horizon"]["step_minutes"]
    hours = minutes / 60
    network = pypsa.Network()
    network.set_snapshots(range(STEPS))
    network.snapshot_weightings.loc[:, :] = hours
    network.add("Bus", "bus")
    network.add("Load", "load", bus="bus", p_set=case["loads"]["all"]["profile"])
    for name, unit in case["generators"].items():
        add_generator(network, name, unit, minutes)
    add_storage(network, case["storages"]["battery"], hours)

    def add_source(name, size_mw, price, **bounds):
        network.add("Generator", name, bus="bus", p_nom=size_mw, marginal_cost=price, **bounds)

    # Curtailment costs its price on the whole forecast, less that price on what is taken.
    wind = case["renewables"]["wind"]
    price = wind["curtailment_cost_per_mwh"]
    add_source("wind", wind["peak_mw"], -price, p_max_pu=wind["profile"])
    if grid := case.get("grid"):
        add_source("buy", grid["max_buy_mw"], grid["buy_price"])
        add_source("sell", grid["max_sell_mw"], grid["sell_price"], p_min_pu=-1, p_max_pu=0)

    model = network.optimize.create_model()
    add_own_rows(network, case, hours)
    _, outcome = model.solve("highs", io_api="direct", mip_rel_gap=0, threads=1, output_flag=False)
    if outcome == "infeasible":
        return None
    assert outcome == "optimal", outcome
    return model.objective.value + price * wind["peak_mw"] * np.sum(wind["profile"]) * hours


def own_cost(program, case):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "two.m").write_text(NETWORK)
        (folder / "case.yaml").write_text(json.dumps(case))
        command = [program, "run", "economic", "--case", "case.yaml", "--out", "out"]
        for change in ("oracle=null", "milp.gap=0", "search.strategy=backend"):
            command += ["--set", change]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert run.returncode in (0, 1), run.stderr
        result = json.loads((folder / "out/result.json").read_text())
    assert result["status"] in ("feasible", "infeasible"), result["diagnosis"]
    return result["cost"]


def main():
    pypsa.options.general.allow_network_requests = False
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)
    program, first, count = Path(sys.argv[1]).resolve(), int(sys.argv[2]), int(sys.argv[3])
    differences = []
    for seed in range(first, first + count):
        case = random_case(seed)
        own, peer = own_cost(program, case), peer_cost(case)
        print(f"seed {seed}: gridbrace {own}, PyPSA {peer}", flush=True)
        assert (own is None) == (peer is None)
        if own is not None:
            differences.append(abs(own - peer) / max(1, abs(peer)))
    print(f"{len(differences)} feasible; largest relative difference {max(differences):.1e}")
    assert len(differences) > count / 2 and max(differences) < 1e-6


if __name__ == "__main__":
    main()
