"""Small cases, and runs of them in a temporary folder."""

import csv
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GRIDBRACE_BUILD", ROOT / "build"))
BARAN33 = ROOT / "configs/cases/baran33/simplified.yaml"


def network(buses, lines, ties=(), load_mw=0.2):
    """MATPOWER text. Every bus but the first has a load."""
    bus_rows = "".join(
        f"{bus} {1 if bus > 1 else 3} {load_mw if bus > 1 else 0} 0 0 0 1 1 0 20 1 1.1 0.9;\n"
        for bus in range(1, buses + 1)
    )
    branch_rows = "".join(
        f"{a} {b} 0.01 0.01 0 5 0 0 0 0 {int((a, b) not in ties)} -360 360;\n"
        for a, b in [*lines, *ties]
    )
    return (
        "function mpc = net\nmpc.version = '2';\nmpc.baseMVA = 10;\n"
        f"mpc.bus = [\n{bus_rows}];\nmpc.gen = [1 0 0 10 -10 1 10 1 10 0];\n"
        f"mpc.branch = [\n{branch_rows}];\n"
    )


def generator(bus, **keys):
    return {"bus": bus, "min_mw": 0.1, "max_mw": 1.5, "cost_per_mwh": 90, **keys}


def storage(bus, **keys):
    limits = {"max_charge_mw": 0.5, "max_discharge_mw": 0.5, "rating_mva": 0.6, "capacity_mwh": 1}
    return {"bus": bus, **limits, "efficiency": 0.9, "initial_mwh": 0.5, **keys}


def grid(prices):
    return {"bus": 1, "max_buy_mw": 5, "max_sell_mw": 0, "buy_price": prices, "sell_price": 0}


def read_rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def read_json(path):
    return json.loads(path.read_text())


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def gridbrace(self, *arguments, status=0, program=BUILD / "bin/gridbrace"):
        done = subprocess.run(
            [program, *map(str, arguments)], cwd=self.folder, capture_output=True, text=True
        )
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def write_case(self, net=None, **sections):
        """Five buses that lose the main grid, unless the sections say otherwise."""
        (self.folder / "net.m").write_text(
            net or network(5, [(1, 2), (2, 3), (3, 4), (2, 5)], ties=[(4, 5)])
        )
        case = {
            "format": "gridbrace-case/1",
            "name": "small",
            "currency": "EUR",
            "horizon": {"steps": 4, "step_minutes": 60},
            "network": "net.m",
            "grid": grid([30, 40, 60, 50]),
            "generators": {"DG": generator(3)},
            "storages": {"ST": storage(4)},
            "scenarios": {"outages": {"none": {}, "blackout": {"grid": True}}},
            **sections,
        }
        path = self.folder / "case.yaml"
        kept = {key: value for key, value in case.items() if value is not None}
        path.write_text(json.dumps(kept, ensure_ascii=False))
        return path

    def run_case(self, case, *options, pipeline="default", status=0):
        done = self.gridbrace(
            "run", pipeline, "--case", case, "--out", "out", "--threads", 1, *options, status=status
        )
        self.assertNotIn("no report", done.stderr)
        return self.folder / "out"
