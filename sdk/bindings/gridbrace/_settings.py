"""Turns a call's pipeline, `set` and plugins into the host's PATH=VALUE texts."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from . import _documents
from ._documents import Document, InputFolder
from ._plugins import Plugin

PipelineLike = str | os.PathLike[str] | Mapping[str, Any]
Settings = Mapping[str, Any] | Iterable[str | Mapping[str, Any]]
PluginLike = Plugin | type[Plugin] | str | os.PathLike[str] | Mapping[str, Any]

FORMAT = "gridbrace-pipeline/1"
PLUGIN_KEYS = ("milp", "oracle", "learner", "sampler")


def is_plugin(value: object) -> bool:
    return isinstance(value, Plugin) or (isinstance(value, type) and issubclass(value, Plugin))


def with_references(value: Any, path: str, refer: Callable[[Any], str]) -> Any:
    """A setting as plain values, with each Python plugin named by the text that `refer` gives."""
    key = path.rpartition(".")[2]
    is_entry = path.partition(".")[0] in PLUGIN_KEYS and (key in PLUGIN_KEYS or key.isdecimal())
    if is_plugin(value):
        return {"plugin": "python", "object": refer(value)} if is_entry else refer(value)
    if is_entry and isinstance(value, list | tuple):
        return [with_references(item, f"{path}.{n}", refer) for n, item in enumerate(value)]
    if is_entry and isinstance(value, Mapping):
        return {name: with_references(v, f"{path}.{name}", refer) for name, v in value.items()}
    if is_entry and not isinstance(value, str | os.PathLike | None):
        raise ValueError(
            f"{path}: {value!r} is no plugin.\nGive a plugin's name, or derive a class from "
            "gridbrace.Oracle, Learner, Sampler or Backend."
        )
    return _documents.plain(value, (path,))


def split_pipeline(pipeline: PipelineLike, inputs: InputFolder) -> tuple[str, dict[str, Any]]:
    """A pipeline's file or name, and the settings that change it.

    A dict becomes settings, since the paths in those start at the working directory.
    """
    if isinstance(pipeline, str | os.PathLike):
        return os.fspath(pipeline), {}
    if not isinstance(pipeline, Mapping):
        raise ValueError(f"{pipeline!r} is no pipeline.\nGive a shipped name, a path or a dict.")
    keys = dict(pipeline)
    base = keys.pop("extends", None)
    if base is None:
        return inputs.write(Document("pipeline.yaml", {"format": keys.pop("format", FORMAT)})), keys
    keys.pop("format", None)
    settings = {}
    for key, value in keys.items():
        if isinstance(value, Mapping) and key != "case":
            settings.update({f"{key}.{inner}": item for inner, item in value.items()})
        else:
            settings[key] = value
    return os.fspath(base), settings


def assignments_of(
    settings: Settings, inputs: InputFolder, refer: Callable[[Any], str]
) -> list[str]:
    """`settings` maps paths to values, or lists such maps and texts as --set takes them."""
    if isinstance(settings, str):
        return [settings]
    if not isinstance(settings, Iterable):
        raise ValueError(f"{settings!r} is no setting.\nGive a dict of paths and values.")
    if not isinstance(settings, Mapping):
        return [text for part in settings for text in assignments_of(part, inputs, refer)]
    return [
        f"{path}={inputs.as_yaml(with_references(value, str(path), refer))}"
        for path, value in settings.items()
    ]
