"""What every Python plugin is told of its run."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import gridbrace_oracle
import numpy as np
from gridbrace_oracle import Constraint
from numpy.typing import NDArray

from ._rows import NO_STEP, Model, Rows
from ._solving import OUTCOMES, Limits, Solution

if TYPE_CHECKING:
    from ._native import Services

# The roles of features, as in plugin.h.
GENERATOR_ON = 0
GENERATOR_MW = 1

_LOG_INFO = 1
_LOG_WARNING = 2


class Problem:
    """What a plugin knows of its run: the case, the MILP's features, and the host's services."""

    steps: int
    """The number of steps."""
    seed: int
    """The run's seed. Take all randomness from it, so that the run can be repeated."""
    directory: Path
    """The folder of the file that named the plugin."""
    columns: list[str]
    """The names of the values in one step's point, such as "DG1.on", "DG1.mw" and "grid.mw"."""
    feature_names: list[str]
    """The names of each step's features: `columns`, then derived ones such as "reserve_mw"."""
    lower: NDArray[np.float64]
    """The finite lower bound of each feature, by the index that `features` gives."""
    upper: NDArray[np.float64]
    """The finite upper bound of each feature, by the same index."""
    constraints: list[Constraint]
    """For learners and samplers: the constraints that each step has, of all oracles."""
    horizon_constraints: list[Constraint]
    """For learners and samplers: the constraints of the oracles that couple steps."""

    def __init__(self, setup: Mapping[str, Any], services: Services) -> None:
        self._setup = setup
        self._services = services
        self.steps = setup["steps"]
        self.seed = setup["seed"]
        self.directory = Path(setup["directory"])
        self.feature_names = [name.rpartition("[")[0] for name in setup["first_step_names"]]
        self.columns = self.feature_names[: setup["point_width"]]
        self.lower = setup["lower"]
        self.upper = setup["upper"]
        self.constraints = [_constraint(*fields) for fields in setup["constraints"]]
        self.horizon_constraints = [_constraint(*fields) for fields in setup["horizon_constraints"]]
        self._roles: NDArray[np.int32] = setup["roles"]
        self._positions = {name: position for position, name in enumerate(self.feature_names)}

    def __repr__(self) -> str:
        return f"<Problem {self.case.name}: {self.steps} steps of {len(self.columns)} columns>"

    @cached_property
    def case(self) -> gridbrace_oracle.Case:
        """The resolved case, with fields such as `case.generators["DG1"].max_mw`."""
        return gridbrace_oracle.Case(_records_of(self._setup["case"]))

    @cached_property
    def load_mw(self) -> NDArray[np.float64]:
        """The forecast of all loads together, per step."""
        return np.array(self._setup["case"]["case.load_mw"][0])

    @cached_property
    def renewables_mw(self) -> NDArray[np.float64]:
        """The forecast of all renewables together, per step."""
        return np.array(self._setup["case"]["case.renewables_mw"][0])

    def column(self, name: str) -> int:
        """The position of a name in `columns`."""
        position = self._positions.get(name, len(self.columns))
        if position >= len(self.columns):
            raise KeyError(f"there is no column {name!r}, only: {', '.join(self.columns)}")
        return position

    def feature(self, name: str, step: int) -> int:
        """The index by which rows name a feature of one step."""
        if name not in self._positions:
            raise KeyError(f"there is no feature {name!r}, only: {', '.join(self.feature_names)}")
        if not 0 <= step < self.steps:
            raise IndexError(f"there is no step {step}, only 0 to {self.steps - 1}")
        return int(step) * len(self.feature_names) + self._positions[name]

    def features(self, step: int, names: Iterable[str] | None = None) -> NDArray[np.int64]:
        """The indices of several features of one step; by default those of its point."""
        chosen = self.columns if names is None else names
        return np.array([self.feature(name, step) for name in chosen], dtype=np.int64)

    def rows(self) -> Rows:
        """An empty set of rows over the features, for a lesson."""
        is_integer = self._roles == GENERATOR_ON
        return Rows(self.lower, self.upper, self._setup["feature_steps"], is_integer)

    def solve(self, model: Rows | Model, limits: Limits | None = None) -> Solution:
        """For learners and samplers: solves a model of their own on the pipeline's backend."""
        model = model.model() if isinstance(model, Rows) else model
        if model.feature_count > 0:
            raise ValueError("The model names features. Build one of its own from Rows().")
        limits = limits or Limits()
        fields = self._services.solve(
            model,
            -1.0 if limits.relative_gap is None else limits.relative_gap,
            -1 if limits.max_nodes is None else limits.max_nodes,
            math.inf if limits.max_seconds is None else limits.max_seconds,
            None if limits.start is None else np.ascontiguousarray(limits.start, dtype=float),
        )
        return Solution(**(fields | {"outcome": OUTCOMES[fields["outcome"]]}))

    def log(self, message: str) -> None:
        """Adds a line to the run's progress."""
        self._services.log(_LOG_INFO, message)

    def warn(self, message: str) -> None:
        """Gives the user a warning."""
        self._services.log(_LOG_WARNING, message)

    @property
    def is_cancelled(self) -> bool:
        """Whether Ctrl-C or the time limit has ended the run. A long call may then raise Stop."""
        return self._services.is_cancelled()


def _constraint(kind: str, element: str, scenario: str, step: int, indicator: bool) -> Constraint:
    return Constraint(kind, element, scenario, None if step == NO_STEP else step, indicator)


def _records_of(table: Mapping[str, list[Any]]) -> dict[str, Any]:
    """Turns the table's columns, named "group.field", back into lists of records."""
    groups: dict[str, list[dict[str, Any]]] = {}
    for name, values in table.items():
        group, _, field = name.partition(".")
        records = groups.setdefault(group, [{} for _ in values])
        for record, value in zip(records, values, strict=True):
            record[field] = _with_integers(value)
    single = {name: groups.pop(name)[0] for name in ("grid", "network")}
    return groups.pop("case")[0] | groups | single


def _with_integers(value: Any) -> Any:
    """Whole numbers become integers, so that they can serve as indices."""
    if isinstance(value, list):
        return [_with_integers(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
