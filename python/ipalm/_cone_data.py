"""A cone program as CVXPY hands it to a solver."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from . import _ipalm
from ._arrays import Vector, vector
from ._check import CheckSettings
from ._models import cone_model
from ._solution import Settings, solve

_ADDED_TOLERANCE = 1e-10
"""The variables that CVXPY adds must not cost an answer its digits."""
_NEGATIVE_SHARE, _NEGATIVE_SIZE = 1e-6, 1e-9
"""CVXPY accepts an eigenvalue of -1e-10, and then multiplies it by the term's weight."""


def _semidefinite(Q: Any) -> Any:
    """Q without the negative eigenvalues that CVXPY takes for rounding. One that is further off stays."""
    Q = sparse.csr_array(Q)
    _, labels = connected_components(Q, directed=False)
    order = np.argsort(labels, kind="stable")
    least, blocks = -max(_NEGATIVE_SHARE * abs(Q).max(), _NEGATIVE_SIZE), []
    for columns in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        values, vectors = np.linalg.eigh(Q[columns][:, columns].toarray())
        if values[0] < least:
            return Q
        root = vectors * np.sqrt(np.maximum(values, 0))
        blocks.append(root @ root.T)
    place = np.argsort(order)
    return sparse.csr_array(sparse.block_diag(blocks))[place][:, place]


@dataclass(frozen=True)
class ConeData:
    """Minimise x'Qx/2 + c'x with b - Ax in the cones, which come in the order of these fields."""

    Q: Any
    c: Vector
    A: Any
    b: Vector
    zero: int
    nonnegative: int
    second_order: list[int]
    semidefinite: list[int]
    exponential: int
    power: list[float]

    @classmethod
    def of(cls, data: dict[str, Any]) -> Self:
        cones, Q = data["dims"], data.get("P")
        counts = cones.zero, cones.nonneg, list(cones.soc), list(cones.psd), cones.exp, list(cones.p3d)
        return cls(None if Q is None else (Q + Q.T) / 2, data["c"], data["A"], data["b"], *counts)

    def model(self, float: str, bounds: tuple[Any, Any] = (-np.inf, np.inf)) -> _ipalm.Model:
        cones = self.zero, self.nonnegative, self.second_order, self.semidefinite
        triples = (self.exponential, 0), (vector("power", self.power), vector("dual_power", []))
        rest = (self.A, self.b), bounds, cones, triples
        try:
            return cone_model(float, (self.Q, self.c), *rest)
        except ValueError as error:
            if "not convex" not in str(error):
                raise
        return cone_model(float, (_semidefinite(self.Q), self.c), *rest)

    def within_domain(self, x: Vector) -> Vector:
        """x within the bounds that the cones imply for single variables.

        CVXPY evaluates the objective at x itself, where a power of -1e-12 is NaN.
        """
        if not (self.second_order or self.exponential or self.power):
            return x
        sizes = np.array(self.second_order, dtype=int)
        start, triples = self.zero + self.nonnegative, len(self.b) - 3 * (self.exponential + len(self.power))
        heads, middle = start + np.cumsum(sizes) - sizes, triples + 3 * self.exponential
        exponentials, powers = np.arange(triples, middle, 3), np.arange(middle, len(self.b), 3)
        signed = np.r_[heads, exponentials + 1, exponentials + 2, powers, powers + 1]
        # CVXPY writes a product pq as the cone (p + q, p - q, ...).
        A, b, heads = sparse.csr_array(self.A), self.b, heads[sizes > 2]
        rows = sparse.vstack([A[signed], A[heads] + A[heads + 1], A[heads] - A[heads + 1]], format="csr")
        sides = np.r_[b[signed], b[heads] + b[heads + 1], b[heads] - b[heads + 1]]
        rows.eliminate_zeros()
        alone, x = np.flatnonzero(np.diff(rows.indptr) == 1), x.copy()
        columns, entries = rows.indices[rows.indptr[alone]], rows.data[rows.indptr[alone]]
        np.minimum.at(x, columns[entries > 0], (sides[alone] / entries)[entries > 0])
        np.maximum.at(x, columns[entries < 0], (sides[alone] / entries)[entries < 0])
        return x

    def without_pins(self, first: int) -> tuple[Self, NDArray[Any], Vector]:
        """Takes out the equations from `first` on, each of one variable. Gives their columns and values."""
        A = sparse.csr_array(self.A)
        pins, kept = sparse.coo_array(A[first : self.zero]), np.r_[:first, self.zero : len(self.b)]
        pins.eliminate_zeros()
        rest = replace(self, A=A[kept], b=self.b[kept], zero=first)
        return rest, pins.col, self.b[first + pins.row] / pins.data

    def completed(self, columns: NDArray[Any], values: Vector, given: CheckSettings) -> Vector:
        """These values, with the best of the other variables. A constraint that they break may stay so."""
        x, is_added = np.zeros(len(self.c)), np.ones(len(self.c), dtype=bool)
        x[columns], is_added[columns] = values, False
        if not is_added.any():
            return x
        settings: Settings = {"tol": _ADDED_TOLERANCE, "reach": 1, "time_limit": given.get("time_limit")}
        prices = np.abs(solve(self.model("f64"), {**settings, "tol": 1e-4}).multipliers)
        # A row or a cone of the given variables alone says nothing of the others.
        A = sparse.csr_array(self.A)
        sizes = [1] * (self.zero + self.nonnegative) + self.second_order
        sizes += [order * (order + 1) // 2 for order in self.semidefinite] + [3] * (
            self.exponential + len(self.power)
        )
        block = np.repeat(np.arange(len(sizes)), sizes)
        is_kept = np.bincount(block, abs(A) @ is_added.astype(float), len(sizes)) > 0
        ends = np.cumsum(
            [self.zero, self.nonnegative, len(self.second_order), len(self.semidefinite), self.exponential]
        )
        zero, nonnegative, second_order, semidefinite, exponential, power = np.split(is_kept, ends)
        # An inequality gives way at a price above its multiplier, so that it does so only where it has to.
        soft, rows = np.flatnonzero(nonnegative) + self.zero, is_kept[block]
        give = sparse.csr_array(
            (-np.ones(soft.size), (soft, np.arange(soft.size))), shape=(len(self.b), soft.size)
        )
        padding = sparse.csr_array((soft.size, soft.size))
        elastic = ConeData(
            None if self.Q is None else sparse.block_diag([self.Q, padding], format="csr"),
            np.r_[self.c, 2 * prices[soft] + (prices.max(initial=0) or 1)],
            sparse.hstack([A, give], format="csr")[rows],
            self.b[rows],
            int(zero.sum()),
            soft.size,
            list(compress(self.second_order, second_order)),
            list(compress(self.semidefinite, semidefinite)),
            int(exponential.sum()),
            list(compress(self.power, power)),
        )
        lower = np.r_[np.where(is_added, -np.inf, x), np.zeros(soft.size)]
        upper = np.r_[np.where(is_added, np.inf, x), np.full(soft.size, np.inf)]
        return solve(elastic.model("f64", (lower, upper)), settings).x[: x.size]
