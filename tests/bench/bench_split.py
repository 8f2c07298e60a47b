"""Where each pipeline's time goes, as in the paper's Table 4, and its peak memory."""

import argparse

from runs import BARAN33, print_head, print_row, run, verdict

PARTS = ("setup", "oracle", "milp", "learner", "sampler")
MAX_MB = 200


def main(argv):
    parser = argparse.ArgumentParser(prog="./dev bench split", description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=BARAN33, default=[*BARAN33])
    options = parser.parse_args(argv)

    print_head("Pipeline", "Case", "Seconds", *(part.title() for part in PARTS), "Peak MB")
    peak_mb = 0
    for pipeline in ("economic", "sensitivity", "tree", "default"):
        for case in options.cases:
            done = run(pipeline, BARAN33[case])
            shares = (f"{done.result['seconds'][part] / done.seconds:.0%}" for part in PARTS)
            print_row(pipeline, case, f"{done.seconds:.2f}", *shares, f"{done.peak_mb:.0f}")
            peak_mb = max(peak_mb, done.peak_mb)
    print(f"\nUnder {MAX_MB} MB: {verdict(peak_mb < MAX_MB)}")
    return 0 if peak_mb < MAX_MB else 1
