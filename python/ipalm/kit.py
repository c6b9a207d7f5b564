"""The battery that the built-in functions and inner solvers get, for your own. It runs in f64.

`ipalm.kit.inner_solver(MySolver()).assert_holds()` is a whole test.
"""

from collections.abc import Callable
from typing import Literal

from . import _ipalm
from ._experiments import Findings
from ._ipalm import Data
from ._own import InnerSolver, Proximable, Smooth
from ._verify import Verdicts, verdicts

__all__ = ["Data", "complexity", "function", "inner_solver", "smooth_function"]


def function(
    new: Callable[[Data], Proximable | _ipalm.Function], *, seed: int = 0, trials: int | None = None
) -> Verdicts:
    """Checks that the value, the proximal maps, the conjugate and the constants of a g, an h₁ or a K agree.

    `new` makes the function from random data.
    """
    return verdicts(_ipalm.check_function(_maker(new), False, seed, trials))


def smooth_function(
    new: Callable[[Data], Smooth | _ipalm.Function], *, seed: int = 0, trials: int | None = None
) -> Verdicts:
    """Checks that the value, the gradient and the constant L of an f agree."""
    return verdicts(_ipalm.check_function(_maker(new), True, seed, trials))


def inner_solver(solver: InnerSolver | str, *, seed: int = 0, trials: int | None = None) -> Verdicts:
    """Checks Assumption 2 on the solver alone, and Corollary 3 with it inside the outer loop."""
    return verdicts(_ipalm.check_inner_solver(solver, seed, trials))


def complexity(
    solver: InnerSolver | str,
    predicted: float,
    *,
    problem: Literal["equality", "lipschitz", "nonlinear", "quartic"] = "equality",
    strongly_convex: bool = False,
    decades: float = 3.0,
    seed: int = 0,
) -> Findings:
    """Measures the p for which Algorithm 2's work with this solver grows as ε⁻ᵖ.

    The verdict holds it against `predicted`. Each of the `decades` of ε multiplies the work by 10ᵖ.
    """
    return Findings(_ipalm.own_complexity(solver, predicted, problem, strongly_convex, decades, seed))


def _maker(new: Callable[[Data], object]) -> Callable[[Data], object]:
    if not callable(new):
        raise TypeError(
            "the kit takes a way to make the function, such as `lambda data: MyLoss(data.weight('w'))`"
        )
    return new
