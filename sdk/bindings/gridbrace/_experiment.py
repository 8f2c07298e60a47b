"""gridbrace.experiment."""

from __future__ import annotations

import copy
import json
import os
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import cloudpickle
import pandas as pd

from . import _case, _documents, _settings
from ._case import CaseLike
from ._commands import folder_for
from ._declarations import PICKLE_ENDING, declare_passed
from ._documents import Attachment, Document, InputFolder
from ._failures import Interrupted, PluginError
from ._host import command
from ._results import framed, read_files, read_table
from ._settings import PipelineLike
from ._worker import logger

FORMAT = "gridbrace-experiment/1"

_EXIT_BAD_INPUT = 2
_EXIT_RUNS_FAILED = 3
_TEXT_COLUMNS = ("pipeline", "case")


class Experiment:
    """What `experiment` returns: its tables and its report."""

    details: dict[str, Any]
    """All of experiment.json."""
    folder: Path | None
    """The folder with these tables and each run's files, if `out` was given."""

    def __init__(self, folder: Path, is_kept: bool) -> None:
        # A value that was in memory goes by its file's name, without the folder that held it.
        own_folder = re.escape(os.fsencode(folder / "inputs")) + rb"/\w+/"
        files = read_files(folder, ["*.csv", "experiment.json", "report.html"])
        self._files = {name: re.sub(own_folder, b"", content) for name, content in files.items()}
        self.details = json.loads(self._files["experiment.json"])
        self.folder = folder if is_kept else None

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row per run. One whose plugin failed has the status "failed", and its `failure`."""
        return self._table("runs")

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Statistics over the seeds, with a row per pipeline, case and set of swept values."""
        return self._table("summary")

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """How far each row of `summary` lies above the best cost found for its problem."""
        return self._table("gaps")

    @cached_property
    def cost_over_time(self) -> pd.DataFrame:
        """The median and the quartiles of the best cost so far, over seconds."""
        return self._table("cost_over_time")

    @cached_property
    def paired_tests(self) -> pd.DataFrame:
        """Wilcoxon's signed-rank test between each two pipelines."""
        return self._table("paired_tests")

    def _table(self, name: str) -> pd.DataFrame:
        if f"{name}.csv" not in self._files:
            raise ValueError(f"The experiment ended before it wrote {name}.csv.\nResume it.")
        return read_table(self._files[f"{name}.csv"], _TEXT_COLUMNS)

    @property
    def report(self) -> str:
        """The text of report.html; empty if it was not drawn."""
        return self._files.get("report.html", b"").decode()

    def __repr__(self) -> str:
        finished, planned = self.details["runs_finished"], self.details["runs_planned"]
        return f"<Experiment {self.details['name']}: {finished} of {planned} runs>"

    def _repr_html_(self) -> str | None:
        return framed(self.report) if self.report else None


def experiment(
    study: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    *,
    pipelines: Iterable[PipelineLike] | None = None,
    cases: Iterable[CaseLike] | None = None,
    repeats: int | None = None,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    jobs: int | None = None,
    archive: bool = False,
    retry_failed: bool = False,
    progress: bool = False,
) -> Experiment:
    """Runs every pipeline on every case, swept value and seed, as `gridbrace experiment` does.

    Each run is a process of its own, which gets a copy of any plugin object. A run that fails is a
    row with the status "failed", and gives a warning. Otherwise it raises as `run` does.

    Args:
        study: An experiment's file or shipped name, or a dict of its keys. The arguments from
            `pipelines` to `sweep` replace the keys of those names.
        out: A folder that keeps every run's files, and from which a later call resumes.
        pipelines: Names, paths, or dicts such as
            `{"pipeline": "tree", "label": "mine", "set": {"learner": MyLearner}}`.
        cases: Shipped names, paths, dicts or `Case` objects. To compare with what is known, give
            `{"case": CASE, "best_schedule": "best.csv", "lower_bound": 2495.17}`.
        repeats: The number of seeds for each combination.
        sweep: The values to try for each dotted path, such as `{"search.effort": [1, 5]}`.
        jobs: How many runs work at once; one per core by default.
        archive: Whether to set aside finished runs whose inputs have changed, and not refuse.
        retry_failed: Whether to repeat the runs that failed in an earlier call.
        progress: Whether to print the progress to standard error.
    """
    given = {"pipelines": pipelines, "cases": cases, "repeats": repeats, "sweep": sweep}
    keys = {key: value for key, value in given.items() if value is not None}
    with folder_for(out) as folder:
        inputs = InputFolder(folder / "inputs")
        if isinstance(study, Mapping) or study is None:
            file = _write_study({**(study or {}), **keys}, inputs)
        else:
            file = _write_study({"extends": study, **keys}, inputs) if keys else os.fspath(study)
        words = ["experiment", "--out", str(folder)]
        words += ["--jobs", str(jobs)] if jobs is not None else []
        words += ["--archive"] * archive + ["--retry-failed"] * retry_failed
        words += ["--quiet"] * (not progress) + ["--", file]
        try:
            status, error = _run_command(words, inputs, progress)
        except KeyboardInterrupt:
            interrupted = Interrupted()
            if (folder / "experiment.json").is_file():
                interrupted.result = Experiment(folder, out is not None)
            raise interrupted from None
        if status == _EXIT_BAD_INPUT:
            raise ValueError(error)
        if error or status not in (0, _EXIT_RUNS_FAILED):
            raise PluginError(error or f"The experiment ended with the status {status}.")
        outcome = Experiment(folder, out is not None)
    if status == _EXIT_RUNS_FAILED:
        failures = outcome.runs["failure"].dropna()
        logger.warning("%d runs failed, the first with: %s", len(failures), failures.iloc[0])
    return outcome


def _write_study(keys: Mapping[str, Any], inputs: InputFolder) -> str:
    case_stems: set[str] = set()

    def refer(plugin: Any) -> str:
        return _reference_across_processes(plugin, inputs)

    def setting(path: str, value: Any) -> Any:
        return _with_absolute_paths(_settings.with_references(value, path, refer))

    def pipeline_entry(entry: Any) -> Any:
        if isinstance(entry, Mapping) and "pipeline" not in entry:
            own = {key: value for key, value in entry.items() if key != "label"}
            base, settings = _settings.split_pipeline(own, inputs)
            label = entry.get("label", entry.get("name"))
            entry = {"pipeline": base, "set": settings} | ({"label": label} if label else {})
        if isinstance(entry, Mapping) and isinstance(entry.get("set"), Mapping):
            return {**entry, "set": {path: setting(path, v) for path, v in entry["set"].items()}}
        return entry

    def case_entry(number: int, case: CaseLike) -> Any:
        if isinstance(case, Mapping) and "case" in case:
            return {**case, "case": case_entry(number, case["case"])}
        name = case.get("name") if isinstance(case, Mapping) else None
        stem = _documents.file_name_for(str(name)) if name else f"case-{number}"
        stem = f"{stem}-{number}" if stem in case_stems else stem
        case_stems.add(stem)
        return _case.file_of(case, inputs, stem)

    data = {"format": FORMAT, **keys}
    if data.get("pipelines") is not None:
        data["pipelines"] = [pipeline_entry(entry) for entry in _items(data["pipelines"])]
    if data.get("cases") is not None:
        data["cases"] = [case_entry(*entry) for entry in enumerate(_items(data["cases"]), 1)]
    if isinstance(data.get("sweep"), Mapping):
        data["sweep"] = {
            path: [setting(path, value) for value in _items(values)]
            for path, values in data["sweep"].items()
        }
    for key in {"extends", "pipelines", "cases", "watch"} & data.keys():
        data[key] = _with_absolute_paths(_documents.plain(data[key], (key,)))
    # The file changes with the number of seeds, say, while a finished run's files must not move.
    data = json.loads(inputs.as_yaml(_documents.plain(data, ())))
    return inputs.write(Document("experiment.yaml", data))


def _items(given: Any) -> list[Any]:
    is_single = isinstance(given, str | Mapping) or not isinstance(given, Iterable)
    return [given] if is_single else list(given)


def _with_absolute_paths(value: Any, key: str = "") -> Any:
    """The caller's paths start at the working directory, but the study's file lies elsewhere."""
    if isinstance(value, dict):
        return {name: _with_absolute_paths(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_with_absolute_paths(item) for item in value]
    if isinstance(value, str) and key != "label":
        file, colon, name = value.partition(".py:")
        if colon and os.path.isfile(f"{file}.py"):
            return f"{os.path.abspath(file)}{colon}{name}"
        if os.path.isfile(value):
            return os.path.abspath(value)
    return value


def _reference_across_processes(plugin: Any, inputs: InputFolder) -> str:
    declaration = declare_passed(plugin)
    module, name = declaration.plugin_class.__module__, declaration.plugin_class.__qualname__
    if (
        declaration.instance is None
        and declaration.source
        and module != "__main__"
        and "<" not in name
    ):
        return f"{module}:{name}"
    if declaration.instance is not None:
        plugin = copy.copy(plugin)
        for left_by_a_run in ("problem", "_history"):
            vars(plugin).pop(left_by_a_run, None)
    try:
        content = cloudpickle.dumps(plugin)
    except Exception as failure:
        raise ValueError(
            f"{declaration.name} cannot be copied to a run's process: {failure}.\n"
            "Pass its class, and make what cannot be pickled in setup."
        ) from failure
    path = inputs.write_attachment(Attachment(declaration.name + PICKLE_ENDING, content))
    return f"{path}:{declaration.name}"


def _run_command(words: list[str], inputs: InputFolder, progress: bool) -> tuple[int, str]:
    """Returns the exit status, and the message if it ended with an error."""
    error: list[str] = []

    def pass_on(lines: Iterable[str]) -> None:
        for line in map(inputs.reword, lines):
            if error or line.startswith(("error: ", "internal error: ")):
                error.append(line if error else line.removeprefix("error: "))
            elif line.startswith("warning: "):
                logger.warning("%s", line.removeprefix("warning: ").rstrip())
            elif progress:
                print(line, end="", file=sys.stderr, flush=True)

    with subprocess.Popen(
        [*command(), *words],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        errors="replace",
    ) as process:
        reader = threading.Thread(target=pass_on, args=[process.stderr])
        reader.start()
        try:
            process.wait()
        except BaseException:
            process.send_signal(signal.SIGINT)
            process.wait()
            raise
        finally:
            reader.join()
    return process.returncode, "".join(error).rstrip()
