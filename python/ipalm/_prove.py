"""Statements about a step or a whole run, decided for all convex problems."""

import json
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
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
    """With a fixed parameter, the largest left side over right side, if one was found."""
    certificate: str | None = field(repr=False)
    counter_example: dict[str, Any] | None = field(repr=False)
    """`evidence` has both sides, and `instance` the problem. As JSON, `ipalm verify --replay` takes it."""
    formulas: tuple[str, ...] = field(default=(), repr=False)
    """The counter-example's functions and points, written out."""
    reason: str | None = None
    """Why it is undecided, and what to try."""
    best: Fraction | None = None
    """With `best`, the value that the verdict is about."""
    estimate: float | None = None
    """With `best`, that value in floating point."""
    latex: str | None = field(default=None, repr=False)
    """The statement and its proof, for the package `amsmath`."""


class Decisions(Tabled, list[Decision]):
    """A decision for each statement."""

    @property
    def holds(self) -> bool:
        """Whether every statement is proved."""
        return bool(self) and all(decision.verdict == "proved" for decision in self)


def prove(
    *statements: str | PathLike[str],
    rho: float | Fraction | str | None = None,
    set: Mapping[str, float | Fraction | str] | None = None,
    best: str | None = None,
    search: bool = False,
    certificate: str | None = None,
) -> Decisions:
    """Decides statements, each a claim's id, a text of several lines or a `Path`.

    With none, it takes every claim that has a proof.
    `set` fixes parameters by name, each at exactly the number that it prints as. `rho` does that for ρ.
    `best` names a parameter whose best value is found, and proved at a rational number beside it.
    `search` looks for a proof even where one is stored.
    `certificate` is checked for one statement, and no other is looked for.
    """
    rho, fixed = None if rho is None else str(rho), [(name, str(at)) for name, at in (set or {}).items()]
    if certificate is not None and (search or best or len(statements) != 1):
        raise ValueError("a certificate is for exactly one statement, and rules out a search")
    chosen = [_read(statement, rho, fixed) for statement in statements]
    for id in [] if statements else _ipalm.proved_ids():
        try:
            chosen.append(_read(id, rho, fixed))
        except ValueError as error:
            warnings.warn(f"left out: {error}", stacklevel=2)
    if not chosen:
        raise ValueError("what is fixed is in the range of no statement")
    decisions, rows = Decisions(), []
    for statement in chosen:
        estimate = value = None
        if best is not None:
            statement, estimate, value, attempt = statement.best(best)
        else:
            attempt = statement.prove(search) if certificate is None else _checked(statement, certificate)
        decision, why = _decided(statement, *attempt)
        worst_case = statement.worst_case() if rho is not None or fixed else None
        decisions.append(
            replace(
                decision, worst_case=worst_case, best=Fraction(value) if value else None, estimate=estimate
            )
        )
        rows.append(
            (decision.id + (f" at {best} = {value}" if value else ""), decision.verdict, worst_case, why)
        )
    decisions._text, decisions._page = _ipalm.report_decisions(rows)
    return decisions


def _decided(
    statement: _ipalm.Statement, proof: str | None, doubt: str | None
) -> tuple[Decision, str | None]:
    """The decision, and its grounds in words."""
    if proof:
        verdict: Literal["proved", "vacuous"] = "vacuous" if statement.is_vacuous() else "proved"
        return Decision(statement.name, verdict, None, proof, None, latex=statement.latex(proof)), proof
    if refutation := statement.refute():
        evidence, formulas, example = refutation
        refuted = Decision(statement.name, "refuted", None, None, json.loads(example), tuple(formulas))
        return refuted, "\n".join([evidence, *formulas, example])
    return Decision(statement.name, "undecided", None, None, None, reason=doubt), doubt


def _read(source: str | PathLike[str], rho: str | None, fixed: list[tuple[str, str]]) -> _ipalm.Statement:
    if isinstance(source, str):
        return _ipalm.Statement(source, "\n" in source, rho, fixed)
    return _ipalm.Statement(Path(source).read_text("utf-8-sig"), True, rho, fixed)


def _checked(statement: _ipalm.Statement, certificate: str) -> tuple[str | None, str | None]:
    try:
        return statement.check(certificate), None
    except ValueError as error:
        warnings.warn(f"the certificate is rejected: {error}", stacklevel=3)
        return None, str(error)
