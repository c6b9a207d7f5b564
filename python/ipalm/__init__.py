"""An inexact proximal augmented Lagrangian solver whose convergence theory runs as tests."""

from importlib import import_module
from types import ModuleType

from . import function, kit
from ._arrays import Vector
from ._audit import audit
from ._check import Check, CheckSettings
from ._experiments import Findings, Races, compare, complexity
from ._ipalm import VERSION as __version__
from ._ipalm import InnerState, OuterStep, Random, Subproblem, Workspace
from ._models import check_file, fit, read_data, solve_cone_program, solve_file, solve_program
from ._own import ConvexMap, InnerSolver, OuterRule, Proximable, Smooth
from ._problem import Problem, ProblemBuilder
from ._prove import Decision, Decisions, prove
from ._solution import PathPoint, Settings, Solution, Step, Work
from ._verify import Verdict, Verdicts, explain, verify

__all__ = [
    "Check",
    "CheckSettings",
    "ConvexMap",
    "Decision",
    "Decisions",
    "Findings",
    "InnerSolver",
    "InnerState",
    "OuterRule",
    "OuterStep",
    "PathPoint",
    "Problem",
    "ProblemBuilder",
    "Proximable",
    "Races",
    "Random",
    "Settings",
    "Smooth",
    "Solution",
    "Step",
    "Subproblem",
    "Vector",
    "Verdict",
    "Verdicts",
    "Work",
    "Workspace",
    "__version__",
    "audit",
    "check_file",
    "compare",
    "complexity",
    "explain",
    "fit",
    "function",
    "kit",
    "prove",
    "read_data",
    "solve_cone_program",
    "solve_file",
    "solve_program",
    "verify",
]


def __getattr__(name: str) -> ModuleType:
    """Imports `ipalm.cvxpy` and `ipalm.sklearn` on first use, since their packages are optional and slow."""
    if name in ("cvxpy", "sklearn"):
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
