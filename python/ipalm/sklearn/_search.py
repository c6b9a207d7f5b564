"""The choice of l1 by cross-validation, from one path for each fold."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, MetaEstimatorMixin, clone, is_classifier
from sklearn.metrics import check_scoring
from sklearn.model_selection import check_cv
from sklearn.utils import get_tags
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted, validate_data

from .._arrays import MatrixLike, Vector
from ._base import SPARSE, Linear, sample_weights


def _estimator_has(method: str) -> Any:
    return available_if(lambda search: hasattr(search.estimator, method))


class PathCV(MetaEstimatorMixin, BaseEstimator):
    """One of these estimators, with the l1 that predicts best on held-out samples.

    `l1s` and `eps` are as in `path`, and `cv` and `scoring` as in `GridSearchCV`. By default the score is
    minus the mean of the estimator's own loss. It gives `l1_`, `l1s_`, `scores_` with a row for each fold,
    and `best_estimator_`.
    """

    penalty = Linear.penalty

    def __init__(
        self,
        estimator: Linear,
        *,
        l1s: int | ArrayLike = 30,
        eps: float = 1e-3,
        cv: Any = None,
        scoring: Any = None,
    ) -> None:
        self.estimator = estimator
        self.l1s = l1s
        self.eps = eps
        self.cv = cv
        self.scoring = scoring

    def __sklearn_tags__(self) -> Any:
        return get_tags(self.estimator)

    def fit(
        self,
        X: MatrixLike,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> Self:
        """`groups` is for a `cv` that keeps groups of samples together."""
        if not isinstance(self.estimator, Linear):
            raise TypeError("PathCV takes one of the estimators of ipalm.sklearn; put it last in a pipeline")
        X, targets = validate_data(self, X, y, accept_sparse="csr", dtype=np.float64)
        given = sample_weights(sample_weight, len(targets))
        weights = np.ones(len(targets)) if given is None else given
        self.l1s_ = self.estimator._grid(X, targets, given, self.l1s, self.eps)
        scores = []
        for train, test in check_cv(self.cv, targets, classifier=is_classifier(self.estimator)).split(
            X, targets, groups
        ):
            if not (weights[train].any() and weights[test].any()):
                raise ValueError("a fold has only samples whose weight is zero")
            # With the total weight of all the data, a fold gives each penalty the same meaning.
            scaled = weights[train] * (weights.sum() / weights[train].sum())
            held_out = X[test], targets[test], None if given is None else given[test]
            fitted = self.estimator._along(self.l1s_, X[train], targets[train], scaled)
            scores.append([self._held_out_score(estimator, *held_out) for estimator in fitted])
        self.scores_ = np.array(scores)
        means = self.scores_.mean(axis=0)
        if np.isnan(means).all():
            raise ValueError("no l1 has a score in every fold")
        self.l1_ = float(self.l1s_[np.nanargmax(means)])
        self.best_estimator_ = clone(self.estimator).set_params(l1=self.l1_).fit(X, targets, given)
        for name in ("coef_", "intercept_", "n_iter_", "dual_gap_", "classes_"):
            if hasattr(self.best_estimator_, name):
                setattr(self, name, getattr(self.best_estimator_, name))
        return self

    def _held_out_score(
        self, estimator: Linear, X: MatrixLike, y: NDArray[Any], weights: Vector | None
    ) -> float:
        if self.scoring is None:
            return -float(np.average(estimator._losses(X, y), weights=weights))
        weighting = {} if weights is None else {"sample_weight": weights}
        return float(check_scoring(estimator, self.scoring)(estimator, X, y, **weighting))

    def _ask(self, method: str, X: MatrixLike, *arguments: Any) -> Any:
        check_is_fitted(self, "best_estimator_")
        X = validate_data(self, X, accept_sparse=SPARSE, dtype=np.float64, reset=False)
        return getattr(self.best_estimator_, method)(X, *arguments)

    def predict(self, X: MatrixLike) -> Any:
        return self._ask("predict", X)

    def score(self, X: MatrixLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Any:
        """R², or a classifier's accuracy."""
        return self._ask("score", X, y, sample_weight)

    @_estimator_has("decision_function")
    def decision_function(self, X: MatrixLike) -> Any:
        return self._ask("decision_function", X)

    @_estimator_has("predict_proba")
    def predict_proba(self, X: MatrixLike) -> Any:
        return self._ask("predict_proba", X)

    @_estimator_has("predict_log_proba")
    def predict_log_proba(self, X: MatrixLike) -> Any:
        return self._ask("predict_log_proba", X)
