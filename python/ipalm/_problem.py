"""The paper's general problem: minimise f(x) + g(x) + h₁(p₁(x)) subject to p₂(x) ∈ K."""

from typing import Any, Self, TypeAlias, Unpack

from numpy.typing import ArrayLike

from . import _ipalm
from ._arrays import MatrixLike, snapshot
from ._check import Check, CheckSettings, check
from ._own import ConvexMap, Proximable, Smooth
from ._solution import Settings, Solution, precision, solve
from .function import QuadraticMap

Simple: TypeAlias = _ipalm.Function | Proximable
Term: TypeAlias = tuple[str, Any, Any]


class Problem(_ipalm.Problem):
    """A problem that has passed its checks. `Problem.builder` starts one."""

    _terms: list[Term] | None
    """None for a problem that a check has drawn, which exists only in f64."""

    def __new__(cls, variables: int | _ipalm.Problem, terms: list[Term] | None) -> Self:
        problem = super().__new__(cls, variables, terms or [])
        problem._terms = terms
        return problem

    def __reduce__(self) -> tuple[Any, ...]:
        if self._terms is None:
            raise TypeError("a drawn problem cannot be pickled; store the counter-example that it came from")
        return type(self), (self.variables, self._terms)

    def __repr__(self) -> str:
        return f"<Problem with {self.variables} variables and {self.multipliers} multipliers>"

    @staticmethod
    def builder(variables: int) -> "ProblemBuilder":
        """Starts a problem in this many variables, with every term zero."""
        return ProblemBuilder(variables)

    def _model(self, float: str) -> _ipalm.Model:
        if self._terms is None and float != "f64":
            raise ValueError("a drawn problem exists only in f64")
        return _ipalm.general(float, self, self._terms or [])

    def subproblem(self, center: ArrayLike, multiplier: ArrayLike, beta: float) -> _ipalm.Subproblem:
        """The H with this centre, multiplier and β, to experiment with."""
        return _ipalm.Subproblem(self, center, multiplier, beta)

    def solve(self, **settings: Unpack[Settings]) -> Solution:
        """The multipliers are those of the losses, and then those of the constraints."""
        return solve(self._model(precision(settings)), settings)

    def check(
        self,
        x: ArrayLike,
        multipliers: ArrayLike | None = None,
        *,
        ray: ArrayLike | None = None,
        **settings: Unpack[CheckSettings],
    ) -> Check:
        """Judges anyone's answer, and never moves `x`. Without multipliers, a solve proposes them."""
        return check(self._model(settings.get("float", "f64")), x, multipliers, ray, settings)


class ProblemBuilder:
    """Collects the terms of a problem. Each method returns the builder, and every check waits for `build`."""

    def __init__(self, variables: int) -> None:
        self._variables = variables
        self._terms: list[Term] = []

    def _add(self, method: str, given: Any, function: Any) -> Self:
        self._terms.append((method, snapshot(given), function))
        return self

    def smooth(self, function: _ipalm.Function | Smooth) -> Self:
        """Adds a term to f."""
        return self._add("smooth", None, function)

    def regularizer(self, function: Simple) -> Self:
        """Sets g, on all the variables."""
        return self._add("regularizer", None, function)

    def regularizer_on(self, block: range, function: Simple) -> Self:
        """Sets g on a block of the variables. Blocks may not overlap."""
        if not isinstance(block, range) or block.step != 1 or not 0 <= block.start <= block.stop:
            raise ValueError(f"a block must be a range of variables with step 1, but is {block!r}")
        return self._add("regularizer_on", (block.start, block.stop), function)

    def ridge(self, weight: float) -> Self:
        """Adds (weight/2)‖x‖² to g, which makes it strongly convex."""
        return self._add("ridge", weight, None)

    def loss(self, matrix: MatrixLike, function: Simple) -> Self:
        """Adds function(Ax) to h₁. One that is not Lipschitz stands for function(u) under u = Ax."""
        return self._add("loss", matrix, function)

    def nonlinear_loss(self, map: QuadraticMap | ConvexMap, function: Simple) -> Self:
        """Adds function(p(x)) to h₁. The function has to be Lipschitz and monotone."""
        return self._add("nonlinear_loss", map, function)

    def constraint(self, matrix: MatrixLike, set: Simple) -> Self:
        """Adds the constraint Ax ∈ set."""
        return self._add("constraint", matrix, set)

    def nonlinear_constraint(self, map: QuadraticMap | ConvexMap, set: Simple) -> Self:
        """Adds the constraint p(x) ∈ set. The set has to be monotone, as `Interval.at_most` is."""
        return self._add("nonlinear_constraint", map, set)

    def build(self) -> Problem:
        """Checks the sizes, that the data is finite, and that the terms meet Assumption 1."""
        return Problem(self._variables, [*self._terms])
