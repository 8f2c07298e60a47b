"""Follows docs/external-oracles.md outside the checkout, with an installed gridbrace.

A block that follows "Save ... as `NAME`:" is written to that file, and each `sh` block is run.
"""

import cmath
import csv
import json
import math
import os
import re
import subprocess
import sys
import sysconfig
import unittest
from pathlib import Path

from rig import BUILD, ROOT, Scratch

BLOCK = re.compile(r"(?:\sas\s`(\S+)`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def lowest_voltage_pu(load_share, engine_mw, battery_mw, roofs_mw, pump_mva=0):
    """The example's feeder by a backward and forward sweep, in volts and amperes."""
    loads_kw = {2: (100, 100, 100), 3: (200, 100, 100), 4: (290, 110, 100), 5: (100, 100, 100)}
    units_mw = {3: [battery_mw / 3] * 3, 4: [engine_mw / 3] * 3, 5: [0, roofs_mw, 0]}
    units_mw[2] = [-pump_mva / 3] * 3
    lines = [(1, 2, 0.6), (2, 3, 0.6), (3, 4, 0.6), (2, 5, 0.3)]
    own, mutual, base = 0.25 + 0.55j, 0.06 + 0.25j, 4160 / math.sqrt(3)
    volts = {bus: [cmath.rect(base, -k * math.tau / 3) for k in range(3)] for bus in range(1, 6)}
    for _ in range(30):
        amperes = {1: [0] * 3}
        for bus, kw in loads_kw.items():
            drawn = [kw[k] * load_share * (1e3 + 300j) - units_mw[bus][k] * 1e6 for k in range(3)]
            amperes[bus] = [(drawn[k] / volts[bus][k]).conjugate() for k in range(3)]
        for near, far, _ in reversed(lines):
            amperes[near] = [amperes[near][k] + amperes[far][k] for k in range(3)]
        for near, far, km in lines:
            drops = [(own - mutual) * one + mutual * sum(amperes[far]) for one in amperes[far]]
            volts[far] = [volts[near][k] - km * drops[k] for k in range(3)]
    return min(abs(volt) for phases in volts.values() for volt in phases) / base


class Manual(Scratch):
    def shell(self, commands, status=0):
        prefix, packages = self.folder.parent / "prefix", str(self.folder.parent / "packages")
        environment = os.environ | {
            "PATH": f"{prefix}/bin:{Path(sys.executable).parent}:{os.environ['PATH']}",
            "PYTHONPATH": sysconfig.get_path("purelib", "posix_prefix", {"base": packages}),
            "PIP_PREFIX": packages,
            "PIP_NO_INDEX": "1",
            "PIP_NO_BUILD_ISOLATION": "0",  # to pip, 0 means that there is none
            "PIP_DISABLE_PIP_VERSION_CHECK": "1",
        }
        done = subprocess.run(
            ["bash", "-euc", commands],
            cwd=self.folder,
            env=environment,
            capture_output=True,
            text=True,
        )
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done.stdout

    def schedule(self, path):
        rows = csv.DictReader(self.lines(path))
        return [{name: float(row[name]) for name in row.keys() - {"time"}} for row in rows]

    def test_the_manual(self):
        self.shell(f"cmake --install '{BUILD}' --prefix ../prefix")
        commands = []
        for name, language, text in BLOCK.findall((ROOT / "docs/external-oracles.md").read_text()):
            if name:
                self.write(name, text)
            elif language == "sh":
                commands.append(text)
        self.shell("".join(commands))
        self.assertTrue(list(self.folder.parent.glob("packages/**/gridbrace_oracle/py.typed")))
        self.check_tutorial()
        self.check_feeder()

    def check_tutorial(self):
        def imports_mw(name):
            return [row["grid.mw"] for row in self.schedule(f"results/{name}/schedule.csv")]

        self.assertAlmostEqual(max(imports_mw("first")), 1.5, places=4)
        self.assertAlmostEqual(max(imports_mw("shell")), 1.5, places=4)
        rises_mw = [b - a for a, b in zip(imports_mw("ramp"), imports_mw("ramp")[1:], strict=False)]
        self.assertTrue(0.59 < max(rises_mw) < 0.6 + 2e-6, rises_mw)
        again = json.loads((self.folder / "results/again/result.json").read_text())
        self.assertEqual(again["samples"]["step_evaluations"], 24)
        self.assertEqual(imports_mw("again"), imports_mw("first"))

    def check_feeder(self):
        check = "gridbrace check unbalanced_feeder/case.yaml results/feeder/economic.csv"
        self.shell(check)  # the balanced flow sees nothing wrong
        audit = self.shell(f"{check} --json --pipeline unbalanced_feeder/pipeline.yaml", status=1)
        worst = max(json.loads(audit)["violations"], key=lambda violation: violation["value"])
        self.assertEqual((worst["kind"], worst["element"]), ("phase undervoltage", "bus 4 phase a"))

        rows = csv.DictReader(
            self.shell("gridbrace inspect unbalanced_feeder/case.yaml").split("\n")
        )
        series = [(float(row["load_mw"]) / 1.5, float(row["renewables_mw"])) for row in rows]

        def lowest(name, pump_mva=0):
            return min(
                lowest_voltage_pu(
                    load_share, row["engine.mw"], row["battery.mw"], roofs_mw, pump_mva
                )
                for row, (load_share, roofs_mw) in zip(self.schedule(name), series, strict=True)
            )

        economic = lowest("results/feeder/economic.csv")
        self.assertAlmostEqual(economic, 0.95 - worst["value"], places=4)
        self.assertAlmostEqual(lowest("results/feeder/schedule.csv"), 0.95, places=4)

        # This flexible load has to draw 0.1 MW and 0.075 Mvar in every step.
        pump = "case.flexible_loads.pump={bus: 2, max_mw: 0.1, energy_mwh: 2.4, power_factor: 0.8}"
        self.shell(f"gridbrace run unbalanced_feeder/pipeline.yaml --set '{pump}' --out pumping")
        self.assertAlmostEqual(lowest("pumping/schedule.csv", 0.1 + 0.075j), 0.95, places=4)


if __name__ == "__main__":
    unittest.main()
