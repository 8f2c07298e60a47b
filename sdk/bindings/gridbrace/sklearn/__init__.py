"""Fitted scikit-learn models as MILP rows. docs/learned-rows.md states the formulations."""

from __future__ import annotations

import math

from numpy.typing import ArrayLike

from .._rows import Rows
from ._conditions import conditions_of, output_weights
from ._estimators import read_model
from ._features import features_of
from ._writer import Writer

__all__ = ["add_model", "add_prediction"]

# Ten times the loosest usual integrality tolerance, by which share of its range a big-M row slips.
DEFAULT_MARGIN = 1e-4


def add_model(
    rows: Rows,
    model: object,
    inputs: ArrayLike,
    *,
    then: ArrayLike = (),
    label: object = None,
    min_probability: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
    penalty: float | None = None,
    margin: float = DEFAULT_MARGIN,
) -> None:
    """Adds rows that admit the values of the columns `inputs` that the fitted model accepts.

    The model's features are `inputs`, followed by the constants `then`. A classifier accepts
    where it predicts `label` (True or 1 by default), or, with `min_probability`, where it gives
    that label at least this probability. A regressor accepts where its prediction is `at_least`
    and `at_most` the given values.

    With `penalty`, the rows exclude nothing, and each unit by which the model's score falls short
    costs that much. `margin` is the share of a range by which the rows stay clear of the model's
    boundaries, so that a solver's tolerances do not carry a solution across them.
    """
    if penalty is not None and not 0 < penalty < math.inf:
        raise ValueError(f"penalty must be positive and finite, but is {penalty}.")
    fitted = read_model(model)
    features = features_of(rows, inputs, then, fitted.scalings, fitted.feature_count)
    conditions = conditions_of(fitted, label, min_probability, at_least, at_most)
    writer = Writer(rows, rows.shared_step(inputs), margin, penalty)
    fitted.function.add_conditions(writer, features, conditions)


def add_prediction(
    rows: Rows,
    model: object,
    inputs: ArrayLike,
    *,
    then: ArrayLike = (),
    label: object = None,
    margin: float = DEFAULT_MARGIN,
) -> int:
    """Adds a column that equals the model's output, and returns its index.

    The output of a regressor is its prediction. That of a classifier is its score for `label`:
    the probability for trees and forests, and otherwise the decision function, which for two
    classes is positive where `label` is predicted. The arguments are those of `add_model`.
    """
    fitted = read_model(model)
    features = features_of(rows, inputs, then, fitted.scalings, fitted.feature_count)
    weights = output_weights(fitted, label)
    writer = Writer(rows, rows.shared_step(inputs), margin, penalty=None)
    return fitted.function.add_output(writer, features, weights)
