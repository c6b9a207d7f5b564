"""The estimators. X has the rows aᵢ, x is `coef_`, and r is y less the predictions.

Each adds (l2/2)‖x‖² to its objective. No penalty touches the intercept.
"""

from typing import Any

import numpy as np
import scipy.sparse
import scipy.special
from numpy.typing import ArrayLike, NDArray

from .._arrays import MatrixLike, Vector
from ._base import TOLERANCE, Classifier, Regressor, advising


class Lasso(Regressor):
    """Minimises ½‖r‖² + l1·‖x‖₁. With `l2` it is the elastic net."""

    _model = "lasso"


class SqrtLasso(Regressor):
    """Minimises ‖r‖₂ + l1·‖x‖₁."""

    _model = "sqrt-lasso"


class FusedLasso(Regressor):
    """Minimises ½‖r‖² + l1·‖x‖₁ + tv·Σ|xⱼ − xⱼ₊₁|."""

    _model = "fused-lasso"

    @advising
    def __init__(
        self,
        l1: float = 0.01,
        *,
        tv: float = 0.01,
        l2: float = 0.0,
        fit_intercept: bool = True,
        tol: float = TOLERANCE,
        max_outer: int | None = None,
        time_limit: float | None = None,
        warm_start: bool = False,
    ) -> None:
        self._keep(locals())


class SparseGroupLasso(Regressor):
    """Minimises ½‖r‖² + l1·‖x‖₁ + group·Σ_G ‖x_G‖₂. `groups` is their size, or a label for each feature."""

    _model = "sparse-group-lasso"

    @advising
    def __init__(
        self,
        l1: float = 0.01,
        *,
        group: float = 0.01,
        groups: ArrayLike = 1,
        l2: float = 0.0,
        fit_intercept: bool = True,
        tol: float = TOLERANCE,
        max_outer: int | None = None,
        time_limit: float | None = None,
        warm_start: bool = False,
    ) -> None:
        self._keep(locals())


class QuantileRegressor(Regressor):
    """Minimises Σ max(τrᵢ, (τ − 1)rᵢ) + l1·‖x‖₁, for τ = `quantile`."""

    _model = "quantile"
    quantile: float

    @advising
    def __init__(
        self,
        l1: float = 0.01,
        *,
        quantile: float = 0.5,
        l2: float = 0.0,
        fit_intercept: bool = True,
        tol: float = TOLERANCE,
        max_outer: int | None = None,
        time_limit: float | None = None,
        warm_start: bool = False,
    ) -> None:
        self._keep(locals())

    def _losses(self, X: MatrixLike, y: NDArray[Any]) -> Vector:
        residuals = y.astype(np.float64) - self._scores(X)
        return np.maximum(self.quantile * residuals, (self.quantile - 1) * residuals)


class HingeClassifier(Classifier):
    """A support vector machine. Minimises the mean of max(0, 1 − margin) + l1·‖x‖₁."""

    _model = "svm"

    def _problems(self, X: MatrixLike, y: ArrayLike, sample_weight: ArrayLike | None) -> list[dict[str, Any]]:
        problems = super()._problems(X, y, sample_weight)
        if self.fit_intercept:
            return problems
        # The model always has an intercept. On data beside its mirror image, zero does no worse.
        A, weights = problems[0]["A"], problems[0]["weights"]
        mirrored = {
            "A": scipy.sparse.vstack([A, -A]) if scipy.sparse.issparse(A) else np.vstack([A, -A]),
            "weights": None if weights is None else np.tile(weights, 2),
        }
        return [{**problem, **mirrored, "b": np.r_[problem["b"], -problem["b"]]} for problem in problems]

    def _losses(self, X: MatrixLike, y: NDArray[Any]) -> Vector:
        return np.asarray(np.maximum(1 - self._margins(X, y), 0).sum(axis=1))


class LogisticClassifier(Classifier):
    """Minimises the mean of ln(1 + exp(−margin)) + l1·‖x‖₁."""

    _model = "logistic"

    def predict_log_proba(self, X: MatrixLike) -> Vector:
        scores = self.decision_function(X)
        logarithms = scipy.special.log_expit(np.c_[-scores, scores] if scores.ndim == 1 else scores)
        return np.asarray(scipy.special.log_softmax(logarithms, axis=1))

    def predict_proba(self, X: MatrixLike) -> Vector:
        """With more than two classes, each one's probability against the rest, scaled to sum to 1."""
        return np.exp(self.predict_log_proba(X))

    def _losses(self, X: MatrixLike, y: NDArray[Any]) -> Vector:
        return np.asarray(np.logaddexp(0, -self._margins(X, y)).sum(axis=1))
