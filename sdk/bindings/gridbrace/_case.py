"""A case in memory."""

from __future__ import annotations

import datetime
import functools
import json
import os
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from . import _documents
from ._documents import Attachment, Document, InputFolder, KeyPath
from ._host import INSTALLATION, native
from ._worker import in_host

FORMAT = "gridbrace-case/1"
MAX_STEPS = 1_000_000  # as in the host


class Case(dict[str, Any]):
    """A dict with the keys of a case file. It is checked when it is used.

    A series may also be an array or a pandas Series, `profiles` a DataFrame, and `network` a
    pandapower network. `Case(extends=NAME_OR_PATH, ...)` changes a stored case.
    """

    @classmethod
    def from_pandapower(cls, net: Any, *, start: Any = None, **sections: Any) -> Case:
        """The case that `gridbrace init` writes for the network as it is now.

        `start` is the first step's time. `sections` are merged in, as by `merged`.
        """
        if not _documents.is_pandapower_net(net):
            raise ValueError(
                f"from_pandapower needs a pandapower network, not a {type(net).__name__}.\n"
                "Load a file with pandapower.from_json, or name it as a case's network."
            )
        if start is not None:
            sections = _merged({"horizon": {"start": start}}, sections, keeps_none=True)
        horizon = _horizon_for(sections)
        network = _documents.network_attachment(net)
        with tempfile.TemporaryDirectory(prefix="gridbrace-") as temporary:
            inputs = InputFolder(Path(temporary))
            path = inputs.write_attachment(network)
            first_step = _clock_time(horizon.get("start", ""))
            text = in_host(
                lambda: native.starter_case(path, network.name, first_step), reword=inputs.reword
            )
        starter = cls(native.parse_yaml(text), network=network)
        _fit_placeholders(starter, starter["horizon"] | horizon)
        return starter.merged(sections).merged({"horizon": horizon})

    def merged(self, changes: Mapping[str, Any] | None = None, /, **sections: Any) -> Case:
        """A new case: dicts are merged key by key, anything else replaces, and None removes."""
        return Case(_merged(self, {**(changes or {}), **sections}, keeps_none="extends" in self))

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Writes case.yaml, and the network and series that were in memory. Returns its path."""
        document = document_of(self)
        _documents.write_files(Path(folder), document.files)
        return Path(folder, document.name)

    def __repr__(self) -> str:
        return f"Case({super().__repr__()})"


def _clock_time(start: Any) -> str:
    """Without its zone, since the placeholders follow the local clock."""
    if isinstance(start, datetime.datetime):
        start = start.replace(tzinfo=None)
    return str(_documents.plain(start, ("start",)))


def _fit_placeholders(starter: Case, horizon: Mapping[str, Any]) -> None:
    """Repeats the starter's series, which hold a day of hours, over another horizon."""
    steps, minutes = _documents.plain([horizon["steps"], horizon["step_minutes"]], ("horizon",))
    if not (isinstance(steps, int) and isinstance(minutes, int | float) and 0 < steps <= MAX_STEPS):
        return  # the host refuses that horizon
    for _, section in _leaves_and_maps(starter, ()):
        for key in ("buy_price", "profile"):
            hourly = section.get(key) if isinstance(section, dict) else None
            if isinstance(hourly, list):
                section[key] = [hourly[int(n * minutes // 60) % len(hourly)] for n in range(steps)]


CaseLike = str | os.PathLike[str] | Mapping[str, Any]


def file_of(case: CaseLike, inputs: InputFolder, name: str = "case") -> str:
    """The name or path by which the host finds a case."""
    if _documents.is_pandapower_net(case):
        raise ValueError("A network is no case yet.\nMake one with Case.from_pandapower(net).")
    if isinstance(case, Mapping):
        return inputs.write(document_of(case, name))
    if not isinstance(case, str | os.PathLike) or not os.fspath(case):
        raise ValueError(f"{case!r} is no case.\nGive a shipped name, a path, a dict or a Case.")
    return os.fspath(case)


def document_of(case: Mapping[str, Any], name: str = "case") -> Document:
    data = {"format": FORMAT, **case}
    if "extends" not in data and isinstance(data.get("horizon", {}), Mapping):
        data["horizon"] = _horizon_for(data)
    data = _documents.plain(data, ())
    for key in ("network", "profiles", "extends"):
        path = data.get(key)
        if isinstance(path, str) and (key != "extends" or os.path.isfile(path)):
            data[key] = os.path.abspath(path)
    for _, entry in _leaves_and_maps(data, ()):
        file = entry.get("file") if isinstance(entry, dict) else None
        if isinstance(file, str):
            entry["file"] = os.path.abspath(file)
        elif isinstance(file, Attachment) and "extends" in data:
            # Maps are merged, so the series that this one replaces would lend it its offset.
            entry.update({key: entry.get(key) for key in _series_keys()})
    return Document(f"{name}.yaml", data)


@functools.cache
def _series_keys() -> list[str]:
    schema = Path(INSTALLATION, "share/gridbrace/configs/schemas/case.schema.json")
    return [
        key
        for _, entry in _leaves_and_maps(json.loads(schema.read_text()), ())
        if isinstance(entry, dict) and "time_column" in entry
        for key in entry
    ]


def _leaves_and_maps(value: Any, path: KeyPath) -> Iterator[tuple[KeyPath, Any]]:
    yield path, value
    if isinstance(value, Mapping | list) and not _documents.is_pandapower_net(value):
        for key, item in list(value.items() if isinstance(value, Mapping) else enumerate(value)):
            yield from _leaves_and_maps(item, (*path, str(key)))


def _horizon_for(case: Mapping[str, Any]) -> dict[str, Any]:
    """The case's horizon. Unless it has a start, what it lacks comes from the series' stamps."""
    horizon = dict(case.get("horizon") or {})
    timed = {
        ".".join(path): _documents.stamps_of(value)
        for path, value in _leaves_and_maps(case, ())
        if _documents.is_timed(value)
    }
    if timed and "start" not in horizon:
        horizon = _horizon_of_stamps(timed, horizon) | horizon
    start = horizon.get("start")
    if isinstance(start, datetime.datetime) and start.tzinfo is not None:
        horizon.setdefault("timezone", start.tzinfo)
    return horizon


def _horizon_of_stamps(
    timed: Mapping[str, pd.DatetimeIndex], given: Mapping[str, Any]
) -> dict[str, Any]:
    remedy = "Give the case a horizon with start, steps and step_minutes."
    (first_name, stamps), *others = timed.items()
    for name, other in others:
        if not other.equals(stamps):
            raise ValueError(f"{first_name} and {name} have different time stamps.\n{remedy}")
    spacings = (stamps[1:] - stamps[:-1]).unique()
    if len(spacings) != 1 or not spacings[0] > pd.Timedelta(0):
        raise ValueError(f"The time stamps of {first_name} do not rise evenly.\n{remedy}")
    spacing_minutes = spacings[0].total_seconds() / 60
    step_minutes = _documents.plain(given.get("step_minutes"), ("horizon", "step_minutes"))
    if not isinstance(step_minutes, int | float) or not step_minutes > 0:
        step_minutes = spacing_minutes  # the host refuses an unfit value itself
    steps = len(stamps) * spacing_minutes / step_minutes
    if "steps" not in given and abs(steps - round(steps)) > 1e-9:
        raise ValueError(f"{first_name} does not last a whole number of steps.\n{remedy}")
    return {"start": stamps[0], "steps": round(steps), "step_minutes": step_minutes}


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any], keeps_none: bool) -> Any:
    """A None is kept where the host has yet to remove its key from a stored case."""
    result = {key: _copied(value) for key, value in base.items()}
    for key, change in changes.items():
        if _is_section(change) and _is_section(result.get(key)):
            result[key] = _merged(result[key], change, keeps_none)
        elif change is None and key in result and not keeps_none:
            del result[key]
        else:
            result[key] = _copied(change)
    return result


def _is_section(value: object) -> bool:
    return isinstance(value, Mapping) and not _documents.is_pandapower_net(value)


def _copied(value: Any) -> Any:
    return {key: _copied(item) for key, item in value.items()} if _is_section(value) else value
