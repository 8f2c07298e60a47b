"""A small feeder whose right values are arithmetic, and the program run on it."""

import json
import sys
from pathlib import Path

sys.path += [str(Path(__file__).resolve().parents[1] / name) for name in ("microgrids", "physics")]
from microgrid import Line, Microgrid  # noqa: E402
from program import WithProgram  # noqa: E402

ISLANDING = {"none": {}, "main_grid": {"grid": True}}


def feeder(profile, loads_mw=(0, 0, 1), ratings_mva=(0, 0), impedance_pu=1e-4 + 1e-4j, **sections):
    """Buses in a row from 1, where the main grid is, with one load group and next to no losses."""
    case = {
        "horizon": {"steps": len(profile), "step_minutes": 60},
        "grid": {"bus": 1, "max_buy_mw": 10, "max_sell_mw": 10, "buy_price": 50, "sell_price": 40},
        "loads": {"homes": {"buses": "rest", "profile": list(profile)}},
    }
    lines = [Line((bus, bus + 1), impedance_pu, mva) for bus, mva in enumerate(ratings_mva, 1)]
    loads = {bus: complex(mw) for bus, mw in enumerate(loads_mw, 1)}
    return Microgrid(1, 20, case | sections, loads, lines)


def generator(max_mw, bus=2, **keys):
    return {"bus": bus, "min_mw": 0, "max_mw": max_mw, "cost_per_mwh": 90} | keys


def as_options(settings):
    return [word for setting in settings for word in ("--set", setting)]


class WithFeeder(WithProgram):
    def run_case(self, grid, *settings, pipeline="default", options=("--json",), **expected):
        grid.write(self.folder, "case")
        words = ("run", pipeline, "--case", "case.yaml", "--out", "out", *as_options(settings))
        return self.call(*words, *options, **expected)

    def result(self, grid, *settings, **keys):
        return json.loads(self.run_case(grid, *settings, **keys).stdout)

    def check(self, grid, columns=None, *options):
        """Audits a schedule that is given by column."""
        grid.witness = columns or {}
        return self.call("check", *grid.write(self.folder, "case"), *options)
