"""Work against accuracy, and races between methods."""

import json
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, Literal

from . import _ipalm
from ._own import InnerSolver, OuterRule
from ._problem import Problem
from ._report import Tabled


class Findings(Tabled):
    """What `complexity` measured."""

    data: dict[str, Any]
    """All of it, as `ipalm complexity --json` prints it."""
    fits: list[dict[str, Any]]
    """Each has `id`, `predicted`, `exponent`, `interval`, `decades`, `work` and `verdict`."""
    holds: bool
    """Whether every measurement that has a bound shows that it holds."""

    def __init__(self, measured: tuple[str, bool, str, _ipalm.Page]) -> None:
        data, self.holds, self._text, self._page = measured
        self.data = json.loads(data)
        self.fits = self.data["fits"]

    __repr__ = Tabled.__str__


class Races(Tabled, list[dict[str, Any]]):
    """A race for each problem, as `ipalm compare --json` lists them."""

    _csv: str

    def save_csv(self, path: str | PathLike[str]) -> None:
        """Writes every sample of every run."""
        _ipalm.write_text(path, self._csv)


def complexity(*ids: str, seed: int = 0) -> Findings:
    """Measures work against accuracy for these ids of `ipalm complexity`, or for all of them."""
    return Findings(_ipalm.complexity(ids, seed))


def compare(
    problems: Problem | Mapping[str, Problem] | None = None,
    *,
    inner: InnerSolver | Iterable[InnerSolver] = (),
    outer: OuterRule | Iterable[OuterRule] | Mapping[str, OuterRule] = (),
    against: Iterable[str] | None = None,
    time_limit: float = 0.75,
    seed: int = 0,
    seeds: int = 1,
    axis: Literal["time", "work"] | None = None,
) -> Races:
    """Races IPALM with each inner solver against ASGARD-DL and SMART-CD, and against your own methods.

    Several problems go by name; by default, the paper's four. Your `inner` solvers run under Algorithm 2,
    and your `outer` rules with APG. `against` names the built-in methods to keep, such as `ipalm-apg`.
    `time_limit` is in seconds, for each run. With several `seeds`, the plots shade what the runs cover.
    """
    named = {"a problem": problems} if isinstance(problems, Problem) else problems
    if not isinstance(named, Mapping | None):
        raise TypeError("problems must be a Problem, or a dictionary of them by name")
    solvers = [inner] if isinstance(inner, InnerSolver | str) else [*inner]
    listed = [outer] if isinstance(outer, OuterRule) else outer
    rules = [*listed.items()] if isinstance(listed, Mapping) else [(rule.name, rule) for rule in listed]
    names = [name for name, _ in rules]
    rules = [
        (f"{name} {k + 1}" if names.count(name) > 1 else name, rule) for k, (name, rule) in enumerate(rules)
    ]
    kept = None if against is None else [against] if isinstance(against, str) else [*against]
    given = None if named is None else [*named.items()]
    data, csv, text, page = _ipalm.race(given, (solvers, rules, kept), time_limit, seed, seeds, axis)
    races = Races(json.loads(data))
    races._csv, races._text, races._page = csv, text, page
    return races
