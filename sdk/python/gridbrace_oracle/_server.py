"""Speaks the protocol on behalf of one function."""

from __future__ import annotations

import fnmatch
import math
import numbers
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar, Union

from ._case import Case, no_such
from ._inputs import INPUTS
from ._points import Context, Point, Schedule, trial_values
from ._streams import channel

PROTOCOL = "gridbrace-oracle/1"


class BadInput(Exception):
    """Raise it if the case or the options do not suit the oracle. Give the cause and a remedy."""


class Constraint(NamedTuple):
    """A constraint's full name. A plain text or a tuple of the first fields will do as well."""

    kind: str
    """What is limited, such as "undervoltage"."""
    element: str = ""
    """Where, such as "bus 18"."""
    scenario: str = ""
    """The scenario in which it applies, if any."""
    step: int | None = None
    """For a constraint on a whole schedule, the step on which it mostly depends."""
    indicator: bool = False
    """Whether its value only says violated (1) or met (-1), and has no slope."""


Name = Union[str, tuple[Any, ...]]  # noqa: UP007 (evaluated, also on Python 3.9)
Values = Mapping[Any, float]
Argument = TypeVar("Argument", Point, Schedule)


def serve(
    function: Callable[[Point], Values],
    *,
    constraints: Iterable[Name] | None = None,
    reads: Iterable[str] | None = None,
    files: Iterable[str] = (),
    version: str = "",
    seconds_per_point: float | None = None,
    knows_load_detail: bool = False,
    knows_additions: Iterable[str] = (),
) -> None:
    """Answers gridbrace's questions about single steps, until the run ends.

    function: gives a value for each constraint, by name; above 1e-6 is a violation. The names are
        the same in every call, and the values depend on the point alone.
    constraints: the names. Without them, the function is called once at the start to learn them.
    reads: the columns that matter, with wildcards: ["*.on", "*.mw"]. Fewer mean fewer calls.
    files, version: what else invalidates cached answers. Files that Python opens need no mention.
    seconds_per_point: a rough, fixed guess. Cheaper oracles are asked first.
    knows_load_detail: the function reads individual loads and the units' fixed reactive power, or
        needs neither. Otherwise a case that has them draws a warning.
    knows_additions: ["injections"] if the function takes flexible loads and the like into account,
        or has no need to. Add "cyclic_levels" unless it relies on a storage's initial_mwh or
        final_mwh. A case is refused if it has an addition that is not listed.
    """

    def argument(context: Context, request: Mapping[str, Any] | None) -> Point:
        if request is None:
            return Point(context, 0, trial_values(context, 0))
        return Point(context, request["step"], request["point"])

    _serve(
        "steps",
        function,
        argument,
        constraints,
        reads,
        files,
        version,
        seconds_per_point,
        knows_load_detail,
        knows_additions,
    )


def serve_schedules(
    function: Callable[[Schedule], Values],
    *,
    constraints: Iterable[Name] | None = None,
    reads: Iterable[str] | None = None,
    files: Iterable[str] = (),
    version: str = "",
    seconds_per_point: float | None = None,
    knows_load_detail: bool = False,
    knows_additions: Iterable[str] = (),
) -> None:
    """As `serve`, for constraints that couple steps: the function gets whole schedules."""

    def argument(context: Context, request: Mapping[str, Any] | None) -> Schedule:
        if request is None:
            steps = range(context.case.steps)
            return Schedule(context, [trial_values(context, step) for step in steps])
        return Schedule(context, request["schedule"])

    _serve(
        "schedules",
        function,
        argument,
        constraints,
        reads,
        files,
        version,
        seconds_per_point,
        knows_load_detail,
        knows_additions,
    )


def _serve(
    takes: str,
    function: Callable[[Argument], Values],
    argument: Callable[[Context, Mapping[str, Any] | None], Argument],
    constraints: Iterable[Name] | None,
    reads: Iterable[str] | None,
    files: Iterable[str],
    version: str,
    seconds_per_point: float | None,
    knows_load_detail: bool,
    knows_additions: Iterable[str],
) -> None:
    if sys.stdin is not None and sys.stdin.isatty():
        raise SystemExit(
            "This is an oracle for gridbrace. Name it in a pipeline:\n"
            f"  oracle: {{plugin: process, command: [python3, {sys.argv[0]}]}}"
        )
    host = channel()
    requests = iter(host)
    setup = next(requests, None)
    if setup is None:
        return
    installed = INPUTS.installed()
    try:
        context = _context(setup, reads)
        if constraints is None:
            constraints = _checked(function(argument(context, None)))
        names = _listed(constraints)
    except BadInput as refusal:
        host.send({"protocol": PROTOCOL, "error": str(refusal)})
        return
    host.send(
        {
            "protocol": PROTOCOL,
            "takes": takes,
            "constraints": [_constraint(name)._asdict() for name in names],
            "reads": list(context.readable),
            "seconds_per_point": seconds_per_point,
            "version": f"{version} {installed}",
            "files": [*map(str, _listed(files)), *INPUTS.take_new()],
        }
        # Release 1.0 refuses these keys, and sends neither individual loads nor injections.
        | ({"knows_load_detail": knows_load_detail} if "individual_loads" in setup["case"] else {})
        | ({"knows_additions": _listed(knows_additions)} if "injections" in setup["case"] else {})
    )
    for request in requests:
        try:
            values = _in_order(_checked(function(argument(context, request))), names)
        except BadInput as refusal:
            host.send({"id": request["id"], "error": str(refusal), "bad_input": True})
        else:
            host.send({"id": request["id"], "values": values, "files": INPUTS.take_new()})


def _listed(items: Iterable[Any]) -> list[Any]:
    return [items] if isinstance(items, str) else list(items)


def _context(setup: Mapping[str, Any], reads: Iterable[str] | None) -> Context:
    if setup.get("protocol") != PROTOCOL:
        raise BadInput(
            f"the Python package speaks {PROTOCOL}, but gridbrace {setup.get('protocol')}. "
            "Install the package that came with this gridbrace."
        )
    columns: list[str] = setup["columns"]
    chosen: set[str] = set()
    for pattern in ["*"] if reads is None else _listed(reads):
        matches = [pattern] if pattern in columns else fnmatch.filter(columns, pattern)
        if not matches and "*" not in pattern:
            raise BadInput(no_such("column", pattern, columns))
        chosen.update(matches)
    readable = {name: place for place, name in enumerate(columns) if name in chosen}
    return Context(Case(setup["case"]), setup["options"], columns, readable)


def _constraint(name: Name) -> Constraint:
    kind, element, scenario, step, indicator = (
        Constraint(*name) if isinstance(name, tuple) else Constraint(name)
    )
    step = None if step is None else int(step)
    return Constraint(str(kind), str(element), str(scenario), step, bool(indicator))


def _checked(values: object) -> Values:
    if not isinstance(values, Mapping):
        raise TypeError(f'the oracle must return a dict such as {{"import": -0.2}}, not {values!r}')
    for name, value in values.items():
        # False would count as 0, and so pass, whatever it was meant to say.
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise TypeError(f"{name!r} is {value!r}, but must be a number; above 0 is a violation")
        if not math.isfinite(value):
            raise ValueError(f"{name!r} is {value}; where a simulation fails, return 1 instead")
    return values


def _in_order(values: Values, names: Sequence[Name]) -> list[float]:
    if odd := values.keys() ^ set(names):
        raise ValueError(f"the oracle must always give the same constraints, but these vary: {odd}")
    return [float(values[name]) for name in names]
