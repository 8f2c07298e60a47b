"""Runs the program for a benchmark, and prints tables."""

import json
import math
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GRIDBRACE_BUILD", ROOT / "build")).resolve()
PROGRAM = BUILD / "bin/gridbrace"

BARAN33 = {
    name: ROOT / f"configs/cases/baran33/{name}.yaml"
    for name in ("simplified", "operational", "complete")
}


class RunFailed(SystemExit):
    """The program refused its input or crashed. Unless it is caught, the benchmark ends."""


@dataclass
class Run:
    result: dict
    schedule: bytes
    cpu_seconds: float
    peak_mb: float

    @property
    def cost(self):
        return self.result["cost"]

    @property
    def seconds(self):
        return self.result["seconds"]["total"]

    @property
    def step_evaluations(self):
        return self.result["samples"]["step_evaluations"]


def execute(arguments):
    """Returns what the program printed, and the resources that it used."""
    words = [str(word) for word in (PROGRAM, *arguments)]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as messages:
        process = subprocess.Popen(words, stdout=output, stderr=messages)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in (0, 1):
            messages.seek(0)
            raise RunFailed(f"{' '.join(words)} failed:\n{messages.read()}")
        output.seek(0)
        return output.read(), usage


def run(pipeline, case_path, settings=(), seed=1, threads=None):
    with tempfile.TemporaryDirectory() as folder:
        command = ["run", pipeline, "--case", case_path, "--out", folder, "--seed", seed]
        command += ["--threads", threads] if threads else []
        command += [word for setting in settings for word in ("--set", setting)]
        _, usage = execute(command)
        schedule = Path(folder, "schedule.csv")
        return Run(
            json.loads(Path(folder, "result.json").read_text()),
            schedule.read_bytes() if schedule.exists() else b"",
            usage.ru_utime + usage.ru_stime,
            usage.ru_maxrss / 1024,
        )


@dataclass
class Proof:
    result: dict
    schedule: bytes  # the cheapest, be it the given one or the proof's own
    cpu_seconds: float
    peak_mb: float

    @property
    def cost(self):
        return (self.result["cheaper"] or self.result)["cost"]

    @property
    def bound(self):
        return -math.inf if self.result["lower_bound"] is None else self.result["lower_bound"]


def prove(case_path, schedule, gap, max_seconds, threads):
    with tempfile.TemporaryDirectory() as folder:
        given, cheaper = Path(folder, "given.csv"), Path(folder, "cheaper.csv")
        given.write_bytes(schedule)
        command = ["prove", case_path, given, "--json", "--out", cheaper, "--gap", gap]
        output, usage = execute([*command, "--max-seconds", max_seconds, "--threads", threads])
        return Proof(
            json.loads(output),
            cheaper.read_bytes() if cheaper.exists() else schedule,
            usage.ru_utime + usage.ru_stime,
            usage.ru_maxrss / 1024,
        )


def print_row(*cells):
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)


def print_head(*titles):
    print_row(*titles)
    print_row(*["---"] * len(titles))


def verdict(met, target=None):
    return ("" if target is None else f"{target}: ") + ("met" if met else "MISSED")
