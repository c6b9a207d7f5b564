#!/usr/bin/env python3
"""Counts what the default solve spends on problems with a dear proximal map or an operator, beside a tuned specialist.

    pip install ./python && benches/operators.py

Each method's count is the first at which its point is within the accuracy of a reference solution's objective, and as
feasible. The specialist gets the best step of a grid, and ipalm gets no tuning.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import ipalm
import numpy as np
import scipy.sparse
from ipalm import Vector
from ipalm.function import L1, GroupNorm, Interval, LeastSquares, NuclearNorm, Shifted
from scipy.sparse.linalg import LinearOperator

MOST_ITERATIONS = 3000


@dataclass
class Case:
    name: str
    problem: ipalm.Problem
    accuracy: float
    specialist: Callable[[float], Iterator[Vector]]
    """Its points, for a step."""
    unit: int
    """What one of its iterations costs."""
    spent: Callable[[ipalm.Step], tuple[int, int]]
    """By the method, and with the judge's."""
    size: float = 1.0
    """Of the constraints' targets."""


class CountedNuclearNorm(ipalm.Proximable):
    """Counts each call that needs singular values."""

    def __init__(self, side: int) -> None:
        self.side, self.norm, self.calls = side, NuclearNorm(1, (side, side)), 0

    def value(self, x: Vector) -> float:
        self.calls += 1
        return self.norm.value(x)

    def prox(self, x: Vector, step: float) -> Vector:
        self.calls += 1
        return self.norm.prox(x, step)

    def project_dual(self, y: Vector) -> Vector:
        return y - self.prox(y, 1)

    def conjugate_prox(self, y: Vector, step: float) -> Vector:
        return self.project_dual(y)

    def conjugate(self, y: Vector) -> float:
        return 0

    def lipschitz(self, dimension: int) -> float:
        return self.side**0.5


def admm(side: int, other_prox: Callable[[Vector, float], Vector]) -> Callable[[float], Iterator[Vector]]:
    """For the nuclear norm plus a function with this proximal map."""

    def points(step: float) -> Iterator[Vector]:
        z, dual = np.zeros(side * side), np.zeros(side * side)
        while True:
            left, values, right = np.linalg.svd((z - dual).reshape(side, side))
            x = ((left * np.maximum(values - step, 0)) @ right).ravel()
            z = other_prox(x + dual, step)
            dual += x - z
            yield x

    return points


def low_rank(side: int, rank: int, noise: float, random: np.random.Generator) -> list[Case]:
    planted = (random.normal(size=(side, rank)) @ random.normal(size=(rank, side))).ravel()
    planted += noise * random.normal(size=planted.size)
    seen, entries = random.random(planted.size) < 0.5, scipy.sparse.eye(planted.size, format="csr")
    spoilt = planted + 10 * random.normal(size=planted.size) * (random.random(planted.size) < 0.05)
    weight, label = side**-0.5, f"{side} × {side}, rank {rank}" + ", with noise" * (noise > 0)

    norms = CountedNuclearNorm(side), CountedNuclearNorm(side)
    first, second = (ipalm.Problem.builder(planted.size).regularizer(norm) for norm in norms)

    def svds(k: int) -> Callable[[ipalm.Step], tuple[int, int]]:
        return lambda step: (step.work["proxes"], norms[k].calls)

    completion = first.constraint(entries[seen], Interval.equal_to(planted[seen])).build()
    robust = second.loss(entries, Shifted(L1(weight), spoilt)).build()
    pin = admm(side, lambda v, _: np.where(seen, planted, v))
    shrink = admm(side, lambda v, step: v - (v - spoilt).clip(-step * weight, step * weight))
    return [
        Case(f"completion, {label}", completion, 1e-5, pin, 1, svds(0), float(np.linalg.norm(planted[seen]))),
        Case(f"robust PCA, {label}", robust, 1e-5, shrink, 1, svds(1)),
    ]


def deblurring(side: int, width: float, weight: float, random: np.random.Generator) -> Case:
    rows, columns = np.indices((side, side)) / side
    discs = (np.hypot(rows - a, columns - b) < c / 3 for a, b, c in random.random((8, 3)))
    picture, pixels = (sum(random.random() * disc for disc in discs) / 2).clip(0, 1).ravel(), side * side
    frequencies = np.hypot(np.fft.fftfreq(side)[:, None], np.fft.rfftfreq(side))
    response, calls = np.exp(-2 * (np.pi * width * frequencies) ** 2), [0]

    def blurred(x: Vector) -> Vector:
        calls[0] += 1
        return np.fft.irfft2(response * np.fft.rfft2(x.reshape(side, side))).ravel()

    noisy = blurred(picture) + 0.01 * random.normal(size=pixels)
    same = scipy.sparse.eye(side)
    across = scipy.sparse.eye(side, k=1) + scipy.sparse.eye(side, k=1 - side) - same
    differences = scipy.sparse.vstack([scipy.sparse.kron(across, same), scipy.sparse.kron(same, across)]).tocsr()

    def chambolle_pock(step: float) -> Iterator[Vector]:
        x, ahead, misfit, slopes = np.zeros(pixels), np.zeros(pixels), np.zeros(pixels), np.zeros((2, pixels))
        dual_step = 1 / (9 * step)
        while True:
            misfit = (misfit + dual_step * (blurred(ahead) - noisy)) / (1 + dual_step)
            slopes += dual_step * (differences @ ahead).reshape(2, pixels)
            slopes /= np.maximum(np.hypot(*slopes) / weight, 1)
            move = -step * (blurred(misfit) + differences.T @ slopes.ravel())
            x, ahead = x + move, x + 2 * move
            yield x

    blur = LinearOperator((pixels, pixels), matvec=blurred, rmatvec=blurred, dtype=float)
    builder = ipalm.Problem.builder(pixels).smooth(LeastSquares(blur, noisy))
    problem = builder.loss(differences, GroupNorm.plain(weight, np.tile(np.arange(pixels), 2))).build()
    name = f"deblurring, {side} × {side}, width {width:g}, weight {weight:g}"
    return Case(name, problem, 1e-3, chambolle_pock, 2, lambda step: (2 * step.work["gradients"], calls[0]))


def race(case: Case) -> tuple[tuple[int, int] | None, int]:
    """What ipalm spends, and what the specialist does."""
    steps: list[tuple[tuple[int, int], ipalm.Step]] = []
    optimum = case.problem.solve(
        tol=case.accuracy / 30, time_limit=15, callback=lambda step: steps.append((case.spent(step), step))
    ).objective

    def is_near(x: Vector) -> bool:
        miss = abs(case.problem.objective(x) - optimum) / optimum
        return max(miss, case.problem.infeasibility(x) / case.size) <= case.accuracy

    best = MOST_ITERATIONS
    for step in sorted(2.0 ** np.arange(-4, 9), key=lambda step: abs(np.log(step / 4))):
        best = next((k for k, x in enumerate(islice(case.specialist(step), best), 1) if is_near(x)), best)
    return next((spent for spent, step in steps if is_near(step.x)), None), case.unit * best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=0, help="of the generated data")
    random = np.random.default_rng(parser.parse_args().seed)
    cases = [*low_rank(60, 3, 0, random), *low_rank(100, 8, 0.1, random)]
    cases += [deblurring(128, 2, 0.002, random), deblurring(128, 1, 0.01, random)]
    print("| Problem | Accuracy | Specialist | ipalm's method | With its judge |\n|---|---:|---:|---:|---:|")
    for case in cases:
        ours, theirs = race(case)
        counts = " | ".join(f"{count} ({count / theirs:.1f})" for count in ours) if ours else "not reached |"
        print(f"| {case.name} | {case.accuracy:g} | {theirs} | {counts} |", flush=True)


if __name__ == "__main__":
    main()
