"""CVXPY's own tests for solvers, and the conventions that they leave out."""

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as standard

import ipalm

SUITES = [
    standard.StandardTestLPs,
    standard.StandardTestQPs,
    standard.StandardTestSOCPs,
    standard.StandardTestSDPs,
    standard.StandardTestECPs,
    standard.StandardTestMixedCPs,
    standard.StandardTestPCPs,
    standard.StandardTestInfeasibleProblems,
]
# Integer variables, and lp_7, which runs only with SDPA's GMP build.
# The tests of bounds insist on BOUNDED_VARIABLES, which is off, so their problems have a test of their own.
OUT_OF_SCOPE = ("_mi_", "lp_7", "_bound_attr")
TESTS = {
    name: getattr(suite, name)
    for suite in SUITES
    for name in vars(suite)
    if name.startswith("test_") and not any(word in name for word in OUT_OF_SCOPE)
}


def test_the_standard_tests_are_found():
    assert len(TESTS) >= 31


@pytest.mark.parametrize("name", TESTS)
def test_standard(name):
    TESTS[name](ipalm.cvxpy.IPALM())


@pytest.mark.parametrize("make", [standard.lp_bound_attr, standard.qp_bound_attr])
def test_bounds_as_attributes(make):
    problem = make()
    problem.solve(ipalm.cvxpy.IPALM())
    problem.verify_objective(4)
    problem.verify_primal_values(4)


def test_a_limit_gives_user_limit_and_a_point():
    x = cp.Variable(3)
    problem = cp.Problem(cp.Minimize(cp.norm(x - [1, 2, 3])), [cp.sum(x) == 1])
    with pytest.warns(UserWarning):
        problem.solve(solver=ipalm.cvxpy.IPALM(), schedule="paper", max_outer=1, m0=1)
    assert problem.status == cp.USER_LIMIT
    assert x.value.shape == (3,)
    assert problem.solver_stats.extra_stats.outer_iterations == 1


def test_a_second_solve_starts_from_the_first():
    x = cp.Variable(3)
    problem = cp.Problem(cp.Maximize(7 - cp.sum_squares(x - [1, 2, 3])), [cp.sum(x) <= 3])
    assert problem.solve(solver=ipalm.cvxpy.IPALM()) == pytest.approx(4)
    problem.solve(solver=ipalm.cvxpy.IPALM(), schedule="paper", max_outer=1, m0=1, tol=1e-6)
    assert problem.status == cp.OPTIMAL


def test_a_problem_without_constraints():
    x = cp.Variable(2)
    cp.Problem(cp.Minimize(cp.quad_form(x, np.diag([1, 2])) - 4 * cp.sum(x))).solve(
        solver=ipalm.cvxpy.IPALM()
    )
    assert x.value == pytest.approx([2, 1], abs=1e-5)


def test_integer_variables_are_refused():
    x = cp.Variable(integer=True)
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(x), [x >= 0.5]).solve(solver=ipalm.cvxpy.IPALM())


def test_verbose_prints_each_step(capsys):
    x = cp.Variable(3)
    problem = cp.Problem(cp.Maximize(cp.sum(cp.entr(x))), [cp.sum(x) == 1])
    problem.solve(solver=ipalm.cvxpy.IPALM(), verbose=True)
    printed, solution = capsys.readouterr().out, problem.solver_stats.extra_stats
    assert printed.count("interior-point step") == solution.inner_iterations
    assert printed.count("infeasibility") == solution.outer_iterations
    assert "status optimal" in printed


def test_a_new_parameter_value_takes_few_steps():
    random, x, weight = np.random.default_rng(0), cp.Variable(20, nonneg=True), cp.Parameter(nonneg=True)
    risk = cp.sum_squares(random.normal(size=(30, 20)) @ x)
    problem = cp.Problem(cp.Maximize(random.random(20) @ x - weight * risk), [cp.sum(x) == 1])
    steps, values = [], []
    for weight.value, warm_start in (1, True), (1.01, True), (1.01, False):
        values.append(problem.solve(solver=ipalm.cvxpy.IPALM(), warm_start=warm_start))
        steps.append(problem.solver_stats.extra_stats.inner_iterations)
    assert 3 * steps[1] <= steps[2] and values[1] == pytest.approx(values[2], rel=1e-7)


def test_a_scaled_residual_of_a_free_variable_is_not_pinned_to_zero():
    x = cp.Variable(1)
    problem = cp.Problem(cp.Minimize(cp.sum(cp.abs(2 * (np.ones((3, 1)) @ x - [1, 2, 9])))))
    assert problem.solve(solver=ipalm.cvxpy.IPALM()) == pytest.approx(16)


def test_crossed_bounds_are_infeasible():
    lower = cp.Parameter(value=2.0)
    for x in cp.Variable(bounds=[lower, 1]), cp.Variable(nonneg=True, bounds=[-2, -1]):
        problem = cp.Problem(cp.Minimize(x))
        problem.solve(solver=ipalm.cvxpy.IPALM())
        assert problem.status == cp.INFEASIBLE


def test_an_infinite_side_constrains_nothing():
    x = cp.Variable(2, bounds=[np.array([-np.inf, 0]), np.array([np.inf, 1])])
    problem = cp.Problem(cp.Maximize(cp.sum(x)), [x <= [3, np.inf]])
    assert problem.solve(solver=ipalm.cvxpy.IPALM()) == pytest.approx(4)


def test_solvers_are_equal_so_that_a_compiled_problem_is_kept():
    assert len({ipalm.cvxpy.IPALM(), ipalm.cvxpy.IPALM()}) == 1
    assert ipalm.cvxpy.IPALM() != "IPALM"
    x, target = cp.Variable(), cp.Parameter()
    problem = cp.Problem(cp.Minimize(cp.abs(x - target)), [x <= 1])
    chains = []
    for target.value in 3, 5:
        assert problem.solve(solver=ipalm.cvxpy.IPALM()) == pytest.approx(target.value - 1)
        chains.append(problem.get_problem_data(ipalm.cvxpy.IPALM())[1])
    assert chains[0] is chains[1]


@pytest.mark.parametrize("seed", range(8))
def test_a_covariance_with_a_cash_asset_is_convex(seed):
    returns = np.c_[np.random.default_rng(seed).normal(4e-4, 0.01, (250, 6)), np.full(250, 1.3e-4)]
    mean, x = returns.mean(axis=0), cp.Variable(7)
    covariance = returns.T @ returns / 250 - np.outer(mean, mean)
    problem = cp.Problem(cp.Maximize(mean @ x - 20 * cp.quad_form(x, covariance)), [cp.sum(x) == 1, x >= 0])
    assert problem.solve(solver=ipalm.cvxpy.IPALM()) == pytest.approx(
        problem.solve(solver=cp.CLARABEL), abs=1e-7
    )


def test_a_saddle_that_is_called_semidefinite_is_still_refused():
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.quad_form(x, cp.psd_wrap(np.diag([1, -0.01])))), [cp.abs(x) <= 1])
    with pytest.raises(ValueError, match="not convex"):
        problem.solve(solver=ipalm.cvxpy.IPALM())


@pytest.mark.parametrize("precision", ["f32", "f128"])
def test_every_precision_answers_in_floats(precision):
    x = cp.Variable(2)
    limit = cp.norm(x) <= 1
    value = cp.Problem(cp.Maximize(3 * x[0] + 4 * x[1] + 1), [limit]).solve(
        solver=ipalm.cvxpy.IPALM(), float=precision, tol=1e-4
    )
    assert (value, limit.dual_value) == pytest.approx((6, 5), rel=1e-2) and x.value.dtype == np.float64
    assert (
        cp.Problem(cp.Minimize(0), [x >= 1, x <= 0]).solve(solver=ipalm.cvxpy.IPALM(), float=precision)
        == np.inf
    )


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize(
    "concave", [cp.sqrt, lambda x: cp.power(x, 0.75), lambda x: cp.power(x, 0.8, approx=False), cp.entr]
)
def test_a_variable_that_is_capped_at_zero_has_a_value(concave):
    x = cp.Variable(3)
    problem = cp.Problem(cp.Maximize(cp.sum(concave(x))), [x <= [0.25, 0, 0.25]])
    assert problem.solve(solver=ipalm.cvxpy.IPALM()) == pytest.approx(2 * concave(0.25).value, rel=1e-4)


def test_a_tall_fit_with_slack_variables_gets_a_factor():
    random = np.random.default_rng(0)
    A, x = random.normal(size=(2100, 100)), cp.Variable(100)
    problem = cp.Problem(cp.Minimize(cp.sum(cp.huber(A @ x - random.standard_t(2, 2100)))))
    problem.solve(solver=ipalm.cvxpy.IPALM())
    assert problem.status == "optimal" and problem.solver_stats.extra_stats.inner_solvers == ["interior"]
