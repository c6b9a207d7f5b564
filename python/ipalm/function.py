"""What the parts of a problem can be. The names are those of the Rust crate's `function` module.

Every function that is registered there is here: `L1(0.5)`, `Interval.at_most(d)`, `SecondOrderCone()`.
`dir` lists them, and `inspect.signature` gives their arguments.
"""

import inspect as _inspect
from collections.abc import Iterable as _Iterable
from typing import Any as _Any

from . import _arrays, _ipalm


class QuadraticMap:
    """A nonlinear p, with the output x'Qx/2 + c'x + constant for each (Q, c) or (Q, c, constant)."""

    def __init__(self, outputs: _Iterable[tuple[_Any, ...]]) -> None:
        given = [[*map(_arrays.snapshot, output)] for output in outputs]
        if any(len(output) not in (2, 3) for output in given):
            raise ValueError("each output must be (Q, c) or (Q, c, constant)")
        self.outputs = [[*output, 0.0][:3] for output in given]


class _Constructor:
    """Makes one registered function. Its attributes make the other forms, as `Interval.at_most` does."""

    def __init__(self, name: str) -> None:
        self.__name__ = name

    def __call__(self, *arguments: _Any, **named: _Any) -> _ipalm.Function:
        if not hasattr(self, "__signature__"):
            raise TypeError(f"{self.__name__} is made by one of {self!r}")
        try:
            bound = _inspect.signature(self).bind(*arguments, **named).arguments
        except TypeError as error:
            raise TypeError(f"{self!r}: {error}") from None
        return _ipalm.Function(
            self.__name__, {name: _arrays.snapshot(value) for name, value in bound.items()}
        )

    def __repr__(self) -> str:
        own = [f"{self.__name__}{self.__signature__}"] if hasattr(self, "__signature__") else []
        return ", ".join(own + [repr(form) for form in vars(self).values() if isinstance(form, _Constructor)])


def _registered() -> dict[str, _Any]:
    kinds: dict[str, _Any] = {}
    for name, parameters in _ipalm.catalogue():
        kind, _, form = name.partition(".")
        constructor = kinds.setdefault(kind, _Constructor(kind))
        if form:
            constructor = vars(constructor).setdefault(form, _Constructor(name))
        either = _inspect.Parameter.POSITIONAL_OR_KEYWORD
        constructor.__signature__ = _inspect.Signature(
            [_inspect.Parameter(each, either) for each in parameters]
        )
    return kinds


_KINDS = _registered()
__all__ = ["QuadraticMap"]
__all__.extend(_KINDS)


def __getattr__(name: str) -> _Any:
    if name not in _KINDS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}; it has {', '.join(__dir__())}")
    return _KINDS[name]


def __dir__() -> list[str]:
    return sorted(__all__)
