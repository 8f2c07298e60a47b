"""Runs the benchmarks: ./dev bench [NAME [OPTION]...]. Without a name, all of them."""

import ast
import importlib
import sys
from pathlib import Path

import library


def summaries():
    files = sorted(Path(__file__).parent.glob("bench_*.py"))
    return {
        file.stem.removeprefix("bench_"): ast.get_docstring(ast.parse(file.read_text()))
        for file in files
    }


def run(name, options):
    library.prepare()
    return importlib.import_module(f"bench_{name}").main(options) or 0


def main(arguments):
    known = summaries()
    if not arguments:
        statuses = []
        for name, summary in known.items():
            print(f"\n== {name}: {summary.splitlines()[0]}\n", flush=True)
            statuses.append(run(name, []))
        return max(statuses)
    if arguments[0] in known:
        return run(arguments[0], arguments[1:])
    print(__doc__, end="\n\n")
    for name, summary in known.items():
        print(f"  {name:<12}{summary.splitlines()[0]}")
    return 0 if arguments[0] in ("-h", "--help") else 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
