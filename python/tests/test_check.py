"""The judge, on other solvers' answers."""

from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest

import ipalm
from ipalm import function as fn

PLAN = Path(__file__).parents[2] / "fixtures/inputs/plan.mps"
random = np.random.default_rng(0)
A, B = random.normal(size=(30, 6)), random.normal(size=30)


def models():
    x, S = cp.Variable(6), cp.Variable((3, 3), PSD=True)
    return [
        cp.Problem(cp.Minimize(cp.norm1(A @ x - B) + 3), [x >= -0.1]),
        cp.Problem(cp.Minimize(cp.sum_squares(A @ x - B) + cp.norm1(x))),
        cp.Problem(cp.Maximize(B[:6] @ x - 7), [cp.norm(A @ x) <= 5, cp.sum(x) == 1]),
        cp.Problem(cp.Minimize(cp.log_sum_exp(A @ x - B))),
        cp.Problem(cp.Maximize(cp.trace(A[:3, :3] @ S)), [cp.diag(S) == 1]),
    ]


@pytest.mark.parametrize("problem", models())
@pytest.mark.parametrize("eps", [1e-2, 1e-5, 1e-10])
def test_the_digits_that_are_proved_are_digits_that_scs_has(problem, eps):
    best = problem.solve(solver=ipalm.cvxpy.IPALM())
    problem.solve(solver=cp.SCS, eps=eps, warm_start=False)
    values = [variable.value.copy() for variable in problem.variables()]
    check = ipalm.cvxpy.check(problem)
    assert all(
        np.array_equal(own, variable.value) for own, variable in zip(values, problem.variables(), strict=True)
    )
    assert check.objective == pytest.approx(problem.objective.value, rel=1e-6)
    assert abs(check.objective - best) <= (10.0**-check.digits + 1e-8) * max(
        abs(best), abs(best - 3), abs(best + 7)
    )
    low, high = check.enclosure
    assert (low is None or low <= best + 1e-7) and (high is None or high >= best - 1e-7)
    assert eps > 1e-10 or check.status in ("optimal", "almost_optimal")


def test_a_model_with_no_values_is_refused():
    with pytest.raises(ValueError, match="width has no value"):
        ipalm.cvxpy.check(cp.Problem(cp.Minimize(cp.square(cp.Variable(name="width")))))


def test_a_problem_checks_a_pair():
    problem = ipalm.Problem.builder(6).regularizer(fn.L1(0.5)).loss(A, fn.AbsoluteDeviation(B)).build()
    solution = problem.solve()
    low, high = solution.enclosure
    assert low == solution.lower_bound and low <= solution.objective <= high and solution.reach >= 1e5
    assert (
        problem.check(solution.x, solution.multipliers).status
        == problem.check(solution.x).status
        == "optimal"
    )
    rough = problem.check(solution.x + 1e-3)
    assert rough.status == "unproved" and rough.digits in (3, 4)
    for x, cause in [([0] * 5, "the answer's x"), ([np.nan] * 6, "NaN")]:
        with pytest.raises(ValueError, match=cause):
            problem.check(x)
    with pytest.raises(TypeError, match="'inner' is not a setting"):
        problem.check(solution.x, inner="apg")


def test_a_file_is_checked_in_its_own_sense():
    check = ipalm.check_file(PLAN, [10, 40, 0])
    assert check.status == "optimal" and check.enclosure[0] <= 1900 <= check.enclosure[1]
    nearly = [10, 40 + 1e-7, 0]
    assert ipalm.check_file(PLAN, nearly).status == "almost_optimal"
    assert ipalm.check_file(PLAN, nearly, reach=1).status == "optimal"
