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
    standard.StandardTestInfeasibleProblems,
]
# Integer variables, exponential and power cones, and lp_7, which runs only with SDPA's GMP build.
OUT_OF_SCOPE = ("_mi_", "_exp_", "_power_", "lp_7")
TESTS = {
    name: getattr(suite, name)
    for suite in SUITES
    for name in vars(suite)
    if name.startswith("test_") and not any(word in name for word in OUT_OF_SCOPE)
}


def test_the_standard_tests_are_found():
    assert len(TESTS) >= 26


@pytest.mark.parametrize("name", TESTS)
def test_standard(name):
    TESTS[name](ipalm.cvxpy.IPALM())


def test_a_limit_gives_user_limit_and_a_point():
    x = cp.Variable(3)
    problem = cp.Problem(cp.Minimize(cp.norm(x - [1, 2, 3])), [cp.sum(x) == 1])
    with pytest.warns(UserWarning):
        problem.solve(solver=ipalm.cvxpy.IPALM(), schedule="paper", max_outer=1, m0=1)
    assert problem.status == cp.USER_LIMIT
    assert x.value.shape == (3,)
    assert problem.solver_stats.extra_stats.outer_iterations == 1


def test_a_second_solve_starts_from_the_first():
    x, solver = cp.Variable(3), ipalm.cvxpy.IPALM()
    problem = cp.Problem(cp.Maximize(7 - cp.sum_squares(x - [1, 2, 3])), [cp.sum(x) <= 3])
    assert problem.solve(solver=solver) == pytest.approx(4)
    problem.solve(solver=solver, schedule="paper", max_outer=1, m0=1, tol=1e-6)
    assert problem.status == cp.OPTIMAL


def test_a_problem_without_constraints():
    x = cp.Variable(2)
    cp.Problem(cp.Minimize(cp.quad_form(x, np.diag([1, 2])) - 4 * cp.sum(x))).solve(
        solver=ipalm.cvxpy.IPALM()
    )
    assert x.value == pytest.approx([2, 1], abs=1e-5)


@pytest.mark.parametrize("integer", [False, True])
def test_what_is_out_of_scope_is_refused(integer):
    x = cp.Variable(integer=integer)
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(x if integer else cp.exp(x)), [x >= 0.5]).solve(solver=ipalm.cvxpy.IPALM())
