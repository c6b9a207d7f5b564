"""The battery that the built-in code gets, for your own. It runs in f64.

`ipalm.kit.inner_solver(MySolver()).assert_holds()` is a whole test.
"""

import json
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeAlias

from . import _ipalm
from ._arrays import is_operator
from ._claim import Claim, assume, at_most, equal
from ._claim import Claim as claim
from ._experiments import Findings
from ._ipalm import Data, Draw
from ._own import InnerSolver, OuterRule, Proximable, Smooth
from ._problem import Problem
from ._verify import Verdicts, verdicts

__all__ = [
    "Data",
    "Draw",
    "assume",
    "at_most",
    "claim",
    "complexity",
    "equal",
    "function",
    "inner_solver",
    "operator",
    "outer_rule",
    "problem_of",
    "replay",
    "smooth_function",
]

Failure: TypeAlias = Mapping[str, Any] | str | PathLike[str]


def function(
    new: Callable[[Data], Proximable | _ipalm.Function], *, seed: int = 0, trials: int | None = None
) -> Verdicts:
    """Checks that the value, the proximal maps, the conjugate and the constants of a g, an h₁ or a K agree.

    `new` makes the function from random data.
    """
    return verdicts(_ipalm.Battery("function", _maker(new)).run(seed, trials))


def smooth_function(
    new: Callable[[Data], Smooth | _ipalm.Function], *, seed: int = 0, trials: int | None = None
) -> Verdicts:
    """Checks that the value, the gradient and the constant L of an f agree."""
    return verdicts(_ipalm.Battery("smooth function", _maker(new)).run(seed, trials))


def inner_solver(solver: InnerSolver | str, *, seed: int = 0, trials: int | None = None) -> Verdicts:
    """Checks Assumption 2 on the solver alone, and Corollary 3 with it inside the outer loop."""
    return verdicts(_ipalm.Battery("inner solver", solver).run(seed, trials))


def outer_rule(rule: OuterRule, *, seed: int = 0, trials: int | None = None) -> Verdicts:
    """Checks that the rule converges, with APG on problems whose data is of size 1.

    The verdicts list the paper's results that survive under it, and their `lost` those that do not.
    """
    return verdicts(_ipalm.Battery("outer rule", rule).run(seed, trials))


def operator(operator: Any, *, seed: int = 0, trials: int | None = None) -> Verdicts:
    """Checks that an operator is linear, that `rmatvec` is its transpose, and that its norm is a bound."""
    return verdicts(_ipalm.Battery("operator", operator).run(seed, trials))


def replay(failure: Failure, subject: object = None) -> Verdicts:
    """Tries a counter-example again: one of `Verdicts.failures`, or the path of a file with its JSON.

    `subject` is what the kit was given, perhaps mended since. A built-in claim needs none.
    """
    battery, text = _failed(failure, subject)
    return verdicts(battery.replay(text))


def problem_of(failure: Failure, subject: object = None) -> Problem:
    """The problem on which a solver, a rule or a claim failed. The arguments are those of `replay`."""
    battery, text = _failed(failure, subject)
    return Problem(battery.problem(text), None)


def complexity(
    solver: InnerSolver | str = "apg",
    predicted: float = 1.0,
    *,
    outer: OuterRule | None = None,
    problem: Literal["equality", "lipschitz", "nonlinear", "quartic"] = "equality",
    strongly_convex: bool = False,
    mean: bool = False,
    decades: float = 3.0,
    seed: int = 0,
) -> Findings:
    """Measures the p for which the counted work grows as ε⁻ᵖ, under Algorithm 2 or under an `outer` rule.

    The solver's period plays no part: under Algorithm 2 it goes on until each duality gap is within ε_s.
    ε is the error of the last iterate, or with `mean` that of their mean, weighted by 1/β.
    The verdict holds p against `predicted`. A run ends after its `decades` of ε, or 400,000 passes.
    """
    return Findings(
        _ipalm.own_complexity(solver, outer, predicted, problem, (strongly_convex, mean), decades, seed)
    )


def _maker(new: Callable[[Data], object]) -> Callable[[Data], object]:
    if not callable(new):
        raise TypeError(
            "the kit takes a way to make the function, such as `lambda data: MyLoss(data.weight('w'))`"
        )
    return new


def _failed(failure: Failure, subject: object) -> tuple[_ipalm.Battery, str]:
    text = json.dumps(dict(failure)) if isinstance(failure, Mapping) else Path(failure).read_text("utf-8-sig")
    if subject is None:
        return _ipalm.Battery("counter-example", text), text
    kinds = {InnerSolver: "inner solver", str: "inner solver", OuterRule: "outer rule", Claim: "claim"}
    kind = next((kind for base, kind in kinds.items() if isinstance(subject, base)), None)
    return _ipalm.Battery(kind or ("operator" if is_operator(subject) else "any function"), subject), text
