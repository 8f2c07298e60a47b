"""What the host adds to an oracle's time, and what a second worker saves."""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from runs import BARAN33, PROGRAM, ROOT, print_head, print_row, run, verdict

MAX_MICROSECONDS = 5
LARGEST_RATIO = 0.6
CASE = BARAN33["simplified"]
# The sample, the oracle's option takes_steps, and the sampler's changed_steps.
SAMPLES = [
    ("One step", True, 0),
    ("24 steps, to an oracle of schedules", False, 24),
    ("24 steps, 2 of them new, to an oracle of steps", True, 2),
    ("24 steps, all new, to an oracle of steps", True, 24),
]
SLOW_ORACLE = """
import time
from gridbrace_oracle import serve

def limits(point):
    time.sleep(point.options["seconds"])
    return {"import": point.grid_mw - 1.5}

serve(limits)
"""


def write_pipeline(folder, **keys):
    path = Path(folder, "pipeline.yaml")
    path.write_text(json.dumps({"format": "gridbrace-pipeline/1", "milp": "glpk"} | keys))
    return path


def overhead_microseconds(folder, takes_steps, changed_steps, declared_seconds):
    plugins = ROOT / "build/tests/plugins"
    oracle = {"takes_steps": takes_steps, "seconds_per_point": declared_seconds}
    pipeline = write_pipeline(
        folder,
        oracle={"plugin": str(plugins / "trivial.so")} | oracle,
        sampler={"plugin": str(plugins / "stopwatch.so"), "changed_steps": changed_steps},
    )
    command = [PROGRAM, "run", pipeline, "--case", CASE, "--out", folder, "--threads", "1"]
    messages = subprocess.run(command, capture_output=True, text=True).stderr
    found = re.search(r"microseconds per sample: (\S+)", messages)
    if not found:
        raise SystemExit(messages)
    return float(found[1])


def measure_overhead(folder, repeats):
    print_head("Sample", "CPU µs, declared as 0.1 µs", "CPU µs, declared as 1 ms")
    worst = [0, 0]
    for name, *settings in SAMPLES:
        times = [
            min(overhead_microseconds(folder, *settings, seconds) for _ in range(repeats))
            for seconds in (1e-7, 1e-3)
        ]
        print_row(name, *(f"{time:.2f}" for time in times))
        worst = list(map(max, worst, times))
    print(f"\nUnder {MAX_MICROSECONDS} µs per sample: {verdict(max(worst) < MAX_MICROSECONDS)}\n")
    return max(worst) < MAX_MICROSECONDS


def measure_workers(folder, sleep_seconds):
    Path(folder, "slow.py").write_text(SLOW_ORACLE)
    os.environ["PYTHONPATH"] = str(ROOT / "sdk/python")
    pipeline = write_pipeline(
        folder,
        oracle={
            "plugin": "process",
            "command": [sys.executable, "slow.py"],
            "options": {"seconds": sleep_seconds},
        },
        learner="commitment_cuts",
        sampler="commitment_search",
        search={"strategy": "neighbourhoods"},
    )
    one, two = (run(pipeline, CASE, [f"oracle.workers={count}"], threads=1) for count in (1, 2))
    ratio = two.seconds / one.seconds
    print_head("Step evaluations", "One worker", "Two workers", "Ratio", "Same schedule")
    same = one.schedule == two.schedule != b""
    seconds = (f"{done.seconds:.1f} s" for done in (one, two))
    print_row(one.step_evaluations, *seconds, f"{ratio:.2f}", "yes" if same else "NO")
    print(f"\nAt most {LARGEST_RATIO} of the time: {verdict(ratio <= LARGEST_RATIO and same)}")
    return ratio <= LARGEST_RATIO and same


def main(argv):
    parser = argparse.ArgumentParser(prog="./dev bench plugins", description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="the least time of these counts")
    parser.add_argument("--sleep", type=float, default=0.05, help="seconds per slow step")
    options = parser.parse_args(argv)
    with tempfile.TemporaryDirectory() as folder:
        met = [measure_overhead(folder, options.repeats), measure_workers(folder, options.sleep)]
    return 0 if all(met) else 1
