"""The default pipeline against its targets for cost, time, samples and long horizons."""

import argparse
import csv
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from runs import BARAN33, CASES, SHARED, percent_over_best, print_head, print_row, run, verdict

MOST_PERCENT = 0.1
# Of the time that CBC takes to solve one fixed model of the complete case exactly.
MOST_SHARE_OF_CBC = {"complete": 0.1, "feeder69": 0.5, "feeder141": 0.5}
YARDSTICK = SHARED / "cases/baran33/expected/complete.cuts.lp"
DAYS = 10


def cbc_seconds():
    began = time.perf_counter()
    subprocess.run(["cbc", YARDSTICK, "solve"], capture_output=True, check=True)
    return time.perf_counter() - began


def costs(options):
    print_head("Case", "Seeds", "Highest cost", "Over best known", "Step evaluations", "Target")
    all_met = True
    for case in options.cases:
        runs = [run("default", CASES[case], seed=seed + 1) for seed in range(options.seeds)]
        cost = max(done.cost or float("inf") for done in runs)
        percent = percent_over_best(cost, case)
        met = percent <= MOST_PERCENT
        evaluations = max(done.step_evaluations for done in runs)
        print_row(case, len(runs), f"{cost:.2f}", f"{percent:+.3f}%", evaluations, verdict(met))
        all_met &= met
    return all_met


def times(options):
    if not YARDSTICK.exists():
        print(f"Skipped: {YARDSTICK} is missing.")
        return True
    yardstick = cbc_seconds()
    print_head("Case", "Seconds", f"Share of CBC's {yardstick:.0f} s", "Target")
    all_met = True
    for case in options.cases:
        seconds = run("default", CASES[case]).seconds
        most = MOST_SHARE_OF_CBC.get(case)
        met = most is None or seconds <= most * yardstick
        target = f"{most}: {verdict(met)}" if most else ""
        print_row(case, f"{seconds:.2f}", f"{seconds / yardstick:.3f}", target)
        all_met &= met
    return all_met


def samples(options):
    print_head("Case", "Over best known", "Without gradients", "Tree", "Share", "Target")
    all_met = True
    for case in (case for case in options.cases if case in BARAN33):
        ours = run("default", CASES[case], ["oracle.gradients=false"])
        # With the paper's window, tree samples least.
        seeds = range(1, options.tree_seeds + 1)
        trees = [run("tree", CASES[case], ["sampler.window=10"], seed) for seed in seeds]
        tree = statistics.mean(done.step_evaluations for done in trees)
        percent = percent_over_best(ours.cost or float("inf"), case)
        share = ours.step_evaluations / tree
        met = percent <= MOST_PERCENT and share <= 1 / 3
        cells = (f"{percent:+.3f}%", ours.step_evaluations, f"{tree:.0f}", f"{share:.2f}")
        print_row(case, *cells, verdict(met))
        all_met &= met
    return all_met


def write_long_case(folder):
    day = BARAN33["simplified"]
    with day.with_name("profiles.csv").open() as file:
        header, *rows = [row[1:] for row in csv.reader(file)]  # without the time stamps
    with (folder / "profiles.csv").open("w") as file:
        csv.writer(file).writerows([header, *rows * DAYS])
    case = {"format": "gridbrace-case/1", "extends": str(day), "profiles": "profiles.csv"}
    (folder / "case.yaml").write_text(json.dumps(case | {"horizon": {"steps": len(rows) * DAYS}}))
    return folder / "case.yaml"


def horizon(_options):
    def quickest(case_path):
        return min((run("default", case_path) for _ in range(5)), key=lambda done: done.seconds)

    with tempfile.TemporaryDirectory() as folder:
        day, days = quickest(BARAN33["simplified"]), quickest(write_long_case(Path(folder)))
    ratio = days.seconds / day.seconds
    percent = 100 * ((days.cost or float("inf")) / (DAYS * day.cost) - 1)
    met = ratio <= 20 and percent <= MOST_PERCENT and days.peak_mb < 1000
    print_head("One day", "Ten days", "Ratio", "Cost over ten single days", "Peak MB", "Target")
    seconds = (f"{done.seconds:.2f} s" for done in (day, days))
    print_row(*seconds, f"{ratio:.1f}", f"{percent:+.3f}%", f"{days.peak_mb:.0f}", verdict(met))
    return met


PARTS = {part.__name__: part for part in (costs, times, samples, horizon)}


def main(argv):
    parser = argparse.ArgumentParser(prog="./dev bench default", description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=[*PARTS])
    parser.add_argument("--cases", nargs="+", choices=CASES, default=[*CASES])
    parser.add_argument("--seeds", type=int, default=8, help="run seeds 1 to this")
    parser.add_argument("--tree-seeds", type=int, default=3, help="to count tree's samples")
    options = parser.parse_args(argv)
    all_met = True
    for part in options.parts:
        all_met &= PARTS[part](options)
        print()
    return 0 if all_met else 1
