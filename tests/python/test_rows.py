"""Rows, and scikit-learn models as rows: SciPy's solver on the rows against the model's predict."""

import os
import sys
import unittest
import warnings
from functools import cache
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "sdk/bindings"))

import numpy as np
from gridbrace._rows import Rows
from gridbrace.sklearn import add_model, add_prediction
from scipy.optimize import Bounds, LinearConstraint, milp
from sklearn import ensemble, linear_model, neural_network, preprocessing, svm, tree
from sklearn.base import clone, is_classifier
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.dummy import DummyClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.pipeline import make_pipeline

SEED = int(os.environ.get("SEED", "1"))

# A switch, a tap, and powers of very different sizes. The models have a load as a last feature.
LOWER = np.array([0, -2, 0, -0.002, 100.0])
UPPER = np.array([1, 4, 3, 0.001, 900.0])
IS_INTEGER = np.array([True, True, False, False, False])
INPUTS = np.arange(5)
LOADS = [0.2, 0.5, 0.8]


def new_rows():
    return Rows(LOWER, UPPER, steps=[7] * 5, is_integer=IS_INTEGER)


def draw(rng, count):
    points = rng.uniform(LOWER - IS_INTEGER / 2, UPPER + IS_INTEGER / 2, (count, 5))
    return np.where(IS_INTEGER, np.round(points), points)


def with_load(points, load):
    return np.column_stack([points, np.broadcast_to(load, len(points))])


def solve(rows, costs=0.0, lower=LOWER, upper=UPPER, is_integer=IS_INTEGER, column_cost=None):
    """The optimum over features and new columns, with its cost, or None if there is none."""
    model = rows.model()
    objective = np.concatenate([np.broadcast_to(costs, len(lower)), model.costs])
    if column_cost:
        objective[column_cost[0]] += column_cost[1]
    result = milp(
        objective,
        integrality=np.concatenate([is_integer, model.column_is_integer]),
        bounds=Bounds(np.append(lower, model.column_lower), np.append(upper, model.column_upper)),
        constraints=LinearConstraint(model.matrix(), model.row_lower, model.row_upper),
        options={"mip_rel_gap": 0},
    )
    assert result.status in (0, 2), result.message
    return result if result.status == 0 else None


def scaled(model):
    return make_pipeline(preprocessing.StandardScaler(), model)


def network(kind, layers, **options):
    return scaled(kind(hidden_layer_sizes=layers, solver="lbfgs", max_iter=30, **options))


SMALL = {"n_estimators": 4, "max_depth": 3}
HISTOGRAM = {"max_iter": 4, "max_depth": 3, "learning_rate": 0.5}
CLASSIFIERS = {
    "logistic": scaled(linear_model.LogisticRegression()),
    "ridge": make_pipeline(preprocessing.MaxAbsScaler(), linear_model.RidgeClassifier()),
    "svc": make_pipeline(preprocessing.MinMaxScaler((-1, 2)), "passthrough", svm.LinearSVC()),
    "discriminant": LinearDiscriminantAnalysis(),
    "tree": tree.DecisionTreeClassifier(),
    "scaled tree": make_pipeline(
        preprocessing.RobustScaler(), scaled(tree.DecisionTreeClassifier(max_depth=4))
    ),
    "forest": ensemble.RandomForestClassifier(**SMALL),
    "voting forest": ensemble.RandomForestClassifier(4, max_samples=25),
    "extra trees": ensemble.ExtraTreesClassifier(**SMALL),
    "boosted": ensemble.GradientBoostingClassifier(learning_rate=0.5, **SMALL),
    "histogram": ensemble.HistGradientBoostingClassifier(**HISTOGRAM),
    "relu": network(neural_network.MLPClassifier, (5, 3)),
    "exponential": ensemble.GradientBoostingClassifier(
        loss="exponential", learning_rate=1, **SMALL
    ),
}
REGRESSORS = {
    "linear": linear_model.LinearRegression(),
    "lasso": scaled(linear_model.Lasso(0.01)),
    "tree": tree.DecisionTreeRegressor(max_depth=5),
    "forest": scaled(ensemble.RandomForestRegressor(**SMALL)),
    "extra trees": ensemble.ExtraTreesRegressor(**SMALL),
    "boosted": ensemble.GradientBoostingRegressor(learning_rate=0.5, **SMALL),
    "histogram": ensemble.HistGradientBoostingRegressor(**HISTOGRAM),
    "relu": network(neural_network.MLPRegressor, (6,)),
    "deep relu": network(neural_network.MLPRegressor, (4, 4, 3)),
    "identity": network(neural_network.MLPRegressor, (3, 2), activation="identity"),
}


def fit(model, points, targets):
    model = clone(model)
    model.set_params(**{key: SEED for key in model.get_params() if key.endswith("random_state")})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        return model.fit(points, targets)


@cache
def samples():
    """Points with their loads, and a curved function of them whose median is 0."""
    rng = np.random.default_rng(SEED)
    points, loads = draw(rng, 200), rng.choice(LOADS, 200)
    points[::4, 2] = 0  # as for a unit that is off, which puts thresholds on the bound
    unit = with_load((points - LOWER) / (UPPER - LOWER), loads) - 0.5
    values = unit @ rng.uniform(0.5, 1, 6) + 2 * np.abs(unit @ rng.normal(0, 0.5, 6))
    return with_load(points, loads), (values - np.median(values)) / values.std()


@cache
def classifier(name, class_count=2):
    points, values = samples()
    names = np.array(["low", "fair", "high"])[np.digitize(values, [-0.5, 0.5])]
    return fit(CLASSIFIERS[name], points, values < 0 if class_count == 2 else names)


@cache
def regressor(name):
    return fit(REGRESSORS[name], *samples())


def accepts(
    model, points, by=0.0, label=True, min_probability=None, at_least=-np.inf, at_most=np.inf
):
    """Whether the model accepts each point, with `by` to spare in probability or prediction."""
    if not is_classifier(model):
        predictions = model.predict(points)
        return (predictions >= at_least + by) & (predictions <= at_most - by)
    if min_probability is None and not (by and hasattr(model, "predict_proba")):
        return model.predict(points) == label
    probabilities = model.predict_proba(points)
    is_label = model.classes_ == label
    limit = min_probability or probabilities[:, ~is_label].max(axis=1)
    return probabilities[:, is_label][:, 0] >= limit + by


class Properties(unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(SEED)

    def is_near_boundary(self, rows, accepted, point):
        """Whether a point close by is barely accepted at best, or is admitted by the rows."""
        reach = np.where(IS_INTEGER, 0, 2e-3 * (UPPER - LOWER))
        lower, upper = np.maximum(point - reach, LOWER), np.minimum(point + reach, UPPER)
        nearby = self.rng.uniform(lower, upper, (200, 5))
        return not accepted(nearby, 1e-3).all() or solve(rows, lower=lower, upper=upper) is not None

    def check(self, model, **condition):
        load = self.rng.choice(LOADS)
        rows = new_rows()
        add_model(rows, model, INPUTS, then=[load], **condition)
        self.assertLessEqual(set(rows.model().column_steps), {7})

        def accepted(points, by=0.0):
            return accepts(model, with_load(points, load), by, **condition)

        points = draw(self.rng, 2000)
        verdicts = accepted(points)
        for point in points[~verdicts][:6]:
            self.assertIsNone(solve(rows, lower=point, upper=point), point)
        for point in points[verdicts][:6]:
            if solve(rows, lower=point, upper=point) is None:
                self.assertTrue(self.is_near_boundary(rows, accepted, point), point)

        # The first objective pulls towards the rejected points, so its optimum is on the boundary.
        unit = (points - points.mean(axis=0)) / (UPPER - LOWER)
        for direction in (verdicts @ unit + 1e-3, self.rng.normal(size=5)):
            costs = direction / np.abs(direction).sum() / (UPPER - LOWER)
            optimum = solve(rows, costs)
            if optimum is not None:
                self.assertTrue(accepted(optimum.x[None, :5])[0], optimum.x[:5])
            better = verdicts & (points @ costs < (optimum.fun if optimum else np.inf) - 1e-3)
            for point in points[better][:6]:
                self.assertTrue(self.is_near_boundary(rows, accepted, point), point)

    def test_rows_admit_what_a_classifier_predicts(self):
        for name in CLASSIFIERS:
            for condition in ({}, {"label": False}):
                with self.subTest(name, **condition):
                    self.check(classifier(name), **condition)

    def test_rows_admit_one_class_of_three(self):
        for name in sorted(CLASSIFIERS.keys() - {"exponential"}):
            label = str(self.rng.choice(["low", "fair", "high"]))
            with self.subTest(name, label=label):
                self.check(classifier(name, 3), label=label)

    def test_rows_admit_what_is_probable_enough(self):
        for name in sorted(CLASSIFIERS.keys() - {"ridge", "svc"}):
            condition = {
                "label": bool(self.rng.integers(2)),
                "min_probability": self.rng.choice([0.25, 0.75]),
            }
            with self.subTest(name, **condition):
                self.check(classifier(name), **condition)

    def test_rows_admit_what_a_regressor_puts_in_range(self):
        for name in REGRESSORS:
            for condition in ({"at_most": -0.3}, {"at_least": 0.0, "at_most": 0.6}):
                with self.subTest(name, **condition):
                    self.check(regressor(name), **condition)

    def test_the_prediction_column_can_take_no_other_value(self):
        cases = [(name, regressor(name), None, regressor(name).predict) for name in REGRESSORS]
        forest, boosted = classifier("forest", 3), classifier("boosted")
        cases.append(("probability", forest, "high", lambda x: forest.predict_proba(x)[:, 1]))
        cases.append(("score", boosted, False, lambda x: -boosted.decision_function(x)))
        for name, model, label, predict in cases:
            with self.subTest(name):
                rows = new_rows()
                column = add_prediction(rows, model, INPUTS, then=0.5, label=label, margin=1e-6)
                points = draw(self.rng, 3)
                for point, expected in zip(points, predict(with_load(points, 0.5)), strict=True):
                    for sign in (1, -1):
                        found = solve(rows, lower=point, upper=point, column_cost=(column, sign))
                        self.assertAlmostEqual(found.x[column], expected, delta=1e-4)

    def test_a_penalty_is_paid_for_the_shortfall(self):
        for name in REGRESSORS:
            with self.subTest(name):
                rows = new_rows()
                add_model(rows, regressor(name), INPUTS, then=0.5, at_most=0, penalty=3, margin=0)
                points = draw(self.rng, 5)
                excesses = np.maximum(regressor(name).predict(with_load(points, 0.5)), 0)
                for point, excess in zip(points, excesses, strict=True):
                    paid = solve(rows, lower=point, upper=point).fun
                    self.assertAlmostEqual(paid, 3 * excess, delta=1e-3)


class Boundaries(unittest.TestCase):
    def admitted(self, model, values, bounds, integer=False, **condition):
        """The values of a single feature that the rows admit."""
        rows = Rows([bounds[0]], [bounds[1]], is_integer=[integer])
        add_model(rows, model, [0], **condition)
        return [x for x in values if solve(rows, lower=[x], upper=[x], is_integer=[integer])]

    def test_whole_numbers_and_constants_on_a_threshold_go_where_the_model_sends_them(self):
        for step in range(2, 40, 6):
            points = np.array([[0], [step], [2 * step], [5 * step]])
            model = fit(scaled(tree.DecisionTreeClassifier()), points, [1, 0, 1, 0])
            values = [step // 2 + k * step + nudge for k in (0, 1, 3) for nudge in (-1, 0, 1)]
            expected = [x for x in values if model.predict([[x]])[0]]
            self.assertEqual(self.admitted(model, values, (0, 200), integer=True), expected)
            self.assertEqual([x for x in values if self.admitted(model, [x], (x, x))], expected)

    def test_thresholds_hold_where_float32_is_coarser_than_the_range(self):
        model = fit(tree.DecisionTreeClassifier(), [[2.0**26], [2.0**26 + 16]], [1, 0])
        values = [2**26 + k for k in range(17)]
        admitted = self.admitted(model, values, (values[0], values[-1]), integer=True)
        self.assertEqual(admitted, [x for x in values if model.predict([[x]])[0]])

    def test_a_bound_is_admitted_however_near_a_threshold(self):
        model = fit(tree.DecisionTreeClassifier(), [[0], [1e-6], [1]], [1, 0, 0])
        self.assertEqual(self.admitted(model, [0, 0.01], (0, 1)), [0])

    def test_a_forest_may_predict_exactly_the_limit(self):
        points = np.linspace(0, 1, 50)[:, None]
        model = fit(ensemble.RandomForestRegressor(5), points, np.maximum(points[:, 0] - 0.5, 0))
        self.assertEqual(self.admitted(model, [0.1, 0.3, 0.7], (0, 1), at_most=0), [0.1, 0.3])

    def test_a_forest_s_votes_are_counted_exactly(self):
        model = classifier("voting forest")
        points = draw(np.random.default_rng(SEED), 200)
        shares = model.predict_proba(with_load(points, 0.5))[:, 1]
        tied = points[shares == 0.5][0]
        for condition, is_admitted in [
            ({"label": True}, False),
            ({"label": False}, True),
            ({"min_probability": 0.5}, True),
        ]:
            rows = new_rows()
            add_model(rows, model, INPUTS, then=0.5, margin=1e-6, **condition)
            self.assertEqual(solve(rows, lower=tied, upper=tied) is not None, is_admitted)

    def test_a_penalty_admits_even_a_point_on_a_threshold(self):
        model = fit(tree.DecisionTreeClassifier(), [[0], [1]], [1, 0])
        self.assertEqual(self.admitted(model, [0.4, 0.5, 0.6], (0, 1)), [0.4])
        self.assertEqual(self.admitted(model, [0.4, 0.5, 0.6], (0, 1), penalty=1), [0.4, 0.5, 0.6])

    def test_a_classifier_that_saw_one_class_accepts_all_or_nothing(self):
        points = np.linspace(0, 1, 30)[:, None]
        for model in [DummyClassifier(), *map(CLASSIFIERS.get, ("tree", "histogram", "relu"))]:
            with self.subTest(model):
                good, bad = (fit(model, points, [seen] * 30) for seen in (True, False))
                self.assertEqual(self.admitted(good, [0.5], (0, 1)), [0.5])
                self.assertEqual(self.admitted(bad, [0.5], (0, 1)), [])
                self.assertEqual(self.admitted(bad, [0.5], (0, 1), penalty=1), [0.5])

    def test_what_bounds_decide_adds_no_binary(self):
        point = draw(np.random.default_rng(SEED), 1)[0]
        for name in REGRESSORS:
            with self.subTest(name):
                rows = Rows(point, point + 1e-9 * (UPPER - LOWER), is_integer=IS_INTEGER)
                add_prediction(rows, regressor(name), INPUTS, then=0.5)
                self.assertEqual(rows.model().column_count, 1)
                rows = new_rows()
                add_model(rows, regressor(name), INPUTS, then=0.5, at_most=1e6)
                self.assertEqual((rows.model().column_count, rows.model().row_count), (0, 0))

    def test_a_tree_keeps_only_the_splits_that_change_its_verdict(self):
        model = fit(tree.DecisionTreeRegressor(), np.arange(64)[:, None], np.arange(64) / 3)
        rows = Rows([0], [63])
        add_model(rows, model, [0], at_most=10.5)
        self.assertEqual(rows.model().column_is_integer.sum(), 1)


class Mistakes(unittest.TestCase):
    def refuses(self, message, model, inputs=INPUTS, then=0.5, **options):
        rows = new_rows()
        rows.add_column(0, np.inf)
        with self.assertRaisesRegex(ValueError, message):
            add_model(rows, model, inputs, then=then, **options)
        self.assertEqual((rows.model().column_count, rows.model().row_count), (1, 0))

    def test_other_models_are_refused_with_a_list_of_the_supported(self):
        points, values = samples()
        line = linear_model.LinearRegression()
        for cause, model, targets in [
            ("SVR", svm.SVR(), values),
            ("tanh", network(neural_network.MLPRegressor, (2,), activation="tanh"), values),
            ("PolynomialFeatures", make_pipeline(preprocessing.PolynomialFeatures(), line), values),
            ("clip", make_pipeline(preprocessing.MinMaxScaler(clip=True), line), values),
            ("poisson", ensemble.HistGradientBoostingRegressor("poisson", max_iter=1), values**2),
            ("init", ensemble.GradientBoostingRegressor(n_estimators=1, init=line), values),
            ("targets", line, points),
            ("targets", REGRESSORS["tree"], points),
            ("targets", CLASSIFIERS["ridge"], points > 0.5),
            (
                "categorical",
                ensemble.HistGradientBoostingRegressor(max_iter=1, categorical_features=[0]),
                values,
            ),
        ]:
            with self.subTest(cause):
                self.refuses(f"{cause}.*Supported are", fit(model, points, targets), at_most=0)

    def test_wrong_arguments_are_named(self):
        logistic, line = classifier("logistic"), regressor("linear")
        self.refuses("not fitted", tree.DecisionTreeClassifier())
        self.refuses("fitted on 6 features, but got 5 in inputs and 0", logistic, then=())
        self.refuses("finite numbers", logistic, then=np.nan)
        self.refuses("Column 5 .* finite bounds", logistic, inputs=INPUTS + 1)
        self.refuses("'fair', 'high', 'low'.*not True", classifier("tree", 3))
        self.refuses("is a classifier", logistic, at_most=0)
        self.refuses("is a regressor", line)
        self.refuses("is a regressor", line, label=1, at_most=0)
        self.refuses("No prediction", line, at_least=1, at_most=0)
        self.refuses("no probability", classifier("svc"), min_probability=0.9)
        self.refuses("no probability", classifier("relu", 3), label="low", min_probability=0.9)
        self.refuses("at most 1", logistic, min_probability=90)
        self.refuses("penalty", logistic, penalty=0)
        self.refuses("margin", logistic, margin=-1)


class Builder(unittest.TestCase):
    def test_new_columns_follow_the_features_and_repeated_columns_are_summed(self):
        rows = Rows([0, -1], [1, 2], steps=[3, 4])
        column = rows.add_column(0, 5, integer=True, cost=2, step=4)
        rows.add_row([0, column, 0, 1, 1], [1, 2, 3, 1, -1], upper=6)
        model = rows.model()
        self.assertEqual(model.matrix().toarray().tolist(), [[4, 0, 2]])
        self.assertEqual(model.row_columns.tolist(), [0, 2])
        self.assertEqual((model.row_lower[0], model.row_upper[0]), (-np.inf, 6))
        self.assertEqual((model.costs.tolist(), model.column_steps.tolist()), ([2], [4]))
        self.assertEqual(np.array(rows.bounds([1, 2])).tolist(), [[-1, 0], [2, 5]])
        self.assertEqual((rows.shared_step([1, 2]), rows.shared_step([0, 1])), (4, None))

    def test_mistakes_are_named_and_add_nothing(self):
        rows = Rows([0], [1])
        for message, mistake in [
            ("Column 1 does not exist", lambda: rows.add_row([1], [1])),
            ("Column -1 does not exist", lambda: rows.bounds([-1])),
            ("integer indices", lambda: rows.add_row([0.5], [1])),
            ("one coefficient for each", lambda: rows.add_row([0], [1, 2])),
            ("not finite", lambda: rows.add_row([0, 0], [1, np.nan])),
            ("admit no number", lambda: rows.add_row([0], [1], lower=np.nan)),
            ("admit no number", lambda: rows.add_column(1, 0)),
            ("cost", lambda: rows.add_column(0, 1, cost=np.inf)),
            ("upper must have one value", lambda: Rows([0, 0], [1])),
        ]:
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                mistake()
        model = rows.model()
        self.assertEqual((model.column_count, model.row_count, len(model.row_columns)), (0, 0, 0))


if __name__ == "__main__":
    unittest.main()
