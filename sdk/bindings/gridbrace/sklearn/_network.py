"""ReLU networks, and linear models as networks without a hidden layer.

A neuron h = max(0, a) with l <= a <= u and l < 0 < u takes the big-M formulation, as in OMLT's
bigm_relu_activation_constraint, with a binary q:

    h >= 0,  h >= a,  h <= a - l (1 - q),  h <= u q.

The bounds come from interval arithmetic. A neuron whose sign they decide gets no column.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ._features import Features, Floats
from ._writer import Condition, Sum, Writer

# Weight decay leaves weights such as 1e-40, which ruin a solver's scaling. A term or a neuron is
# left out if it moves its sum by less than this share of the sum's range.
NEGLIGIBLE_SHARE = 1e-9


@dataclass(frozen=True)
class Layer:
    weights: Floats  # inputs by outputs
    biases: Floats


@dataclass(frozen=True)
class Network:
    """Affine layers with a ReLU between each two."""

    layers: Sequence[Layer]

    def add_conditions(
        self, writer: Writer, features: Features, conditions: Sequence[Condition]
    ) -> None:
        if not conditions:
            return
        scores = _Unrolled(self, features, [condition.weights for condition in conditions]).outputs
        undecided = [
            (condition, score)
            for condition, score in zip(conditions, scores, strict=True)
            if not condition.holds(score.lower)
        ]
        if not undecided:
            return
        if writer.penalty is None and not all(c.holds(score.upper) for c, score in undecided):
            writer.reject_everything()
            return
        unrolled = _Unrolled(self, features, [condition.weights for condition, _ in undecided])
        scores = unrolled.write(writer, may_understate=True)
        for (condition, _), score in zip(undecided, scores, strict=True):
            clearance = writer.clearance(
                score.upper - score.lower, condition.limit - score.constant
            )
            writer.require(score, condition.limit + clearance)

    def add_output(self, writer: Writer, features: Features, weights: Floats) -> int:
        (output,) = _Unrolled(self, features, [weights]).write(writer, may_understate=False)
        return writer.add_equal_column(output)


class _Unrolled:
    """A network as sums over variables: its free inputs, then h / u of each undecided neuron."""

    def __init__(self, network: Network, features: Features, weights: Sequence[Floats]) -> None:
        *hidden, last = network.layers
        projection = np.transpose(weights)
        last = Layer(last.weights @ projection, last.biases @ projection)

        is_free = features.lower < features.upper
        self._input_columns: list[int] = features.columns[is_free].tolist()
        self._lower, self._upper = features.lower[is_free], features.upper[is_free]
        self._neurons: list[Sum] = []
        # The current layer's values are variables @ slopes + constants.
        self._slopes = np.diag(features.slopes())[is_free]
        self._constants = features.scaled(
            np.where(is_free, 0.0, features.lower), np.arange(len(is_free))
        )
        for layer, influences in zip(hidden, _influences(hidden, last), strict=True):
            self._rectify(self._apply(layer), influences)
        self.outputs = self._apply(last)

    def write(self, writer: Writer, *, may_understate: bool) -> list[Sum]:
        """Adds the neurons, and returns the outputs as sums over columns.

        If the outputs only have to be large enough, a neuron that can only lower them needs no
        binary: h >= max(0, a) suffices, since a solver gains nothing by a larger h.
        """
        first = len(self._input_columns)
        is_used = np.zeros(len(self._lower), dtype=np.bool_)
        is_exact = is_used.copy()
        for output in self.outputs:
            variables = output.columns
            is_used[variables] = True
            is_exact[variables] |= (output.coefficients > 0) | (not may_understate)
        for variable in reversed(range(first, len(is_used))):
            if is_used[variable]:
                variables = self._neurons[variable - first].columns
                is_used[variables] = is_exact[variables] = True

        columns = np.array(self._input_columns + [-1] * len(self._neurons), dtype=np.intp)

        def over_columns(value: Sum) -> Sum:
            return replace(value, columns=columns[value.columns])

        for variable, neuron in enumerate(self._neurons, first):
            if is_used[variable]:
                columns[variable] = _add_relu(writer, over_columns(neuron), is_exact[variable])
        return [over_columns(output) for output in self.outputs]

    def _apply(self, layer: Layer) -> list[Sum]:
        self._slopes = self._slopes @ layer.weights
        self._constants = self._constants @ layer.weights + layer.biases
        return [
            self._bounded(slopes, constant)
            for slopes, constant in zip(self._slopes.T, self._constants, strict=True)
        ]

    def _bounded(self, slopes: Floats, constant: float) -> Sum:
        at_lower, at_upper = slopes * self._lower, slopes * self._upper
        moves = np.abs(at_upper - at_lower)
        is_kept = moves > NEGLIGIBLE_SHARE * moves.sum()
        constant += at_lower[~is_kept].sum()
        return Sum(
            columns=np.flatnonzero(is_kept),
            coefficients=slopes[is_kept],
            constant=constant,
            lower=constant + np.minimum(at_lower, at_upper)[is_kept].sum(),
            upper=constant + np.maximum(at_lower, at_upper)[is_kept].sum(),
        )

    def _rectify(self, sums: Sequence[Sum], influences: Floats) -> None:
        lower, upper = np.array([(value.lower, value.upper) for value in sums]).T
        negligible = NEGLIGIBLE_SHARE * influences @ (np.maximum(upper, 0) - np.maximum(lower, 0))
        is_off = influences * upper <= negligible
        is_undecided = ~is_off & (influences * -lower > negligible)
        self._slopes[:, is_off | is_undecided] = 0
        self._constants[is_off | is_undecided] = 0
        self._slopes = np.vstack([self._slopes, np.diag(upper)[is_undecided]])
        self._neurons += [sums[neuron] for neuron in np.flatnonzero(is_undecided).tolist()]
        self._lower = np.append(self._lower, np.zeros(is_undecided.sum()))
        self._upper = np.append(self._upper, np.ones(is_undecided.sum()))


def _influences(hidden: Sequence[Layer], last: Layer) -> list[Floats]:
    """For each hidden layer, a bound on how much a unit of each neuron moves the outputs."""
    influences = [np.ones(len(last.biases))]
    for layer in reversed([*hidden, last][1:]):
        influences.insert(0, np.abs(layer.weights) @ influences[0])
    return influences[:-1]


def _add_relu(writer: Writer, a: Sum, is_exact: bool) -> int:
    """Adds a column for max(0, a) / a.upper. Unless it is exact, it may also be larger."""
    share = writer.add_column()
    span = a.upper - a.lower
    columns = np.append(a.columns, share)
    excess = np.append(-a.coefficients, a.upper)
    writer.add_row(columns, excess, lower=a.constant, span=span)
    if is_exact:
        is_on = writer.add_column(integer=True)
        writer.add_row(
            np.append(columns, is_on),
            np.append(excess, -a.lower),
            upper=a.constant - a.lower,
            span=span,
        )
        writer.add_row([share, is_on], [1.0, -1.0], upper=0.0)
    return share
