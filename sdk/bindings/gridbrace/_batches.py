"""Batches of points and of judged samples, as NumPy arrays that a plugin may keep."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._problem import Problem
from ._rows import NO_STEP

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_FROM_MILP = 0


class Points:
    """A batch for an oracle to evaluate. `points["DG1.mw"]` gives one column of every point."""

    __slots__ = ("_positions", "_problem", "steps", "values")

    values: Floats
    """All points: of the shape (count, columns), or (count, steps, columns) for schedules."""
    steps: NDArray[np.int32]
    """The step of each point; all steps in order if the oracle couples steps."""

    def __init__(
        self,
        values: Floats,
        steps: NDArray[np.int32],
        problem: Problem,
        positions: Mapping[str, int],
    ) -> None:
        self.values = values
        self.steps = steps
        self._problem = problem
        self._positions = positions

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, column: str) -> Floats:
        if column not in self._positions:
            self._problem.column(column)  # which raises if there is none at all
            raise KeyError(f"the oracle reads {column!r}, so add it to its `reads`")
        return self.values[..., self._positions[column]]

    def __repr__(self) -> str:
        return f"<Points of the shape {self.values.shape}>"


@dataclass(frozen=True, eq=False, repr=False)
class Steps:
    """Evaluated single steps, one per row: a table to train on."""

    points: Floats
    """The points, of the shape (count, columns)."""
    steps: NDArray[np.int32]
    """The step of each point."""
    violation: Floats
    """The sum of the violated constraints' values."""
    feasible: Flags
    """Whether the step's own constraints hold, of all oracles."""

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        return f"<Steps: {len(self)}, of which {self.feasible.sum()} are feasible>"


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """One whole schedule, with what the oracles said of it."""

    point: Floats
    """The decisions, of the shape (steps, columns)."""
    features: Floats
    """Each feature's value, by the index that `Problem.feature` gives."""
    feasible: bool
    """Whether it meets the linear constraints and those of all oracles."""
    cost: float
    """Its total cost."""
    violation: float
    """The sum of the violated constraints' values, the linear ones included."""
    step_cost: Floats
    """The cost of each step."""
    step_violation: Floats
    """Per step, the sum of the oracles' violated constraints."""
    values: Floats
    """The values of `Problem.constraints`, of the shape (steps, constraints)."""
    horizon_values: Floats
    """The values of `Problem.horizon_constraints`."""

    def __repr__(self) -> str:
        return f"<Schedule: cost {self.cost:.2f}, violation {self.violation:.3g}>"


class Samples:
    """An evaluated batch, either of single steps or of whole schedules.

    The first axis of every array is the sample. For schedules, `points` and `values` have the step
    as their second.
    """

    points: Floats
    """The points, with the grid power and a schedule's storage levels filled in."""
    steps: NDArray[np.int32] | None
    """The step of each point; None for schedules."""
    feasible: Flags
    """Whether each sample meets its constraints."""
    cost: Floats
    """The cost of each sample."""
    violation: Floats
    """The sum of the violated constraints' values; of a schedule, the linear ones too."""
    values: Floats
    """The values of `Problem.constraints`. NaN marks an oracle that was not asked."""
    from_milp: Flags
    """Whether each sample is a round's answer, and not one of the sampler's."""
    gradients: Floats | None
    """After `differentiate`: for each sample and chosen constraint, an array like its point."""

    def __init__(self, fields: Mapping[str, Any], problem: Problem) -> None:
        self._fields = fields
        count = len(fields["cost"])
        are_schedules = fields["step"][0] == NO_STEP
        shape = (problem.steps, -1) if are_schedules else (-1,)
        self.points = fields["point"].reshape(count, *shape)
        self.steps = None if are_schedules else fields["step"]
        self.feasible = fields["feasible"] != 0
        self.cost = fields["cost"]
        self.violation = fields["oracle_violations"].sum(axis=1)
        if are_schedules:
            self.violation += fields["linear_violations"].sum(axis=1)
        self.values = fields["step_values"] if are_schedules else fields["step_values"][:, 0]
        self.from_milp = fields["origin"] == _FROM_MILP
        self.gradients = fields.get("gradients")
        if self.gradients is not None:
            self.gradients = self.gradients.reshape(self.gradients.shape[:2] + self.points[0].shape)

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        kind = "schedules" if self.steps is None else "steps"
        return f"<Samples: {len(self)} {kind}, of which {self.feasible.sum()} are feasible>"

    def schedule(self, index: int) -> Schedule:
        """One sample of a batch of schedules, with all that is known of it."""
        if self.steps is not None:
            raise ValueError("These samples are single steps, not schedules.")
        return Schedule(
            point=self.points[index],
            features=self._fields["features"][index],
            feasible=bool(self.feasible[index]),
            cost=float(self.cost[index]),
            violation=float(self.violation[index]),
            step_cost=self._fields["step_costs"][index],
            step_violation=self._fields["oracle_violations"][index, :-1],
            values=self.values[index],
            horizon_values=self._fields["horizon_values"][index],
        )

    def by_step(self) -> Steps:
        """A row for each step of each sample."""
        if self.steps is not None:
            return Steps(self.points, self.steps, self.violation, self.feasible)
        count, steps, width = self.points.shape
        violation = self._fields["oracle_violations"][:, :-1].reshape(-1)
        numbers = np.tile(np.arange(steps, dtype=np.int32), count)
        # A step that an oracle was not asked about has no verdict.
        has_verdict = (violation > 0) | ~np.isnan(self.values).any(axis=2).reshape(-1)
        points = self.points.reshape(-1, width)[has_verdict]
        violation = violation[has_verdict]
        return Steps(points, numbers[has_verdict], violation, violation <= 0)


@dataclass(frozen=True, eq=False)
class Round:
    """The state of the loop."""

    iteration: int
    """The number of the round, from 0."""
    answer: Schedule | None
    """This round's MILP schedule; None if the MILP gave none."""
    best: Schedule | None
    """The cheapest feasible schedule so far, else the least violating one."""
    coupling_prices: Floats | None
    """Per feature, what one more unit costs the other steps, if a relaxation was solved."""


class History:
    """The distinct steps among all samples, in the order of their first coming."""

    def __init__(self, width: int) -> None:
        self._width = width
        # A row holds the point, its step and its violation.
        self._distinct: Floats = np.empty((0, width + 2))
        self._waiting: list[Floats] = []
        self._waiting_count = 0

    def add(self, steps: Steps) -> None:
        self._waiting.append(np.column_stack([steps.points + 0.0, steps.steps, steps.violation]))
        self._waiting_count += len(steps)
        # A local search repeats most steps of a schedule, so repeats must not pile up.
        if self._waiting_count > max(len(self._distinct), 100_000):
            self._merge()

    def steps(self) -> Steps:
        self._merge()
        points, steps, violation = np.hsplit(self._distinct.copy(), [self._width, self._width + 1])
        return Steps(points, steps[:, 0].astype(np.int32), violation[:, 0], violation[:, 0] <= 0)

    def _merge(self) -> None:
        if not self._waiting:
            return
        rows = np.concatenate([self._distinct, *self._waiting])
        keys = rows.view(np.dtype((np.void, rows.strides[0])))[:, 0]
        self._distinct = rows[np.sort(np.unique(keys, return_index=True)[1])]
        self._waiting = []
        self._waiting_count = 0
