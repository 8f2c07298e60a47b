"""Cost, samples and time of every learner on every backend."""

import argparse
import subprocess

from library import REFERENCE, percent_over_best
from runs import PROGRAM, print_head, print_row, run

PIPELINES = ("default", "sensitivity", "tree", "oblique")


def backends():
    listing = subprocess.run([PROGRAM, "plugins"], capture_output=True, text=True, check=True)
    return [line.split()[1] for line in listing.stdout.splitlines() if line.startswith("milp")]


def main(argv):
    parser = argparse.ArgumentParser(prog="./dev bench methods", description=__doc__)
    parser.add_argument("--case", choices=REFERENCE, default="simplified")
    parser.add_argument("--max-seconds", type=float, default=20, help="for each run")
    options = parser.parse_args(argv)

    titles = ("Over best known", "Step evaluations", "Seconds", "Stopped by")
    print_head("Pipeline", "Backend", *titles)
    for pipeline in PIPELINES:
        for backend in backends():
            settings = [f"milp.plugin={backend}", f"stop.max_seconds={options.max_seconds}"]
            done = run(pipeline, REFERENCE[options.case], settings)
            excess = f"{percent_over_best(done.cost, options.case):+.2f}%" if done.cost else "none"
            figures = (excess, done.step_evaluations, f"{done.seconds:.2f}")
            print_row(pipeline, backend, *figures, done.result["stop_reason"])
    return 0
