"""The default pipeline against the paper's methods on the storm case."""

import argparse

from runs import ROOT, print_head, print_row, run, verdict

STORM = ROOT / "configs/cases/storm/storm.yaml"


def main(argv):
    parser = argparse.ArgumentParser(prog="./dev bench storm", description=__doc__)
    parser.add_argument("--seeds", type=int, default=4)
    seeds = range(1, parser.parse_args(argv).seeds + 1)
    print_head("Pipeline", "Feasible", "Least cost", "Highest cost", "Mean seconds")
    costs = {}
    for pipeline in ("default", "tree", "sensitivity"):
        done = [run(pipeline, STORM, seed=seed) for seed in seeds]
        costs[pipeline] = sorted(one.cost for one in done if one.cost is not None)
        ends = [f"{costs[pipeline][end]:.2f}" if costs[pipeline] else "none" for end in (0, -1)]
        seconds = sum(one.seconds for one in done) / len(done)
        print_row(pipeline, f"{len(costs[pipeline])} of {len(done)}", *ends, f"{seconds:.1f}")
    met = len(costs["default"]) == len(seeds) and all(
        costs["default"][-1] <= cost for cost in costs["tree"]
    )
    print(f"\nDefault is no worse than tree: {verdict(met)}")
    return 0 if met else 1
