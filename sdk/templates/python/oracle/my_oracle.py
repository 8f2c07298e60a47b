"""An oracle judges points: it gives a value g per constraint, which holds when g <= 0."""

from typing import Annotated

import gridbrace
from numpy.typing import ArrayLike


class MyPlugin(gridbrace.Oracle):
    """Limits the import from the main grid."""

    constraints = [gridbrace.Constraint("import", "main grid")]
    couples_steps = False  # with True each point is a whole schedule
    seconds_per_point = 1e-7  # a rough guess: cheap oracles are asked first

    # The host refuses a case with flexible loads ("injections") or a cyclic storage unless it is
    # listed here. Both are safe for this oracle, since the import includes all units. Remove any
    # that your own code would overlook: see "Additions" in docs/plugins.md.
    knows_additions = ["injections", "cyclic_levels"]

    # The arguments are the plugin's options. self.problem.case has the units and the series.
    def __init__(self, max_import_mw: Annotated[float, "The largest import."] = 0.6) -> None:
        if max_import_mw <= 0:
            raise gridbrace.BadInput("max_import_mw must be above 0.")
        self.max_import_mw = max_import_mw

    def evaluate(self, points: gridbrace.Points) -> ArrayLike:
        """Put your own model here. It gets a whole batch, and returns a row per point."""
        return points["grid.mw"] / self.max_import_mw - 1
