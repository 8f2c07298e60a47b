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
    """When a solve may stop, and where it may start."""

    relative_gap: float | None = None
    """Stop at this gap between the objective and the bound. None leaves it to the backend."""
    max_nodes: int | None = None
    """The limit on branch-and-bound nodes, or None."""
    max_seconds: float | None = None
    """The limit on time, or None."""
    start: ArrayLike | None = None
    """A starting solution, by column. A backend may ignore it, and must if it is infeasible."""


@dataclass(frozen=True, eq=False)
class Solution:
    """What a solve found."""

    outcome: Outcome
    """A limit ends the search as "feasible" with a solution, and as "undecided" without."""
    values: NDArray[np.float64] | None = None
    """The value of each column, if the outcome is "optimal" or "feasible"."""
    objective: float = math.inf
    """The cost of `values`, including the model's `cost_offset`."""
    bound: float = -math.inf
    """No solution costs less."""
    row_duals: NDArray[np.float64] | None = None
    """Of a linear model's optimum: the objective's change per unit of each row's binding bound."""
    nodes: int = 0
    """The number of branch-and-bound nodes that were searched."""
