"""What one solve of a model may spend, and what it found."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

Outcome = Literal["optimal", "feasible", "infeasible", "unbounded", "undecided"]
OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)  # in the order of GB_MILP_*


@dataclass(frozen=True, eq=False)
class Limits:
    """None means no limit, or for the gap the backend's own."""

    relative_gap: float | None = None
    max_nodes: int | None = None
    max_seconds: float | None = None
    start: ArrayLike | None = None
    """A value per column. A backend may ignore it, and must if it is infeasible."""


@dataclass(frozen=True, eq=False)
class Solution:
    outcome: Outcome
    """A limit ends the search as "feasible" with a solution, and as "undecided" without."""
    values: NDArray[np.float64] | None = None
    """One per column, if the outcome is "optimal" or "feasible"."""
    objective: float = math.inf
    """With the model's cost_offset."""
    bound: float = -math.inf
    """No solution costs less."""
    row_duals: NDArray[np.float64] | None = None
    """Of a linear model's optimum: the objective's change per unit of each row's binding bound."""
    nodes: int = 0
