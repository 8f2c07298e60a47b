"""A case's horizon as its series imply it, and the placeholders that give way to it."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import Any

import pandas as pd

from . import _documents

MAX_STEPS = 1_000_000  # as in the host


class DefaultNumber(int):
    """A starter's value in its horizon, which the stamps of a Series replace."""


class DefaultText(str):
    """Likewise."""


class ByClockHour(list[float]):
    """A starter's series: a value for each hour of any day, from midnight."""


def marked_as_default(horizon: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: DefaultText(value) if isinstance(value, str) else DefaultNumber(value)
        for key, value in horizon.items()
    }


def horizon_for(case: Mapping[str, Any]) -> dict[str, Any]:
    """The case's horizon. Unless it has a start, what it lacks comes from the series' stamps."""
    stated = dict(case.get("horizon") or {})
    given = {k: v for k, v in stated.items() if not isinstance(v, DefaultNumber | DefaultText)}
    timed = _documents.stamps_in(case)
    if timed and "start" not in given:
        given = _horizon_of_stamps(timed, given) | given
    for moment in (given.get("start"), *timed.values()):
        if getattr(moment, "tzinfo", None) is not None:
            given.setdefault("timezone", moment.tzinfo)  # type: ignore[union-attr]
    return stated | given


def clock_hours(horizon: Mapping[str, Any]) -> list[int]:
    """Of each step. Empty for an unfit horizon, which the host refuses with a better message."""
    keys = _documents.plain(horizon, ("horizon",))
    try:
        start = pd.Timestamp(keys.get("start", 0))
        zone = keys.get("timezone", "UTC")
        start = start.tz_convert(zone) if start.tzinfo else start.tz_localize(zone, ambiguous=True)
        length = datetime.timedelta(minutes=keys["step_minutes"])
        steps = min(int(keys["steps"]), MAX_STEPS)
        return list(pd.date_range(start, periods=steps, freq=pd.Timedelta(length)).hour)
    except (KeyError, TypeError, ValueError, ArithmeticError):
        return []


def _horizon_of_stamps(
    timed: Mapping[str, pd.DatetimeIndex], given: Mapping[str, Any]
) -> dict[str, Any]:
    remedy = "Give the case a horizon with start, steps and step_minutes."
    (first_name, stamps), *others = timed.items()
    for name, other in others:
        if list(other) != list(stamps):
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
