"""The cones of three dimensions and the workspace, outside CVXPY's plugin."""

import copy

import cvxpy as cp
import numpy as np
import pytest

import ipalm
from ipalm import function

POWER = 0.3
CONES = {
    "exponential": (function.ExponentialCone(), 1, lambda s: cp.ExpCone(s[0], s[1], s[2])),
    "dual_exponential": (function.DualExponentialCone(), 1, lambda s: cp.ExpCone(s[0] - s[1], -s[0], s[2])),
    "power": (function.PowerCone(POWER), [POWER], lambda s: cp.PowCone3D(s[0], s[1], s[2], POWER)),
    "dual_power": (
        function.DualPowerCone(POWER),
        [POWER],
        lambda s: cp.PowCone3D(s[0] / POWER, s[1] / (1 - POWER), s[2], POWER),
    ),
}


@pytest.mark.parametrize("name", CONES)
def test_a_projection_and_a_solve_are_clarabels(name):
    cone, size, holds = CONES[name]
    for point in np.random.default_rng(0).normal(size=(12, 3)):
        s = cp.Variable(3)
        cp.Problem(cp.Minimize(cp.sum_squares(s - point)), [holds(s)]).solve(solver=cp.CLARABEL)
        found = ipalm.solve_cone_program(
            -point, -np.eye(3), np.zeros(3), Q=np.eye(3), tol=1e-9, reach=100, **{name: size}
        )
        assert found.status == "optimal" and found.inner_solvers == ["interior"]
        assert cone.prox(point, 1) == pytest.approx(s.value, abs=1e-3)
        assert cone.prox(point, 1) == pytest.approx(found.x, abs=1e-4)


def test_an_exponent_is_between_zero_and_one():
    with pytest.raises(ValueError, match="exponent"):
        ipalm.solve_cone_program([1, 1, 1], -np.eye(3), np.zeros(3), power=[1])


def test_a_workspace_shortens_the_next_solve_and_takes_any_problem():
    workspace, random = ipalm.Workspace(), np.random.default_rng(0)
    A, c = random.normal(size=(30, 10)), random.normal(size=10)

    def solve(side, **settings):
        return ipalm.solve_program(c, A, row_upper=np.full(30, side), Q=np.eye(10), **settings)

    solve(0.1, workspace=workspace)
    cold, warm = solve(0.101), solve(0.101, workspace=workspace)
    assert warm.objective == pytest.approx(cold.objective, rel=1e-5)
    assert 3 * warm.inner_iterations <= cold.inner_iterations
    assert solve(0.101, workspace=copy.deepcopy(workspace)).inner_iterations == cold.inner_iterations
    assert solve(-9, workspace=workspace).status == "infeasible"
    assert solve(0.1, workspace=workspace, float="f32").status == "optimal"
    assert ipalm.fit("lad", A, A @ c, workspace=workspace).status == "optimal"
    with pytest.raises(ValueError, match="path"):
        ipalm.fit("lasso", A, A @ c, path=3, workspace=workspace)
