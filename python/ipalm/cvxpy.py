"""The solver for CVXPY: `problem.solve(solver=ipalm.cvxpy.IPALM())`."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from cvxpy import Maximize, Problem
from cvxpy import settings as keys
from cvxpy.constraints import SOC, ExpCone, PowCone3D, SvecPSD
from cvxpy.reductions.solution import Solution as CvxpySolution
from cvxpy.reductions.solution import failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
from cvxpy.utilities.psd_utils import TriangleKind

from . import _check
from ._cone_data import ConeData
from ._ipalm import Workspace
from ._solution import Solution, precision, solve

__all__ = ["IPALM", "check"]

_TOLERANCE = 1e-8
"""That of CVXPY's default solver, which its users' code expects."""
_INACCURATE = 1e-4
"""A solve that rounding ends within this error is `optimal_inaccurate`."""
_PROGRAM = "ipalm_program"
_STATUSES = {
    "optimal": keys.OPTIMAL,
    "almost_optimal": keys.OPTIMAL_INACCURATE,
    "infeasible": keys.INFEASIBLE,
    "unbounded": keys.UNBOUNDED,
}
_CITATION = """@article{li2019inexact,
  title   = {An inexact proximal augmented Lagrangian framework with arbitrary linearly convergent
             inner solver for composite convex optimization},
  author  = {Li, Fei and Qu, Zheng},
  journal = {arXiv preprint arXiv:1909.09582},
  year    = {2019}
}"""


def _status(solution: Solution) -> Any:
    if solution.status == "precision_limit":
        return keys.OPTIMAL_INACCURATE if solution.error <= _INACCURATE else keys.SOLVER_ERROR
    return _STATUSES.get(solution.status, keys.USER_LIMIT)


class IPALM(ConicSolver):
    """Takes every continuous convex model. Keyword arguments of `problem.solve` are `ipalm.Settings`."""

    SUPPORTED_CONSTRAINTS = [*ConicSolver.SUPPORTED_CONSTRAINTS, SOC, SvecPSD, ExpCone, PowCone3D]
    EXP_CONE_ORDER = [0, 1, 2]
    # With this on, CVXPY infers bounds for its auxiliary variables, and some of them cut off the optimum.
    BOUNDED_VARIABLES = False
    PSD_TRIANGLE_KIND = TriangleKind.LOWER
    PSD_SQRT2_SCALING = True

    def __eq__(self, other: object) -> bool:
        """CVXPY keeps a compiled problem and its last solution only while the solver stays equal."""
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def name(self) -> str:
        return "IPALM"

    def import_solver(self) -> None:
        """Importing this module has loaded it."""

    def supports_quad_obj(self) -> bool:
        return True

    def cite(self, data: dict[str, Any]) -> str:
        return _CITATION

    def apply(self, problem: Any) -> tuple[dict[str, Any], Any]:
        """Adds the counts of rows under the names that callers of `get_problem_data` know from QP solvers."""
        data, inverse_data = super().apply(problem)
        inverse_data[_PROGRAM] = {**data, keys.P: None}
        return {**data, "n_eq": data[self.DIMS].zero, "n_ineq": data[self.DIMS].nonneg}, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> Solution:
        cache = {} if solver_cache is None else solver_cache
        if not warm_start or self.name() not in cache:
            cache[self.name()] = Workspace()
        settings: Any = {
            "tol": _TOLERANCE,
            "workspace": cache[self.name()],
            "verbose": verbose,
            **solver_opts,
        }
        settings.pop("use_quad_obj", None)
        return solve(ConeData.of(data).model(precision(settings)), settings)

    def invert(self, solution: Solution, inverse_data: Any) -> Any:
        status = _status(solution)
        stats = {
            keys.SOLVE_TIME: solution.seconds,
            keys.NUM_ITERS: solution.outer_iterations,
            keys.EXTRA_STATS: solution,
        }
        if status in (keys.UNBOUNDED, keys.SOLVER_ERROR):
            return failure_solution(status, stats)
        multipliers = np.asarray(solution.multipliers if solution.ray is None else solution.ray, dtype=float)
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        duals = get_dual_values(multipliers, extract_dual_value, constraints)
        if status == keys.INFEASIBLE:
            return failure_solution(status, stats, duals)
        value = float(solution.objective) + inverse_data[keys.OFFSET]
        x = ConeData.of(inverse_data[_PROGRAM]).within_domain(np.array(solution.x, dtype=float))
        return CvxpySolution(status, value, {inverse_data[self.VAR_ID]: x}, duals, stats)


def check(problem: Problem, **settings: Unpack[_check.CheckSettings]) -> _check.Check:
    """Judges the values that a model's variables hold, as another solver has left them. It changes none.

    The variables that CVXPY adds get their best values beside those, and a solve proposes the multipliers.
    """
    for variable in problem.variables():
        if variable.value is None or not np.all(np.isfinite(variable.value)):
            cause = (
                "has no value; solve the problem first" if variable.value is None else "holds NaN or infinity"
            )
            raise ValueError(f"the variable {variable.name()} {cause}")
    # Equations that pin each variable come out as the last rows of the zero cone, and so show its columns.
    pins = [variable == variable.value for variable in problem.variables()]
    own, pinned = (
        Problem(problem.objective, problem.constraints + more).get_problem_data(IPALM())
        for more in ([], pins)
    )
    data, columns, values = ConeData.of(pinned[0]).without_pins(own[0][IPALM.DIMS].zero)
    x = data.completed(columns, values, settings)
    found = _check.check(data.model(settings.get("float", "f64")), x, None, None, settings)
    sign, constant = -1 if isinstance(problem.objective, Maximize) else 1, pinned[2][-1][keys.OFFSET]

    def own_sense(value: Any) -> Any:
        return None if value is None else sign * (value + type(value)(float(constant)))

    low, high = map(own_sense, found.enclosure[::sign])
    return replace(found, objective=own_sense(found.objective), enclosure=(low, high))
