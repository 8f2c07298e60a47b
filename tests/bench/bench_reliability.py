"""Survival targets: the share on other draws, the cost against a uniform load margin, and the time.

The case's own deviations are removed, so that the target alone sets the margins. The baseline is
the deviations {load: 1 + m} and {load: 1 - m}, with m found by bisection on the very draws that
judge it. Times are CPU seconds on one thread, against a run of the case as it is.
"""

import argparse
import functools
import json
import math
import tempfile
from pathlib import Path

from library import LIBRARY
from runs import execute, print_head, print_row, run, verdict

CHECK_SEED = 7001
MAX_MARGIN = 0.32
MAX_TIME_RATIO = 20
NO_DEVIATIONS = "case.scenarios.deviations=null"


def path_of(case):
    return LIBRARY[case].path if case in LIBRARY else Path(case)


def survival(path, schedule, options):
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        Path(file.name).write_bytes(schedule)
        command = ["check", path, file.name, "--json", "--threads", 1]
        command += ["--monte-carlo", options.draws, "--seed", CHECK_SEED]
        command += ["--load-error", options.load_error]
        command += ["--renewables-error", options.renewables_error]
        return json.loads(execute(command)[0])["monte_carlo"]["all_outages"]


def margin_runner(path, options):
    """Gives a function from a margin to the cost and the share; None if there is no schedule."""

    @functools.cache
    def with_margin(margin):
        deviations = f"{{more: {{load: {1 + margin}}}, less: {{load: {1 - margin}}}}}"
        settings = [NO_DEVIATIONS, f"case.scenarios.deviations={deviations}", "remedies=false"]
        done = run("default", path, settings, threads=1)
        if done.cost is None:
            return None
        share = survival(path, done.schedule, options)["share"]
        if options.verbose:
            print(f"  margin {margin:.4f}: {done.cost:.2f}, {share:.4f}", flush=True)
        return done.cost, share

    return with_margin


def cheapest_margin_cost(with_margin, share, bisections):
    low, high, cheapest = 0, MAX_MARGIN, math.inf
    for _ in range(bisections):
        middle = (low + high) / 2
        found = with_margin(middle)
        if found and found[1] < share:
            low = middle
        else:
            high = middle
            cheapest = min(cheapest, found[0] if found else math.inf)
    return cheapest


def measure(case, options):
    path = path_of(case)
    plain_seconds = min(run("default", path, threads=1).cpu_seconds for _ in range(2))
    with_margin = margin_runner(path, options)
    errors = f"load_error: {options.load_error}, renewables_error: {options.renewables_error}"
    for target in options.targets:
        setting = f"case.scenarios.survival={{target: {target}, {errors}}}"
        done = run("default", path, [NO_DEVIATIONS, setting], threads=1)
        ratio = done.cpu_seconds / plain_seconds
        if done.cost is None:
            reached = done.result["survival"]["share"]
            print_row(case, target, f"not found, at {reached}", "", "", "", f"{ratio:.1f}", "")
            yield False
            continue
        checked = survival(path, done.schedule, options)
        low, high = checked["interval"]
        for_share, for_target = (
            cheapest_margin_cost(with_margin, share, options.bisections)
            for share in (checked["share"], target)
        )
        met = high >= target and done.cost <= for_share and ratio <= MAX_TIME_RATIO
        print_row(
            case,
            target,
            f"{checked['share']:.4f} ({low:.4f} to {high:.4f})",
            f"{done.cost:.2f}",
            *(f"{cost:.2f}" if cost < math.inf else "none" for cost in (for_share, for_target)),
            f"{ratio:.1f}",
            verdict(met),
        )
        yield met


def main(argv):
    parser = argparse.ArgumentParser(prog="./dev bench reliability", description=__doc__)
    parser.add_argument("--cases", nargs="+", default=["complete", "units-1"], help="or files")
    parser.add_argument("--targets", nargs="+", type=float, default=[0.9, 0.99])
    parser.add_argument("--load-error", type=float, default=0.05)
    parser.add_argument("--renewables-error", type=float, default=0.15)
    parser.add_argument("--draws", type=int, default=5000)
    parser.add_argument("--bisections", type=int, default=7)
    parser.add_argument("--verbose", action="store_true", help="print each margin that is tried")
    options = parser.parse_args(argv)
    print_head(
        "Case",
        "Target",
        "Share on other draws",
        "Cost",
        "Margin for that share",
        "Margin for the target",
        "Plain runs",
        "Verdict",
    )
    results = [met for case in options.cases for met in measure(case, options)]
    return 0 if all(results) else 1
