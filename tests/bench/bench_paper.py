"""Cost, samples and time of the paper's methods on the 33-bus cases, as in its Table 3."""

import argparse
import statistics

from library import percent_over_best
from runs import BARAN33, Run, print_head, print_row, run, verdict

# How far above the best known cost a method may end on average, in percent.
TARGET_PERCENT = {("sensitivity", "simplified"): 1.0} | {("tree", case): 3.5 for case in BARAN33}


def report(pipeline: str, case: str, runs: list[Run]) -> bool:
    """Prints a row of the table, and returns whether the runs meet their target."""
    excess = [percent_over_best(r.cost, case) for r in runs if r.cost is not None]
    counts = [r.result["samples"] for r in runs]
    firsts = [count["to_first_feasible"] for count in counts if count["to_first_feasible"]]
    target = TARGET_PERCENT.get((pipeline, case))
    met = target is None or (len(excess) == len(runs) and statistics.mean(excess) <= target)
    cells = [pipeline, case, f"{len(excess)} of {len(runs)}"]
    if excess:
        cells += [f"{pick(excess):+.2f}%" for pick in (statistics.mean, min, max)]
    else:
        cells += [runs[0].result["status"], "", ""]
    cells += [
        f"{statistics.mean(firsts):.0f}" if firsts else "",
        f"{statistics.mean(count['schedules'] for count in counts):.0f}",
        f"{statistics.mean(r.cpu_seconds for r in runs):.1f}",
        "" if target is None else f"{target}%: {verdict(met)}",
    ]
    print_row(*cells)
    return met


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="./dev bench paper", description=__doc__)
    parser.add_argument("--pipelines", nargs="+", default=["sensitivity", "tree"])
    parser.add_argument("--cases", nargs="+", choices=BARAN33, default=[*BARAN33])
    parser.add_argument("--seeds", type=int, default=8, help="run seeds 1 to this")
    parser.add_argument("--set", action="append", default=[], metavar="PATH=VALUE")
    options = parser.parse_args(argv)
    if options.seeds < 1:
        parser.error("--seeds must be at least 1")

    costs = ("Mean over best known", "Least", "Most")
    samples = ("Samples to first feasible", "Samples")
    print_head("Pipeline", "Case", "Feasible", *costs, *samples, "CPU s", "Target")
    verdicts = []
    repeatable = {}
    for pipeline in options.pipelines:
        seeds = [1] if pipeline == "sensitivity" else range(1, options.seeds + 1)  # no randomness
        for case in options.cases:
            runs = [run(pipeline, BARAN33[case], options.set, seed, 1) for seed in seeds]
            verdicts.append(report(pipeline, case, runs))
            if runs[0].schedule and pipeline not in repeatable:
                again = run(pipeline, BARAN33[case], options.set, threads=2)
                repeatable[pipeline] = again.schedule == runs[0].schedule
    for pipeline, same in repeatable.items():
        print(f"{pipeline}: 1 and 2 threads give {'the same' if same else 'ANOTHER'} schedule.csv")
    return 0 if all(verdicts) and all(repeatable.values()) else 1
