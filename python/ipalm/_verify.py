"""The checks of the paper's theory."""

import json
from collections.abc import Sequence
from typing import Any, Literal, NotRequired, TypedDict

from . import _ipalm
from ._report import Tabled

Float = Literal["f32", "f64", "f128"]


class Verdict(TypedDict):
    """How one claim fared at one precision, as in `ipalm verify --json`."""

    id: str
    float: Float
    verdict: Literal["holds", "violated", "inconclusive"]
    trials: int
    inconclusive: int
    tightness: "float | None"
    statements: list[dict[str, Any]]
    set_aside: NotRequired[dict[str, int]]
    undecided: NotRequired[str]
    failure: NotRequired[dict[str, Any]]


class Verdicts(Tabled, list[Verdict]):
    """A verdict for each claim and precision. It prints as a table, with each counter-example."""

    lost: list[Verdict]
    """The paper's results that fail under an outer rule which does not meet their hypotheses."""

    @property
    def failures(self) -> list[dict[str, Any]]:
        """The counter-example of each violated claim. As JSON it can be stored, and `kit.replay` takes it."""
        return [verdict["failure"] for verdict in self if "failure" in verdict]

    @property
    def holds(self) -> bool:
        """Whether something was checked, and all of it holds."""
        return bool(self) and all(verdict["verdict"] == "holds" for verdict in self)

    def assert_holds(self) -> None:
        """Fails a test unless every claim holds, with the false statement and a shrunk instance."""
        __tracebackhide__ = True
        if not self.holds:
            raise AssertionError(f"not every claim holds\n{self}")


def verdicts(checked: tuple[str, str, _ipalm.Page]) -> Verdicts:
    report = json.loads(checked[0])
    found = Verdicts(report["claims"])
    found.lost = report.get("lost", [])
    _, found._text, found._page = checked
    return found


def verify(
    *ids: str,
    floats: Sequence[Float] = ("f32", "f64", "f128"),
    seed: int = 0,
    trials: int | None = None,
    as_printed: bool = False,
) -> Verdicts:
    """Checks these claims, or all of them. `as_printed` takes the paper's own wording where it errs."""
    return verdicts(_ipalm.verify_claims(ids, [*floats], seed, trials, as_printed))


class _Markdown(str):
    def _repr_markdown_(self) -> str:
        return str(self)


def explain(id: str | None = None) -> str:
    """A claim's page in Markdown, with its proof if it has one.

    `errata` gives the paper's errors, and no id the index.
    """
    return _Markdown(_ipalm.explain(id))
