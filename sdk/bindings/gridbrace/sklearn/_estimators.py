"""Reads a fitted estimator as a network or a tree ensemble. Only this file knows scikit-learn."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

try:
    from sklearn import ensemble, linear_model, neural_network, preprocessing, svm, tree
    from sklearn.base import is_classifier
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.dummy import DummyClassifier, DummyRegressor
    from sklearn.pipeline import Pipeline
    from sklearn.utils.validation import check_is_fitted
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "gridbrace.sklearn needs scikit-learn. Run: pip install scikit-learn", name=error.name
    ) from error

from ._ensemble import Ensemble
from ._features import Floats, Scaling
from ._leaves import Tree
from ._network import Layer, Network

SUPPORTED = (
    "Supported are linear regressors and classifiers, LinearSVC, LinearSVR, DecisionTree*, "
    "RandomForest*, ExtraTrees*, GradientBoosting*, HistGradientBoosting*, and MLP* with relu or "
    "identity, each alone or in a Pipeline after StandardScaler, MinMaxScaler, MaxAbsScaler or "
    "RobustScaler."
)

LINEAR_MODELS = (
    linear_model.ARDRegression,
    linear_model.BayesianRidge,
    linear_model.ElasticNet,  # and Lasso
    linear_model.ElasticNetCV,
    linear_model.HuberRegressor,
    linear_model.Lars,  # and its variants
    linear_model.LassoCV,
    linear_model.LinearRegression,
    linear_model.LogisticRegression,  # and LogisticRegressionCV
    linear_model.OrthogonalMatchingPursuit,
    linear_model.Perceptron,
    linear_model.QuantileRegressor,
    linear_model.Ridge,
    linear_model.RidgeClassifier,
    linear_model.RidgeClassifierCV,
    linear_model.RidgeCV,
    linear_model.SGDClassifier,
    linear_model.SGDRegressor,
    linear_model.TheilSenRegressor,
    LinearDiscriminantAnalysis,
    svm.LinearSVC,
    svm.LinearSVR,
)
TREES = (tree.DecisionTreeClassifier, tree.DecisionTreeRegressor)
FORESTS = (
    ensemble.ExtraTreesClassifier,
    ensemble.ExtraTreesRegressor,
    ensemble.RandomForestClassifier,
    ensemble.RandomForestRegressor,
)
BOOSTED = (ensemble.GradientBoostingClassifier, ensemble.GradientBoostingRegressor)
HISTOGRAM_BOOSTED = (
    ensemble.HistGradientBoostingClassifier,
    ensemble.HistGradientBoostingRegressor,
)
NETWORKS = (neural_network.MLPClassifier, neural_network.MLPRegressor)


@dataclass(frozen=True)
class Fitted:
    """A model's function, and what the outputs of that function mean.

    A regressor has one output and a classifier has one for each class, except that a classifier
    of two classes that gives no probabilities has a single score for the second class.
    """

    name: str
    function: Network | Ensemble
    feature_count: int
    classes: list[object] | None  # None for a regressor
    gives_probabilities: bool = False
    log_odds_per_score: float | None = None  # for a logistic model of two classes
    tie_winner: int = 0  # of two classes
    scalings: list[Scaling] = field(default_factory=list)


def read_model(model: object) -> Fitted:
    *scalers, estimator = _stages(model) or [model]
    fitted = _read_estimator(estimator)
    return replace(fitted, scalings=[_read_scaler(scaler) for scaler in scalers])


def _stages(model: Any) -> list[Any]:
    if isinstance(model, Pipeline):
        return [stage for _, step in model.steps for stage in _stages(step)]
    return [] if model is None or (isinstance(model, str) and model == "passthrough") else [model]


def _unsupported(model: object, detail: str = "") -> ValueError:
    return ValueError(f"{type(model).__name__}{detail} cannot be written as rows. {SUPPORTED}")


def _read_scaler(scaler: Any) -> Scaling:
    terms: dict[str, str] = {}
    if isinstance(scaler, preprocessing.StandardScaler):
        terms |= {"center": "mean_"} if scaler.with_mean else {}
        terms |= {"divisor": "scale_"} if scaler.with_std else {}
    elif isinstance(scaler, preprocessing.RobustScaler):
        terms |= {"center": "center_"} if scaler.with_centering else {}
        terms |= {"divisor": "scale_"} if scaler.with_scaling else {}
    elif isinstance(scaler, preprocessing.MinMaxScaler):
        terms = {"factor": "scale_", "shift": "min_"}
    elif isinstance(scaler, preprocessing.MaxAbsScaler):
        terms = {"divisor": "scale_"}
    else:
        raise _unsupported(scaler)
    if getattr(scaler, "clip", False):
        raise _unsupported(scaler, " with clip=True")
    check_is_fitted(scaler)
    zeros, ones = np.zeros(scaler.n_features_in_), np.ones(scaler.n_features_in_)
    return replace(
        Scaling(center=zeros, divisor=ones, factor=ones, shift=zeros),
        **{term: _floats(getattr(scaler, attribute)) for term, attribute in terms.items()},
    )


def _read_estimator(model: Any) -> Fitted:
    families = LINEAR_MODELS + TREES + FORESTS + BOOSTED + HISTOGRAM_BOOSTED + NETWORKS
    if not isinstance(model, (*families, DummyClassifier)):
        raise _unsupported(model)
    check_is_fitted(model)
    if _has_several_targets(model):
        raise _unsupported(model, " with several targets")
    name, count = type(model).__name__, int(model.n_features_in_)
    classes = model.classes_.tolist() if is_classifier(model) else None
    if classes is not None and len(classes) == 1:
        certainty = Network([Layer(np.zeros((count, 1)), np.ones(1))])
        return Fitted(name, certainty, count, classes, gives_probabilities=True)
    if isinstance(model, DummyClassifier):
        raise _unsupported(model, " with several classes")
    if isinstance(model, TREES + FORESTS):
        return Fitted(name, _read_forest(model), count, classes, gives_probabilities=True)
    if classes is None and getattr(model, "loss", None) in ("poisson", "gamma"):
        raise _unsupported(model, f" with loss={model.loss!r}")
    function: Network | Ensemble
    if isinstance(model, BOOSTED):
        function = _read_boosted(model)
    elif isinstance(model, HISTOGRAM_BOOSTED):
        function = _read_histogram_boosted(model)
    elif isinstance(model, NETWORKS):
        function = _read_network(model)
    else:
        function = _read_linear(model)
    return Fitted(
        name,
        function,
        count,
        classes,
        log_odds_per_score=_log_odds_per_score(model) if len(classes or ()) == 2 else None,
        tie_winner=1 if isinstance(model, BOOSTED) else 0,
    )


def _has_several_targets(model: Any) -> bool:
    if isinstance(model, LINEAR_MODELS + NETWORKS) and is_classifier(model):
        binarizer = getattr(model, "_label_binarizer", None)
        return binarizer is not None and binarizer.y_type_.startswith("multilabel")
    if isinstance(model, LINEAR_MODELS):
        return bool(np.size(model.coef_) > model.n_features_in_)
    return bool(getattr(model, "n_outputs_", 1) > 1)


def _log_odds_per_score(model: Any) -> float | None:
    loss = getattr(model, "loss", None)
    if not hasattr(model, "predict_proba") or loss == "modified_huber":
        return None
    # Before scikit-learn 1.8, LogisticRegression could apply softmax to the scores -s and s.
    is_doubled = loss == "exponential" or getattr(model, "multi_class", None) == "multinomial"
    return 2.0 if is_doubled else 1.0


def _floats(values: Any) -> Floats:
    return np.asarray(values.toarray() if hasattr(values, "toarray") else values, dtype=np.float64)


def _read_linear(model: Any) -> Network:
    weights = _floats(model.coef_).reshape(-1, model.n_features_in_).T
    return Network([Layer(weights, np.zeros(weights.shape[1]) + _floats(model.intercept_))])


def _read_network(model: Any) -> Network:
    if model.activation not in ("relu", "identity"):
        raise _unsupported(model, f" with activation={model.activation!r}")
    layers = [
        Layer(_floats(weights), _floats(biases))
        for weights, biases in zip(model.coefs_, model.intercepts_, strict=True)
    ]
    if model.activation == "relu":
        return Network(layers)
    product = layers[0]
    for layer in layers[1:]:
        product = Layer(
            product.weights @ layer.weights, product.biases @ layer.weights + layer.biases
        )
    return Network([product])


def _read_tree(nodes: Any, values: Floats) -> Tree:
    return Tree(nodes.children_left, nodes.children_right, nodes.feature, nodes.threshold, values)


def _read_forest(model: Any) -> Ensemble:
    members = [model] if isinstance(model, TREES) else model.estimators_
    trees = [_read_tree(member.tree_, member.tree_.value[:, 0, :]) for member in members]
    if is_classifier(model) and not np.allclose(trees[0].values.sum(axis=1), 1):
        raise ValueError("Tree classifiers need scikit-learn 1.4 or later. Upgrade it.")
    return Ensemble(trees, np.zeros(trees[0].values.shape[1]), divisor=len(trees))


def _read_boosted(model: Any) -> Ensemble:
    if not isinstance(model.init_, str | DummyClassifier | DummyRegressor):
        raise _unsupported(model, " with an estimator as init")
    outputs = np.eye(model.estimators_.shape[1])
    trees = [
        _read_tree(member.tree_, model.learning_rate * member.tree_.value[:, 0, :] * output)
        for stage in model.estimators_
        for member, output in zip(stage, outputs, strict=True)
    ]
    return Ensemble(trees, model._raw_predict_init(np.zeros((1, model.n_features_in_)))[0])


def _read_histogram_boosted(model: Any) -> Ensemble:
    if model.is_categorical_ is not None and model.is_categorical_.any():
        raise _unsupported(model, " with categorical features")
    # scikit-learn offers no public view of these trees.
    outputs = np.eye(model.n_trees_per_iteration_)
    trees = []
    for stage in model._predictors:
        for member, output in zip(stage, outputs, strict=True):
            nodes = member.nodes
            trees.append(
                Tree(
                    left=np.where(nodes["is_leaf"], -1, nodes["left"].astype(np.intp)),
                    right=nodes["right"].astype(np.intp),
                    features=nodes["feature_idx"],
                    thresholds=nodes["num_threshold"],
                    values=np.outer(nodes["value"], output),
                )
            )
    return Ensemble(trees, _floats(model._baseline_prediction).ravel(), precision=np.float64)
