"""The four kinds of plugin, as classes to derive from."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from gridbrace_oracle import Constraint
from numpy.typing import ArrayLike, NDArray

from ._batches import History, Points, Round, Samples, Steps
from ._problem import Problem
from ._relaxation import Cut, Region, SplitAdvice, Trial
from ._rows import Model, Rows
from ._solving import Limits, Solution

if TYPE_CHECKING:
    from ._native import Services


class Plugin:
    """What all kinds share. The keyword arguments of `__init__` are its options in a pipeline."""

    version: str = "1"
    """Recorded in a run's results. Raise it when the plugin's behaviour changes."""
    knows_additions: Iterable[str] = ()
    """The additions to a case that it handles or can ignore, such as "injections".

    Flexible loads are injections. The plugin is refused on a case with an addition not listed here.
    """
    problem: Problem
    """The case and the services of the current run. It is set before `setup` is called."""

    def setup(self, problem: Problem) -> None:
        """Called each time the plugin starts on a case. Reset here whatever a run changes."""

    def close(self) -> None:
        """Called when the work that `setup` began has ended."""


class Oracle(Plugin, ABC):
    """A constraint model. It gives a value per point and constraint, which holds if at most 1e-6.

    Derive from it and write `evaluate`. Set its attributes in the class, `__init__` or `setup`.
    """

    constraints: Sequence[str | Constraint] = ()
    """The names of its constraints. By default there is one, named like the class."""
    couples_steps: bool = False
    """Whether a step's values depend on other steps. The points are then whole schedules."""
    reads: Iterable[str] | None = None
    """The columns that it uses, if not all. Points that differ only in others share one call."""
    seconds_per_point: float = 1e-6
    """A rough, fixed estimate of its speed. Faster oracles are asked first."""
    files: Iterable[str | os.PathLike[str]] = ()
    """Files on which its values depend. A change in one invalidates the cache on disk."""

    @abstractmethod
    def evaluate(self, points: Points) -> ArrayLike:
        """Returns finite values of the shape (count, constraints), or (count,) for one constraint.

        A value must depend on its point alone, not on the batch or on earlier calls.
        """

    def gradients(self, points: Points) -> ArrayLike:
        """Optional: per point and constraint, an array like the point with the partial derivatives.

        Without it the host takes finite differences. "grid.mw" is a column like any other.
        """
        raise NotImplementedError

    def obstacles(self) -> Iterable[str]:
        """Optional: returns sentences that say why no schedule at all can pass.

        Any of them ends the run as infeasible, so give one only if you can prove it.
        """
        return ()

    def separate(self, region: Region, trial: Trial) -> Iterable[Cut | SplitAdvice]:
        """Optional: returns cuts that keep every point of the region that `evaluate` accepts.

        One invalid cut makes a proved bound false. Without this method, proofs ignore the oracle.
        """
        raise NotImplementedError

    def relaxation_caveats(self) -> Iterable[str]:
        """Optional: sentences on what the cuts of `separate` leave out."""
        return ()


@dataclass(frozen=True, eq=False)
class Lesson:
    """What a learner adds to the MILP in one round."""

    rows: Rows
    """The new rows and columns, from `Problem.rows`."""
    replaces: bool = True
    """Whether it replaces the earlier lessons. Otherwise it is added to them."""
    assumption: str | None = None
    """An assumption under which the rows exclude no better schedule. It enables a learned bound."""
    rules: str | None = None
    """The rows in words, one rule per line, for the report."""


class Learner(Plugin, ABC):
    """Turns evaluated samples into rows of the MILP. Derive from it and write `learn`."""

    _history: History

    @property
    def history(self) -> Steps:
        """Each distinct step of the samples that `observe` has kept in this run."""
        return self._history.steps()

    def observe(self, samples: Samples) -> None:
        """Receives every evaluated batch, each round's answer first, and adds it to `history`."""
        self._history.add(samples.by_step())

    @abstractmethod
    def learn(self, round: Round) -> Rows | Lesson | None:
        """Returns rows from `problem.rows()`, which replace the earlier ones, or a `Lesson`.

        None means that there is nothing new, and ends the run.
        """


class Evaluator:
    """Passes a sampler's points to the oracles. Its methods raise `Stop` when the run ends."""

    reads_column: NDArray[np.bool_]
    """For each column, whether any oracle reads it."""

    def __init__(self, problem: Problem, services: Services, reads_column: ArrayLike) -> None:
        self._problem = problem
        self._services = services
        self.reads_column = np.asarray(reads_column, dtype=bool)

    def evaluate(
        self, points: ArrayLike, steps: ArrayLike | None = None, *, ask_all: bool = False
    ) -> Samples:
        """Evaluates whole schedules or single steps. Only a schedule can become the run's result.

        Args:
            points: Schedules of the shape (count, steps, columns), or single steps of the shape
                (count, columns).
            steps: For single steps, the step of each point, or one number for all.
            ask_all: Whether to ask every oracle, even about a point that a faster one rejects.
        """
        return self._judge(points, steps, ask_all, None)

    def differentiate(
        self, points: ArrayLike, steps: ArrayLike | None = None, *, constraints: ArrayLike
    ) -> Samples:
        """Evaluates as `evaluate` does, and also gives the gradients of `constraints`.

        Those are indices into `problem.constraints` for single steps, and into
        `problem.horizon_constraints` for schedules. In a gradient, the grid power is not held fixed
        but follows from the other columns.
        """
        return self._judge(points, steps, True, _integers(constraints, "constraints").reshape(-1))

    def _judge(
        self,
        points: ArrayLike,
        steps: ArrayLike | None,
        ask_all: bool,
        differentiated: NDArray[np.int32] | None,
    ) -> Samples:
        values = np.ascontiguousarray(points, dtype=float)
        width = len(self._problem.columns)
        shape = (self._problem.steps, width) if steps is None else (width,)
        if values.shape == shape:
            values = values[np.newaxis]
        if values.shape[1:] != shape or len(values) == 0:
            kind = "Schedules, which come without steps," if steps is None else "Single steps"
            raise ValueError(
                f"{kind} need the shape (count, {', '.join(map(str, shape))}) with a count above "
                f"0, not {values.shape}."
            )
        numbers = None
        if steps is not None:
            numbers = np.broadcast_to(_integers(steps, "steps"), len(values)).copy()
        flat = values.reshape(len(values), -1)
        return Samples(
            self._services.evaluate(flat, numbers, ask_all, differentiated), self._problem
        )


class Sampler(Plugin, ABC):
    """Chooses the points that the oracles evaluate. Derive from it and write `sample`."""

    @abstractmethod
    def sample(self, round: Round, evaluator: Evaluator) -> None:
        """Chooses this round's points, and passes them to the evaluator in one or more batches."""


class Backend(Plugin, ABC):
    """A MILP solver, the plugin of the kind `milp`. Derive from it and write `solve`."""

    @abstractmethod
    def solve(self, model: Model, limits: Limits) -> Solution:
        """Minimises the model. Infeasibility and reached limits are outcomes, not exceptions."""


def _integers(given: ArrayLike, name: str) -> NDArray[np.int32]:
    numbers = np.asarray(given)
    whole = numbers.astype(np.int32)
    if numbers.dtype == bool or (whole != numbers).any():
        raise ValueError(f"{name} must be whole numbers.")
    return whole
