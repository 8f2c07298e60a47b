"""Judges the remedies of a broken microgrid by plain runs, apart from their search."""

import json
import math
import os
import re
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from causes import CAUSES
from microgrid import PROGRAM

MOST_EXCESS = 1.1
BRACKET = 1.02


class Runner:
    def __init__(self, folder, grid):
        self.folder = folder
        self.case_path = grid.write(folder, "case")[0]
        self.cpu_seconds = 0  # of the last run

    def run(self, *settings):
        command = [PROGRAM, "run", "default", "--case", self.case_path, "--json", "-q"]
        command += ["--out", self.folder / "out", "--threads", "1"]
        command += [word for setting in settings for word in ("--set", setting)]
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as messages:
            process = subprocess.Popen(command, stdout=output, stderr=messages)
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            self.cpu_seconds = usage.ru_utime + usage.ru_stime
            output.seek(0)
            messages.seek(0)
            if process.returncode not in (0, 1):
                raise RuntimeError(f"{settings} failed:\n{messages.read()}")
            return json.load(output)

    def is_feasible(self, settings):
        """Stopping at the first feasible schedule changes no verdict."""
        result = self.run(*settings, "remedies=false", "stop.first_feasible=true")
        return result["status"] == "feasible"


@dataclass
class Capacity:
    """An amount that a remedy adds, and the remedy's settings with another amount or bus."""

    name: str
    added: float
    settings: Callable[..., list[str]]
    buses: tuple[int | None, ...] = (None,)


def original_value(grid, path):
    if path.startswith("branch_ratings_mva."):
        ends = set(map(int, path.split(".")[1].split("-")))
        return next(line.rating_mva for line in grid.lines if set(line.ends) == ends)
    *parents, key = path.split(".")
    section = grid.case
    for parent in parents:
        section = section[parent]
    return section[key] if key in section else section["max_mw"]  # a generator's default rating


def capacities(grid, remedy):
    def replacing(index, *texts):
        """A generator's reactive power goes with its rating."""
        mvar = remedy["set"][index].split("=")[0].replace("rating_mva", "max_mvar=")
        others = remedy["set"][:index] + remedy["set"][index + 1 :]
        kept = [text for text in others if not text.startswith(mvar)]
        extra = [mvar + texts[0].split("=")[1]] if len(kept) < len(others) else []
        return [*kept, *texts, *extra]

    def of_generator(index, path, value):
        def settings(added, bus):
            sized = re.sub(r"max_mw: [^,]+", f"max_mw: {added}", value)
            return replacing(index, f"case.{path}={re.sub(r'bus: [0-9]+', f'bus: {bus}', sized)}")

        own_bus = int(re.search(r"bus: (\d+)", value)[1])
        buses = (own_bus, *(bus for bus in grid.loads_mva if bus != own_bus))
        return Capacity(path, float(re.search(r"max_mw: ([^,]+)", value)[1]), settings, buses)

    def of_limit(index, path, value):
        before = original_value(grid, path)
        return Capacity(
            path,
            float(value) - before,
            lambda added, _: replacing(index, f"case.{path}={before + added}"),
        )

    def of_band(index, value, side):
        before, band, sign = grid.case["limits"]["voltage_pu"], json.loads(value), 2 * side - 1

        def settings(added, _):
            moved = [before[i] + sign * added if i == side else band[i] for i in (0, 1)]
            return replacing(index, f"case.limits.voltage_pu={moved}")

        return Capacity(f"limits.voltage_pu.{side}", sign * (band[side] - before[side]), settings)

    sized_keys = r"(rating_mva|max_buy_mw|max_sell_mw|max_df_hz|capacity_mwh)$|^branch_ratings"
    for index, setting in enumerate(remedy["set"]):
        path, value = setting.removeprefix("case.").split("=", 1)
        if path.startswith("generators.added"):
            yield of_generator(index, path, value)
        elif path == "limits.voltage_pu":
            yield from (one for side in (0, 1) if (one := of_band(index, value, side)).added > 0)
        elif re.search(sized_keys, path):
            yield of_limit(index, path, value)


def excess(runner, capacity, first_share):
    """The added amount over the least that works at any bus, by bisection.

    It is 1 if none of them does with `first_share` of it.
    """
    least = capacity.added
    for bus in capacity.buses:
        works = first_share * least
        if not runner.is_feasible(capacity.settings(works, bus)):
            continue
        fails = works / 1.25
        while fails > capacity.added / 100 and runner.is_feasible(capacity.settings(fails, bus)):
            works, fails = fails, fails / 2
        while works > BRACKET * fails:
            middle = math.sqrt(works * fails)
            if runner.is_feasible(capacity.settings(middle, bus)):
                works = middle
            else:
                fails = middle
        least = works
    return capacity.added / least


def needless_steps(runner, remedy):
    """The waived steps without which the remedy works too."""
    for index, setting in enumerate(remedy["set"]):
        if not setting.startswith("case.scenarios.waived_steps="):
            continue
        waived = {
            name.strip(): [
                step
                for item in json.loads(spans)
                for step in (range(item[0], item[1] + 1) if isinstance(item, list) else [item])
            ]
            for name, spans in re.findall(r"[{,]([\w ]+): (\[[^:]*\])(?=[,}])", setting)
        }
        for name, steps in waived.items():
            for step in steps:
                fewer = waived | {name: [other for other in steps if other != step]}
                settings = list(remedy["set"])
                settings[index] = f"case.scenarios.waived_steps={json.dumps(fewer)}"
                if runner.is_feasible(settings):
                    yield name, step


@dataclass
class Judgement:
    result: dict
    run_cpu_seconds: float
    search_cpu_seconds: float
    excesses: list[float] = field(default_factory=list)
    misses: list[str] = field(default_factory=list)


def judge_remedy(runner, grid, remedy, judgement, first_share):
    rerun = runner.run(*remedy["set"], "remedies=false")
    if rerun["cost"] != remedy["cost"]:
        judgement.misses.append(f"a run costs {rerun['cost']}, not {remedy['cost']}: {remedy}")
    if first_share is None:
        return
    for capacity in capacities(grid, remedy):
        judgement.excesses.append(ratio := excess(runner, capacity, first_share))
        if ratio > MOST_EXCESS:
            judgement.misses.append(f"{capacity.name} is {ratio:.3f} times the least: {remedy}")
    for name, step in needless_steps(runner, remedy):
        judgement.misses.append(f"{name} need not be given up in step {step}: {remedy}")


def judge(feasible_grid, cause, seed, first_share=1 / MOST_EXCESS, sizes_of_all=False):
    """None if the cause does not break this microgrid, or undoing it does not mend it.

    Sizes are judged in the remedy for the planted cause, or in all.
    """
    broken = CAUSES[cause](feasible_grid, Random(seed))
    with tempfile.TemporaryDirectory() as name:
        if not Runner(Path(name), broken.mended).is_feasible([]):
            return None
        runner = Runner(Path(name), broken.grid)
        result = runner.run()
        if result["status"] == "feasible":
            return None
        run_seconds, search_seconds = result["seconds"]["total"], result["remedy_search"]["seconds"]
        search_cpu_seconds = runner.cpu_seconds * search_seconds / (run_seconds + search_seconds)
        judgement = Judgement(result, runner.cpu_seconds - search_cpu_seconds, search_cpu_seconds)
        planted = [remedy for remedy in result["remedies"] if set(remedy["kinds"]) <= broken.kinds]
        if not planted:
            judgement.misses.append(f"no remedy is by {sorted(broken.kinds)}")
        for remedy in result["remedies"]:
            share = first_share if sizes_of_all or remedy in planted else None
            judge_remedy(runner, broken.grid, remedy, judgement, share)
        return judgement
