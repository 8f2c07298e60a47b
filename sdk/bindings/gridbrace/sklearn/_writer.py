"""What the formulations share: conditions, margins, slacks and the scaling of rows."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._rows import Rows
from ._features import Floats, Indices

# A solver's tolerance grows with a row's bound, so a range that lies far from zero counts as at
# least this share of its distance from zero.
MIN_RANGE_SHARE = 0.01
MAX_MARGIN = 0.1


@dataclass(frozen=True)
class Condition:
    """weights . outputs >= limit, or > limit if it is strict. The left side is the score."""

    weights: Floats
    limit: float
    is_strict: bool = False

    def holds(self, score: float) -> bool:
        return score > self.limit if self.is_strict else score >= self.limit


@dataclass(frozen=True)
class Sum:
    """constant + coefficients . x[columns], which is known to lie from `lower` to `upper`."""

    columns: Indices
    coefficients: Floats
    constant: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Writer:
    """Adds the columns and rows of one model."""

    rows: Rows
    step: int | None
    margin: float
    penalty: float | None

    def __post_init__(self) -> None:
        if not 0 <= self.margin <= MAX_MARGIN:
            raise ValueError(
                f"margin is a share of a range, from 0 to {MAX_MARGIN}, but is {self.margin}."
            )

    def clearance(self, span: float, magnitude: float = 0.0) -> float:
        """The margin in the units of a quantity with this range and this distance from zero."""
        return self.margin * max(span, MIN_RANGE_SHARE * abs(magnitude))

    def add_column(
        self, lower: float = 0.0, upper: float = 1.0, *, integer: bool = False, cost: float = 0.0
    ) -> int:
        return self.rows.add_column(lower, upper, integer=integer, cost=cost, step=self.step)

    def add_row(
        self,
        columns: ArrayLike,
        coefficients: ArrayLike,
        *,
        lower: float = -math.inf,
        upper: float = math.inf,
        span: float = 1.0,
    ) -> None:
        """Adds a row, magnified if its range is small beside a solver's absolute tolerance."""
        scale = 1 / span if 0 < span < 1 else 1.0
        self.rows.add_row(
            columns, np.asarray(coefficients) * scale, lower=lower * scale, upper=upper * scale
        )

    def require(self, score: Sum, limit: float, unit: float = 1.0) -> None:
        """Adds score >= limit. With a penalty, a shortfall of 1 costs `unit` times the penalty."""
        columns, coefficients = score.columns, score.coefficients
        span = score.upper - score.lower
        if self.penalty is not None:
            # The slack is a share of the greatest shortfall, which keeps the row's terms alike.
            shortfall = max(limit - score.lower, 0.0)
            slack = self.add_column(cost=self.penalty * unit * shortfall)
            columns, coefficients = np.append(columns, slack), np.append(coefficients, shortfall)
            span = max(span, shortfall)
        self.add_row(columns, coefficients, lower=limit - score.constant, span=span)

    def reject_everything(self) -> None:
        """Makes the model infeasible, by a row that is not empty, as a solver may skip those."""
        self.add_row([self.add_column(0.0, 0.0)], [1.0], lower=1.0)

    def add_equal_column(self, value: Sum) -> int:
        column = self.add_column(value.lower, value.upper)
        if value.lower < value.upper:
            self.add_row(
                np.append(value.columns, column),
                np.append(-value.coefficients, 1.0),
                lower=value.constant,
                upper=value.constant,
                span=value.upper - value.lower,
            )
        return column
