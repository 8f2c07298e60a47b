"""Runs and proves the library's cases, and keeps each cheaper schedule and each higher bound.

It rewrites configs/library, and the figures in the table of docs/library.md.
"""

import argparse
import math
import re

from library import LIBRARY, SOURCE, prepare
from runs import ROOT, prove, run

MIN_SAVING = 0.005


def replace_once(path, pattern, text):
    changed, count = re.subn(pattern, rf"\g<1>{text}", path.read_text(), flags=re.M)
    if count != 1:
        raise SystemExit(f"{path} has {count} places that match {pattern}, and needs one.")
    path.write_text(changed)


def renew(entry, options):
    cost, schedule = entry.best_cost, entry.best_schedule.read_bytes()
    done = run(options.pipeline, entry.path, threads=options.threads)
    if done.cost is not None and done.cost < cost - MIN_SAVING:
        cost, schedule = done.cost, done.schedule
    proof = prove(entry.path, schedule, options.gap, options.max_seconds, options.threads)
    if proof.cost < cost - MIN_SAVING:
        cost, schedule = proof.cost, proof.schedule
    bound = max(entry.lower_bound, math.floor(100 * max(proof.bound, entry.lower_bound)) / 100)
    if bound > cost:
        raise SystemExit(f"{entry.name}: the bound {bound} is above the feasible cost {cost}.")
    entry.best_schedule.write_bytes(schedule)
    name = re.escape(entry.name)
    replace_once(
        SOURCE / "experiment.yaml", rf"(/{name}\.csv, lower_bound: )[-\d.]+", f"{bound:.2f}"
    )
    figures = f"{cost:.2f} | {bound:.2f} | {(cost - bound) / abs(cost):.2%} |"
    replace_once(ROOT / "docs/library.md", rf"^(\| {name} \|.*\| )(?:[^|]*\|){{3}}$", figures)
    print(f"{entry.name}: {figures}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=LIBRARY, default=[*LIBRARY], metavar="CASE")
    parser.add_argument("--pipeline", default="default", help="may find a cheaper schedule")
    parser.add_argument("--gap", type=float, default=0.001, help="at which a proof stops")
    parser.add_argument("--max-seconds", type=float, default=60, help="for each proof")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    prepare()
    for case in options.cases:
        renew(LIBRARY[case], options)


if __name__ == "__main__":
    main()
