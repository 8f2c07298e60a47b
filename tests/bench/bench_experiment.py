"""How much faster an experiment is on two cores than on one."""

import argparse
import math
import os
import subprocess
import tempfile
import time
from pathlib import Path

from runs import BARAN33, PROGRAM, print_head, print_row, verdict

TARGET_RATIO = 1.8


def seconds_on(cores: list[int], experiment: Path, out: Path) -> float:
    began = time.perf_counter()
    subprocess.run(
        [PROGRAM, "experiment", experiment, "--out", out, "--quiet"],
        check=True,
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: os.sched_setaffinity(0, cores),
    )
    return time.perf_counter() - began


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="./dev bench experiment", description=__doc__)
    parser.add_argument("--seeds", type=int, default=12, help="runs of each of two pipelines")
    parser.add_argument("--tries", type=int, default=3, help="the quickest of each kind counts")
    options = parser.parse_args(argv)
    cores = sorted(os.sched_getaffinity(0))
    if len(cores) < 2:
        print("Left out: this needs two cores.")
        return 0
    with tempfile.TemporaryDirectory() as folder:
        experiment = Path(folder, "experiment.yaml")
        experiment.write_text(
            "format: gridbrace-experiment/1\npipelines: [tree, default]\n"
            f"cases: ['{BARAN33['simplified']}']\nrepeats: {options.seeds}\n"
        )
        one = two = math.inf
        for attempt in range(options.tries):
            one = min(one, seconds_on(cores[:1], experiment, Path(folder, f"one-{attempt}")))
            two = min(two, seconds_on(cores[:2], experiment, Path(folder, f"two-{attempt}")))
    met = one / two >= TARGET_RATIO
    print_head("Runs", "One core", "Two cores", "Ratio", "Target")
    print_row(
        2 * options.seeds,
        f"{one:.1f} s",
        f"{two:.1f} s",
        f"{one / two:.2f}",
        f"{TARGET_RATIO}: {verdict(met)}",
    )
    return 0 if met else 1
