"""The estimators, against scikit-learn's checks, its own models and Clarabel."""

import subprocess
import sys

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from sklearn import linear_model
from sklearn.base import clone, is_classifier
from sklearn.datasets import load_diabetes, load_iris
from sklearn.exceptions import ConvergenceWarning
from sklearn.feature_selection import SelectFromModel
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.multiclass import OneVsRestClassifier
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import check_estimator

from ipalm.sklearn import (
    FusedLasso,
    HingeClassifier,
    Lasso,
    LogisticClassifier,
    PathCV,
    QuantileRegressor,
    SparseGroupLasso,
    SqrtLasso,
)

pytestmark = pytest.mark.filterwarnings("error::sklearn.exceptions.ConvergenceWarning")
X, Y = load_diabetes(return_X_y=True, scaled=False)
W = np.random.default_rng(0).uniform(0.2, 3, len(Y))
ESTIMATORS = [
    Lasso(1.5, l2=0.4),
    FusedLasso(1.5, tv=0.7),
    SqrtLasso(0.5),
    SparseGroupLasso(1.5, group=0.7, groups=4),
    QuantileRegressor(1.5, quantile=0.8),
    HingeClassifier(0.02),
    LogisticClassifier(0.02, l2=0.1),
]


def drawn(estimator, seed):
    random = np.random.default_rng(seed)
    rows, columns = [(80, 12), (25, 40)][seed % 2]
    A = (random.normal(size=(rows, columns)) + 0.5) * (random.random((rows, columns)) < 0.6)
    b = A[:, :5].sum(axis=1) + random.normal(size=rows) + 3
    return (
        A,
        np.where(b > np.quantile(b, 0.4), 1, -1) if is_classifier(estimator) else b,
        random.uniform(0.2, 3, rows),
    )


def objective(estimator, A, b, w, x, offset):
    r, margin = b - A @ x - offset, cp.multiply(b, A @ x + offset)
    squares = w @ cp.square(r) / 2
    loss = {
        Lasso: squares,
        FusedLasso: squares + 0.7 * cp.tv(x),
        SqrtLasso: cp.norm(cp.multiply(np.sqrt(w), r)),
        SparseGroupLasso: squares + 0.7 * sum(cp.norm(x[k : k + 4]) for k in range(0, x.size, 4)),
        QuantileRegressor: w @ cp.maximum(0.8 * r, -0.2 * r),
        HingeClassifier: w @ cp.pos(1 - margin) / w.sum(),
        LogisticClassifier: w @ cp.logistic(-margin) / w.sum(),
    }[type(estimator)]
    return loss + estimator.l1 * cp.norm1(x) + estimator.l2 / 2 * cp.sum_squares(x)


def reached(estimator, A, b, w, coef, intercept):
    return objective(estimator, A, b, w, cp.Constant(np.ravel(coef)), np.ravel(intercept)[0]).value


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize(
    "estimator",
    [type(each)() for each in ESTIMATORS]
    + [PathCV(Lasso(), l1s=4, cv=2), PathCV(LogisticClassifier(), l1s=4, cv=2)],
    ids=repr,
)
def test_check_estimator(estimator):
    statuses = [check["status"] for check in check_estimator(estimator)]
    assert statuses.count("passed") > 50 and "failed" not in statuses


@pytest.mark.parametrize("fit_intercept", [True, False])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_a_fit_agrees_with_clarabel_and_its_gap_is_a_bound(estimator, seed, fit_intercept):
    A, b, w = drawn(estimator, seed)
    x, offset = cp.Variable(A.shape[1]), cp.Variable() if fit_intercept else 0
    best = cp.Problem(cp.Minimize(objective(estimator, A, b, w, x, offset))).solve(cp.CLARABEL)
    for tol, given in [(1e-8, A), (1e-1, scipy.sparse.csc_array(A))]:
        fitted = clone(estimator).set_params(fit_intercept=fit_intercept, tol=tol).fit(given, b, w)
        value = reached(estimator, A, b, w, fitted.coef_, fitted.intercept_)
        assert -1e-6 * best <= value - best <= fitted.dual_gap_ + 1e-9 * best
        assert fitted.dual_gap_ <= 1.2 * tol * value and fitted.n_iter_ >= 1
        assert fit_intercept or not np.any(fitted.intercept_)


@pytest.mark.parametrize("alpha", [0.01, 1, 30])
def test_the_conversions_reach_scikit_learns_objectives_on_raw_diabetes(alpha):
    total, exact = W.sum(), {"tol": 1e-12, "max_iter": 10**6}
    for ours, theirs in [
        (Lasso(alpha * total), linear_model.Lasso(alpha, **exact)),
        (
            Lasso(0.3 * alpha * total, l2=0.7 * alpha * total),
            linear_model.ElasticNet(alpha, l1_ratio=0.3, **exact),
        ),
        (
            QuantileRegressor(alpha * total, quantile=0.8),
            linear_model.QuantileRegressor(quantile=0.8, alpha=alpha),
        ),
    ]:
        values = [
            reached(ours, X, Y, W, e.coef_, e.intercept_) for e in (ours.fit(X, Y, W), theirs.fit(X, Y, W))
        ]
        assert values[0] == pytest.approx(values[1], rel=1e-7)


def test_the_conversions_from_c_reach_scikit_learns_objectives():
    A, b, w = drawn(HingeClassifier(), 0)
    weight = 1 / (0.5 * w.sum())
    logistic = linear_model.LogisticRegression(
        C=0.5, l1_ratio=0.3, solver="saga", tol=1e-10, max_iter=10**5, random_state=0
    )
    for ours, theirs in [
        (LogisticClassifier(0.3 * weight, l2=0.7 * weight), logistic),
        (HingeClassifier(0, l2=weight), SVC(C=0.5, kernel="linear", tol=1e-9)),
    ]:
        values = [
            reached(ours, A, b, w, e.coef_, e.intercept_) for e in (ours.fit(A, b, w), theirs.fit(A, b, w))
        ]
        assert values[0] == pytest.approx(values[1], rel=1e-5)


def test_classes_of_any_kind_go_one_against_the_rest_as_in_scikit_learn():
    iris = load_iris(as_frame=True)
    names, C = pd.Series(iris.target_names[iris.target], dtype="category"), 0.5
    ours = LogisticClassifier(0, l2=1 / (C * len(names))).fit(iris.data, names)
    theirs = OneVsRestClassifier(linear_model.LogisticRegression(C=C, solver="newton-cholesky", tol=1e-12))
    assert ours.predict_proba(iris.data) == pytest.approx(
        theirs.fit(iris.data, names).predict_proba(iris.data), abs=1e-4
    )
    assert [*ours.feature_names_in_] == [*iris.data] and [*ours.classes_] == [*iris.target_names]
    assert HingeClassifier(0.001).fit(iris.data, names).score(iris.data, names) > 0.9
    assert [*clone(ours).fit(iris.data, names, names != "setosa").classes_] == ["versicolor", "virginica"]


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_moving_the_columns_moves_only_the_intercept(estimator):
    A, b, w = drawn(estimator, 0)
    A, moves = np.c_[A, np.full(len(A), 0.1)][:, 1:], np.resize([0, 1.7e9, -300], A.shape[1])
    near, far = clone(estimator).fit(A, b, w), clone(estimator).fit(A + moves, b, w)
    expected = reached(near, A, b, w, near.coef_, near.intercept_)
    assert reached(far, A + moves, b, w, far.coef_, far.intercept_) == pytest.approx(expected, rel=1e-5)


def test_a_limit_warns_and_a_warm_start_goes_on_from_it():
    estimator = QuantileRegressor(5, max_outer=2, warm_start=True)
    with pytest.warns(ConvergenceWarning, match="iteration_limit"):
        assert estimator.fit(X, Y).dual_gap_ > 1e-3
    with pytest.warns(ConvergenceWarning, match="time_limit"):
        QuantileRegressor(time_limit=0).path(X, Y, l1s=[2, 1])
    estimator.set_params(max_outer=None).fit(X, Y)
    assert estimator.fit(X, Y).n_iter_ < clone(estimator).fit(X, Y).n_iter_ / 2
    for other in (X[:99], X[:, :3]):
        cold = clone(estimator).fit(other, Y[: len(other)])
        assert estimator.fit(other, Y[: len(other)]).coef_ == pytest.approx(cold.coef_, abs=1e-3)


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_a_path_starts_where_the_coefficients_do_and_passes_through_the_fits(estimator):
    A, b, w = drawn(estimator, 2)
    l1s, coefs, intercepts = estimator.path(A, b, w, l1s=3, eps=0.01)
    assert not hasattr(estimator, "n_features_in_") and l1s[-1] == pytest.approx(0.01 * l1s[0])
    assert (
        abs(coefs[0]).max()
        < 1e-6
        < abs(clone(estimator).set_params(l1=0.98 * l1s[0]).fit(A, b, w).coef_).max()
    )
    for l1, coef, intercept in zip(l1s, coefs, intercepts, strict=True):
        alone = clone(estimator).set_params(l1=l1).fit(A, b, w)
        expected = reached(alone, A, b, w, alone.coef_, alone.intercept_)
        assert reached(alone, A, b, w, coef, intercept) == pytest.approx(expected, rel=1e-7)


def test_cross_validation_agrees_with_lasso_cv():
    ours = PathCV(Lasso(), l1s=15, eps=1e-4).fit(X, Y, W)
    theirs = linear_model.LassoCV(alphas=15, eps=1e-4, tol=1e-10, max_iter=10**6).fit(X, Y, sample_weight=W)
    assert ours.l1s_ == pytest.approx(theirs.alphas_ * W.sum())
    assert pytest.approx(theirs.mse_path_, rel=1e-4) == -ours.scores_.T
    assert ours.l1_ == pytest.approx(theirs.alpha_ * W.sum()) and ours.coef_ == pytest.approx(
        theirs.coef_, abs=1e-3
    )


@pytest.mark.parametrize(("given", "meant"), [(None, "neg_log_loss"), ("roc_auc", "roc_auc")])
def test_cross_validation_agrees_with_a_grid_search(given, meant):
    A, b, _ = drawn(LogisticClassifier(), 0)
    l1s, folds = [0.1, 0.03, 0.003], KFold(3)
    ours = PathCV(LogisticClassifier(), l1s=l1s, cv=folds, scoring=given).fit(A, b)
    theirs = GridSearchCV(LogisticClassifier(), {"l1": l1s}, cv=folds, scoring=meant).fit(A, b)
    assert ours.scores_.mean(axis=0) == pytest.approx(theirs.cv_results_["mean_test_score"], rel=1e-3)
    assert ours.predict_proba(A) == pytest.approx(theirs.predict_proba(A))


@pytest.mark.parametrize(
    ("call", "exception", "words"),
    [
        (lambda: Lasso(-1).fit(X, Y), ValueError, "l1 weight"),
        (lambda: Lasso(max_outer=-1).fit(X, Y), TypeError, "max_outer must be a whole number"),
        (lambda: Lasso().fit(X * np.nan, Y), ValueError, "X contains NaN"),
        (lambda: Lasso().fit(X, Y, -W), ValueError, "sample_weight"),
        (lambda: SparseGroupLasso(groups=[1, 2]).fit(X, Y), ValueError, "group"),
        (lambda: SparseGroupLasso(groups=2.5).fit(X, Y), ValueError, "groups must be"),
        (lambda: Lasso().path(X, Y, l1s=[1, 0]), ValueError, "l1s"),
        (lambda: Lasso().path(X, Y, eps=2), ValueError, "eps"),
        (lambda: PathCV(linear_model.Lasso()).fit(X, Y), TypeError, "ipalm.sklearn"),
    ],
)
def test_bad_input_raises(call, exception, words):
    with pytest.raises(exception, match=words):
        call()


def test_the_package_needs_neither_extra():
    script = "import ipalm, sys; print({'sklearn', 'cvxpy'} & {*sys.modules}, ipalm.sklearn.Lasso())"
    assert subprocess.check_output([sys.executable, "-P", "-c", script], text=True).strip() == "set() Lasso()"


@pytest.mark.parametrize("estimator", [PathCV(Lasso(), l1s=5), QuantileRegressor(), LogisticClassifier()])
def test_selection_keeps_a_small_coefficient_beside_a_large_one(estimator):
    X = np.random.default_rng(3).normal(size=(300, 4))
    y = X @ [9, 2, 0, 0]
    selector = SelectFromModel(estimator).fit(X, y > 0 if is_classifier(estimator) else y)
    assert selector.get_support()[:2].all()


def test_a_parameter_of_scikit_learn_is_answered_with_what_to_write():
    with pytest.raises(TypeError, match=r"Lasso has no parameter 'alpha'; write l1=alpha \* m"):
        Lasso(alpha=1)
    with pytest.raises(TypeError, match="sample_weight"):
        HingeClassifier(class_weight="balanced")
    with pytest.raises(ValueError, match="l1=alpha"):
        FusedLasso().set_params(alpha=1)
