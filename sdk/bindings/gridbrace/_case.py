"""A case in memory."""

from __future__ import annotations

import datetime
import functools
import json
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _documents
from ._documents import Attachment, Document, InputFolder, is_section
from ._horizon import ByClockHour, clock_hours, horizon_for, marked_as_default
from ._host import INSTALLATION, native
from ._worker import in_host, logger

FORMAT = "gridbrace-case/1"


class Case(dict[str, Any]):
    """A dict with the keys of a case file. It is checked when it is used.

    A series may also be an array or a pandas Series, `profiles` a DataFrame, and `network` a
    pandapower network. `Case(extends=NAME_OR_PATH, ...)` changes a stored case.
    """

    starter_text = ""
    """After `from_pandapower`: the file that `init` would write, with its comments."""

    @classmethod
    def from_pandapower(cls, net: Any, *, start: Any = None, **sections: Any) -> Case:
        """Returns the case that `gridbrace init` writes for the network as it is now.

        Prices, the load profile, backup generators and limits are placeholders until you give them.
        The case's `starter_text` explains each.

        Args:
            net: A pandapower network.
            start: The time of the first step.
            **sections: Top-level keys of a case, which are merged in as by `merged`.
        """
        if not _documents.is_pandapower_net(net):
            raise ValueError(
                f"from_pandapower needs a pandapower network, not a {type(net).__name__}.\n"
                "Load a file with pandapower.from_json, or name it as a case's network."
            )
        if start is not None:
            sections = _merged({"horizon": {"start": start}}, sections, keeps_none=True)
        network = _documents.network_attachment(net)
        with tempfile.TemporaryDirectory(prefix="gridbrace-") as temporary:
            inputs = InputFolder(Path(temporary))
            path = inputs.write_attachment(network)
            first_step = _clock_time(horizon_for(sections).get("start", ""))
            text = in_host(
                lambda: native.starter_case(path, network.name, first_step), reword=inputs.reword
            )
        starter = cls(native.parse_yaml(text), network=network)
        starter.starter_text = text
        _mark_placeholders(starter)
        logger.warning(
            "Whatever you have not given of the case's prices, load profile, backup generators and "
            "limits is a placeholder. print(case.starter_text) explains each."
        )
        return starter.merged(sections)

    def merged(self, changes: Mapping[str, Any] | None = None, /, **sections: Any) -> Case:
        """Returns a new case with `changes` and `sections` merged in.

        Dicts are merged key by key, any other value replaces the old one, and None removes a key.
        """
        case = Case(_merged(self, {**(changes or {}), **sections}, keeps_none="extends" in self))
        case.starter_text = self.starter_text
        return case

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Writes `case.yaml` into the folder, and returns that file's path.

        A network and series that were in memory are written beside it.
        """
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


def _mark_placeholders(starter: Case) -> None:
    """So that they suit whatever horizon the case has in the end."""
    hours = clock_hours(starter["horizon"])
    starter["horizon"] = marked_as_default(starter["horizon"])
    for _, section in _documents.values_in(starter):
        for key in {"buy_price", "profile"} & section.keys() if is_section(section) else ():
            if isinstance(section[key], list):
                by_hour = dict(zip(hours, section[key], strict=True))
                # A day on which the clock changes may lack an hour.
                section[key] = ByClockHour(by_hour.get(hour, section[key][0]) for hour in range(24))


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
    if isinstance(case.get("extends"), Mapping):
        changes = {key: value for key, value in case.items() if key != "extends"}
        return document_of(Case(case["extends"]).merged(changes), name)
    data = _copied({"format": FORMAT, **case})
    if "extends" not in data and isinstance(data.get("horizon", {}), Mapping):
        data["horizon"] = horizon_for(data)
    for _, section in _documents.values_in(data):
        for key, value in section.items() if is_section(section) else ():
            if isinstance(value, ByClockHour):
                section[key] = [value[hour] for hour in clock_hours(data["horizon"])]
    data = _documents.plain(data, ())
    for key in ("network", "profiles", "extends"):
        path = data.get(key)
        if isinstance(path, str) and (key != "extends" or os.path.isfile(path)):
            data[key] = os.path.abspath(path)
    for _, entry in _documents.values_in(data):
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
        for _, entry in _documents.values_in(json.loads(schema.read_text()))
        if isinstance(entry, dict) and "time_column" in entry
        for key in entry
    ]


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any], keeps_none: bool) -> Any:
    """A None is kept where the host has yet to remove its key from a stored case."""
    result = {key: _copied(value) for key, value in base.items()}
    for key, change in changes.items():
        if is_section(change) and is_section(result.get(key)):
            result[key] = _merged(result[key], change, keeps_none)
        elif change is None and key in result and not keeps_none:
            del result[key]
        else:
            result[key] = _copied(change)
    return result


def _copied(value: Any) -> Any:
    return {key: _copied(item) for key, item in value.items()} if is_section(value) else value
