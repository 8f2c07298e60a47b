"""Runs the benchmarks: ./dev bench [NAME [OPTION]...]. Without a name, all of them."""

import ast
import importlib
import subprocess
import sys
from pathlib import Path

import library


def summaries():
    files = sorted(Path(__file__).parent.glob("bench_*.py"))
    return {
        file.stem.removeprefix("bench_"): ast.get_docstring(ast.parse(file.read_text()))
        for file in files
    }


def main(arguments):
    known = summaries()
    if not arguments:
        statuses = []
        for name, summary in known.items():
            print(f"\n== {name}: {summary.splitlines()[0]}\n", flush=True)
            # A child's peak memory starts at its parent's, which the peers' imports would raise.
            statuses.append(subprocess.run([sys.executable, __file__, name]).returncode)
        return 1 if any(statuses) else 0
    if arguments[0] in known:
        library.prepare()
        return importlib.import_module(f"bench_{arguments[0]}").main(arguments[1:]) or 0
    print(__doc__, end="\n\n")
    for name, summary in known.items():
        print(f"  {name:<12}{summary.splitlines()[0]}")
    return 0 if arguments[0] in ("-h", "--help") else 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
