"""Compares `gridbrace flow` with pandapower: pandapower_peer.py PROGRAM [--all] [FOLDER]...

It takes the CIGRE networks, seeded networks that hold every supported element, files as pandapower
ships them or once saved them, and any JSON files in the folders. --all takes every example network.
"""

import inspect
import io
import json
import logging
import random
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandapower as pp
import pandapower.networks as examples
import pandas as pd

TOLERANCE_PU = 1e-6


def random_tap(rng, sides):
    kind = rng.choice(["Ratio", "Symmetrical", "Ideal"])
    in_degrees = kind == "Ideal" and rng.random() < 0.5
    return {
        "tap_side": rng.choice(sides),
        "tap_neutral": 1,
        "tap_pos": rng.randint(-2, 4),
        "tap_changer_type": kind,
        "tap_step_percent": 0 if in_degrees else 1.25,
        "tap_step_degree": 0.5 if in_degrees else 0 if kind == "Ideal" else rng.choice([0, 30]),
    }


def add_transformers(net, rng, high, medium, low):
    second_tap = {key.replace("tap", "tap2"): v for key, v in random_tap(rng, ["lv"]).items()}
    pp.create_transformer_from_parameters(
        net, high, medium[0], 25, 112, 20.5, 0.3, 12, 14, 0.3, shift_degree=150,
        parallel=rng.randint(1, 2),
        **random_tap(rng, ["hv", "lv"]), **second_tap,
    )  # fmt: skip
    pp.create_transformer3w_from_parameters(
        net, high, medium[1], low, 110, 21, 10, 40, 25, 15, 10, 11, 12, 0.3, 0.31, 0.32, 30, 0.5,
        shift_mv_degree=150, shift_lv_degree=30, tap_at_star_point=rng.random() < 0.5,
        **(random_tap(rng, ["hv", "mv", "lv"]) | {"tap_changer_type": "Ratio"}),
    )  # fmt: skip
    spare = pp.create_transformer(net, high, medium[2], "25 MVA 110/20 kV")
    pp.create_switch(net, rng.choice([high, medium[2]]), spare, "t", closed=False)
    pp.create_switch(net, low, 0, "t3", closed=rng.random() < 0.7)
    net.trafo["leakage_reactance_ratio_hv"] = [0.3, 0.5]
    if rng.random() < 0.4:
        steps = np.arange(-2, 5)
        net["trafo_characteristic_table"] = pd.DataFrame(
            {"id_characteristic": 0, "step": steps, "voltage_ratio": 1 + steps / 90}
            | {"angle_deg": steps / 4, "vk_percent": 12 + steps / 5, "vkr_percent": 0.4}
        )
        net.trafo.loc[0, ["tap_dependency_table", "id_characteristic_table"]] = [True, 0]


def every_element(seed):
    rng = random.Random(seed)
    net = pp.create_empty_network(sn_mva=rng.choice([1, 100]), f_hz=rng.choice([50, 60]))
    numbers = rng.sample(range(100), 12)
    high, low = pp.create_bus(net, 110, index=numbers[0]), pp.create_bus(net, 10, index=numbers[1])
    medium = [pp.create_bus(net, 20, index=number) for number in numbers[2:]]
    net.bus.loc[medium[9], "in_service"] = False
    pp.create_ext_grid(net, high, vm_pu=1.02, va_degree=rng.uniform(-20, 20))
    add_transformers(net, rng, high, medium, low)
    for start, end in [(0, 2), (1, 3), (2, 3), (3, 4), (4, 5), (2, 4), (0, 4), (4, 9), (1, 2)]:
        pp.create_line_from_parameters(
            net, medium[start], medium[end], rng.uniform(1, 4), 0.2, 0.12, 250, 0.4,
            g_us_per_km=2, parallel=rng.randint(1, 3), in_service=(start, end) != (1, 2),
        )  # fmt: skip
    pp.create_switch(net, medium[rng.choice([2, 4])], 5, "l", closed=False)
    pp.create_switch(net, medium[4], medium[5], "b")  # shorts a line
    pp.create_switch(net, medium[5], medium[6], "b", z_ohm=0.3)
    pp.create_switch(net, medium[0], medium[8], "b", closed=False)  # leaves a bus without supply
    pp.create_impedance(
        net,
        medium[6],
        medium[7],
        0.01,
        0.02,
        10,
        rtf_pu=0.012,
        xtf_pu=0.025,
        gf_pu=0.001,
        bt_pu=0.01,
    )
    for bus in [low, *medium]:
        pp.create_load(net, bus, 1, 0.3, scaling=rng.random(), in_service=rng.random() < 0.8)
    somewhere = partial(rng.choice, medium[:7])
    pp.create_sgen(net, somewhere(), 1.5, -0.2, scaling=0.7)
    pp.create_storage(net, somewhere(), rng.uniform(-1, 1), 2, q_mvar=0.1, scaling=0.9)
    pp.create_gen(net, medium[7], 2, vm_pu=1.01, scaling=0.5)
    pp.create_shunt(net, somewhere(), -0.4, p_mw=0.01, vn_kv=21, step=2, max_step=3)
    pp.create_ward(net, somewhere(), 0.2, 0.1, 0.3, -0.1)
    pp.create_xward(net, somewhere(), 0.2, 0.1, 0.3, -0.1, 1, 12, 1.02)
    pp.create_motor(net, somewhere(), 0.4, 0.85, efficiency_percent=93, loading_percent=80)
    pp.create_asymmetric_load(net, somewhere(), 0.1, 0.2, 0.05, 0.01, scaling=0.8)
    pp.create_asymmetric_sgen(net, somewhere(), 0.1, 0, 0.3, 0, 0.02)
    if rng.random() < 0.3:
        pp.set_user_pf_options(net, trafo_model="pi")
    return net


def networks(everything):
    found = {
        "cigre_hv": examples.create_cigre_network_hv,
        "cigre_mv_with_der": partial(examples.create_cigre_network_mv, with_der="all"),
        "cigre_lv": examples.create_cigre_network_lv,
    }
    found |= {f"seed_{n}": partial(every_element, n) for n in range(60 if everything else 3)}
    for name, make in inspect.getmembers(examples, inspect.isfunction) if everything else []:
        needs = [p for p in inspect.signature(make).parameters.values() if p.default is p.empty]
        is_example = make.__module__.startswith("pandapower.networks")
        if is_example and all(p.kind is p.VAR_KEYWORD for p in needs):
            found[name] = make
    return found


def save_as_version_2(net, path):
    """The whole network is a JSON string, and taps have no type."""
    old = pp.pandapowerNet(net)
    old.trafo = net.trafo.drop(columns="tap_changer_type").assign(tap_phase_shifter=False)
    old.trafo3w = net.trafo3w.drop(columns="tap_changer_type")
    old.version = "2.0.1"
    del old["format_version"]
    document = json.loads(pp.to_json(old))
    Path(path).write_text(json.dumps(document | {"_object": json.dumps(document["_object"])}))


def tapped_multivoltage():
    net = examples.example_multivoltage()
    net.trafo.loc[0, "tap_pos"] = -2
    return net


def distance_pu(program, path, net):
    """The largest distance between complex voltages; infinite if only one side has a value."""
    done = subprocess.run([program, "flow", path], capture_output=True, text=True)
    if done.returncode != 0:
        print(done.stderr, end="")
        return np.inf
    ours = pd.read_csv(io.StringIO(done.stdout), index_col="bus").loc[net.res_bus.index]
    if not ours.vm_pu.isna().equals(net.res_bus.vm_pu.isna()):
        return np.inf
    theirs = net.res_bus.vm_pu * np.exp(1j * np.radians(net.res_bus.va_degree))
    return (ours.vm_pu * np.exp(1j * np.radians(ours.va_deg)) - theirs).abs().max()


def main(program, *arguments):
    warnings.simplefilter("ignore")
    logging.disable(logging.CRITICAL)
    paths = [path for folder in arguments for path in sorted(Path(folder).glob("*.json"))]
    shipped = Path(examples.__file__).parent
    paths += [shipped / "mv_oberrhein.json", shipped / "power_system_test_case_jsons/case33bw.json"]
    files = {str(path): partial(pp.from_json, str(path)) for path in paths}
    distances = []
    with tempfile.TemporaryDirectory() as folder:
        old = {"version_2": tapped_multivoltage}
        for name, make in (files | old | networks("--all" in arguments)).items():
            net = make()
            path = name if name in files else str(Path(folder) / "net.json")
            if name not in files:
                (save_as_version_2 if name in old else pp.to_json)(net, path)
            try:
                pp.runpp(net, numba=False, tolerance_mva=1e-9, max_iteration=30)
            except pp.LoadflowNotConverged:
                print(f"{name}: pandapower finds no solution")
                continue
            distances.append(distance_pu(program, path, net))
            print(f"{name}: {distances[-1]:.1e} pu", flush=True)
    agreeing = [distance for distance in distances if distance <= TOLERANCE_PU]
    print(f"{len(agreeing)} of {len(distances)} agree, to {max(agreeing, default=0):.1e} pu")
    return 0 if distances and len(agreeing) == len(distances) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
