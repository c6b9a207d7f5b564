#!/usr/bin/env python3
"""Races the default solve against Clarabel on generated CVXPY models, and prints a Markdown table of seconds.

    pip install "./python[cvxpy]" && benches/cones.py

Each time is the least of three that the solver reports, on one thread, so CVXPY's modelling does not count.
"""

from __future__ import annotations

import argparse
import statistics
import warnings
from collections.abc import Iterator
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse
from ipalm.cvxpy import IPALM


def models(random: np.random.Generator) -> Iterator[tuple[str, Any, list[Any]]]:
    """Each is a name, what to minimise, and the constraints."""
    flow, supply = cp.Variable((150, 150), nonneg=True), random.uniform(1, 2, 150)
    cost = cp.sum(cp.multiply(random.random((150, 150)), flow))
    yield ("linear: transport", cost, [cp.sum(flow, 0) == supply, cp.sum(flow, 1) == supply[::-1]])

    loadings, weights = (
        scipy.sparse.random(50, 3000, 0.3, random_state=random),
        cp.Variable(3000, nonneg=True),
    )
    risk = cp.hstack([loadings @ weights, cp.multiply(random.uniform(0.1, 0.5, 3000), weights)])
    gain, invested = random.random(3000) @ weights, cp.sum(weights) == 1
    yield "quadratic: portfolio", cp.sum_squares(risk) - gain, [invested]
    yield "second-order: limit on risk", -gain, [invested, cp.norm(risk) <= 0.5]

    noisy, image = (np.kron(random.random((6, 6)), np.ones((10, 10))), cp.Variable((60, 60)))
    noisy += 0.1 * random.normal(size=noisy.shape)
    yield ("second-order: denoising", cp.sum_squares(image - noisy) + 0.2 * cp.tv(image), [])

    data, x = random.normal(size=(1000, 40)), cp.Variable(40)
    targets = data @ random.normal(size=40) + 3 * random.normal(size=1000)
    yield (
        "exponential: logistic",
        cp.sum(cp.logistic(-cp.multiply(np.sign(targets), data @ x))) + cp.norm1(x),
        [],
    )
    yield ("power: 1.5-norm fit", cp.sum(cp.power(cp.abs(data @ x - targets), 1.5, approx=False)), [])

    chances, moments = cp.Variable(1000), data.T @ random.dirichlet(np.ones(1000))
    yield (
        "exponential: entropy",
        -cp.sum(cp.entr(chances)),
        [cp.sum(chances) == 1, data.T @ chances == moments],
    )

    rough, matrix = random.uniform(-1, 1, (40, 40)), cp.Variable((40, 40), PSD=True)
    yield (
        "semidefinite: correlation",
        cp.sum_squares(matrix - (rough + rough.T) / 2),
        [cp.diag(matrix) == 1],
    )


def seconds(problem: cp.Problem, **options: Any) -> float:
    times = []
    for _ in range(3):
        problem.solve(warm_start=False, **options)
        times.append(problem.solver_stats.solve_time)
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seed", type=int, default=0)
    warnings.simplefilter("ignore")
    print("| Model | ipalm | Clarabel | Status |\n|---|---:|---:|---|")
    ratios = []
    for name, objective, constraints in models(np.random.default_rng(parser.parse_args().seed)):
        ours, theirs = (cp.Problem(cp.Minimize(objective), constraints) for _ in range(2))
        times = (seconds(ours, solver=IPALM(), threads=1), seconds(theirs, solver="CLARABEL", max_threads=1))
        agree = abs(ours.value - theirs.value) <= 1e-5 * max(1, abs(theirs.value))
        print(
            f"| {name} | {times[0]:.2g} | {times[1]:.2g} | `{ours.status}`{'' if agree else ', and they differ'} |"
        )
        ratios.append(times[0] / times[1])
    print(f"\nipalm takes {statistics.geometric_mean(ratios):.2f} times as long, in the geometric mean.")


if __name__ == "__main__":
    main()
