"""Work against accuracy, and races between methods."""

import json
from collections.abc import Mapping
from os import PathLike
from typing import Any

from . import _ipalm
from ._problem import Problem
from ._report import Tabled


class Findings(Tabled):
    """What `complexity` measured."""

    data: dict[str, Any]
    """All of it, as `ipalm complexity --json` prints it."""
    fits: list[dict[str, Any]]
    """Each has `id`, `predicted`, `exponent`, `interval`, `decades` and `verdict`."""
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
    problems: Problem | Mapping[str, Problem] | None = None, *, time_limit: float = 0.75, seed: int = 0
) -> Races:
    """Races IPALM with each inner solver against ASGARD-DL and SMART-CD.

    `time_limit` is in seconds, for each run. Several problems go by name; by default, the paper's four.
    """
    named = {"a problem": problems} if isinstance(problems, Problem) else problems
    if not isinstance(named, Mapping | None):
        raise TypeError("problems must be a Problem, or a dictionary of them by name")
    data, csv, text, page = _ipalm.race(None if named is None else [*named.items()], time_limit, seed)
    races = Races(json.loads(data))
    races._csv, races._text, races._page = csv, text, page
    return races
