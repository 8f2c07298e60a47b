"""A backend solves mixed-integer linear models. This one needs SciPy, and calls its HiGHS."""

from typing import Annotated, Any

import gridbrace
import numpy as np
from scipy import optimize, sparse

OPTIMAL, AT_LIMIT, INFEASIBLE, UNBOUNDED = range(4)  # SciPy's statuses


class MyPlugin(gridbrace.Backend):
    """Solves with scipy.optimize.linprog."""

    # The arguments are the plugin's options.
    def __init__(self, gap: Annotated[float, "The relative gap to stop at."] = 1e-6) -> None:
        self.gap = gap

    def solve(self, model: gridbrace.Model, limits: gridbrace.Limits) -> gridbrace.Solution:
        # SciPy takes only rows with an upper bound, and needs at least one column.
        has_upper, has_lower = np.isfinite(model.row_upper), np.isfinite(model.row_lower)
        matrix = sparse.hstack([model.matrix(), np.zeros((model.row_count, 1))], format="csr")
        problem = {
            "A_ub": sparse.vstack([matrix[has_upper], -matrix[has_lower]]),
            "b_ub": np.r_[model.row_upper[has_upper], -model.row_lower[has_lower]],
            "bounds": np.c_[np.r_[model.column_lower, 0], np.r_[model.column_upper, 0]],
            "integrality": np.r_[model.column_is_integer, 0],
            "options": self.options_for(limits),
        }
        found = optimize.linprog(np.r_[model.costs, 0], **problem)
        if found.status == INFEASIBLE:
            return gridbrace.Solution("infeasible")
        if found.status == UNBOUNDED:
            return gridbrace.Solution("unbounded")
        if found.x is None:
            return gridbrace.Solution("undecided")

        # The default method prices the steps with the duals of linear models.
        duals, bound = np.zeros(model.row_count), found.fun
        if model.column_is_integer.any():
            bound = found.mip_dual_bound
        elif found.status == OPTIMAL:
            upper_duals, lower_duals = np.split(found.ineqlin.marginals, [has_upper.sum()])
            duals[has_upper] += upper_duals
            duals[has_lower] -= lower_duals
        else:
            return gridbrace.Solution("undecided")
        return gridbrace.Solution(
            "optimal" if found.status == OPTIMAL else "feasible",
            values=found.x[:-1],
            objective=found.fun + model.cost_offset,
            bound=bound + model.cost_offset,
            row_duals=duals,
        )

    def options_for(self, limits: gridbrace.Limits) -> dict[str, Any]:
        return {
            "mip_rel_gap": self.gap if limits.relative_gap is None else limits.relative_gap,
            "mip_max_nodes": limits.max_nodes,
            "time_limit": limits.max_seconds,
        }
