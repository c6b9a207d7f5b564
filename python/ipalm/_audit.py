"""The paper's results, on a run that came from any program."""

from collections.abc import Iterable, Mapping
from typing import Any

from . import _ipalm
from ._solution import Solution
from ._verify import Verdicts, verdicts


def audit(
    problem: _ipalm.Problem,
    steps: Iterable[Mapping[str, Any]],
    *,
    start: Mapping[str, Any] | Solution | None = None,
) -> Verdicts:
    """Checks each step of Algorithm 1: a dictionary with `beta`, `x` (x^s) and `multipliers` (λ^{s+1}).

    The run starts from zero, or from the `x` and `multipliers` of `start`. A failure's `trial` is its step.
    """
    given = [_fields(f"step {s}", step, "beta", "x", "multipliers") for s, step in enumerate(steps)]
    if not given:
        raise ValueError("the run has no step")
    start = {"x": start.x, "multipliers": start.multipliers} if isinstance(start, Solution) else start
    first = None if start is None else _fields("the start", start, "x", "multipliers")
    return verdicts(_ipalm.audit(problem, first, [(beta, iterate) for beta, *iterate in given]))


def _fields(name: str, step: Mapping[str, Any], *keys: str) -> list[Any]:
    if not isinstance(step, Mapping) or any(key not in step for key in keys):
        raise ValueError(f"{name} must be a dictionary with {', '.join(keys)}")
    if step.get("rescaled"):
        raise ValueError(f"the beta of {name} is of a rescaled problem; `audit=True` checks such a run")
    return [step[key] for key in keys]
