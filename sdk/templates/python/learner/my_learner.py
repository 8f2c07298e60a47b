"""A learner turns judged samples into rows of the MILP.

This one follows a rule of thumb: a step that the oracles reject needs more running capacity or, if
all generators run, less import. To learn from data, fit a model to `self.history` and hand it to
gridbrace.sklearn.add_model.
"""

from typing import Annotated

import gridbrace
import numpy as np


class MyPlugin(gridbrace.Learner):
    """Demands more capacity or less import in rejected steps."""

    # The host refuses a case with an addition, such as flexible loads, that is not listed here.
    # Remove any that your own code would overlook: see "Additions" in docs/plugins.md.
    knows_additions = ["injections", "cyclic_levels", "final_ranges", "cost_curves"]

    # The arguments are the plugin's options.
    def __init__(self, change_mw: Annotated[float, "What one row asks for."] = 0.25) -> None:
        self.change_mw = change_mw

    def learn(self, round: gridbrace.Round) -> gridbrace.Lesson | None:
        if round.answer is None or round.answer.feasible:
            return None  # nothing new, so the run ends
        problem, had = self.problem, round.answer.features
        rows = problem.rows()
        for step in np.flatnonzero(round.answer.step_violation > 0).tolist():
            capacity, grid = problem.features(step, ["capacity_mw", "grid.mw"])
            if had[capacity] < problem.upper[capacity] - 1e-6:
                min_mw = min(had[capacity] + self.change_mw, problem.upper[capacity])
                rows.add_row([capacity], [1], lower=min_mw)
            else:
                rows.add_row([grid], [1], upper=had[grid] - self.change_mw)
        return gridbrace.Lesson(rows, replaces=False)
