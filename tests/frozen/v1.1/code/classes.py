"""A Python plugin of each kind. Together they limit the import."""

from typing import Annotated

import gridbrace
import numpy as np
from gridbrace.sklearn import add_model
from scipy import optimize
from sklearn.linear_model import LinearRegression


class Limit(gridbrace.Oracle):
    constraints = [gridbrace.Constraint("import", element="main grid")]
    reads = ["grid.mw"]
    seconds_per_point = 1e-7
    knows_additions = ["injections"]
    version = "7"

    def __init__(self, max_mw: Annotated[float, "The largest import."] = 2.0):
        self.max_mw = max_mw

    def evaluate(self, points):
        return points["grid.mw"] - self.max_mw

    def gradients(self, points):
        rows = np.zeros((len(points.steps), 1, points.values.shape[1]))
        rows[:, 0, self.problem.column("grid.mw")] = 1
        return rows

    def separate(self, region, trial):
        return [gridbrace.Cut({"grid.mw": 1}, self.max_mw + 1e-6)]

    def relaxation_caveats(self):
        return ["Losses are left out."]


class Shifts(gridbrace.Sampler):
    knows_additions = ["injections"]

    def sample(self, round, evaluator):
        points = round.answer.point.copy()
        points[:, self.problem.column("engine.on")] = 1
        points[:, self.problem.column("engine.mw")] = 0.9
        samples = evaluator.evaluate(points, steps=np.arange(self.problem.steps))
        if not samples.feasible.all():
            raise gridbrace.BadInput("The engine is too small.")


class Regression(gridbrace.Learner):
    knows_additions = ["injections"]

    def setup(self, problem):
        self.imports, self.values = [], []

    def observe(self, samples):
        super().observe(samples)
        self.imports += samples.points[..., self.problem.column("grid.mw")].ravel().tolist()
        self.values += samples.values.ravel().tolist()

    def learn(self, round):
        if round.answer.feasible:
            return None
        self.problem.log(f"round {round.iteration} has {len(self.history.steps)} steps")
        model = LinearRegression().fit(np.c_[self.imports], self.values)
        rows = self.problem.rows()
        for step in range(self.problem.steps):
            add_model(rows, model, self.problem.features(step, ["grid.mw"]), at_most=0, margin=1e-7)
        return gridbrace.Lesson(rows, replaces=True, rules="import less")


class Scipy(gridbrace.Backend):
    def solve(self, model, limits):
        has_upper, has_lower = np.isfinite(model.row_upper), np.isfinite(model.row_lower)
        matrix = model.matrix().toarray()
        found = optimize.linprog(
            model.costs,
            A_ub=np.r_[matrix[has_upper], -matrix[has_lower]],
            b_ub=np.r_[model.row_upper[has_upper], -model.row_lower[has_lower]],
            bounds=np.c_[model.column_lower, model.column_upper],
            integrality=model.column_is_integer,
            options={"mip_rel_gap": limits.relative_gap or 0},
        )
        if found.x is None:
            return gridbrace.Solution("infeasible")
        duals = np.zeros(model.row_count)
        duals[has_upper] += found.ineqlin.marginals[: has_upper.sum()]
        duals[has_lower] -= found.ineqlin.marginals[has_upper.sum() :]
        cost = found.fun + model.cost_offset
        return gridbrace.Solution("optimal", found.x, objective=cost, bound=cost, row_duals=duals)
