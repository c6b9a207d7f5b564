"""What the estimators share: scikit-learn's conventions around `ipalm.fit`."""

import copy
import dataclasses
import functools
import inspect
import warnings
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, NamedTuple, ParamSpec, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin, clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import assert_all_finite, check_array
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from .._arrays import MatrixLike, Vector
from .._models import ModelName, fit, largest_l1
from .._solution import PathPoint, Solution

TOLERANCE = 1e-8
"""Tighter than the program's: a gap bounds only the square of the error in the coefficients."""
SPARSE = ("csr", "csc", "coo")
_ROWS_SAMPLED = 16
_WEIGHTS = ("l1", "l2", "tv", "group", "groups", "quantile")
_Parameters = ParamSpec("_Parameters")
_INSTEAD = {
    "alpha": "write l1=alpha * m for m samples, or l1=alpha in a classifier, whose loss is a mean",
    "C": "write l1=1 / (C * m) for m samples, or l1=0, l2=1 / (C * m) for the l2 penalty",
    "l1_ratio": "write l1=weight * l1_ratio, l2=weight * (1 - l1_ratio)",
    "penalty": "write l1= and l2=, the weights of the two penalties",
    "class_weight": "give fit sample_weight=sklearn.utils.compute_sample_weight(class_weight, y)",
    "max_iter": "write max_outer= or time_limit=",
    "random_state": "leave it out, since a fit gives the same result each time",
}
"""What to write for the parameters of scikit-learn's own estimators."""


def _advise(estimator: Any, names: Iterable[str], error: type[Exception]) -> None:
    for name in sorted(_INSTEAD.keys() & names):
        if name not in inspect.signature(estimator.__init__).parameters:
            raise error(f"{estimator.__name__} has no parameter {name!r}; {_INSTEAD[name]}")


def advising(init: Callable[_Parameters, None]) -> Callable[_Parameters, None]:
    """The constructor, which answers a parameter of scikit-learn's with what to write instead."""

    @functools.wraps(init)
    def advised(*arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> None:
        _advise(type(arguments[0]), keywords, TypeError)
        init(*arguments, **keywords)

    return advised


class Path(NamedTuple):
    """An estimator's `coef_` and `intercept_` at each l1, along the first axis."""

    l1s: Vector
    coefs: Vector
    intercepts: Vector


def sample_weights(given: ArrayLike | None, count: int) -> Vector | None:
    if given is None:
        return None
    given = np.full(count, given) if np.isscalar(given) else given
    weights: Vector = check_array(given, ensure_2d=False, dtype=np.float64, input_name="sample_weight")
    if weights.shape != (count,):
        raise ValueError(f"sample_weight has shape {weights.shape}, but there are {count} samples")
    if weights.min() < 0 or not weights.any():
        raise ValueError("sample_weight must have no weight below zero, and some above it")
    return weights


class Linear(BaseEstimator):
    """A linear model. It takes one solve, or a classifier one for each class against the rest."""

    penalty: ClassVar[str] = "l1"
    """Tells `SelectFromModel` to keep the non-zero coefficients, and not only those above the mean."""
    _model: ClassVar[ModelName]
    l1: float
    fit_intercept: bool
    tol: float
    max_outer: int | None
    time_limit: float | None
    warm_start: bool

    @advising
    def __init__(
        self,
        l1: float = 0.01,
        *,
        l2: float = 0.0,
        fit_intercept: bool = True,
        tol: float = TOLERANCE,
        max_outer: int | None = None,
        time_limit: float | None = None,
        warm_start: bool = False,
    ) -> None:
        self._keep(locals())

    def _keep(self, arguments: dict[str, Any]) -> None:
        """scikit-learn reads the parameters off each signature, and wants them stored as they are given."""
        for name, value in arguments.items():
            if name != "self":
                setattr(self, name, value)

    def set_params(self, **parameters: Any) -> Self:
        _advise(type(self), parameters, ValueError)
        super().set_params(**parameters)
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def fit(self, X: MatrixLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """A whole weight counts as that many copies of its sample."""
        problems = self._problems(X, y, sample_weight)
        starts = self._starts(problems) if self.warm_start else [None] * len(problems)
        solutions = [
            self._solve(problem, warm_start=start) for problem, start in zip(problems, starts, strict=True)
        ]
        self._take(solutions)
        self.n_iter_ = max(solution.outer_iterations for solution in solutions)
        self.dual_gap_ = sum(_gap(solution) for solution in solutions)
        # A copy has no report, which would make every pickle of the estimator large.
        self._solutions = [dataclasses.replace(solution) for solution in solutions]
        return self

    def path(
        self,
        X: MatrixLike,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        *,
        l1s: int | ArrayLike = 30,
        eps: float = 1e-3,
    ) -> Path:
        """Fits at each of `l1s`, from the largest, with each fit started from the one before.

        A number of them falls geometrically, from the least l1 at which `coef_` is zero to `eps` times that.
        The estimator is not changed.
        """
        grid = self._grid(X, y, sample_weight, l1s, eps)
        fitted = self._along(grid, X, y, sample_weight)
        return Path(
            grid, np.array([each.coef_ for each in fitted]), np.array([each.intercept_ for each in fitted])
        )

    def _grid(
        self, X: MatrixLike, y: ArrayLike, sample_weight: ArrayLike | None, l1s: int | ArrayLike, eps: float
    ) -> Vector:
        if not isinstance(l1s, int | np.integer):
            grid = np.asarray(l1s, dtype=np.float64)
            if grid.ndim != 1 or not (grid.size and np.all((grid > 0) & np.isfinite(grid))):
                raise ValueError("l1s must be a whole number, or a list of finite weights above zero")
            return np.sort(grid)[::-1]
        if l1s < 1 or not 0 < eps <= 1:
            raise ValueError("a path needs l1s of at least 1, and eps above 0 and at most 1")
        top = max(
            largest_l1(self._model, **problem) for problem in clone(self)._problems(X, y, sample_weight)
        )
        # Where x = 0 needs no weight, any weights will do.
        return (top or 1.0) * np.geomspace(1, eps, l1s)

    def _along(
        self, grid: Vector, X: MatrixLike, y: ArrayLike, sample_weight: ArrayLike | None
    ) -> list[Self]:
        """An estimator that can predict, for each weight."""
        base = clone(self)
        paths = [base._solve(problem, path=grid).path for problem in base._problems(X, y, sample_weight)]
        fitted = [copy.copy(base) for _ in grid]
        for estimator, points in zip(fitted, zip(*paths, strict=True), strict=True):
            estimator.l1 = points[0].l1
            estimator._take(points)
        return fitted

    def _problems(self, X: MatrixLike, y: ArrayLike, sample_weight: ArrayLike | None) -> list[dict[str, Any]]:
        """The arguments of each solve."""
        # The solver looks for NaN in a pass that it makes anyway.
        X, targets = validate_data(
            self, X, y, accept_sparse=SPARSE, dtype=np.float64, order="C", ensure_all_finite=False
        )
        weights = sample_weights(sample_weight, len(targets))
        shared = {name: getattr(self, name) for name in _WEIGHTS if hasattr(self, name)}
        self._shift = _shift(X) if self.fit_intercept else np.zeros(X.shape[1])
        shared |= {
            "A": X - self._shift if self._shift.any() else X,
            "weights": weights,
            "intercept": self.fit_intercept,
        }
        return [{**shared, "b": b} for b in self._targets(targets, weights)]

    def _solve(self, problem: dict[str, Any], **settings: Any) -> Solution:
        limits: dict[str, Any] = {"tol": self.tol, "max_outer": self.max_outer, "time_limit": self.time_limit}
        try:
            solution = fit(self._model, **problem, **limits, **settings)
        except ValueError:
            assert_all_finite(problem["A"], input_name="X", estimator_name=type(self).__name__)
            raise
        for status in {solution.status, *(point.status for point in solution.path)} - {"optimal"}:
            reach = " for rivals larger than its own coefficients" * (status == "almost_optimal")
            message = f"{type(self).__name__} ended with {status}, before tol={self.tol} was certified{reach}"
            warnings.warn(message, ConvergenceWarning, stacklevel=4)
        return solution

    def _starts(self, problems: list[dict[str, Any]]) -> list[Solution | None]:
        """The last fit, if it was on as many features and classes. Its multipliers belong to its samples."""
        earlier = getattr(self, "_solutions", [])
        if [solution.x.size for solution in earlier] != [problem["A"].shape[1] for problem in problems]:
            return [None] * len(problems)
        samples = len(problems[0]["b"])
        return [
            dataclasses.replace(
                solution,
                intercept=None,
                offset=intercept + self._shift @ solution.x,
                multipliers=solution.multipliers if solution.multipliers.size == samples else np.empty(0),
            )
            for solution, intercept in zip(earlier, np.ravel(self.intercept_), strict=True)
        ]

    def _intercept(self, solution: Solution | PathPoint) -> float:
        return float((solution.offset or 0.0) - self._shift @ solution.x) if self.fit_intercept else 0.0

    def _scores(self, X: MatrixLike) -> Vector:
        check_is_fitted(self, "coef_")
        X = validate_data(self, X, accept_sparse=SPARSE, dtype=np.float64, reset=False)
        return np.asarray(X @ self.coef_.T + self.intercept_)

    def _targets(self, y: NDArray[Any], weights: Vector | None) -> list[Vector]:
        raise NotImplementedError

    def _take(self, solutions: Iterable[Solution | PathPoint]) -> None:
        """Sets `coef_` and `intercept_`."""
        raise NotImplementedError

    def _losses(self, X: MatrixLike, y: NDArray[Any]) -> Vector:
        """The model's own loss on each sample, with no penalty."""
        raise NotImplementedError


def _shift(X: MatrixLike) -> Vector:
    """About the mean of each dense column that lies far from zero.

    Beside an intercept, taking it off changes no prediction, and can make a fit a hundred times faster.
    """
    if not isinstance(X, np.ndarray):
        return np.zeros(X.shape[1])
    with np.errstate(all="ignore"):
        # Measured from the first row, a constant column is left at exactly zero.
        sample = X[:: -(-len(X) // _ROWS_SAMPLED)] - X[0]
        means = X[0] + sample.mean(axis=0)
        return np.where(abs(means) > 2 * sample.std(axis=0), means, 0.0)


def _gap(solution: Solution) -> float:
    return np.inf if solution.lower_bound is None else max(solution.objective - solution.lower_bound, 0.0)


class Regressor(RegressorMixin, Linear):
    def predict(self, X: MatrixLike) -> Vector:
        return self._scores(X)

    def _targets(self, y: NDArray[Any], weights: Vector | None) -> list[Vector]:
        return [np.asarray(y, dtype=np.float64)]

    def _take(self, solutions: Iterable[Solution | PathPoint]) -> None:
        (solution,) = solutions
        self.coef_, self.intercept_ = solution.x.copy(), self._intercept(solution)

    def _losses(self, X: MatrixLike, y: NDArray[Any]) -> Vector:
        return np.square(y.astype(np.float64) - self._scores(X))


class Classifier(ClassifierMixin, Linear):
    def decision_function(self, X: MatrixLike) -> Vector:
        """A score for each class, or with two classes that of the second."""
        scores = self._scores(X)
        return scores[:, 0] if len(self.classes_) == 2 else scores

    def predict(self, X: MatrixLike) -> NDArray[Any]:
        scores = self.decision_function(X)
        return np.asarray(
            self.classes_[(scores > 0).astype(int) if scores.ndim == 1 else scores.argmax(axis=1)]
        )

    def _targets(self, y: NDArray[Any], weights: Vector | None) -> list[Vector]:
        check_classification_targets(y)
        self.classes_ = np.unique(y if weights is None else y[weights > 0])
        if len(self.classes_) < 2:
            raise ValueError(
                "a classifier needs two classes with a weight above zero, but y has only one class"
            )
        return [*self._signs(y)]

    def _signs(self, y: NDArray[Any]) -> Vector:
        """A row of ±1 for each solve."""
        positives = self.classes_[1:] if len(self.classes_) == 2 else self.classes_
        return np.array([np.where(y == label, 1.0, -1.0) for label in positives])

    def _take(self, solutions: Iterable[Solution | PathPoint]) -> None:
        self.coef_ = np.array([solution.x for solution in solutions])
        self.intercept_ = np.array([self._intercept(solution) for solution in solutions])

    def _margins(self, X: MatrixLike, y: NDArray[Any]) -> Vector:
        return self._signs(y).T * self._scores(X)
