"""What a model must predict, as linear conditions on its outputs."""

from __future__ import annotations

import math

import numpy as np

from ._estimators import Fitted
from ._features import Floats
from ._writer import Condition


def conditions_of(
    fitted: Fitted,
    label: object,
    min_probability: float | None,
    at_least: float | None,
    at_most: float | None,
) -> list[Condition]:
    if fitted.classes is None:
        if label is not None or min_probability is not None:
            raise ValueError(
                f"{fitted.name} is a regressor, which has no label or min_probability. "
                "Give at_least or at_most."
            )
        return _range_conditions(fitted, at_least, at_most)
    if at_least is not None or at_most is not None:
        raise ValueError(
            f"{fitted.name} is a classifier, to which at_least and at_most do not apply. "
            "Give label or min_probability."
        )
    weights = output_weights(fitted, label)
    if min_probability is not None:
        return [Condition(weights, _score_at(fitted, min_probability))]
    if len(fitted.classes) == 1:
        return [Condition(weights, 0.5)]
    position = fitted.classes.index(_label_or_default(label))
    if len(fitted.classes) == 2:
        limit = 0.5 if fitted.gives_probabilities else 0.0
        return [Condition(weights, limit, is_strict=position != fitted.tie_winner)]
    # The greatest output wins, and the first of several.
    return [
        Condition(weights - rival, 0.0, is_strict=other < position)
        for other, rival in enumerate(np.eye(len(fitted.classes)))
        if other != position
    ]


def output_weights(fitted: Fitted, label: object) -> Floats:
    """The weights on the model's outputs that give its prediction, or its score for a label."""
    if fitted.classes is None:
        if label is not None:
            raise ValueError(f"{fitted.name} is a regressor, which has no label.")
        return np.ones(1)
    label = _label_or_default(label)
    classes = fitted.classes
    if label not in classes:
        # Early in a run every sample may be infeasible. That is no mistake in the label.
        if len(classes) == 1 and isinstance(label, str) == isinstance(classes[0], str):
            return np.zeros(1)
        raise ValueError(
            f"{fitted.name} has the classes {classes}, but not {label!r}. "
            "Give the class to accept as label."
        )
    position = classes.index(label)
    if len(classes) == 2 and not fitted.gives_probabilities:
        return np.array([1.0 if position == 1 else -1.0])
    return np.array([float(other == position) for other in range(len(classes))])


def _label_or_default(label: object) -> object:
    return True if label is None else label


def _range_conditions(
    fitted: Fitted, at_least: float | None, at_most: float | None
) -> list[Condition]:
    if at_least is None and at_most is None:
        raise ValueError(f"{fitted.name} is a regressor. Give at_least, at_most or both.")
    lower = -math.inf if at_least is None else float(at_least)
    upper = math.inf if at_most is None else float(at_most)
    if not (lower <= upper and lower < math.inf and upper > -math.inf):
        raise ValueError(f"No prediction is at least {lower} and at most {upper}.")
    sides = [Condition(np.ones(1), lower), Condition(-np.ones(1), -upper)]
    return [side for side in sides if math.isfinite(side.limit)]


def _score_at(fitted: Fitted, probability: float) -> float:
    """The score at which the label has this probability."""
    if not 0 < probability <= 1:
        raise ValueError(f"min_probability must be above 0 and at most 1, but is {probability}.")
    if fitted.gives_probabilities:
        return probability
    if fitted.log_odds_per_score is None:
        raise ValueError(
            f"This {fitted.name} has no probability that rows can bound. min_probability needs a "
            "tree, a forest, or a logistic model of two classes. Give label alone."
        )
    if probability == 1:
        raise ValueError(f"{fitted.name} never gives a probability of 1. Lower min_probability.")
    return math.log(probability / (1 - probability)) / fitted.log_odds_per_score
