"""Seeded random compositions of CVXPY's atoms, against Clarabel."""

import cvxpy as cp
import numpy as np
import pytest

import ipalm

CONVEX = [
    lambda r: cp.sum(cp.abs(r)),
    lambda r: cp.sum(cp.pos(1 - r)),
    lambda r: cp.sum(cp.maximum(0.3 * r, -0.7 * r)),
    lambda r: cp.sum(cp.neg(r)) / 2,
    lambda r: cp.sum(cp.huber(r, 0.5)),
    lambda r: -cp.min(r),
    lambda r: -cp.sum(cp.minimum(r, 1)),
    lambda r: cp.sum_largest(cp.abs(r), 2),
    lambda r: cp.square(cp.norm1(r)) / 10,
    lambda r: cp.quad_over_lin(r, 2),
    lambda r: cp.max(cp.norm(cp.vstack([r, r[::-1] - 1]), axis=0)),
    lambda r: cp.lambda_max(cp.bmat([[r[0], r[1]], [r[1], r[2]]])),
    lambda r: cp.sum(cp.power(cp.abs(r), 1.5)),
    lambda r: cp.sum(cp.logistic(r)),
    lambda r: cp.sum(cp.exp(r / 2)),
    lambda r: -cp.sum(cp.log(r + 12)),
    lambda r: cp.sum(cp.kl_div(r + 12, 11)),
    lambda r: cp.pnorm(r, 2.7, approx=False),
    lambda r: -cp.geo_mean(r + 12, approx=False),
    cp.log_sum_exp,
    cp.norm1,
    cp.norm2,
    cp.norm_inf,
    cp.sum_squares,
    cp.tv,
]
ATTRIBUTES = [{}, {}, {"nonneg": True}, {"nonpos": True}, {"bounds": [-1, 2]}, {"bounds": [None, 0.5]}]


def composition(seed):
    """A problem that x = 0 satisfies strictly, and whose last term keeps it bounded."""
    random = np.random.default_rng(seed)
    size = random.integers(2, 7)
    x = cp.Variable(size, **ATTRIBUTES[random.integers(len(ATTRIBUTES))])

    def term():
        rows = random.integers(3, 9)
        A = random.normal(size=(rows, size)) * (random.random((rows, size)) < 0.8)
        residual = random.choice([1, 2, -0.5]) * (A @ x - random.normal(size=rows))
        return CONVEX[random.integers(len(CONVEX))](residual)

    x.value = np.zeros(size)
    limited = [term() for _ in range(random.integers(3))]
    constraints = [function <= function.value + random.uniform(0.1, 1) for function in limited]
    loss = sum(term() for _ in range(random.integers(1, 4))) + cp.norm1(30 * cp.pos(cp.abs(x) - 3))
    return cp.Problem(cp.Minimize(loss) if random.random() < 0.7 else cp.Maximize(1 - loss), constraints)


@pytest.mark.parametrize("seed", range(140))
def test_the_optimum_is_another_solvers(seed):
    problem = composition(seed)
    try:
        expected = problem.solve(solver=cp.CLARABEL)
    except cp.SolverError:  # It gives up on a few exponential cones.
        expected = problem.solve(solver=cp.SCS, eps=1e-9)
    found = problem.solve(solver=ipalm.cvxpy.IPALM(), time_limit=60)
    # At 1e-8 the full reach needs 13 digits of feasibility, which a few cones do not give.
    assert problem.status == cp.OPTIMAL or problem.solver_stats.extra_stats.reach > 1e3
    assert found == pytest.approx(expected, rel=1e-5, abs=1e-5)
    assert all(constraint.violation() < 1e-5 for constraint in problem.constraints)
