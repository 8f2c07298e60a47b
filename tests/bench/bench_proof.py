"""The gaps that `gridbrace prove` closes in a given time, on the default pipeline's schedules.

Times are in yardsticks, as in the benchmark `suite`, and count the proof alone.
"""

import argparse
import math
import statistics
from dataclasses import dataclass

from bench_suite import judge, yardstick_seconds
from library import LIBRARY, SUITE
from runs import BARAN33, RunFailed, print_head, prove, run, verdict

# The largest gap, as a share of the cost, and the yardsticks in which to prove it.
REFERENCE_TARGETS = dict.fromkeys(BARAN33, (0.001, 0.5)) | {
    "feeder69": (0.001, 2),
    "feeder141": (0.01, 5),
}
SUITE_TARGET = (0.01, 2)  # its gap is a share of a case's scale
MEDIAN_FAMILIES = ("plain", "units", "battery", "offgrid", "solar", "shedding")


@dataclass
class Figures:
    cost: float = math.inf  # of the cheapest schedule, be it the run's or the proof's
    bound: float = -math.inf
    gap: float = math.inf
    cells: tuple = ()


def measure(case, target, options, yardstick):
    """Runs the case, and proves its schedule."""
    gap, budget = target
    entry = LIBRARY[case]
    done = run("default", entry.path, threads=options.threads)
    if done.cost is None:
        raise RunFailed("the run found no schedule")
    scale = entry.scale(done) if case in SUITE else abs(done.cost)
    asked = min(1, gap * scale / abs(done.cost))
    proof = prove(entry.path, done.schedule, asked, budget * yardstick, options.threads)
    proved, seconds = (proof.cost - proof.bound) / scale, proof.result["seconds"]
    cells = (
        *(f"{done.cost:.2f}", f"{proof.cost:.2f}" if proof.result["cheaper"] else ""),
        *(f"{proof.bound:.2f}", f"{proved:.3%}", f"{seconds:.1f}", f"{seconds / yardstick:.3f}"),
        *(budget, f"{proof.cpu_seconds:.1f}", f"{proof.peak_mb:.0f}"),
        *(proof.result["regions"], proof.result["stop_reason"]),
    )
    return Figures(proof.cost, proof.bound, proved, cells)


TITLES = ("Case", "Run's cost", "Proof's cost", "Bound", "Gap", "Seconds", "Yardsticks", "Budget")
TITLES += ("CPU seconds", "Peak MB", "Regions", "Stopped by", "Target")


def measure_or_explain(*arguments):
    try:
        return measure(*arguments)
    except RunFailed as failure:
        return Figures(cells=(*[""] * (len(TITLES) - 3), " ".join(str(failure).split())))


def reference(options, yardstick):
    cases = [case for case in REFERENCE_TARGETS if case in options.cases]
    if cases:
        print_head(*TITLES)
    for case in cases:
        found = measure_or_explain(case, REFERENCE_TARGETS[case], options, yardstick)
        yield judge(
            *(case, *found.cells),
            gap=found.gap <= REFERENCE_TARGETS[case][0],
            valid_bound=found.bound <= LIBRARY[case].best_cost,
        )


def suite(options, yardstick):
    cases = [case for case in SUITE if case in options.cases]
    if cases:
        print("Gaps are shares of the case's scale. Each row only needs a valid bound.\n")
        print_head(*TITLES)
    gaps = {}
    for case in cases:
        found = measure_or_explain(case, SUITE_TARGET, options, yardstick)
        gaps[case] = found.gap
        yield judge(
            *(case, *found.cells),
            result=math.isfinite(found.cost),
            valid_bound=found.bound <= LIBRARY[case].best_cost,
        )
    due = [case for case in SUITE if case.rpartition("-")[0] in MEDIAN_FAMILIES]
    if counted := [gaps[case] for case in due if case in gaps]:
        median = statistics.median(counted)
        print(
            f"\nThe median gap over {len(counted)} of the {len(due)} cases of the families "
            f"{', '.join(MEDIAN_FAMILIES)} is {median:.3%}. "
            + verdict(median <= SUITE_TARGET[0], f"At most {SUITE_TARGET[0]:.0%}")
        )
        yield median <= SUITE_TARGET[0]


def main(argv):
    parser = argparse.ArgumentParser(prog="./dev bench proof", description=__doc__)
    add = parser.add_argument
    add("--cases", nargs="+", choices=LIBRARY, default=[*LIBRARY], metavar="CASE")
    add("--yardstick", type=float, metavar="SECONDS", help="take this instead of measuring it")
    add("--threads", type=int, default=2)
    options = parser.parse_args(argv)
    yardstick = yardstick_seconds(options.yardstick)
    met = []
    for part in (reference, suite):
        rows = list(part(options, yardstick))
        print(end="\n" if rows else "")
        met += rows
    print(f"{sum(met)} of {len(met)} targets are met.")
    return 0 if all(met) else 1
