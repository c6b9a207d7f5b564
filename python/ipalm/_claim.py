"""A sampled claim of your own, with search, shrinking and replay."""

import traceback
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import NamedTuple

from . import _ipalm
from ._verify import Verdicts, verdicts

_ROUNDING = 1e-12


class Comparison(NamedTuple):
    statement: str
    is_equation: bool
    left: float
    right: float
    error: float


_made: ContextVar[list[Comparison]] = ContextVar("made")
"""The comparisons of the trial that is running, so that one that is not returned still counts."""


def _compared(
    statement: str, is_equation: bool, left: float, right: float, error: float | None
) -> Comparison:
    left, right = float(left), float(right)
    if error is None:
        error = _ROUNDING * max(
            (abs(side) for side in (left, right) if abs(side) < float("inf")), default=0.0
        )
    if not 0 <= error < float("inf"):
        raise ValueError(f"the error must be finite and not negative, but is {error}")
    comparison = Comparison(statement, is_equation, left, right, float(error))
    _made.get([]).append(comparison)
    return comparison


def at_most(statement: str, left: float, right: float, *, error: float | None = None) -> Comparison:
    """left ≤ right, which the search tries to break.

    `error` is how far rounding may have moved the sides. By default that is 1e-12 of the larger,
    which is too little where they are differences of larger numbers.
    """
    return _compared(statement, False, left, right, error)


def equal(statement: str, left: float, right: float, *, error: float | None = None) -> Comparison:
    """left = right, to within `error`, as in `at_most`."""
    return _compared(statement, True, left, right, error)


class _Missed(Exception):
    pass


def assume(condition: object, hypothesis: str) -> None:
    """Sets aside inputs that miss a hypothesis. Others are drawn in their place."""
    if not condition:
        raise _Missed(hypothesis)


class Claim:
    """A function of a `Draw`, which returns or yields comparisons. A failed `assert` violates it too."""

    def __init__(self, check: Callable[[_ipalm.Draw], Comparison | Iterable[Comparison] | None]) -> None:
        self._check, self.__doc__ = check, check.__doc__
        self.id = getattr(check, "__name__", "claim").replace("_", "-")

    def check(self, *, seed: int = 0, trials: int | None = None) -> Verdicts:
        """Tries it on 1200 seeded inputs, climbs towards its bounds, and shrinks a counter-example."""
        return verdicts(_ipalm.Battery("claim", self).run(seed, trials))

    def _trial(self, draw: _ipalm.Draw) -> tuple[str | None, list[Comparison]]:
        _made.set([])
        try:
            found = self._check(draw)
            if found is None:
                return None, [*_made.get()] or [equal("its assertions hold", 1, 1)]
            listed = (
                [*found] if isinstance(found, Iterable) and not isinstance(found, Comparison) else [found]
            )
        except _Missed as missed:
            return str(missed), []
        except AssertionError as failed:
            return None, [equal(traceback.extract_tb(failed.__traceback__)[-1].line or "an assertion", 0, 1)]
        if not all(isinstance(each, Comparison) for each in listed):
            raise TypeError(f"{self.id} must give what `at_most` or `equal` make, but gave {found!r}")
        return None, listed
