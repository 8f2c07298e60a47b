"""Power flows per second beside pandapower."""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import flow_peers
import numpy as np
from flow_peers import Method, Network
from runs import ROOT

PROGRAM = ROOT / "build/bin/bench_acpf"
BARAN33 = ROOT / "configs/cases/baran33"
ACCURACY_PU = 1e-8
RUNS = 5


@dataclass
class Series:
    flows: int
    swing: float  # how far the daily cycle takes the loads below nominal
    target: float  # the least ratio to any peer


SERIES = {
    "case33bw": Series(8000, 0.6, 3),
}


@dataclass
class Timing:
    method: str
    seconds: float
    error_pu: float


def ours(*arguments: object) -> dict:
    command = [str(word) for word in (PROGRAM, *arguments)]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def verdict(met: bool, target: str) -> str:
    return f"{target}: {'met' if met else 'MISSED'}"


def load_series(path: Path, series: Series) -> tuple[Network, np.ndarray]:
    """Quarter hours of a daily cycle, with seeded noise on each bus."""
    read = ours("network", path)
    network = Network(read.pop("base_mva"), **{k: np.array(v, float) for k, v in read.items()})
    cycle = 1 - series.swing * np.sin(np.pi * np.arange(series.flows) / 96) ** 2
    noise = np.random.default_rng(1).uniform(0.95, 1.05, (series.flows, len(network.buses)))
    return network, cycle[:, None] * noise * network.loads_mva


def our_series(path: Path, loads_mva: np.ndarray, threads: int) -> tuple[np.ndarray, dict]:
    with tempfile.TemporaryDirectory() as folder:
        loads, voltages = Path(folder, "loads"), Path(folder, "voltages")
        loads_mva.tofile(loads)
        answer = ours("series", path, loads, voltages, threads, RUNS)
        return np.fromfile(voltages, complex).reshape(loads_mva.shape), answer


def fastest(
    methods: Iterator[tuple[str, Method]], loads_mva: np.ndarray, expected: np.ndarray
) -> Timing:
    """Each method gets the loosest tolerance at which it is accurate, tried on a short stretch."""

    def run(name: str, method: Method, flows: int, tolerance: float) -> Timing:
        try:
            voltages, seconds = method(loads_mva[:flows], tolerance)
        except RuntimeError:  # it did not converge
            return Timing(name, np.inf, np.inf)
        return Timing(name, seconds, np.abs(voltages - expected[:flows]).max())

    def accurate(
        name: str, method: Method, flows: int, runs: int, loosest: int
    ) -> tuple[Timing, int] | None:
        for digits in range(loosest, 13):
            if (first := run(name, method, flows, 10.0**-digits)).error_pu <= ACCURACY_PU:
                again = [run(name, method, flows, 10.0**-digits) for _ in range(runs - 1)]
                return min([first, *again], key=lambda timing: timing.seconds), digits
            if not first.error_pu < 0.1:
                break
        return None

    stretch = max(16, len(loads_mva) // 20)
    trials = [(accurate(name, method, stretch, 3, 2), method) for name, method in methods]
    ranked = sorted((trial for trial in trials if trial[0]), key=lambda trial: trial[0][0].seconds)
    finals = [
        accurate(timing.method, method, len(loads_mva), RUNS, digits)
        for (timing, digits), method in ranked[:2]
    ]
    if not any(finals):
        raise SystemExit(f"A peer and acpf do not agree to {ACCURACY_PU} pu at any tolerance.")
    return min((final[0] for final in finals if final), key=lambda timing: timing.seconds)


def compare_with_pandapower(_options: argparse.Namespace) -> bool:
    path, series, flows = BARAN33 / "baran33.m", SERIES["case33bw"], 48
    network, loads_mva = load_series(path, series)
    voltages, answer = our_series(path, loads_mva, 1)
    theirs = fastest(flow_peers.pandapower(network, 1), loads_mva[:flows], voltages[:flows])
    our_rate, their_rate = series.flows / answer["seconds"], flows / theirs.seconds
    ratio = our_rate / their_rate
    header("33 buses, one thread", "Flows per second", "Ratio", "Target")
    row(f"pandapower, {theirs.method}", f"{their_rate:,.0f}", 1, "")
    name = f"acpf, {answer['instruction_set']}"
    row(name, f"{our_rate:,.0f}", f"{ratio:,.0f}", verdict(ratio >= 200, "200"))
    return ratio >= 200


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="./dev bench flow", description=__doc__)
    return 0 if compare_with_pandapower(parser.parse_args(argv)) else 1
