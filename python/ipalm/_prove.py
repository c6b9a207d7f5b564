"""One-step statements, decided for all convex problems."""

import json
import warnings
from dataclasses import dataclass, field
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from . import _ipalm
from ._report import Tabled


@dataclass(frozen=True)
class Decision:
    """What became of one statement."""

    id: str
    verdict: Literal["proved", "refuted", "undecided", "vacuous"]
    worst_case: float | None
    """With `rho`, the largest left side over right side, if one was found."""
    certificate: str | None = field(repr=False)
    counter_example: dict[str, Any] | None = field(repr=False)
    """`evidence` has both sides, and `instance` the problem. As JSON, `ipalm verify --replay` takes it."""


class Decisions(Tabled, list[Decision]):
    """A decision for each statement."""

    @property
    def holds(self) -> bool:
        """Whether every statement is proved."""
        return bool(self) and all(decision.verdict == "proved" for decision in self)


def prove(
    *statements: str | PathLike[str],
    rho: float | Fraction | str | None = None,
    search: bool = False,
    certificate: str | None = None,
) -> Decisions:
    """Decides statements, each a claim's id, a text of several lines or a `Path`.

    With none, it takes every claim that has a proof.
    `rho` fixes the parameter of that name, at exactly the number that it prints as.
    `search` looks for a proof even where one is stored.
    `certificate` is checked for one statement, and no other is looked for.
    """
    rho = None if rho is None else str(rho)
    if certificate is not None and (search or len(statements) != 1):
        raise ValueError("a certificate is for exactly one statement, and rules out a search")
    chosen = [_read(statement, rho) for statement in statements]
    for id in [] if statements else _ipalm.proved_ids():
        try:
            chosen.append(_read(id, rho))
        except ValueError as error:
            warnings.warn(f"left out: {error}", stacklevel=2)
    if not chosen:
        raise ValueError(f"rho = {rho} is in the range of no statement")
    decisions, rows = Decisions(), []
    for statement in chosen:
        proof = statement.prove(search) if certificate is None else _checked(statement, certificate)
        evidence, example = (None if proof else statement.refute()) or (None, None)
        decision = Decision(
            statement.name,
            "refuted"
            if example
            else "undecided"
            if not proof
            else "vacuous"
            if statement.is_vacuous()
            else "proved",
            None if rho is None else statement.worst_case(),
            proof,
            json.loads(example) if example else None,
        )
        decisions.append(decision)
        reason = f"{evidence}\n{example}" if example else proof
        rows.append((decision.id, decision.verdict, decision.worst_case, reason))
    decisions._text, decisions._page = _ipalm.report_decisions(rows)
    return decisions


def _read(source: str | PathLike[str], rho: str | None) -> _ipalm.Statement:
    if isinstance(source, str):
        return _ipalm.Statement(source, "\n" in source, rho)
    return _ipalm.Statement(Path(source).read_text("utf-8-sig"), True, rho)


def _checked(statement: _ipalm.Statement, certificate: str) -> str | None:
    try:
        return statement.check(certificate)
    except ValueError as error:
        warnings.warn(f"the certificate is rejected: {error}", stacklevel=3)
        return None
