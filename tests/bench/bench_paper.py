"""Cost, samples and time of the paper's methods on the 33-bus cases, as in its Table 3."""

import argparse
import json
import resource
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = ROOT / "build/bin/gridbrace"
# The cheapest feasible schedules that a separate implementation found; not proved optimal.
BEST_KNOWN_COST = {"simplified": 2682.31, "operational": 2832.35, "complete": 2777.88}
# How far above the best known cost a method may end on average, in percent.
TARGET_PERCENT = {("sensitivity", "simplified"): 1.0} | {
    ("tree", case): 3.5 for case in BEST_KNOWN_COST
}


@dataclass
class Run:
    status: str
    cost: float | None
    schedules: int
    to_first_feasible: int | None
    cpu_seconds: float
    milp_share: float
    schedule: bytes


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(pipeline: str, case: str, seed: int, settings: list[str], threads: int = 1) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        command = [str(PROGRAM), "run", pipeline, "--out", folder]
        command += ["--case", str(ROOT / f"configs/cases/baran33/{case}.yaml")]
        command += ["--seed", str(seed), "--threads", str(threads)]
        command += [word for setting in settings for word in ("--set", setting)]
        began = children_cpu_seconds()
        ended = subprocess.run(command, capture_output=True, text=True, check=False)
        if ended.returncode not in (0, 1):
            raise SystemExit(f"{' '.join(command)} failed:\n{ended.stderr}")
        result = json.loads(Path(folder, "result.json").read_text())
        schedule = Path(folder, "schedule.csv")
        return Run(
            result["status"],
            result["cost"],
            result["samples"]["schedules"],
            result["samples"]["to_first_feasible"],
            children_cpu_seconds() - began,
            result["seconds"]["milp"] / result["seconds"]["total"],
            schedule.read_bytes() if schedule.exists() else b"",
        )


def report(pipeline: str, case: str, runs: list[Run]) -> bool:
    """Prints a row of the table, and returns whether the runs meet their target."""
    excess = [100 * (r.cost / BEST_KNOWN_COST[case] - 1) for r in runs if r.cost is not None]
    firsts = [r.to_first_feasible for r in runs if r.to_first_feasible is not None]
    target = TARGET_PERCENT.get((pipeline, case))
    met = target is None or (len(excess) == len(runs) and statistics.mean(excess) <= target)
    cells = [pipeline, case, f"{len(excess)} of {len(runs)}"]
    if excess:
        cells += [f"{pick(excess):+.2f}%" for pick in (statistics.mean, min, max)]
    else:
        cells += [runs[0].status, "", ""]
    cells += [
        f"{statistics.mean(firsts):.0f}" if firsts else "",
        f"{statistics.mean(r.schedules for r in runs):.0f}",
        f"{statistics.mean(r.cpu_seconds for r in runs):.1f}",
        f"{statistics.mean(r.milp_share for r in runs):.0%}",
        "" if target is None else f"{target}%: {'met' if met else 'MISSED'}",
    ]
    print("| " + " | ".join(cells) + " |", flush=True)
    return met


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="./dev bench paper", description=__doc__)
    parser.add_argument("--pipelines", nargs="+", default=["sensitivity", "tree"])
    parser.add_argument("--cases", nargs="+", choices=BEST_KNOWN_COST, default=[*BEST_KNOWN_COST])
    parser.add_argument("--seeds", type=int, default=8, help="run seeds 1 to this")
    parser.add_argument("--set", action="append", default=[], metavar="PATH=VALUE")
    options = parser.parse_args(argv)
    if options.seeds < 1:
        parser.error("--seeds must be at least 1")

    print(
        "| Pipeline | Case | Feasible | Mean over best known | Least | Most "
        "| Samples to first feasible | Samples | CPU s | In the MILP | Target |\n"
        + "| --- " * 11
        + "|"
    )
    verdicts = []
    repeatable = {}
    for pipeline in options.pipelines:
        seeds = [1] if pipeline == "sensitivity" else range(1, options.seeds + 1)  # no randomness
        for case in options.cases:
            runs = [run(pipeline, case, seed, options.set) for seed in seeds]
            verdicts.append(report(pipeline, case, runs))
            if runs[0].schedule and pipeline not in repeatable:
                again = run(pipeline, case, 1, options.set, threads=2)
                repeatable[pipeline] = again.schedule == runs[0].schedule
    for pipeline, same in repeatable.items():
        print(f"{pipeline}: 1 and 2 threads give {'the same' if same else 'ANOTHER'} schedule.csv")
    return 0 if all(verdicts) and all(repeatable.values()) else 1


if __name__ == "__main__":
    import sys

    sys.exit(main(sys.argv[1:]))
