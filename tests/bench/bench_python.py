"""What Python adds: to a whole run, and to each point of an oracle."""

import argparse
import logging
import statistics
import subprocess
import sys
import tempfile
import time

import numpy as np
from library import REFERENCE
from runs import PROGRAM, print_head, print_row, verdict

sys.path.insert(0, str(PROGRAM.parents[1] / "python"))
import gridbrace  # noqa: E402

MAX_RATIO = 1.1
MAX_MICROSECONDS = 5
POINTS_PER_RUN = 50_000
NATIVE_ORACLE = {
    "plugin": str(PROGRAM.parents[1] / "tests/plugins/trivial.so"),
    "takes_steps": True,
    "seconds_per_point": gridbrace.Oracle.seconds_per_point,
}


def seconds_of(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def measure_run(case, repeats):
    """The median seconds of the C++ program and of the package, which take turns."""
    with tempfile.TemporaryDirectory() as folder:
        words = [PROGRAM, "run", "default", "--case", case, "--out", folder, "--quiet"]
        pairs = [
            (
                seconds_of(lambda: subprocess.run(words, check=True, capture_output=True)),
                seconds_of(lambda: gridbrace.run(case).schedule),
            )
            for _ in range(repeats)
        ]
    return [statistics.median(seconds) for seconds in zip(*pairs, strict=True)]


class ImportLimit(gridbrace.Oracle):
    def __init__(self):
        self.calls = self.points = 0

    def evaluate(self, points):
        self.calls += 1
        self.points += len(points)
        return points["grid.mw"] - 0.6


class Stopwatch(gridbrace.Sampler):
    """Times the judging of new points, which no cache knows."""

    def __init__(self, batch_size):
        self.batch_size = batch_size

    def sample(self, round, evaluator):
        shape = (POINTS_PER_RUN // self.batch_size, self.batch_size, len(self.problem.columns))
        batches = np.random.default_rng(1).random(shape)
        seconds = seconds_of(lambda: [len(evaluator.evaluate(batch, 0)) for batch in batches])
        self.microseconds = 1e6 * seconds / (shape[0] * shape[1])


def microseconds_per_point(oracle, batch_size):
    stopwatch = Stopwatch(batch_size)
    gridbrace.run(REFERENCE["simplified"], "economic", oracle=oracle, sampler=stopwatch, threads=1)
    return stopwatch.microseconds


def measure_oracle(batch_size, repeats):
    """The least microseconds per point with an oracle in C, and with one in Python."""
    pairs = [
        [microseconds_per_point(oracle, batch_size) for oracle in (NATIVE_ORACLE, ImportLimit)]
        for _ in range(repeats)
    ]
    return [min(microseconds) for microseconds in zip(*pairs, strict=True)]


def main(arguments):
    parser = argparse.ArgumentParser(prog="./dev bench python", description=__doc__)
    parser.add_argument("--repeats", type=int, default=9)
    repeats = parser.parse_args(arguments).repeats
    logging.getLogger("gridbrace").addHandler(logging.NullHandler())

    are_met = []
    print_head("Case", "Command, s", "Python, s", "Ratio", f"At most {MAX_RATIO}")
    for name, case in REFERENCE.items():
        command, package = measure_run(case, repeats)
        are_met.append(package <= MAX_RATIO * command)
        ratio = f"{package / command:.2f}"
        print_row(name, f"{command:.3f}", f"{package:.3f}", ratio, verdict(are_met[-1]))

    counter = ImportLimit()
    gridbrace.run(REFERENCE["complete"], oracle=["acpf", counter])
    usual_size = round(counter.points / counter.calls)
    print(f"\nThe default method on complete gives an oracle {usual_size} points a call.\n")
    print_head("Points a call", "C, µs a point", "Python, µs a point", "Added", "Under 5")
    for batch_size in sorted({1, usual_size, 24, 128}):
        native, python = measure_oracle(batch_size, repeats)
        is_met = python - native < MAX_MICROSECONDS
        is_batch = batch_size > 1
        are_met.append(is_met or not is_batch)
        cells = [f"{microseconds:.2f}" for microseconds in (native, python, python - native)]
        print_row(batch_size, *cells, verdict(is_met) if is_batch else "no batch")
    return 0 if all(are_met) else 1
