"""Runs what init writes, unedited, and lets pandapower confirm the grid-connected voltages.

As a script, it does so for the CIGRE MV network and for a small one laid out like SimBench's.
Usage: starter_peer.py PROGRAM
"""

import copy
import json
import subprocess
import sys
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandapower as pp
import pandapower.networks
import pandas as pd

MAX_LINES = 79
MAX_ERROR_PU = 1e-6
ROWS_PER_HOUR = 4


@dataclass
class Start:
    folder: Path
    case_text: str
    result: dict
    schedule: pd.DataFrame
    units: pd.DataFrame
    state: pd.DataFrame

    @property
    def lines(self):
        return len(self.case_text.splitlines())


def start(program, net, folder, day=None, run_options=()):
    """Runs init, run and check. Each must succeed, so the schedule is feasible."""

    def gridbrace(*words):
        done = subprocess.run([program, *words], cwd=folder, capture_output=True, text=True)
        if done.returncode != 0:
            raise SystemExit(f"gridbrace {' '.join(words)} failed:\n{done.stdout}{done.stderr}")

    def connected(name):
        table = pd.read_csv(folder / name)
        return table[table.outage == "none"]

    folder.mkdir()
    pp.to_json(net, str(folder / "net.json"))
    gridbrace("init", "net.json", *(["--start", day] if day else []))
    gridbrace("run", "pipeline.yaml", "--out", "out", *run_options)
    tables = ["--units", "units.csv", "--state", "state.csv"]
    gridbrace("check", "case.yaml", "out/schedule.csv", *tables)
    return Start(
        folder,
        (folder / "case.yaml").read_text(),
        json.loads((folder / "out/result.json").read_text()),
        pd.read_csv(folder / "out/schedule.csv"),
        connected("units.csv"),
        connected("state.csv"),
    )


def hourly_means(net, powers, day):
    """The rows of a day, found by their stamps, four to an hour whatever the clock does."""
    is_on_day = net.profiles["load"].time.str.startswith(f"{pd.Timestamp(day):%d.%m.%Y}").values
    return {
        key: table.values[is_on_day].reshape(-1, ROWS_PER_HOUR, table.shape[1]).mean(axis=1)
        for key, table in powers.items()
        if table.shape[1] > 0
    }


def placeholder_powers(net, case_text):
    factors = np.array(
        json.loads("[" + case_text.split("profile:")[1].split("[")[1].split("]")[0] + "]")
    )
    return {
        ("load", "p_mw"): np.outer(factors, net.load.p_mw),
        ("load", "q_mvar"): np.outer(factors, net.load.q_mvar),
        ("sgen", "p_mw"): np.outer(np.ones(len(factors)), net.sgen.p_mw * net.sgen.scaling),
    }


def largest_error_pu(original, started, powers):
    """Only the schedule's decisions and the backups' reactive power are taken from gridbrace."""
    net = copy.deepcopy({key: value for key, value in original.items() if key != "profiles"})
    net = pp.pandapowerNet(net)
    assert len(started.schedule) == len(powers["load", "p_mw"])
    plants = list(net.sgen.index)
    net.sgen.scaling = 1.0
    backups = started.units[started.units.unit.str.startswith("backup")].set_index(["step", "unit"])
    added = {name: pp.create_sgen(net, int(bus), 0) for name, bus in backups.loc[0].bus.items()}
    largest = 0.0
    for step, row in started.schedule.iterrows():
        net.load.p_mw = powers["load", "p_mw"][step]
        net.load.q_mvar = powers["load", "q_mvar"][step]
        for plant, forecast_mw in zip(plants, powers["sgen", "p_mw"][step], strict=True):
            name = net.sgen.name[plant]
            if f"{name}.on" in row:
                assert row[f"{name}.mw"] <= forecast_mw + 1e-6, f"{name} exceeds its profile"
                net.sgen.loc[plant, "p_mw"] = row[f"{name}.mw"]
            else:
                net.sgen.loc[plant, "p_mw"] = forecast_mw - row[f"{name}.curtailed_mw"]
        net.storage.p_mw = [-row[f"{name}.mw"] for name in net.storage.name]
        for name, index in added.items():
            net.sgen.loc[index, ["p_mw", "q_mvar"]] = row[f"{name}.mw"], backups.q_mvar[step, name]
        pp.runpp(net, tolerance_mva=1e-10, numba=False)
        ours = started.state[started.state.step == step].set_index("bus").vm_pu
        errors = (net.res_bus.vm_pu[ours.index] - ours).abs()
        assert len(errors) > 0 and not errors.isna().any()
        largest = max(largest, errors.max())
    return largest


def like_simbench(day):
    """A village whose solar plant dwarfs its transformer, with profiles for three days."""
    net = pp.create_empty_network()
    buses = [pp.create_bus(net, kv, name=f"LV1.1 Bus {i}") for i, kv in enumerate([20, 0.4, 0.4])]
    pp.create_ext_grid(net, buses[0], 1.025)
    pp.create_transformer(net, buses[0], buses[1], "0.25 MVA 20/0.4 kV", name="LV1.1 Trafo")
    pp.create_line(net, buses[1], buses[2], 0.1, "NAYY 4x150 SE", name="LV1.1 Line")
    pp.create_load(net, buses[2], 0.05, 0.02, name="LV1.1 Load 1", profile="H0")
    pp.create_load(net, buses[2], 0.03, 0.01, name="LV1.1 Load 2", profile="G1", scaling=0.8)
    pp.create_sgen(net, buses[2], 0.6, -0.01, 0.7, name="LV1.1 SGen 1", type="PV", profile="PV1")
    pp.create_sgen(net, buses[1], 0.02, name="LV1.1 SGen 2", type="Biomass_MV", profile="BM1")
    pp.create_storage(net, buses[2], -0.02, 0.04, soc_percent=0, name="LV1.1 Storage 1")
    first = pd.Timestamp(day) - pd.Timedelta(days=1)
    times = pd.date_range(first, periods=3 * 96 + 4, freq="15min", tz="Europe/Berlin")
    random = np.random.default_rng(1)
    columns = {
        "load": ["H0_pload", "H0_qload", "G1_pload", "G1_qload"],
        "renewables": ["PV1"],
        "powerplants": ["BM1"],
    }
    net["profiles"] = {
        table: pd.DataFrame(
            {"time": times.strftime("%d.%m.%Y %H:%M")}
            | {name: random.uniform(0.1, 1, len(times)).round(6) for name in names}
        )
        for table, names in columns.items()
    }
    plants = pd.concat([net.profiles["renewables"].PV1, net.profiles["powerplants"].BM1], axis=1)
    loads = net.profiles["load"]
    return net, {
        ("load", "p_mw"): loads[["H0_pload", "G1_pload"]] * net.load.p_mw.values,
        ("load", "q_mvar"): loads[["H0_qload", "G1_qload"]] * net.load.q_mvar.values,
        ("sgen", "p_mw"): plants * net.sgen.p_mw.values,
    }


def main(program):
    warnings.simplefilter("ignore")
    quick = ["--threads", "1", "--set", "stop.first_feasible=true"]
    with tempfile.TemporaryDirectory() as folder:
        for day, steps in [("2016-03-27", 23), ("2016-10-30", 25)]:
            net, powers = like_simbench(day)
            started = start(program, net, Path(folder, day), day, quick)
            assert len(started.schedule) == steps
            assert "LV1.1 SGen 2.on" in started.schedule
            assert largest_error_pu(net, started, hourly_means(net, powers, day)) < MAX_ERROR_PU
        net = pandapower.networks.create_cigre_network_mv(with_der="all")
        started = start(program, net, Path(folder, "cigre"), None, quick)
        assert started.lines <= MAX_LINES
        for column in ["CHP diesel 1.on", "Fuel cell 1.on", "WKA 7.curtailed_mw", "Battery 1.mw"]:
            assert column in started.schedule
        powers = placeholder_powers(net, started.case_text)
        assert largest_error_pu(net, started, powers) < MAX_ERROR_PU


if __name__ == "__main__":
    main(str(Path(sys.argv[1]).resolve()))
