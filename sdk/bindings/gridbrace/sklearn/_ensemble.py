"""Trees, forests and boosted trees.

The formulation is Mišić's ("Optimization of tree ensembles", Operations Research 68, 2020), with
the link to continuous features by Mistry et al., as OMLT's GBTBigMFormulation states both. All
trees share a binary r for each threshold, which is 1 if the feature lies above it. Each leaf has
a continuous z >= 0, and each tree has

    sum of z = 1,
    sum of z over the leaves below a threshold <= 1 - r,
    sum of z over the leaves above it          <= r.

Mišić sums over the leaves under one node. Summing over all leaves of the tree that lie on that
side is valid too, and gives a tighter relaxation.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ._features import Features, Floats
from ._leaves import Leaf, Precision, Split, Tree, reachable_leaves, with_values
from ._writer import Condition, Sum, Writer

# Sums of leaves that differ by this share of their range differ by rounding only.
ROUNDING_SHARE = 1e-9


@dataclass(frozen=True)
class Ensemble:
    """The outputs are base + (the sum of one leaf from each tree) / divisor."""

    trees: Sequence[Tree]
    base: Floats
    divisor: int = 1
    precision: Precision = np.float32  # to which the model rounds features

    def add_conditions(
        self, writer: Writer, features: Features, conditions: Sequence[Condition]
    ) -> None:
        trees = [reachable_leaves(tree, features, self.precision) for tree in self.trees]
        outputs = [_values(leaves) for leaves in trees]
        losses: list[list[Floats]] = []  # by condition, tree and leaf
        budgets: list[float] = []
        for condition in conditions:
            scores = [values @ condition.weights for values in outputs]
            limit = (condition.limit - float(self.base @ condition.weights)) * self.divisor
            budget = _loss_budget(scores, replace(condition, limit=limit), writer)
            if budget is not None:
                losses.append(_tightened(scores, budget, is_hard=writer.penalty is None))
                budgets.append(budget)
        if not budgets:
            return
        trees = [
            with_values(leaves, _joined_if_forbidden(np.transpose(by_condition)))
            for leaves, *by_condition in zip(trees, *losses, strict=True)
        ]
        trees = [[leaf for leaf in leaves if np.isfinite(leaf.values[0])] for leaves in trees]
        if not all(trees):
            writer.reject_everything()
            return
        totals = _add_trees(writer, features, trees)
        for loss, budget in zip(totals, budgets, strict=True):
            if loss.upper > budget or writer.penalty is not None:
                gain = Sum(
                    loss.columns, -loss.coefficients, -loss.constant, -loss.upper, -loss.lower
                )
                writer.require(gain, -budget, unit=1 / self.divisor)

    def add_output(self, writer: Writer, features: Features, weights: Floats) -> int:
        trees = [[Leaf((), np.array([self.base @ weights]))]]
        for tree in self.trees:
            leaves = reachable_leaves(tree, features, self.precision)
            trees.append(with_values(leaves, _values(leaves) @ weights[:, None] / self.divisor))
        (output,) = _add_trees(writer, features, trees)
        return writer.add_equal_column(output)


def _values(leaves: Sequence[Leaf]) -> Floats:
    return np.array([leaf.values for leaf in leaves])


def _loss_budget(scores: Sequence[Floats], condition: Condition, writer: Writer) -> float | None:
    """How far the sum of the trees' scores may fall below the sum of their best leaves.

    It is None if every sum meets the condition, and negative if none does. The sum takes finitely
    many values, so the margin is waived where the first value that meets the condition is known.
    """
    best = math.fsum(tree.max() for tree in scores)
    worst = math.fsum(tree.min() for tree in scores)
    if condition.holds(worst):
        return None
    if all(np.array_equal(tree, np.round(tree)) for tree in scores) and len(scores) > 1:
        # Votes of pure leaves. The limit is a product such as 0.7 * 10, which may be rounded.
        votes = round(condition.limit, 9)
        return best - (math.floor(votes) + 1 if condition.is_strict else math.ceil(votes))
    budget = best - condition.limit - writer.clearance(best - worst)
    if not condition.holds(best):
        return min(budget, -math.ulp(best))
    varying = [tree for tree in scores if tree.min() < tree.max()]
    if len(varying) == 1:
        losses = varying[0].max() - varying[0]
        others = best - varying[0].max()
        is_accepted = [condition.holds(others + score) for score in varying[0]]
        return max(budget, float(losses[is_accepted].max(initial=0.0)))
    return max(budget, 0.0)


def _tightened(scores: Sequence[Floats], budget: float, *, is_hard: bool) -> list[Floats]:
    """Each leaf's loss against the best of its tree, changed so that more leaves are equal.

    A loss that no choice in the other trees takes over the budget is raised to the greatest such
    loss. Under a hard condition, a loss that alone exceeds the budget becomes infinite.
    """
    losses = [tree.max() - tree for tree in scores]
    if is_hard:
        losses = [np.where(tree > budget, np.inf, tree) for tree in losses]
    greatest = [tree[np.isfinite(tree)].max(initial=0.0) for tree in losses]
    total = math.fsum(greatest)
    return [
        np.maximum(tree, min(own, budget - (total - own)))
        for tree, own in zip(losses, greatest, strict=True)
    ]


def _joined_if_forbidden(losses: Floats) -> Floats:
    """Makes the leaves that any condition forbids equal in all conditions."""
    return np.where(np.isinf(losses).any(axis=1, keepdims=True), np.inf, losses)


def _add_trees(writer: Writer, features: Features, trees: Sequence[list[Leaf]]) -> list[Sum]:
    """Makes the features choose one of the given leaves of each tree. Returns each value's sum."""
    splits = {split for leaves in trees for leaf in leaves for split, _ in leaf.path}
    cuts = _Cuts(writer, features, splits)
    columns: list[int] = []
    excesses = [np.zeros((0, len(trees[0][0].values)))]
    for leaves in trees:
        if leaves[0].path:
            columns += _add_leaves(writer, cuts, leaves)
            excesses.append(_values(leaves) - _values(leaves).min(axis=0))
    lower = np.sum([_values(leaves).min(axis=0) for leaves in trees], axis=0)
    upper = np.sum([_values(leaves).max(axis=0) for leaves in trees], axis=0)
    sums = []
    for excess, low, high in zip(np.vstack(excesses).T, lower, upper, strict=True):
        coefficients = np.where(excess > ROUNDING_SHARE * (high - low), excess, 0.0)
        sums.append(Sum(np.array(columns, dtype=np.intp), coefficients, low, low, high))
    return sums


def _add_leaves(writer: Writer, cuts: _Cuts, leaves: Sequence[Leaf]) -> list[int]:
    columns = [writer.add_column() for _ in leaves]
    writer.add_row(columns, np.ones(len(columns)), lower=1.0, upper=1.0)
    # For each feature and side, the tightest cut on the path of each leaf's column.
    sides: dict[tuple[int, bool], dict[int, int]] = defaultdict(dict)
    for column, leaf in zip(columns, leaves, strict=True):
        for split, is_above in leaf.path:
            tightest, cut = sides[split.feature, is_above], cuts.position[split]
            tightest[column] = (max if is_above else min)(cut, tightest.get(column, cut))
    for (feature, is_above), tightest in sides.items():
        for cut in sorted(set(tightest.values())):
            beyond = [z for z, own in tightest.items() if (own >= cut if is_above else own <= cut)]
            binary, offset = cuts.binaries[feature][cut]
            writer.add_row(
                [*beyond, binary],
                [1.0] * len(beyond) + [-1.0 if is_above else 1.0],
                upper=-offset if is_above else 1 + offset,
            )
    return columns


class _Cuts:
    """The binaries of the splits, and the rows that tie them to the features.

    Cut j of a feature x in [lower, upper] leaves a gap from below[j] to above[j]. With
    above[-1] = lower, and below[m] = upper after the last cut:

        r[j] >= r[j + 1],
        x >= lower    + sum of (above[j] - above[j - 1]) r[j],
        x <= below[0] + sum of (below[j + 1] - below[j]) r[j].

    Splits whose gaps overlap share a cut, since no point lies between them.
    """

    def __init__(self, writer: Writer, features: Features, splits: Iterable[Split]) -> None:
        self._writer = writer
        self._features = features
        self._gap_slack: int | None = None
        self.position: dict[Split, int] = {}  # among the cuts of its feature
        self.binaries: dict[int, list[tuple[int, float]]] = {}  # r = x[column] - offset
        gaps: dict[int, list[tuple[float, float]]] = defaultdict(list)
        for split in sorted(splits):
            below, above = self._gap(split)
            own = gaps[split.feature]
            if own and below < own[-1][1]:
                below = own.pop()[0]
            own.append((below, above))
            self.position[split] = len(own) - 1
        for feature, own in gaps.items():
            self.binaries[feature] = self._link(feature, *np.transpose(own))

    def _gap(self, split: Split) -> tuple[float, float]:
        feature, boundary = split
        if self._features.is_integer[feature]:
            return boundary, boundary + 1
        lower, upper = self._features.lower[feature], self._features.upper[feature]
        clearance = self._writer.clearance(upper - lower, max(-lower, upper))
        # A bound stays admitted however near the threshold is: a unit that is off gives just 0 MW.
        return max(boundary - clearance, lower), min(boundary + clearance, upper)

    def _link(self, feature: int, below: Floats, above: Floats) -> list[tuple[int, float]]:
        writer, features = self._writer, self._features
        column = int(features.columns[feature])
        lower, upper = features.lower[feature], features.upper[feature]
        span = upper - lower
        if features.is_integer[feature] and span == 1:
            return [(column, lower)]
        binaries = [writer.add_column(integer=True) for _ in below]
        for pair in zip(binaries, binaries[1:], strict=False):
            writer.add_row(pair, [1.0, -1.0], lower=0.0)
        columns = [column, *binaries]
        from_below = [1.0, *-np.diff(above, prepend=lower)]
        from_above = [1.0, *-np.diff(below, append=upper)]
        if writer.penalty is not None and not features.is_integer[feature]:
            # A soft condition must exclude no point, so the gaps can be closed at a price.
            if self._gap_slack is None:
                self._gap_slack = writer.add_column(cost=writer.penalty)
            widest = (above - below).max()
            columns.append(self._gap_slack)
            from_below.append(widest)
            from_above.append(-widest)
        writer.add_row(columns, from_below, lower=lower, span=span)
        writer.add_row(columns, from_above, upper=below[0], span=span)
        return [(binary, 0.0) for binary in binaries]
