"""A mixed-integer linear model as arrays, and a builder for one."""

from __future__ import annotations

import math
import operator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

NO_STEP = -1


@dataclass(frozen=True, eq=False)
class Model:
    """A mixed-integer linear model: minimise `cost_offset + costs @ x` within the bounds below.

    A missing bound is infinite. The rows are stored in compressed sparse row (CSR) form.
    """

    cost_offset: float
    """The constant term of the objective."""
    costs: NDArray[np.float64]
    """The objective coefficient of each column."""
    column_lower: NDArray[np.float64]
    """The lower bound of each column."""
    column_upper: NDArray[np.float64]
    """The upper bound of each column."""
    column_is_integer: NDArray[np.uint8]
    """1 for each column that must be whole, else 0."""
    column_steps: NDArray[np.int32]
    """The step of each column, or -1 if it belongs to none."""
    row_lower: NDArray[np.float64]
    """The lower bound of each row."""
    row_upper: NDArray[np.float64]
    """The upper bound of each row."""
    row_starts: NDArray[np.int32]
    """Row i has the entries from `row_starts[i]` up to `row_starts[i + 1]`."""
    row_columns: NDArray[np.int32]
    """The column of each entry. No row names a column twice."""
    row_coefficients: NDArray[np.float64]
    """The coefficient of each entry."""
    feature_count: int = 0
    """In a lesson, the number of features, whose indices come before the model's own columns."""

    @property
    def column_count(self) -> int:
        """The number of the model's own columns, without the features."""
        return len(self.costs)

    @property
    def row_count(self) -> int:
        """The number of rows."""
        return len(self.row_lower)

    def matrix(self) -> csr_array:
        """A copy of the rows, with feature_count + column_count columns. Needs SciPy."""
        from scipy.sparse import csr_array

        return csr_array(
            (self.row_coefficients, self.row_columns, self.row_starts),
            shape=(self.row_count, self.feature_count + self.column_count),
            copy=True,
        )


class Rows:
    """Collects new columns and rows over existing columns, the features.

    The arguments describe the features, one value for each. Indices below len(lower) name them,
    and new columns follow. Without features the result is a free-standing model.
    """

    def __init__(
        self,
        lower: ArrayLike = (),
        upper: ArrayLike = (),
        steps: ArrayLike | None = None,
        is_integer: ArrayLike | None = None,
    ) -> None:
        count = self._feature_count = np.size(lower)

        def per_feature(name: str, values: ArrayLike | None, default: float = 0.0) -> list[float]:
            array = np.full(count, default) if values is None else np.asarray(values, dtype=float)
            if array.shape != (count,):
                raise ValueError(
                    f"{name} must have one value for each of the {count} features, "
                    f"but has the shape {array.shape}."
                )
            return list(array.tolist())

        self._lower = per_feature("lower", lower)
        self._upper = per_feature("upper", upper)
        self._steps = [int(step) for step in per_feature("steps", steps, NO_STEP)]
        self._is_integer = [bool(flag) for flag in per_feature("is_integer", is_integer)]
        for feature in range(count):
            _check_bounds(f"Feature {feature}", self._lower[feature], self._upper[feature])
        self._costs: list[float] = []
        self._row_lower: list[float] = []
        self._row_upper: list[float] = []
        self._row_starts = [0]
        self._row_columns: list[int] = []
        self._row_coefficients: list[float] = []

    def __repr__(self) -> str:
        return (
            f"<Rows: {len(self._row_lower)} rows and {len(self._costs)} new columns "
            f"over {self._feature_count} features>"
        )

    def add_column(
        self,
        lower: float,
        upper: float,
        *,
        integer: bool = False,
        cost: float = 0.0,
        step: int | None = None,
    ) -> int:
        """Adds a column and returns the index by which rows name it."""
        lower, upper, cost = float(lower), float(upper), float(cost)
        step = NO_STEP if step is None else operator.index(step)
        _check_bounds("The new column", lower, upper)
        if not math.isfinite(cost):
            raise ValueError(f"A column's cost must be finite, but is {cost}.")
        if step < NO_STEP:
            raise ValueError(f"Step {step} does not exist. Count from 0, or give None.")
        self._lower.append(lower)
        self._upper.append(upper)
        self._is_integer.append(bool(integer))
        self._steps.append(step)
        self._costs.append(cost)
        return len(self._lower) - 1

    def add_row(
        self,
        columns: ArrayLike,
        coefficients: ArrayLike,
        *,
        lower: float = -math.inf,
        upper: float = math.inf,
    ) -> None:
        """Adds `lower <= coefficients @ x[columns] <= upper`. Repeated columns are summed."""
        indices = self._indices(columns)
        values = np.asarray(coefficients, dtype=float)
        if values.shape != (len(indices),):
            raise ValueError(
                f"A row needs one coefficient for each of its {len(indices)} columns, "
                f"but the coefficients have the shape {values.shape}."
            )
        lower, upper = float(lower), float(upper)
        _check_bounds("The new row", lower, upper)
        merged: dict[int, float] = {}
        for column, value in zip(indices, values.tolist(), strict=True):
            if not math.isfinite(value):
                raise ValueError(f"The coefficient of column {column} is {value}, not finite.")
            merged[column] = merged.get(column, 0.0) + value
        for column, value in merged.items():
            if value != 0.0:
                self._row_columns.append(column)
                self._row_coefficients.append(value)
        self._row_starts.append(len(self._row_columns))
        self._row_lower.append(lower)
        self._row_upper.append(upper)

    def bounds(self, columns: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The lower and the upper bounds of these features or new columns."""
        indices = self._indices(columns)
        return (
            np.array([self._lower[j] for j in indices], dtype=np.float64),
            np.array([self._upper[j] for j in indices], dtype=np.float64),
        )

    def is_integer(self, columns: ArrayLike) -> NDArray[np.bool_]:
        """Whether each of these columns takes whole values only."""
        return np.array([self._is_integer[j] for j in self._indices(columns)], dtype=np.bool_)

    def shared_step(self, columns: ArrayLike) -> int | None:
        """The step that all these columns belong to, or None if there is no such step."""
        steps = {self._steps[j] for j in self._indices(columns)}
        return steps.pop() if len(steps) == 1 and NO_STEP not in steps else None

    def model(self) -> Model:
        """The rows and the new columns so far. Later additions do not change the result."""
        new = slice(self._feature_count, None)
        return Model(
            cost_offset=0.0,
            costs=np.array(self._costs, dtype=np.float64),
            column_lower=np.array(self._lower[new], dtype=np.float64),
            column_upper=np.array(self._upper[new], dtype=np.float64),
            column_is_integer=np.array(self._is_integer[new], dtype=np.uint8),
            column_steps=np.array(self._steps[new], dtype=np.int32),
            row_lower=np.array(self._row_lower, dtype=np.float64),
            row_upper=np.array(self._row_upper, dtype=np.float64),
            row_starts=np.array(self._row_starts, dtype=np.int32),
            row_columns=np.array(self._row_columns, dtype=np.int32),
            row_coefficients=np.array(self._row_coefficients, dtype=np.float64),
            feature_count=self._feature_count,
        )

    def _indices(self, columns: ArrayLike) -> list[int]:
        array = np.asarray(columns)
        if array.ndim != 1 or (array.size > 0 and array.dtype.kind not in "iu"):
            raise ValueError(
                "Columns must be a flat sequence of integer indices, "
                f"not of {array.dtype} with the shape {array.shape}."
            )
        indices: list[int] = array.tolist()
        count = len(self._lower)
        for column in indices:
            if not 0 <= column < count:
                raise ValueError(
                    f"Column {column} does not exist. Indices count from 0, over "
                    f"{self._feature_count} features and then {len(self._costs)} new columns."
                )
        return indices


def _check_bounds(owner: str, lower: float, upper: float) -> None:
    if not (lower <= upper and lower < math.inf and upper > -math.inf):
        raise ValueError(f"{owner} has the bounds {lower} and {upper}, which admit no number.")
