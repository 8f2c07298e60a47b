"""A plugin's options, as the keyword arguments of its class declare them."""

from __future__ import annotations

import inspect
import json
import math
import os
import sys
import types
import typing
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from gridbrace_oracle import BadInput

# The types of options, as in plugin.h.
BOOL, INTEGER, NUMBER, TEXT, PATH, NUMBER_LIST, TEXT_LIST, MAP = range(8)

_REQUIRED = inspect.Parameter.empty
_SCALARS = {bool: BOOL, int: INTEGER, float: NUMBER, str: TEXT}
_LISTS = (list, tuple, Sequence, Iterable)


@dataclass(frozen=True)
class Option:
    name: str
    type: int
    wanted: Any
    """The Python type of the value, or of a list's items; Any if nothing tells it."""
    default: Any
    default_yaml: str | None
    choices: str | None
    help: str

    def value(self, given: list[Any]) -> Any:
        """The argument for an entry of the host's table. An empty one stands for the default."""
        if self.type in (NUMBER_LIST, TEXT_LIST):
            items = [self._converted(item) for item in given]
            if not items and self.default is None:
                return None
            return tuple(items) if isinstance(self.default, tuple) else items
        value = json.loads(given[0]) if self.type == MAP else given[0]
        if value in ("", {}) and self.default_yaml == "null":
            return self.default
        return value if self.type == MAP else self._converted(value)

    def _converted(self, value: Any) -> Any:
        try:
            if isinstance(value, str) and self.wanted in (bool, Any):
                value = _plain_value(value)
            if self.wanted is bool and value not in (0, 1):
                raise ValueError
            if self.wanted is int and float(value) != int(value):
                raise ValueError
            return value if self.wanted is Any else self.wanted(value)
        except ValueError:
            raise BadInput(
                f'"{self.name}" must be of the type {self.wanted.__name__}, not "{value}".'
            ) from None


def options_of(plugin_class: type) -> list[Option]:
    """Raises BadInput if the class needs an argument that no pipeline can give."""
    namespace = getattr(sys.modules.get(plugin_class.__module__), "__dict__", {})
    options = []
    for parameter in inspect.signature(plugin_class).parameters.values():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        option = _option_for(parameter, _evaluated(parameter.annotation, namespace))
        if option is not None:
            options.append(option)
        elif parameter.default is _REQUIRED:
            raise BadInput(
                f'{plugin_class.__name__} needs the argument "{parameter.name}", which a pipeline '
                "cannot give.\nGive it a default, or pass an object of the class to gridbrace.run."
            )
    return options


def _option_for(parameter: inspect.Parameter, hint: Any) -> Option | None:
    if parameter.kind == parameter.POSITIONAL_ONLY or parameter.name in ("plugin", "object"):
        return None
    default, help_text, choices = parameter.default, "", None
    if get_origin(hint) is Annotated:
        hint, *notes = get_args(hint)
        help_text = next((note for note in notes if isinstance(note, str)), "")
    if get_origin(hint) in (typing.Union, types.UnionType):
        others = {member for member in get_args(hint) if member is not type(None)}
        hint = others.pop() if len(others) == 1 else Path if others == {str, Path} else Any
    elif hint is Any and default is not None and default is not _REQUIRED:
        # Whoever writes "limit_mw=2" without a type will also want to give 2.5.
        hint = Any if type(default) is int else type(default)
    if get_origin(hint) is Literal:
        choices = "|".join(get_args(hint)) if _are_texts(get_args(hint)) else None
        hint = str if choices and default is not None else Any

    base = get_origin(hint) or hint
    if base in _LISTS:
        has_items = isinstance(default, list | tuple) and len(default) > 0
        item = next(iter(get_args(hint)), type(default[0]) if has_items else Any)
        if item not in (int, float, str, Any):
            return None
        kind, wanted = NUMBER_LIST if item in (int, float) else TEXT_LIST, item
    elif base in (dict, Mapping):
        kind, wanted = MAP, dict
    elif base is not Any and isinstance(base, type) and issubclass(base, os.PathLike):
        kind, wanted = PATH, Path
    elif base is Any or base in _SCALARS:
        kind, wanted = _SCALARS.get(base, TEXT), base
    else:
        return None

    default_yaml = None
    if default is not _REQUIRED:
        default_yaml = _as_yaml(default)
        if default_yaml == "null" and kind in (NUMBER_LIST, TEXT_LIST):
            default_yaml = "[]"
        elif default_yaml == "null" and kind in (BOOL, INTEGER, NUMBER):
            kind = TEXT  # the only type of the host's that may be left empty
    choices = choices if wanted is str else None
    return Option(parameter.name, kind, wanted, default, default_yaml, choices, help_text)


def _evaluated(annotation: Any, namespace: dict[str, Any]) -> Any:
    """Any for a missing annotation, and for one that names what only a type checker imports."""
    if annotation is inspect.Parameter.empty:
        return Any
    holder = types.SimpleNamespace(__annotations__={"hint": annotation})
    try:
        return typing.get_type_hints(holder, namespace, include_extras=True)["hint"]
    except (NameError, AttributeError, TypeError):
        return Any


def _are_texts(values: Iterable[Any]) -> bool:
    return all(isinstance(value, str) for value in values)


def _as_yaml(default: Any) -> str:
    """Null for a default that YAML cannot state, which then stays the class's own."""
    try:
        return json.dumps(default, allow_nan=False, ensure_ascii=False, default=os.fspath)
    except (TypeError, ValueError):
        return "null"


def _plain_value(text: str) -> Any:
    """A number or a truth value if the text is one, else the text."""
    try:
        value = json.loads(text.lower())
    except ValueError:
        return text
    return value if isinstance(value, int | float) and math.isfinite(value) else text
