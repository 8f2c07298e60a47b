"""What a proof returns."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ._results import schedule_frame


class Proof:
    """What `prove` returns: how close to optimal a schedule is."""

    details: dict[str, Any]
    """What `gridbrace prove --json` prints."""
    feasible: bool
    """Whether the given schedule passed its audit."""
    cost: float
    """The cost of the given schedule."""
    currency: str
    """The case's label for costs."""
    lower_bound: float | None
    """No feasible schedule costs less. None if the case is infeasible, or no bound was reached."""
    gap: float | None
    """(cost - lower_bound) / |cost|; None unless the schedule is feasible."""
    stop_reason: str
    """Why the proof ended: "gap", "infeasible", "stalled", "max_seconds" or "interrupted"."""
    caveats: list[str]
    """Sentences on what kept the bound from rising further."""
    diagnosis: list[str]
    """Sentences on why the case is infeasible, if that was proved."""
    cheaper: pd.DataFrame | None
    """A feasible schedule that the proof found, if it is cheaper or the given one is infeasible."""
    cheaper_cost: float | None
    """The cost of `cheaper`."""
    cheaper_gap: float | None
    """The gap of `cheaper`."""

    def __init__(self, texts: Mapping[str, str], times: pd.Index[Any]) -> None:
        details = self.details = json.loads(texts["proof.json"])
        self.currency = details["currency"]
        self.feasible = details["feasible"]
        self.cost = details["cost"]
        self.lower_bound = details["lower_bound"]
        self.gap = details["gap"]
        self.stop_reason = details["stop_reason"]
        self.caveats = details["caveats"]
        self.diagnosis = details["diagnosis"]
        found = details["cheaper"] or {}
        self.cheaper = schedule_frame(texts["cheaper.csv"].encode(), times) if found else None
        self.cheaper_cost = found.get("cost")
        self.cheaper_gap = found.get("gap")

    def __repr__(self) -> str:
        parts = [f"cost {self.cost:.2f} {self.currency}"]
        parts += [] if self.feasible else ["not feasible"]
        parts += [] if self.lower_bound is None else [f"lower bound {self.lower_bound:.2f}"]
        parts += [] if self.gap is None else [f"gap {self.gap:.3%}"]
        parts += [] if self.cheaper_cost is None else [f"found {self.cheaper_cost:.2f}"]
        return f"<Proof: {', '.join(parts)} ({self.stop_reason})>"
