"""Public grids from init to a feasible schedule, unedited, with pandapower as the judge."""

import argparse
import resource
import sys
import tempfile
import warnings
from pathlib import Path

import pandapower.networks
import simbench
from runs import PROGRAM, ROOT, print_head, print_row, verdict

sys.path.append(str(ROOT / "tests/readers"))
import starter_peer  # noqa: E402

PANDAPOWER_GRIDS = {
    "cigre_mv": lambda: pandapower.networks.create_cigre_network_mv(with_der="all"),
    "mv_oberrhein": pandapower.networks.mv_oberrhein,
}
GRIDS = ["1-LV-rural1--2-sw", "1-MV-rural--2-sw", *PANDAPOWER_GRIDS]


def cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(name, net, day, folder, options):
    """Prints a row, and returns whether the targets are met."""
    before = cpu_seconds()
    started = starter_peer.start(PROGRAM, net, folder / f"{name} {day}", day, options)
    seconds = cpu_seconds() - before
    if day is None:
        powers = starter_peer.placeholder_powers(net, started.case_text)
    else:
        year = simbench.get_absolute_values(net, profiles_instead_of_study_cases=True)
        powers = starter_peer.hourly_means(net, year, day)
    error_pu = starter_peer.largest_error_pu(net, started, powers)
    met = started.lines <= starter_peer.MAX_LINES and error_pu <= starter_peer.MAX_ERROR_PU
    figures = [f"{started.result['cost']:.2f}", f"{seconds:.1f}", f"{error_pu:.1e}"]
    print_row(name, day or "none", started.lines, *figures, verdict(met))
    return met


def main(argv):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--grids", nargs="+", default=GRIDS, help="also any SimBench LV or MV code")
    parser.add_argument("--days", nargs="+", default=["2016-06-21"], help="for SimBench grids")
    parser.add_argument("--first", action="store_true", help="stop at the first feasible schedule")
    arguments = parser.parse_args(argv)
    options = ["--threads", "1", *(["--set", "stop.first_feasible=true"] * arguments.first)]
    warnings.simplefilter("ignore")
    print_head("Grid", "Day", "Lines", "Cost", "CPU s", "Largest error, pu", "Targets")
    met = []
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.grids:
            make = PANDAPOWER_GRIDS.get(name)
            net = make() if make else simbench.get_simbench_net(name)
            for day in [None] if make else arguments.days:
                met.append(measure(name, net, day, Path(folder), options))
    return 0 if all(met) else 1
