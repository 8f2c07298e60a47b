"""A sampler chooses the points that the oracles judge.

This one repairs the MILP's answer: in each rejected step it tries random settings of the
generators, and keeps the cheapest that passes.
"""

from typing import Annotated

import gridbrace
import numpy as np
from numpy.typing import NDArray


class MyPlugin(gridbrace.Sampler):
    """Repairs rejected steps by random search."""

    # The host refuses a case with an addition, such as flexible loads, that is not listed here.
    # Remove any that your own code would overlook: see "Additions" in docs/plugins.md.
    knows_additions = ["injections", "cyclic_levels", "final_ranges", "cost_curves"]

    # The arguments are the plugin's options.
    def __init__(self, tries: Annotated[int, "Random settings per rejected step."] = 100) -> None:
        self.tries = tries

    def setup(self, problem: gridbrace.Problem) -> None:
        self.random = np.random.default_rng(problem.seed)

    def sample(self, round: gridbrace.Round, evaluator: gridbrace.Evaluator) -> None:
        if round.answer is None:
            return
        schedule = round.answer.point.copy()
        for step in np.flatnonzero(round.answer.step_violation > 0):
            judged = evaluator.evaluate(self.trials_at(schedule[step]), steps=step)
            if judged.feasible.any():
                cheapest = np.argmin(np.where(judged.feasible, judged.cost, np.inf))
                schedule[step] = judged.points[cheapest]
        evaluator.evaluate(schedule)  # only a whole schedule can become the run's result

    def trials_at(self, point: NDArray[np.float64]) -> NDArray[np.float64]:
        """From few units at low power to all of them. The host fills in the grid power."""
        trials = np.tile(point, (self.tries, 1))
        effort = np.linspace(0, 1, self.tries)
        for unit in self.problem.case.generators:
            is_on = self.random.random(self.tries) < 0.25 + effort
            load = effort * self.random.random(self.tries) * self.random.random(self.tries)
            power_mw = unit.min_mw + load * (unit.max_mw - unit.min_mw)
            trials[:, self.problem.column(f"{unit.name}.on")] = is_on
            trials[:, self.problem.column(f"{unit.name}.mw")] = is_on * power_mw
        return trials
