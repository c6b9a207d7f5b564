"""A cone program as CVXPY hands it to a solver."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from . import _ipalm
from ._arrays import Vector, vector
from ._check import CheckSettings
from ._models import cone_model
from ._solution import Settings, solve

_ADDED_TOLERANCE = 1e-10
"""The variables that CVXPY adds must not cost an answer its digits."""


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
        return cone_model(float, (self.Q, self.c), (self.A, self.b), bounds, cones, triples)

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
