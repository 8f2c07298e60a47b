"""The remedies of random microgrids that are broken by each cause in turn.

Every remedy must give a plain run a feasible schedule at the stated cost. The planted cause must
have its remedy listed. What a remedy adds may exceed the least that works by 10%, which plain runs
find by bisection and over all buses, and it may give up an outage in no step without need.
"""

import argparse
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor

from runs import ROOT, print_head, print_row, verdict

sys.path += [str(ROOT / "tests/microgrids"), str(ROOT / "tests/remedies")]
from causes import CAUSES  # noqa: E402
from generate import generate, seed_range  # noqa: E402
from judging import BRACKET, judge  # noqa: E402

# Microgrids of 10 to 24 buses and 6 to 8 steps. Judging a remedy takes many plain runs.
SMALL_SEEDS = (9, 12, 13, 20, 27, 36, 37)


def parse(argv):
    parser = argparse.ArgumentParser(prog="./dev bench remedies", description=__doc__)
    add = parser.add_argument
    add("--seeds", nargs="+", type=seed_range, default=[SMALL_SEEDS], help="such as 7 or 1-100")
    add("--causes", nargs="+", choices=CAUSES, default=list(CAUSES))
    add("--all-sizes", action="store_true", help="bisect every remedy, not only the planted one")
    add("--jobs", type=int, default=2, help="runs side by side, each on one thread")
    return parser.parse_args(argv)


def print_cause(cause, judgements):
    seconds = [judgement.search_cpu_seconds for judgement in judgements]
    excesses = [ratio for judgement in judgements for ratio in judgement.excesses]
    passed = sum(not judgement.misses for judgement in judgements)
    print_row(
        cause,
        f"{passed} of {len(judgements)}",
        sum(len(judgement.result["remedies"]) for judgement in judgements),
        f"{max(excesses) - 1:.1%}" if excesses else "",
        f"{statistics.median(seconds):.2f}",
        f"{max(seconds):.1f}",
        f"{sum(seconds) / sum(judgement.run_cpu_seconds for judgement in judgements):.1f}",
        verdict(passed == len(judgements)),
    )


def main(argv):
    options = parse(argv)
    grids = {seed: generate(seed) for seeds in options.seeds for seed in seeds}
    print_head(
        *("Cause", "Cases without a miss", "Remedies", "Largest excess"),
        *("Median CPU s", "Most CPU s", "Times the failed runs", "Target"),
    )
    misses = []
    for cause in options.causes:

        def judge_seed(seed, cause=cause):
            return judge(grids[seed], cause, seed, 1 / BRACKET, options.all_sizes)

        with ThreadPoolExecutor(options.jobs) as pool:
            judged = zip(grids, pool.map(judge_seed, grids), strict=True)
            by_seed = {seed: judgement for seed, judgement in judged if judgement}
        if by_seed:
            print_cause(cause, list(by_seed.values()))
        misses += [
            f"{cause}, seed {s}: {miss}" for s, one in by_seed.items() for miss in one.misses
        ]
    print("", *misses, sep="\n")
    return 1 if misses else 0
