"""What an oracle's `separate` takes and gives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ._batches import Floats


@dataclass(frozen=True, eq=False)
class Region:
    """The points of one step with `lower <= point <= upper` and `rows @ point <= row_upper`.

    In each of them, every "on" column is 0 or 1.
    """

    step: int
    """The step, from 0."""
    lower: Floats
    """The lower bound of each column."""
    upper: Floats
    """The upper bound of each column."""
    rows: Floats
    """The coefficients of further inequalities, of the shape (count, columns)."""
    row_upper: Floats
    """The right-hand side of each of those."""


@dataclass(frozen=True, eq=False)
class Trial:
    """The point that the host asks `Oracle.separate` to cut off."""

    point: Floats
    """It lies within the region, but its "on" columns may be fractions."""
    tolerance_mw: float
    """A cut that excludes the point by less than this does not help the bound yet."""
    effort: float
    """A factor of 1 or more on the oracle's own limits of work."""


@dataclass(frozen=True, eq=False)
class Cut:
    """Every point of the region that the oracle accepts has `coefficients @ point <= upper`."""

    coefficients: ArrayLike | Mapping[str, float]
    """One number per column, or a dict from the names of columns to numbers."""
    upper: float
    """The right-hand side."""
    scenario: str = ""
    """The scenario from which the cut follows, for the diagnosis."""


@dataclass(frozen=True, eq=False)
class SplitAdvice:
    """Advice to split the region, when the trial point fails but no valid cut excludes it."""

    obstacle: ArrayLike
    """A point that prevents the cut. The host may split between it and the trial point."""
    scenario: str = ""
    """The scenario in which the trial point fails."""
