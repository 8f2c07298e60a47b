"""gridbrace.run, gridbrace.check and gridbrace.prove."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from . import _case, _documents, _settings
from ._case import CaseLike
from ._declarations import Declaration, declare_passed
from ._documents import Attachment, InputFolder
from ._failures import PluginError
from ._host import native
from ._proof import Proof
from ._results import Audit, LiveJob, Result, schedule_frame
from ._settings import PipelineLike, PluginLike, Settings
from ._worker import in_host, logger

OracleLike = PluginLike | Sequence[PluginLike]


def run(
    case: CaseLike | None = None,
    pipeline: PipelineLike = "default",
    set: Settings | None = None,
    out: str | os.PathLike[str] | None = None,
    *,
    oracle: OracleLike | None = None,
    learner: PluginLike | None = None,
    sampler: PluginLike | None = None,
    milp: PluginLike | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Result:
    """Schedules a case, as `gridbrace run` does.

    A case without a feasible schedule is no error: see the result's `status` and `diagnosis`.

    Args:
        case: A shipped name, a path, a dict or a `Case`. None takes the pipeline's own.
        pipeline: A shipped name, a path, or a dict of a pipeline's keys.
        set: Changes by dotted path, such as `{"stop.max_seconds": 10, "case.grid.max_buy_mw": 2}`,
            or a list of such dicts and of `PATH=VALUE` texts.
        out: A folder for the run's files. Without it they stay in memory.
        oracle: Replaces the pipeline's oracles: a plugin's name, a dict with its options, a class,
            an object, or a list of those. To keep the power flow, give `["acpf", yours]`.
        learner: Replaces the pipeline's learner: a name, a dict, a class or an object.
        sampler: Replaces the pipeline's sampler, in the same forms.
        milp: Replaces the pipeline's backend, in the same forms.
        seed: Replaces the pipeline's seed.
        threads: One per core by default. The schedule does not depend on it.
        progress: Whether to print each round to standard error.

    Raises:
        ValueError: The input is bad. The message gives the place, the cause and a remedy.
        PluginError: A plugin failed.
        Interrupted: Ctrl-C ended the run. Its `result` has the best schedule so far.
    """
    given = {"oracle": oracle, "learner": learner, "sampler": sampler, "milp": milp, "seed": seed}
    with folder_for(out) as folder:
        request = _Request(folder, case, pipeline, given, set)

        def work() -> Result:
            job = request.read()
            incumbent = folder / "incumbent.csv"
            earlier = _identity_of(incumbent)
            try:
                job.native.run(str(folder))
            except PluginError as failure:
                if _identity_of(incumbent) not in (None, earlier):
                    failure.incumbent = schedule_frame(incumbent.read_bytes(), job.times)
                raise
            result = Result(folder, job, is_kept=out is not None)
            if result.details["failure"]:
                late_failure = PluginError(result.details["failure"])
                late_failure.result, late_failure.incumbent = result, result.schedule
                raise late_failure
            return result

        return in_host(work, threads=threads, progress=progress, reword=request.inputs.reword)


def check(
    case: CaseLike,
    schedule: pd.DataFrame | Result | str | os.PathLike[str],
    pipeline: PipelineLike = "default",
    set: Settings | None = None,
    *,
    oracle: OracleLike | None = None,
    monte_carlo: int | None = None,
    seed: int | None = None,
    load_error: float | None = None,
    renewables_error: float | None = None,
    time_correlation: float | None = None,
    unit_correlation: float | None = None,
    threads: int | None = None,
) -> Audit:
    """Audits a schedule against every linear and grid constraint, as `gridbrace check` does.

    The settings of the random errors, from `seed` to `unit_correlation`, need `monte_carlo`. If the
    case has a survival target, its settings replace the defaults below. It raises as `run` does.

    Args:
        case: A shipped name, a path, a dict or a `Case`.
        schedule: A DataFrame with a row per step, a `Result`, or a CSV file.
        pipeline: The pipeline whose oracles judge the schedule.
        set: Changes to the case or the pipeline, as for `run`.
        oracle: Replaces the pipeline's oracles, as for `run`.
        monte_carlo: The number of random forecast errors to try the schedule on.
        seed: The seed of those errors.
        load_error: The standard deviation of a load, as a share of its forecast; 0.05 by default.
        renewables_error: The same for a renewable; 0.15 by default.
        time_correlation: The correlation of errors that are one hour apart; 0.8 by default.
        unit_correlation: The correlation between two loads, or two renewables; 0.5 by default.
        threads: One per core by default.
    """
    errors = {
        "--monte-carlo": monte_carlo,
        "--seed": seed,
        "--load-error": load_error,
        "--renewables-error": renewables_error,
        "--time-correlation": time_correlation,
        "--unit-correlation": unit_correlation,
    }
    flags = {flag: str(value) for flag, value in errors.items() if value is not None}
    if flags and monte_carlo is None:
        name = next(iter(flags)).strip("-").replace("-", "_")
        raise ValueError(f"{name} is a setting of the random errors.\nGive monte_carlo too.")
    with folder_for(None) as folder:
        request = _Request(folder, case, pipeline, {"oracle": oracle}, set)

        def work() -> Audit:
            job = request.read()
            path = _schedule_file(schedule, job.times, request.inputs)
            return Audit(job.native.check(path, flags), job)

        return in_host(work, threads=threads, reword=request.inputs.reword)


def prove(
    case: CaseLike,
    schedule: pd.DataFrame | Result | str | os.PathLike[str],
    pipeline: PipelineLike = "default",
    set: Settings | None = None,
    *,
    gap: float = 0.001,
    max_seconds: float | None = 60,
    oracle: OracleLike | None = None,
    milp: PluginLike | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Proof:
    """Proves a lower bound on the cost of all feasible schedules, as `gridbrace prove` does.

    It raises as `run` does. After Ctrl-C, the exception's `result` has the bound so far.

    Args:
        case: A shipped name, a path, a dict or a `Case`.
        schedule: A DataFrame with a row per step, a `Result`, or a CSV file. It may be infeasible.
        pipeline: Its oracles define what is feasible, and its backend solves the models.
        set: Changes to the case or the pipeline, as for `run`.
        gap: The proof stops once the bound is within this share of the cost.
        max_seconds: The proof stops after this time. None or 0 means no limit.
        oracle: Replaces the pipeline's oracles, as for `run`.
        milp: Replaces the pipeline's backend, as for `run`.
        threads: One per core by default.
        progress: Whether to print the progress to standard error.
    """
    flags = {"--gap": str(gap), "--max-seconds": str(max_seconds or 0)}
    with folder_for(None) as folder:
        request = _Request(folder, case, pipeline, {"oracle": oracle, "milp": milp}, set)

        def work() -> Proof:
            job = request.read()
            path = _schedule_file(schedule, job.times, request.inputs)
            proof = Proof(job.native.prove(path, flags), job.times)
            if proof.details["failure"]:
                failure = PluginError(proof.details["failure"])
                failure.incumbent = proof.cheaper
                raise failure
            return proof

        return in_host(work, threads=threads, progress=progress, reword=request.inputs.reword)


@contextmanager
def folder_for(out: str | os.PathLike[str] | None) -> Iterator[Path]:
    if out is None:
        with tempfile.TemporaryDirectory(prefix="gridbrace-", ignore_cleanup_errors=True) as name:
            yield Path(name)
    elif not os.fspath(out):
        raise ValueError("out is empty.\nName a folder, or give None for none.")
    else:
        yield Path(os.path.abspath(out))


class _Request:
    """A call's inputs, as the files and texts that the host takes."""

    def __init__(
        self,
        folder: Path,
        case: CaseLike | None,
        pipeline: PipelineLike,
        keywords: Mapping[str, Any],
        settings: Settings | None,
    ) -> None:
        self.inputs = InputFolder(folder / "inputs")
        self._declarations: list[Declaration] = []
        self._pipeline, own = _settings.split_pipeline(pipeline, self.inputs)
        if isinstance(own.get("case"), Mapping):
            own["case"] = _case.file_of(own["case"], self.inputs)
        self._case = "" if case is None else _case.file_of(case, self.inputs)
        given = {key: value for key, value in keywords.items() if value is not None}
        # Removing an entry first says that the loss of its options is meant.
        removals = dict.fromkeys(key for key in given if key in _settings.PLUGIN_KEYS)
        changes: list[Any] = [own, removals, given, settings or {}]
        self._assignments = _settings.assignments_of(changes, self.inputs, self._refer)
        self._stamps = _documents.stamps_in(case) | _documents.stamps_in(settings)

    def _refer(self, plugin: Any) -> str:
        self._declarations.append(declare_passed(plugin))
        return self._declarations[-1].reference

    def read(self) -> LiveJob:
        read = native.Job(self._pipeline, self._case, self._assignments)
        job = LiveJob(read, self._declarations)
        starts = {stamps[0] for stamps in self._stamps.values() if len(stamps) > 0}
        is_midnight = len(starts) <= 1 and all(start == start.normalize() for start in starts)
        if not isinstance(job.times, pd.DatetimeIndex) and not is_midnight:
            logger.warning(
                "The horizon has no start, so the stamps of %s are not used: the first value goes "
                "to the first step. Give horizon.start to choose values by time.",
                " and ".join(self._stamps),
            )
        return job


def _identity_of(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_ino, path.stat().st_mtime_ns) if path.is_file() else None


def _schedule_file(schedule: object, times: pd.Index[Any], inputs: InputFolder) -> str:
    if isinstance(schedule, Result):
        schedule = schedule.schedule if schedule.feasible else schedule.closest
    if isinstance(schedule, str | os.PathLike):
        return str(os.fspath(schedule))
    if not isinstance(schedule, pd.DataFrame):
        raise ValueError(
            f"{type(schedule).__name__} is no schedule.\nGive a DataFrame, a CSV file, or the "
            "result of a run that has a schedule."
        )
    table = schedule.reset_index(drop=schedule.index.name != "step")
    if "step" not in table:
        # Rows at other times, as of another day's schedule, are taken in order, with a warning.
        steps = times.get_indexer(schedule.index)
        table.insert(0, "step", steps if (steps >= 0).all() else range(len(table)))
    if isinstance(schedule.index, pd.DatetimeIndex) and "time" not in table:
        table["time"] = [stamp.isoformat(" ", "minutes") for stamp in schedule.index]
    table = table.sort_values("step")
    table = table.astype({name: int for name in table if table[name].dtype == bool})
    text = table.to_csv(index=False, na_rep="NaN")
    return inputs.write_attachment(Attachment("schedule.csv", text.encode()))
