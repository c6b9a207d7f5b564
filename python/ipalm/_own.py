"""The base classes of a function, an inner solver or an outer rule that is written in Python.

Each method is given `float64` arrays of its own, which it may change. An exception ends the solve or the
check, and reaches its caller. Attributes are read once, when the object is put to use.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _ipalm
from ._arrays import Vector


class Proximable(ABC):
    """A closed convex function with an easy proximal map: a g, an h₁, or the indicator of a set K.

    `value` and `conjugate` are asked only in the closures of their domains, so they need no membership test.
    """

    dimension: int | None = None
    """The length of vector that it takes, or None for any."""
    is_indicator: bool = False
    """Whether it is zero on a set and infinite outside it. Only then can it be a constraint."""
    is_monotone: bool = False
    """Whether it never falls as an entry grows. Only then may it take a nonlinear map."""
    strong_convexity: float = 0.0

    @abstractmethod
    def value(self, x: Vector, /) -> float:
        """The value at a point of the domain. An indicator returns zero."""

    @abstractmethod
    def prox(self, x: Vector, step: float, /) -> ArrayLike:
        """The z that minimises value(z) + ‖z − x‖²/(2·step)."""

    @abstractmethod
    def conjugate(self, y: Vector, /) -> float:
        """sup ⟨y, x⟩ − value(x), at a y in the closure of the set where that is finite."""

    def lipschitz(self, dimension: int, /) -> float | None:
        """A Lipschitz constant on vectors of this length, if it has one."""
        return None

    def radius(self, dimension: int, /) -> float | None:
        """A bound on ‖x‖ over the domain, if there is one."""
        return None

    def conjugate_prox(self, y: Vector, step: float, /) -> ArrayLike:
        """The proximal map of the conjugate; by default from Moreau's identity."""
        # The subtraction can leave the domain by a rounding error of the input's size.
        return self.project_dual(self._moreau(y, step))

    def project_dual(self, y: Vector, /) -> ArrayLike:
        """Projects on the conjugate's domain; by default the limit of its proximal map at step zero."""
        step = float(abs(y).max(initial=0.0) * np.finfo(float).eps ** 2)
        return self._moreau(y, step) if step > 0 else y

    def _moreau(self, y: Vector, step: float) -> Vector:
        primal = self.prox(y / step, 1 / step)
        if primal is None or np.shape(primal) != y.shape:
            raise ValueError(
                f"{type(self).__name__}.prox must give a vector of size {y.size}, but gave {primal!r}"
            )
        return step * (y / step - np.asarray(primal, dtype=np.float64))


class Smooth(ABC):
    """A convex, differentiable function: an f."""

    dimension: int
    """The number of variables."""
    smoothness: float | None
    """A Lipschitz constant L of the gradient, or None if it has none."""
    relative_smoothness: tuple[Literal["euclidean", "quartic", "entropy"], float, float] | None = None
    """In place of L, a kernel and the constants μ ≤ L of Assumption 5, which the Bregman solver needs."""

    @abstractmethod
    def value(self, x: Vector, /) -> float: ...

    @abstractmethod
    def gradient(self, x: Vector, /) -> ArrayLike: ...


class ConvexMap(ABC):
    """A differentiable map whose every output is convex: a nonlinear p."""

    inputs: int
    outputs: int

    @abstractmethod
    def value(self, x: Vector, /) -> ArrayLike: ...

    @abstractmethod
    def gradient(self, x: Vector, weights: Vector, /) -> ArrayLike:
        """The weighted sum of the outputs' gradients."""

    @abstractmethod
    def bounds(self, center: Vector, radius: float, /) -> tuple[float, float, float]:
        """Bounds on ‖p‖, on ‖∇p‖ and on the Lipschitz constant of ∇p, over this ball (Lemma 10)."""


class InnerSolver(ABC):
    """A method that halves the gap of a subproblem every `period` iterations (Assumption 2)."""

    is_randomised: bool = False
    """Whether it draws from `random`, so that the gap halves only in expectation."""
    family: Literal["first-order", "active-set", "newton", "interior"] = "first-order"
    """What a smaller β costs it, from which the adaptive schedule steers β."""

    @property
    def name(self) -> str:
        return type(self).__name__

    @abstractmethod
    def period(self, subproblem: _ipalm.Subproblem, /) -> float:
        """K_s: from any start, k iterations multiply the gap by at most 2^−⌊k/K_s⌋. It is rounded up."""

    @abstractmethod
    def iterates(
        self, subproblem: _ipalm.Subproblem, x: Vector, random: _ipalm.Random, /
    ) -> Iterator[ArrayLike]:
        """Sets out from x, and yields a point in the domain of g after each iteration.

        If it ends, its last point stands.
        """

    def refusal(self, problem: _ipalm.Problem, /) -> str | None:
        """Why it cannot solve this problem, or None. By default f must be Lipschitz-smooth."""
        return "f has no Lipschitz gradient" if problem.smoothness is None else None

    def epoch(self, problem: _ipalm.Problem, /) -> int:
        """How many iterations cost about as much as one gradient."""
        return 1


class OuterRule(ABC):
    """What Algorithm 1 leaves open. A rule that keeps a state starts it afresh at s = 0."""

    @property
    def name(self) -> str:
        return type(self).__name__

    @abstractmethod
    def beta(self, s: int, /) -> float:
        """β_s, which has to be positive. Steps count from 0."""

    @abstractmethod
    def is_done(self, inner: _ipalm.InnerState, /) -> bool:
        """Whether the inner solve ends here. It is asked after each epoch."""

    def next_center(self, step: _ipalm.OuterStep, /) -> ArrayLike:
        """The next x and λ, as one array. It need not be in any domain."""
        return step.point
