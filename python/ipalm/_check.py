"""The judge, on an answer that came from anywhere."""

import warnings
from dataclasses import dataclass
from typing import Literal, TypedDict

from numpy.typing import ArrayLike

from . import _ipalm
from ._arrays import vector
from ._verify import Float


@dataclass(frozen=True)
class Check:
    """What the judge makes of an answer. The fields are those of `ipalm check --json`."""

    status: Literal["optimal", "almost_optimal", "infeasible", "unbounded", "unproved"]
    digits: int
    """How many digits of the objective are proved: at the reach under `optimal`, and else at a reach of 1."""
    objective: float
    infeasibility: float
    enclosure: tuple[float | None, float | None]
    reach: float
    error: float


class CheckSettings(TypedDict, total=False):
    """The keyword arguments of a check. The time limit is for proposing multipliers where there are none."""

    tol: float | None
    reach: float | None
    time_limit: float | None
    float: Float


def check(
    model: _ipalm.Model,
    x: ArrayLike,
    multipliers: ArrayLike | None,
    ray: ArrayLike | None,
    settings: CheckSettings,
) -> Check:
    names = CheckSettings.__annotations__
    if unknown := settings.keys() - names.keys():
        raise TypeError(f"{min(unknown)!r} is not a setting of a check; those are {', '.join(names)}")
    for remark in model.warnings():
        warnings.warn(remark, stacklevel=3)
    limits = settings.get("tol"), settings.get("reach"), settings.get("time_limit")
    of_rows = None if multipliers is None else vector("multipliers", multipliers)
    return Check(**model.check(vector("x", x), of_rows, None if ray is None else vector("ray", ray), limits))
