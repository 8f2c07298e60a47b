"""The default pipeline against its targets for cost, time, memory, growth and samples.

Times are in yardsticks: the time that CBC takes, in the same run, to solve one fixed MILP. That
is yardstick.lp.gz: the 33-bus case `complete`, with cuts from a prototype of the default method.
"""

import argparse
import gzip
import statistics
import subprocess
import tempfile
import time
from functools import cache
from pathlib import Path

from larger_cases import FACTOR, with_more_scenarios, with_more_steps
from library import LIBRARY, REFERENCE, SUITE
from runs import BARAN33, RunFailed, print_head, print_row, run, verdict

YARDSTICK = Path(__file__).with_name("yardstick.lp.gz")
THREADS = 2
MAX_MB = 1000
MAX_EXCESS = 0.002  # of a suite case's scale
FIRST_FEASIBLE_SHARE = 0.1  # of its time budget
PATIENCE = 2  # a run is stopped at this many budgets

SUITE_YARDSTICKS = dict.fromkeys(SUITE, 0.1) | {
    "quarter-1": 0.5,
    "quarter-2": 0.5,
    "simbench_lv-2": 0.5,
    "simbench_mv-1": 0.5,
    "town-1": 2,
}
REFERENCE_YARDSTICKS = {"complete": 0.01, "feeder141": 0.05}
MAX_REFERENCE_EXCESS = 0.0005

MAX_GROWTH = 15
# Each case, and whether a day's schedule can be repeated, which minimum times may forbid.
GROWING = {"simplified": True, "plain-1": True, "units-1": False}

MAX_EXCESS_WITHOUT_GRADIENTS = 0.001
MAX_SHARE_OF_TREE = 1 / 3
TREE_SEEDS = (1, 2, 3)


@cache
def yardstick_seconds(given):
    if given:
        print(f"The yardstick is {given:g} s, as given and not measured.\n")
        return given
    print("Measuring the yardstick, which takes minutes.", flush=True)
    with tempfile.NamedTemporaryFile(suffix=".lp") as file:
        Path(file.name).write_bytes(gzip.decompress(YARDSTICK.read_bytes()))
        began = time.perf_counter()
        subprocess.run(["cbc", file.name, "solve"], capture_output=True, check=True)
        seconds = time.perf_counter() - began
    print(f"The yardstick is {seconds:.1f} s.\n")
    return seconds


def cost_of(done):
    return float("inf") if done.cost is None else done.cost


def first_feasible_seconds(done):
    if done.cost is None:
        return float("inf")
    return next(step["seconds"] for step in done.result["improvements"] if step["violation"] == 0)


def ends_by_itself(done):
    return done.result["stop_reason"] in ("optimal", "converged")


def judge(*cells, **targets):
    """Prints a row that ends in the names of the missed targets, and returns whether all hold."""
    missed = [name.replace("_", " ") for name, met in targets.items() if not met]
    print_row(*cells, verdict(not missed) + (f": {', '.join(missed)}" if missed else ""))
    return not missed


def judge_suite_run(case, seed, yardstick):
    entry, budget = LIBRARY[case], SUITE_YARDSTICKS[case]
    limit = f"stop.max_seconds={PATIENCE * budget * yardstick}"
    try:
        done = run("default", entry.path, [limit], seed, THREADS)
    except RunFailed as failure:
        return judge(case, seed, *[""] * 7, " ".join(str(failure).split()), feasible=False)
    excess = (cost_of(done) - entry.best_cost) / entry.scale(done)
    total, first = done.seconds / yardstick, first_feasible_seconds(done) / yardstick
    return judge(
        *(case, seed, f"{cost_of(done):.2f}", f"{excess:+.3%}", f"{done.seconds:.2f}"),
        *(
            f"{first * yardstick:.2f}",
            f"{total:.3f}",
            budget,
            f"{done.peak_mb:.0f}",
            done.result["stop_reason"],
        ),
        cost=excess <= MAX_EXCESS,
        time=total <= budget,
        first_feasible=first <= FIRST_FEASIBLE_SHARE * budget,
        memory=done.peak_mb < MAX_MB,
        own_end=ends_by_itself(done),
    )


def suite(options):
    cases = [case for case in SUITE if case in options.cases]
    if not cases:
        return
    yardstick = yardstick_seconds(options.yardstick)
    times = ("Seconds", "To first feasible", "Yardsticks", "Budget")
    print_head("Case", "Seed", "Cost", "Excess", *times, "Peak MB", "Stopped by", "Target")
    for case in cases:
        for seed in range(1, options.seeds + 1):
            yield judge_suite_run(case, seed, yardstick)


def reference(options):
    cases = [case for case in REFERENCE if case in options.cases]
    if not cases:
        return
    yardstick = yardstick_seconds(options.yardstick)
    titles = ("Highest cost", "Over best known", "Step evaluations", "Seconds", "Yardsticks")
    print_head("Case", *titles, "Budget", "Target")
    for case in cases:
        runs = [
            run("default", REFERENCE[case], (), seed + 1, THREADS) for seed in range(options.seeds)
        ]
        cost = max(map(cost_of, runs))
        excess = cost / LIBRARY[case].best_cost - 1
        seconds = statistics.median(done.seconds for done in runs)
        budget = REFERENCE_YARDSTICKS.get(case)
        yield judge(
            *(case, f"{cost:.2f}", f"{excess:+.3%}", max(done.step_evaluations for done in runs)),
            *(f"{seconds:.2f}", f"{seconds / yardstick:.4f}", budget or ""),
            cost=excess <= MAX_REFERENCE_EXCESS,
            time=not budget or seconds <= budget * yardstick,
        )


def growth(options):
    def quickest(path, settings=()):
        runs = (run("default", path, settings, threads=THREADS) for _ in range(options.repeats))
        return min(runs, key=lambda done: done.seconds)

    cases = [case for case in GROWING if case in options.cases]
    if cases:
        titles = ("Seconds before", "After", "Ratio", "Change in daily cost", "Peak MB")
        print_head("Case", f"{FACTOR} times the", *titles, "Target")
    for case in cases:
        small = quickest(LIBRARY[case].path)
        limit = f"stop.max_seconds={PATIENCE * MAX_GROWTH * small.seconds}"
        for what, enlarge, days in (
            ("steps", with_more_steps, FACTOR),
            ("scenarios", with_more_scenarios, 1),
        ):
            with tempfile.TemporaryDirectory() as folder:
                large = quickest(enlarge(LIBRARY[case].path, Path(folder)), [limit])
            ratio = large.seconds / small.seconds
            change = cost_of(large) / days / cost_of(small) - 1
            yield judge(
                *(case, what, f"{small.seconds:.2f}", f"{large.seconds:.2f}", f"{ratio:.1f}"),
                *(f"{change:+.3%}", f"{large.peak_mb:.0f}"),
                feasible=small.cost is not None and large.cost is not None,
                time=ratio <= MAX_GROWTH,
                cost=change <= MAX_EXCESS or (days > 1 and not GROWING[case]),
                memory=large.peak_mb < MAX_MB,
                own_end=ends_by_itself(large),
            )


def samples(options):
    cases = [case for case in BARAN33 if case in options.cases]
    if cases:
        print_head("Case", "Over best known", "Without gradients", "Tree", "Share", "Target")
    for case in cases:
        ours = run("default", REFERENCE[case], ["oracle.gradients=false"])
        # With the paper's window, tree samples least.
        trees = [run("tree", REFERENCE[case], ["sampler.window=10"], seed) for seed in TREE_SEEDS]
        tree = statistics.mean(done.step_evaluations for done in trees)
        excess = cost_of(ours) / LIBRARY[case].best_cost - 1
        share = ours.step_evaluations / tree
        yield judge(
            *(case, f"{excess:+.3%}", ours.step_evaluations, f"{tree:.0f}", f"{share:.2f}"),
            cost=excess <= MAX_EXCESS_WITHOUT_GRADIENTS,
            samples=share <= MAX_SHARE_OF_TREE,
        )


PARTS = {part.__name__: part for part in (suite, reference, growth, samples)}


def main(argv):
    parser = argparse.ArgumentParser(prog="./dev bench suite", description=__doc__)
    add = parser.add_argument
    add("--parts", nargs="+", choices=PARTS, default=[*PARTS])
    add("--cases", nargs="+", choices=LIBRARY, default=[*LIBRARY], metavar="CASE")
    add("--seeds", type=int, default=1, help="run seeds 1 to this")
    add("--repeats", type=int, default=3, help="growth takes the quickest of so many runs")
    add("--yardstick", type=float, metavar="SECONDS", help="take this instead of measuring it")
    options = parser.parse_args(argv)
    if min(options.seeds, options.repeats) < 1:
        parser.error("--seeds and --repeats must be at least 1")
    met = []
    for part in options.parts:
        rows = list(PARTS[part](options))
        print(end="\n" if rows else "")
        met += rows
    print(f"{sum(met)} of {len(met)} rows meet their targets." if met else "Nothing was checked.")
    return 0 if met and all(met) else 1
