"""The benchmark library of configs/library, as prepared in the build folder."""

import json
import subprocess
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import yaml
from runs import BARAN33, BUILD, ROOT, execute

SOURCE = ROOT / "configs/library"
PREPARED = BUILD / "library"


@dataclass
class Entry:
    name: str
    path: Path
    best_schedule: Path
    lower_bound: float

    @cached_property
    def best_cost(self):
        audit = json.loads(execute(["check", self.path, self.best_schedule, "--json"])[0])
        if not audit["feasible"]:
            raise SystemExit(f"{self.best_schedule} fails its audit.")
        return audit["cost"]

    def scale(self, done):
        """What an excess or a gap is a share of, since the cost itself can be near zero."""
        return max(abs(self.best_cost), self.best_cost - done.result["economic_cost"])


def read_entries():
    for item in yaml.safe_load((SOURCE / "experiment.yaml").read_text())["cases"]:
        name = Path(item["case"]).stem
        path = BARAN33.get(name, PREPARED / item["case"])
        yield Entry(name, path, SOURCE / item["best_schedule"], item["lower_bound"])


LIBRARY = {entry.name: entry for entry in read_entries()}
# Microgrids of the paper's kind. The others are called the suite.
REFERENCE = {name: LIBRARY[name].path for name in (*BARAN33, "feeder69", "feeder141")}
SUITE = [name for name in LIBRARY if name not in REFERENCE]


def prepare():
    command = [sys.executable, SOURCE / "prepare.py", PREPARED]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def percent_over_best(cost, case):
    return 100 * (cost / LIBRARY[case].best_cost - 1)
