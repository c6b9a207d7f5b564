"""The settings of a solve, and what it returns."""

import json
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Integral
from typing import Any, Literal, TypedDict

import numpy as np

from . import _ipalm
from ._arrays import Numbers, Vector, vector
from ._own import InnerSolver, OuterRule
from ._report import Reported
from ._verify import Float, Verdicts, verdicts

Status = Literal[
    "optimal",
    "almost_optimal",
    "infeasible",
    "unbounded",
    "time_limit",
    "iteration_limit",
    "precision_limit",
    "interrupted",
]


class Work(TypedDict):
    """What the inner solves have cost. A pass is a product with the matrix and one with its transpose."""

    gradients: int
    proxes: int
    passes: float


@dataclass(frozen=True, eq=False)
class PathPoint:
    """The solution at one weight of a path."""

    l1: float
    status: Status
    objective: float
    x: Vector
    offset: float | None


@dataclass(frozen=True, eq=False)
class Step:
    """One outer step, as a callback sees it. The adaptive schedule's β and ε are the rescaled problem's."""

    s: int
    inner_solver: str
    beta: float
    epsilon: float
    period: int
    """K_s."""
    budget: int
    """m_s, the most iterations that the inner solver was allowed."""
    inner_iterations: int
    objective: float
    lower_bound: float | None
    infeasibility: float
    error: float
    """The relative width of the best enclosure so far, at a reach of 1."""
    seconds: float
    x: Vector = field(repr=False)
    offset: float | None = field(repr=False)
    multipliers: Vector = field(repr=False)
    work: Work = field(repr=False)
    """That of the whole solve so far."""


@dataclass(frozen=True, eq=False)
class Solution(Reported):
    """The best point found, whatever the status. The fields are those of `ipalm solve --json`.

    With `float="f128"` each number is a `Decimal`.
    """

    status: Status
    objective: float
    lower_bound: float | None
    """A dual value in the objective's own sense, so an upper bound when maximising."""
    infeasibility: float
    error: float
    """The enclosure's relative width: at the reach asked for under `optimal`, and else at a reach of 1."""
    x: Vector
    intercept: float | None
    multipliers: Vector = field(repr=False)
    ray: Vector | None = field(repr=False)
    """The proof of `infeasible`, over the rows, or of `unbounded`, over the columns."""
    kkt: tuple[float, float, float] | None = field(repr=False)
    """Algorithm 3's residuals for x, for the losses' multipliers and for the constraints'."""
    inner_solvers: list[str]
    outer_iterations: int
    inner_iterations: int
    seconds: float
    column_names: list[str] = field(repr=False)
    row_names: list[str] = field(repr=False)
    trace: list[dict[str, Any]] = field(repr=False)
    """If asked for, one dictionary for each outer iteration. `pandas.DataFrame` takes the list."""
    offset: float | None = None
    """The constant that a prediction adds, if the model has one. It is minus svm's intercept."""
    path: list[PathPoint] = field(default_factory=list, repr=False)
    audit: Verdicts | None = field(default=None, repr=False)
    """If asked for, the theory as checked on this run."""
    enclosure: tuple[float | None, float | None] = (None, None)
    """The lesser side first. Short of `optimal`, a side is given only where its residual is rounding."""
    reach: float = 0.0
    """How many times as large as `x` a rival may be, with the enclosure still within the tolerance."""
    work: Work = field(default_factory=lambda: Work(gradients=0, proxes=0, passes=0.0), repr=False)


class Settings(TypedDict, total=False):
    """The keyword arguments that every solve takes. Each means what the command line's flag does."""

    tol: float | None
    reach: float | None
    time_limit: float | None
    max_outer: int | None
    inner: str | InnerSolver
    outer: OuterRule | None
    """Runs in place of a schedule, on the problem as it is given."""
    schedule: Literal["adaptive", "paper", "early-stop", "relative", "linear", "horizon"]
    budget: Literal["paper", "sharp"]
    beta0: float | None
    rho: float | None
    eta: float | None
    m0: int | None
    kkt: bool
    seed: int
    threads: int | None
    trace: bool
    trace_iterates: bool
    warm_start: Solution | None
    workspace: _ipalm.Workspace | None
    """Keeps the solution and the ordering of the factor for the next solve that is given it."""
    verbose: bool
    audit: bool
    callback: Callable[[Step], object] | None
    """Sees each outer step, and ends the solve by returning True."""
    float: Float


_DEFAULTS = dict.fromkeys(Settings.__annotations__) | {
    "inner": "auto",
    "schedule": "adaptive",
    "budget": "paper",
    "audit": False,
    "kkt": False,
    "seed": 0,
    "trace": False,
    "trace_iterates": False,
}
_COUNTS = ("version", "s", "period", "budget", "inner_iterations", "work", "seconds")
"""The fields of a trace that do not have the solve's precision."""


def precision(settings: Settings) -> str:
    return settings.get("float", "f64")


def solve(model: _ipalm.Model, settings: Settings) -> Solution:
    if unknown := settings.keys() - _DEFAULTS.keys():
        raise TypeError(f"{min(unknown)!r} is not a setting; the settings are {', '.join(_DEFAULTS)}")
    native: dict[str, object] = {**_DEFAULTS, **settings}
    for name in ("max_outer", "m0", "seed", "threads"):
        if not (
            native[name] is None or isinstance(count := native[name], Integral) and 0 <= int(count) < 2**64
        ):
            raise TypeError(f"{name} must be a whole number that is not negative, but is {native[name]!r}")
    if (start := settings.get("warm_start")) is not None:
        native["warm_start"] = _start(start)
    if (callback := settings.get("callback")) is not None:
        if not callable(callback):
            raise TypeError("callback must be a function of a step")
        native["callback"] = lambda fields: _is_true(callback(Step(**fields)))
    native["on_interior_step"] = _show_interior_step if settings.get("verbose") else None
    if settings.get("verbose"):
        stops = native["callback"]
        native["callback"] = lambda fields: _show(Step(**fields)) or (callable(stops) and stops(fields))
    for remark in model.warnings():
        warnings.warn(remark, stacklevel=3)
    fields = model.solve(native)
    if settings.get("verbose"):
        print(f"status {fields['status']}", flush=True)
    read = _with_all_digits if precision(settings) == "f128" else json.loads
    fields["trace"] = [read(line) for line in fields["trace"]]
    fields["path"] = [PathPoint(*point) for point in fields["path"]]
    fields["audit"] = fields["audit"] and verdicts(fields["audit"])
    fields["work"] = json.loads(fields["work"])
    page = fields.pop("page")
    solution = Solution(**fields)
    # It is no field, so that `asdict` gives plain data and `replace` keeps no stale report.
    object.__setattr__(solution, "_page", page)
    return solution


def _show_interior_step(number: int, error: float) -> None:
    print(f"    interior-point step {number:3}  error {error:.1e}", flush=True)


def _show(step: Step) -> bool:
    figures = (
        f"objective {step.objective:.8g}  infeasibility {step.infeasibility:.1e}  error {step.error:.1e}"
    )
    print(f"step {step.s:3}  {step.inner_solver}  {figures}  {step.seconds:.3f} s", flush=True)
    return False


def _with_all_digits(line: str) -> dict[str, Any]:
    plain, exact = json.loads(line), json.loads(line, parse_float=Decimal, parse_int=Decimal)
    return {**exact, **{name: plain[name] for name in _COUNTS}}


def _is_true(answer: object) -> bool:
    """Not anything truthy, since a lambda that writes or plots returns something by accident."""
    return isinstance(answer, bool | np.bool_) and bool(answer)


def _start(start: Solution) -> list[Numbers]:
    if not isinstance(start, Solution):
        raise TypeError("warm_start must be a Solution")
    constants = [
        vector("a constant", [] if each is None else each) for each in (start.intercept, start.offset)
    ]
    return [vector("x", start.x), *constants, vector("multipliers", start.multipliers)]
