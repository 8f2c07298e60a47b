"""What a run and an audit return."""

from __future__ import annotations

import html
import io
import json
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from ._documents import write_files
from ._host import native
from ._worker import in_host

Status = Literal["feasible", "infeasible", "not_found"]

# Names stay texts, even "1" or "None".
_TEXT_COLUMNS = ("deviation", "outage", "unit", "kind", "branch", "group")
_LIMIT_TEXT_COLUMNS = ("limit", "element", "scenario", "side", "unit")
_SAMPLES_FILE = "samples.csv"
_MARGINAL_FILES = ("marginal_costs.csv", "binding_limits.csv")
_SCHEDULE_FILES = ("schedule.csv", "closest.csv", "economic.csv", "shedding.csv", *_MARGINAL_FILES)


class LiveJob:
    """The inputs as the host read them, and the Python plugins that they refer to."""

    def __init__(self, job: native.Job, declarations: Sequence[object]) -> None:
        self.native = job
        self._declarations = declarations
        self.times = _index_of(job.step_times, job.time_zone)


def _index_of(step_times: Sequence[str], zone: str) -> pd.Index[Any]:
    """Clock times if the horizon has a start, else the time since its first step."""
    if " " in step_times[0]:
        stamps = pd.to_datetime(list(step_times), utc=True, format="ISO8601")
        return stamps.tz_convert(zone).rename("time")
    whole = [text if text.count(":") == 2 else f"{text}:00" for text in step_times]
    return pd.to_timedelta(whole).rename("time")


def read_table(source: bytes | Path, text_columns: Sequence[str] = _TEXT_COLUMNS) -> pd.DataFrame:
    return pd.read_csv(
        io.BytesIO(source) if isinstance(source, bytes) else source,
        converters=dict.fromkeys(text_columns, _unescaped),
        float_precision="round_trip",
    ).rename(columns=_unescaped)


def _unescaped(text: str) -> str:
    """The host puts an apostrophe before what a spreadsheet would take for a formula."""
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text


def _by_time(table: pd.DataFrame, times: pd.Index[Any]) -> pd.DataFrame:
    steps = table["step"].to_numpy(dtype=int)
    return table.drop(columns="time", errors="ignore").set_axis(times[steps])


def schedule_frame(csv: bytes, times: pd.Index[Any]) -> pd.DataFrame:
    table = _by_time(read_table(csv), times).drop(columns="step")
    # A column of whole MW must still take a fraction.
    return table.astype({name: float for name in table.columns if not name.endswith(".on")})


def read_files(folder: Path, patterns: Sequence[str]) -> dict[str, bytes]:
    paths = [path for pattern in patterns for path in sorted(folder.glob(pattern))]
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths if path.is_file()}


def framed(page: str) -> str:
    """A whole page for a notebook, in a frame that keeps its styles to itself."""
    page = page.replace("<head>", '<head><base href="about:srcdoc">', 1)
    return (
        f'<iframe srcdoc="{html.escape(page)}" title="gridbrace report" '
        'style="width: 100%; height: 42rem; border: 0; background: white"></iframe>'
    )


class _Audited:
    """The tables of one audited schedule."""

    details: dict[str, Any]
    currency: str
    """The case's label for costs."""

    def __init__(self, files: Mapping[str, bytes], audit: Any, job: LiveJob) -> None:
        self._files = dict(files)
        self._audit: Mapping[str, Any] = audit or {}
        self._job: LiveJob | None = job
        self._times = job.times
        self.currency = job.native.currency

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_job": None}

    @cached_property
    def buses(self) -> pd.DataFrame:
        """Voltage and frequency deviation, with a row per step, scenario and bus."""
        return self._state_table("buses")

    @cached_property
    def branches(self) -> pd.DataFrame:
        """Power, losses and loading, with a row per step, scenario and branch."""
        return self._state_table("branches")

    @cached_property
    def units(self) -> pd.DataFrame:
        """Power and loading, with a row per step, scenario and unit or grid connection."""
        return self._state_table("units")

    @cached_property
    def shedding(self) -> pd.DataFrame:
        """The load that each outage would shed, with a row per step, scenario, group and bus."""
        csv = self._files.get("shedding.csv", b"step,deviation,outage,group,bus,mw\n")
        return _by_time(read_table(csv), self._times)

    @cached_property
    def violations(self) -> pd.DataFrame:
        """A row for each violated constraint. One that belongs to no single step has no time."""
        columns = ["kind", "element", "step", "scenario", "value", "text"]
        return self._by_any_time(pd.DataFrame(self._audit.get("violations", []), columns=columns))

    @cached_property
    def marginal_costs(self) -> pd.DataFrame | None:
        """What one more MWh of load costs in each step; None unless the schedule is feasible."""
        csv = self._marginal_file("marginal_costs.csv")
        return None if csv is None else schedule_frame(csv, self._times)

    @cached_property
    def binding_limits(self) -> pd.DataFrame | None:
        """What loosening each binding limit would save. One on the whole horizon has no time."""
        csv = self._marginal_file("binding_limits.csv")
        if csv is None:
            return None
        return self._by_any_time(read_table(csv, _LIMIT_TEXT_COLUMNS).drop(columns="time"))

    @property
    def warnings(self) -> list[str]:
        """Sentences on states that break no limit but are rarely meant."""
        return [warning["message"] for warning in self._audit.get("warnings", [])]

    @property
    def reliability(self) -> dict[str, Any] | None:
        """The verdict on a survival target (`target`, `met`, `share`, `interval`), or None."""
        verdict: dict[str, Any] | None = self.details.get("survival")
        return verdict

    @cached_property
    def survival(self) -> pd.DataFrame | None:
        """The share of the draws that it survives, by outage and in all.

        They are those of `monte_carlo`, or else those that checked the case's survival target.
        """
        study = self.details.get("monte_carlo") or (self.reliability or {}).get("check")
        if study is None:
            return None
        rows = [*study["outages"], study["all_outages"] | {"outage": "all outages"}]
        return pd.DataFrame(rows).set_index("outage")

    def _by_any_time(self, table: pd.DataFrame) -> pd.DataFrame:
        steps = table["step"].astype("Int64")
        times = self._times.to_series().reset_index(drop=True).reindex(steps)
        return table.assign(step=steps).set_axis(pd.Index(times, name="time"))

    def _marginal_file(self, name: str) -> bytes | None:
        """Computes the file on demand, since a run leaves it out if it would take long."""
        if not self._audit.get("feasible"):
            return None
        if name not in self._files:
            texts = in_host(self._live_job("marginal costs").native.marginal_costs)
            self._files |= {file: text.encode() for file, text in texts.items()}
        return self._files[name]

    def _live_job(self, subject: str) -> LiveJob:
        if self._job is None:
            raise ValueError(
                f"A copy cannot work out its {subject}.\nRead them before you pickle it, or use "
                "gridbrace.check on its schedule."
            )
        return self._job

    def _state_table(self, subject: str) -> pd.DataFrame:
        job = self._live_job(subject)
        try:
            csv = in_host(lambda: job.native.state_table(subject))
        except ValueError as failure:
            if not str(failure).startswith("--"):  # the flag by which the command asks for it
                raise
            raise ValueError(
                f'No oracle of the pipeline tells its {subject}.\nList "acpf" among the oracles.'
            ) from None
        return _by_time(read_table(csv.encode()), self._times)

    def _schedule_in(self, name: str) -> pd.DataFrame | None:
        return schedule_frame(self._files[name], self._times) if name in self._files else None


class Result(_Audited):
    """What `run` returns. A notebook shows it as its report.

    Tables by step are indexed by time. If no schedule is feasible, the tables of the audit, such as
    `buses` and `violations`, describe `closest`.
    """

    details: dict[str, Any]
    """All of result.json."""
    status: Status
    """"feasible", "infeasible" if it is proved that no schedule is, or else "not_found"."""
    stop_reason: str
    """Why the search ended, such as "converged" or "max_seconds"."""
    cost: float | None
    """The cost of the schedule; None unless it is feasible."""
    lower_bound: float | None
    """No feasible schedule costs less. Without "stop.proved_gap", it ignores the oracles."""
    proved_gap: float | None
    """(cost - lower_bound) / |cost| if the run had the setting "stop.proved_gap", else None."""
    diagnosis: list[str]
    """Sentences on why no schedule is feasible."""
    remedies: list[dict[str, Any]]
    """Changes that make the case feasible, each with `text`, `cost`, and a `set` for `run`."""
    folder: Path | None
    """The folder with the run's files, if `out` was given."""

    def __init__(self, folder: Path, job: LiveJob, is_kept: bool) -> None:
        # A later run may replace a kept folder's files, but the samples may be too many to hold.
        own = ["result.json", "report.*", "progress.log", "figures/*.svg", *_SCHEDULE_FILES]
        files = read_files(folder, own if is_kept else ["**/*"])
        self.details = json.loads(files["result.json"])
        super().__init__(files, self.details["audit"], job)
        self.folder = folder if is_kept else None
        self.status = self.details["status"]
        self.stop_reason = self.details["stop_reason"]
        self.cost = self.details["cost"]
        self.lower_bound = self.details["lower_bound"]
        self.proved_gap = self.details["proved_gap"]
        self.diagnosis = self.details["diagnosis"]
        self.remedies = self.details.get("remedies") or []

    @property
    def feasible(self) -> bool:
        """Whether the schedule passed a fresh, full audit, and met any survival target."""
        return self.status == "feasible"

    @cached_property
    def schedule(self) -> pd.DataFrame | None:
        """The schedule, with a row per step; None unless it is feasible."""
        return self._schedule_in("schedule.csv")

    @cached_property
    def closest(self) -> pd.DataFrame | None:
        """The least violating schedule, if none is feasible."""
        return self._schedule_in("closest.csv")

    @cached_property
    def economic(self) -> pd.DataFrame | None:
        """The first MILP's schedule, which ignores the oracles."""
        return self._schedule_in("economic.csv")

    @cached_property
    def iterations(self) -> pd.DataFrame:
        """The course of the search, with a row per round."""
        return pd.DataFrame(self.details["iterations"]).rename_axis("iteration")

    @cached_property
    def samples(self) -> pd.DataFrame:
        """A row per evaluated step. It needs a run with the setting "export.samples"."""
        if _SAMPLES_FILE in self._files:
            return read_table(self._files[_SAMPLES_FILE])
        if self.folder is not None and (self.folder / _SAMPLES_FILE).is_file():
            return read_table(self.folder / _SAMPLES_FILE)
        raise ValueError('The run kept no samples.\nRun it with set={"export.samples": True}.')

    @property
    def report(self) -> str:
        """The text of report.html; empty if it could not be drawn."""
        return self._files.get("report.html", b"").decode()

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes the run's files, as `out` would have."""
        for name in _SCHEDULE_FILES:
            if name not in self._files and Path(folder, "result.json").is_file():
                Path(folder, name).unlink(missing_ok=True)  # an earlier run's
        last = {"result.json": self._files["result.json"]}
        write_files(Path(folder), {k: v for k, v in self._files.items() if k not in last} | last)

    def __repr__(self) -> str:
        cost = "" if self.cost is None else f", cost {self.cost:.2f} {self.currency}"
        return f"<Result of {self.details['case']}: {self.status}{cost} ({self.stop_reason})>"

    def _repr_html_(self) -> str | None:
        return framed(self.report) if self.report else None


class Audit(_Audited):
    """What `check` returns: the verdict on a schedule, and its tables."""

    details: dict[str, Any]
    """What `gridbrace check --json` prints."""
    feasible: bool
    """Whether the schedule meets every constraint, and any survival target."""
    cost: float
    """The cost of the schedule, whether or not it is feasible."""

    def __init__(self, texts: Mapping[str, str], job: LiveJob) -> None:
        self.details = json.loads(texts["audit.json"])
        super().__init__({name: text.encode() for name, text in texts.items()}, self.details, job)
        self.feasible = self.details["feasible"]
        self.cost = self.details["cost"]

    @property
    def status(self) -> Literal["feasible", "not_feasible"]:
        """The verdict as a text."""
        return "feasible" if self.feasible else "not_feasible"

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """The audited schedule, with storage levels, grid power and costs filled in."""
        return schedule_frame(self._files["schedule.csv"], self._times)

    def __repr__(self) -> str:
        faults = f"{len(self.violations)} violations" if len(self.violations) else "target missed"
        verdict = "feasible" if self.feasible else faults
        return f"<Audit: {verdict}, cost {self.cost:.2f} {self.currency}>"

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{html.escape(repr(self)[1:-1])}</b></p>"]
        parts += [f"<p>Warning: {html.escape(warning)}</p>" for warning in self.warnings]
        if len(self.violations):
            worst_first = self.violations.sort_values("value", ascending=False)
            parts.append(worst_first[["scenario", "text"]].to_html(max_rows=20))
        if self.survival is not None:
            parts.append(self.survival.to_html())
        return "\n".join(parts)
