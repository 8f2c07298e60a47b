"""Decision trees, reduced to the leaves that the features can reach and that differ in value."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ._features import Features, Floats, Indices

Precision = type[np.float32] | type[np.float64]


@dataclass(frozen=True)
class Tree:
    """A value per node. Node 0 is the root, and children come after their parent."""

    left: Indices  # -1 at a leaf
    right: Indices
    features: Indices
    thresholds: Floats  # a point goes left if its scaled feature is at most this
    values: Floats  # nodes by outputs


class Split(NamedTuple):
    """A test on a feature before scaling. For an integer feature, the last value to go left."""

    feature: int
    boundary: float


@dataclass(frozen=True)
class Leaf:
    path: tuple[tuple[Split, bool], ...]  # each split from the root on, and whether it went right
    values: Floats


def reachable_leaves(tree: Tree, features: Features, precision: Precision) -> list[Leaf]:
    """The leaves from left to right. Their paths omit the splits that the bounds decide."""
    nodes = np.flatnonzero(tree.left >= 0)
    tested, thresholds = tree.features[nodes], tree.thresholds[nodes]

    def goes_left(values: Floats) -> list[bool]:
        seen = features.scaled(values, tested).astype(precision).astype(np.float64)
        return list((seen <= thresholds).tolist())

    boundaries = features.unscaled(_last_to_go_left(thresholds, precision), tested)
    boundaries = np.clip(boundaries, features.lower[tested], features.upper[tested])
    whole = np.round(boundaries)
    whole = np.where(goes_left(whole), whole, whole - 1)
    boundaries = np.where(features.is_integer[tested], whole, boundaries)
    splits = list(map(Split, tested.tolist(), boundaries.tolist()))
    is_always_left = goes_left(features.upper[tested])
    can_go_left = goes_left(features.lower[tested])
    position_of = {node: position for position, node in enumerate(nodes.tolist())}
    left, right = tree.left.tolist(), tree.right.tolist()

    leaves = []
    stack: list[tuple[int, tuple[tuple[Split, bool], ...]]] = [(0, ())]
    while stack:
        node, path = stack.pop()
        position = position_of.get(node)
        if position is None:
            leaves.append(Leaf(path, tree.values[node]))
        elif is_always_left[position]:
            stack.append((left[node], path))
        elif not can_go_left[position]:
            stack.append((right[node], path))
        else:
            stack.append((right[node], (*path, (splits[position], True))))
            stack.append((left[node], (*path, (splits[position], False))))
    return leaves


def _last_to_go_left(thresholds: Floats, precision: Precision) -> Floats:
    """The value up to which a feature, once rounded to this precision, passes each threshold."""
    if precision is np.float64:
        return thresholds
    nearest = thresholds.astype(np.float32)
    below = np.where(nearest > thresholds, np.nextafter(nearest, np.float32(-np.inf)), nearest)
    above = np.nextafter(below, np.float32(np.inf))
    midpoints: Floats = (below.astype(np.float64) + above) / 2
    return midpoints


def with_values(leaves: list[Leaf], values: Floats) -> list[Leaf]:
    """All leaves of a tree with a new row of values each, and equal siblings joined."""
    joined: list[Leaf] = []
    for leaf, row in zip(leaves, values, strict=True):
        path = leaf.path
        # The leaf before a right child is its sibling if it is as deep.
        while (
            joined
            and path[-1][1]
            and len(joined[-1].path) == len(path)
            and np.array_equal(joined[-1].values, row)
        ):
            joined.pop()
            path = path[:-1]
        joined.append(Leaf(path, row))
    return joined
