"""The general problem, against Clarabel, and at each precision."""

import inspect
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse

import ipalm
from ipalm import function as fn

INPUTS = Path(__file__).parents[2] / "fixtures" / "inputs"
random = np.random.default_rng(0)
M, V, CENTER = random.normal(size=(6, 6)), random.normal(size=6), 3 * random.normal(size=6)
GROUPS = ["a", "b", "a", "c", "c", "b"]


def groups(u):
    return sum(cp.norm(u[np.flatnonzero(np.array(GROUPS) == label)]) for label in "abc")


def unpacked(u):
    s = 2**-0.5
    return cp.bmat([[u[0], s * u[1], s * u[2]], [s * u[1], u[3], s * u[4]], [s * u[2], s * u[4], u[5]]])


FINITE = [
    (fn.L1(0.7), lambda u: 0.7 * cp.norm1(u)),
    (fn.GroupNorm.plain(0.7, GROUPS), lambda u: 0.7 * groups(u)),
    (fn.GroupNorm.sparse(0.2, 0.7, GROUPS), lambda u: 0.2 * cp.norm1(u) + 0.7 * groups(u)),
    (fn.TotalVariation(0.7), lambda u: 0.7 * cp.tv(u)),
    (fn.TotalVariation.sparse(weight=0.7, l1=0.2), lambda u: 0.2 * cp.norm1(u) + 0.7 * cp.tv(u)),
    (fn.AbsoluteDeviation(V), lambda u: cp.norm1(u - V)),
    (fn.Hinge(0.7), lambda u: 0.7 * cp.sum(cp.pos(1 - u))),
    (fn.Quantile(V, 0.2), lambda u: cp.sum(cp.maximum(0.2 * (V - u), 0.8 * (u - V)))),
    (fn.InfinityNorm(0.7), lambda u: 0.7 * cp.norm_inf(u)),
    (fn.Max(0.7), lambda u: 0.7 * cp.max(u)),
    (fn.PositivePartNorm(0.7), lambda u: 0.7 * cp.norm(cp.pos(u))),
    (fn.Shifted(fn.EuclideanNorm(0.7), V), lambda u: 0.7 * cp.norm(u - V)),
    (fn.Product([(2, fn.L1(2)), (4, fn.Max(1))]), lambda u: 2 * cp.norm1(u[:2]) + cp.max(u[2:])),
]
SETS = [
    (fn.Interval(V - 1, V + 0.5), lambda u: [u >= V - 1, u <= V + 0.5]),
    (fn.Interval.equal_to(V), lambda u: [u == V]),
    (fn.Interval.at_most(V), lambda u: [u <= V]),
    (fn.Interval.at_least(V), lambda u: [u >= V]),
    (fn.Interval.non_negative(6), lambda u: [u >= 0]),
    (fn.Ball(0.7), lambda u: [cp.norm(u) <= 0.7]),
    (fn.Simplex(2), lambda u: [u >= 0, cp.sum(u) == 2]),
    (fn.SecondOrderCone(), lambda u: [cp.norm(u[1:]) <= u[0]]),
    (fn.SemidefiniteCone(3), lambda u: [unpacked(u) >> 0]),
]
SMOOTH = [
    (fn.Quadratic(M.T @ M, V), lambda x: cp.sum_squares(M @ x) / 2 + V @ x),
    (fn.Quadratic.linear(V), lambda x: V @ x),
    (fn.LeastSquares(scipy.sparse.coo_array(M), V), lambda x: cp.sum_squares(M @ x - V) / 2),
    (fn.Huber(M, V, 0.3), lambda x: cp.sum(cp.huber(M @ x - V, 0.3)) / 2),
    (fn.Logistic(M, np.sign(V)), lambda x: cp.sum(cp.logistic(-cp.multiply(np.sign(V), M @ x)))),
    (fn.Quartic(np.eye(6) + M / 9), lambda x: cp.square(cp.sum_squares((np.eye(6) + M / 9) @ x)) / 4),
]


def named(value):
    return getattr(value, "name", "")


def near_center():
    return ipalm.Problem.builder(6).smooth(fn.LeastSquares(np.eye(6), CENTER))


def assert_agrees(builder, term=lambda x: 0, constraints=lambda x: [], **settings):
    x = cp.Variable(6)
    reference = cp.Problem(cp.Minimize(cp.sum_squares(x - CENTER) / 2 + term(x)), constraints(x))
    best = reference.solve(solver=cp.CLARABEL)
    solution = builder.build().solve(**settings)
    assert solution.status == "optimal"
    assert float(solution.objective) == pytest.approx(best, rel=1e-5)
    assert solution.x.astype(float) == pytest.approx(x.value, abs=2e-2)


@pytest.mark.parametrize(("function", "formula"), FINITE, ids=named)
def test_a_finite_function_as_g_and_as_a_loss(function, formula):
    assert_agrees(near_center().regularizer(function), formula)
    assert_agrees(near_center().loss(M, function), lambda x: formula(M @ x))
    assert function.value(CENTER) == pytest.approx(formula(cp.Constant(CENTER)).value)


@pytest.mark.parametrize(("function", "holds"), SETS, ids=named)
def test_a_set_as_g_and_as_a_constraint(function, holds):
    assert_agrees(near_center().regularizer(function), constraints=holds)
    assert_agrees(near_center().constraint(M, function), constraints=lambda x: holds(M @ x))


@pytest.mark.parametrize(("function", "formula"), SMOOTH, ids=named)
def test_a_smooth_function(function, formula):
    assert_agrees(near_center().smooth(function), formula)


def test_blocks_a_ridge_and_nonlinear_terms():
    quadratics = fn.QuadraticMap([(M.T @ M, V), (np.eye(6), -V, 0.5)])

    def image(x):
        return cp.hstack([cp.sum_squares(M @ x) / 2 + V @ x, cp.sum_squares(x) / 2 - V @ x + 0.5])

    assert_agrees(
        near_center().regularizer_on(range(1, 4), fn.ElasticNet(0.5, 2)).ridge(0.3),
        lambda x: cp.norm1(x[1:4]) / 2 + cp.sum_squares(x[1:4]) + 0.15 * cp.sum_squares(x),
    )
    assert_agrees(near_center().nonlinear_loss(quadratics, fn.Max(0.7)), lambda x: 0.7 * cp.max(image(x)))
    bounded = near_center().nonlinear_constraint(quadratics, fn.Interval.at_most([1, 2]))
    assert_agrees(bounded, constraints=lambda x: [image(x) <= [1, 2]])
    assert_agrees(bounded, constraints=lambda x: [image(x) <= [1, 2]], float="f128", tol=1e-7)


def test_every_function_of_the_battery_has_a_constructor_with_its_arguments():
    for name, parameters in ipalm._ipalm.catalogue():
        kind, _, form = name.partition(".")
        constructor = getattr(getattr(fn, kind), form) if form else getattr(fn, kind)
        assert [*inspect.signature(constructor).parameters] == parameters and kind in dir(fn)
    assert fn.RelativeEntropy(weights=[2], reference=[1]).gradient([np.e]) == pytest.approx([2])


def test_a_problem_keeps_its_own_data_and_can_be_pickled():
    matrix, targets = np.ones((3, 1)), np.array([1.0, 2, 9])
    problem = ipalm.Problem.builder(1).loss(matrix, fn.AbsoluteDeviation(targets)).build()
    matrix[:], targets[:] = 5, 0
    assert problem.objective([2]) == 8
    assert pickle.loads(pickle.dumps(problem)).solve(float="f32").x == pytest.approx([2], abs=1e-2)


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_a_large_problem_still_works_after_a_fork():
    script = """
import os, signal, numpy as np, ipalm
problem = ipalm.Problem.builder(100).loss(np.ones((5000, 100)), ipalm.function.L1(1)).build()
before = problem.objective(np.ones(100))
if os.fork() == 0:
    signal.alarm(60)
    print(problem.objective(np.full(100, 2)) == 2 * before, flush=True)
    os._exit(0)
os.wait()
"""
    assert subprocess.check_output([sys.executable, "-P", "-c", script], text=True).strip() == "True"


def test_f128_takes_and_gives_all_the_digits():
    third, seventh = Fraction(1, 3), Decimal(1) / 7
    exact = Fraction(seventh) / third
    general = ipalm.Problem.builder(1).loss([[third]], fn.AbsoluteDeviation([seventh])).ridge(third).build()
    settings = {"float": "f128", "tol": 1e-27, "trace": True}
    for solution in [
        general.solve(**settings),
        ipalm.fit("lad", [[third]], [str(seventh)], l1=Decimal("0.1"), **settings),
        ipalm.solve_program([1], [[third]], row_lower=seventh, **settings),
        ipalm.solve_cone_program([1], [[-third]], [-seventh], nonnegative=1, **settings),
    ]:
        assert solution.status == "optimal" and abs(Fraction(solution.x[0]) - exact) < 1e-25
        assert {type(solution.objective), type(solution.trace[-1]["beta"])} == {Decimal}
    again = general.solve(warm_start=general.solve(**settings), schedule="paper", max_outer=1, **settings)
    assert abs(Fraction(again.x[0]) - exact) < 1e-25


def test_each_precision_reads_a_file_and_a_dense_array():
    assert abs(ipalm.solve_file(INPUTS / "plan.lp", float="f128", tol=1e-24).objective - 1900) < 1e-19
    A = np.random.default_rng(1).normal(size=(500, 10))
    single, double = (ipalm.fit("lasso", A, A[:, 0] + 1, l1=5, float=name) for name in ("f32", "f64"))
    assert single.x.dtype == np.float32 and single.objective == pytest.approx(double.objective, rel=1e-3)


@pytest.mark.parametrize(
    ("call", "exception", "words"),
    [
        (lambda: fn.L1(-1), ValueError, "L1: the l1 weight must be"),
        (lambda: fn.L1([1, 2]), ValueError, "weight has size 2"),
        (lambda: fn.L1(), TypeError, r"L1\(weight\): missing"),
        (lambda: fn.L2, AttributeError, "it has AbsoluteDeviation"),
        (lambda: fn.GroupNorm(1, GROUPS), TypeError, "GroupNorm.plain"),
        (lambda: fn.SemidefiniteCone(-1), ValueError, "order must be a whole number"),
        (lambda: fn.Interval.non_negative(10**12), ValueError, "dimension must be"),
        (lambda: fn.Shifted(3, V), TypeError, "3 is not a function"),
        (lambda: fn.Product([fn.L1(1)]), TypeError, "pairs"),
        (lambda: fn.AbsoluteDeviation(["one"]), ValueError, "targets must hold numbers"),
        (lambda: fn.AbsoluteDeviation(V).prox([1], 1), ValueError, "size 1, but 6"),
        (lambda: fn.SecondOrderCone().prox([], 1), ValueError, "must have an entry"),
        (lambda: near_center().smooth(fn.L1(1)).build(), TypeError, "L1 has no gradient"),
        (lambda: near_center().loss(M, fn.Quadratic.linear(V)).build(), TypeError, "can only be f"),
        (lambda: near_center().loss(M, fn.Ball(1)).build(), ValueError, "loss 1 is a set"),
        (lambda: near_center().loss(M[:, :2], fn.L1(1)).build(), ValueError, "each row of loss 1"),
        (lambda: near_center().regularizer_on(range(0, 6, 2), fn.L1(1)), ValueError, "step 1"),
        (lambda: near_center().regularizer_on(range(9), fn.L1(1)).build(), ValueError, "outside"),
        (lambda: near_center().nonlinear_loss(M, fn.Max(1)).build(), TypeError, "QuadraticMap"),
        (lambda: near_center().build().objective([1]), ValueError, "x has size 1"),
        (lambda: near_center().build().solve(float="f16"), ValueError, "f32, f64 or f128"),
        (lambda: ipalm.Problem.builder(-1).build(), ValueError, "number of variables"),
    ],
)
def test_bad_input_raises(call, exception, words):
    with pytest.raises(exception, match=words):
        call()


@pytest.mark.parametrize("seed", range(8))
def test_random_quadratic_rows_are_solved_as_cones(seed):
    dice = np.random.default_rng(seed)
    factors = [dice.normal(size=(dice.integers(1, 8), 6)) * (dice.random(6) < 0.8) for _ in range(3)]
    costs, sides = dice.normal(size=(3, 6)), dice.uniform(0.1, 2, size=3)
    rows = fn.QuadraticMap([(R.T @ R, c) for R, c in zip(factors, costs, strict=True)])
    builder = near_center().nonlinear_constraint(rows, fn.Interval.at_most(sides))

    def holds(x):
        return [
            cp.sum_squares(R @ x) / 2 + c @ x <= side
            for R, c, side in zip(factors, costs, sides, strict=True)
        ]

    assert_agrees(builder, constraints=holds)
    assert builder.build().solve().inner_solvers[0] == "interior"
