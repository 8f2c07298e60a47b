"""The features of a model: which column or constant each one is, and how it is scaled."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._rows import Rows

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Scaling:
    """One scaler: (x - center) / divisor * factor + shift, with a value per feature in each.

    The four terms repeat scikit-learn's own operations, and so its rounding. That decides on which
    side of a tree's threshold a constant or a whole number falls.
    """

    center: Floats
    divisor: Floats
    factor: Floats
    shift: Floats


@dataclass(frozen=True)
class Features:
    """A value per feature of the model, before scaling. A constant has equal bounds."""

    columns: Indices  # -1 for a constant that is no column
    lower: Floats
    upper: Floats
    is_integer: NDArray[np.bool_]
    scalings: Sequence[Scaling]

    def scaled(self, values: Floats, features: Indices) -> Floats:
        """What the model sees where features[i] has values[i]."""
        for s in self.scalings:
            values = (values - s.center[features]) / s.divisor[features]
            values = values * s.factor[features] + s.shift[features]
        return values

    def unscaled(self, values: Floats, features: Indices) -> Floats:
        """The inverse of `scaled`, up to rounding."""
        for s in reversed(self.scalings):
            values = (values - s.shift[features]) / s.factor[features]
            values = values * s.divisor[features] + s.center[features]
        return values

    def slopes(self) -> Floats:
        """The change of each scaled feature per unit of its column."""
        slopes = np.ones(len(self.columns))
        for scaling in self.scalings:
            slopes *= scaling.factor / scaling.divisor
        return slopes


def features_of(
    rows: Rows, inputs: ArrayLike, then: ArrayLike, scalings: Sequence[Scaling], count: int
) -> Features:
    """The columns `inputs` and then the constants, for a model that has `count` features."""
    lower, upper = rows.bounds(inputs)
    is_integer = rows.is_integer(inputs)
    columns = np.asarray(inputs, dtype=np.intp)
    constants = np.atleast_1d(np.asarray(then, dtype=np.float64))
    if constants.ndim != 1 or not np.isfinite(constants).all():
        raise ValueError(f"then must be a flat sequence of finite numbers, but is {then!r}.")
    if len(columns) + len(constants) != count:
        raise ValueError(
            f"The model was fitted on {count} features, but got {len(columns)} in inputs and "
            f"{len(constants)} in then. Give its columns first and its constants last."
        )
    for column, low, high in zip(columns, lower, upper, strict=True):
        if not math.isfinite(high - low):
            raise ValueError(
                f"Column {column} has the bounds {low} and {high}. "
                "The inputs of a model need finite bounds, and the tighter the better."
            )
    has_whole_value = is_integer & (np.ceil(lower) <= upper)
    return Features(
        columns=np.concatenate([columns, np.full(len(constants), -1)]),
        lower=np.concatenate([np.where(has_whole_value, np.ceil(lower), lower), constants]),
        upper=np.concatenate([np.where(has_whole_value, np.floor(upper), upper), constants]),
        is_integer=np.concatenate([is_integer, np.zeros(len(constants), dtype=np.bool_)]),
        scalings=scalings,
    )
