#!/usr/bin/env python3
"""Times warm solves against cold ones, through CVXPY, where each solve changes the data by 1%.

    pip install "./python[cvxpy]"
    benches/warm.py

The times are the solver's own, on one thread, so CVXPY's modelling does not count.
"""

from __future__ import annotations

import statistics
from collections.abc import Callable

import cvxpy as cp
import numpy as np
from ipalm.cvxpy import IPALM

SOLVES = 50
Loop = tuple[cp.Problem, cp.Parameter]


def predictive_control(random: np.random.Generator) -> Loop:
    """A stable plant of 12 states and 4 bounded inputs, over 30 steps. Its first state changes."""
    plant, drive = random.normal(size=(12, 12)), random.normal(size=(12, 4))
    plant *= 0.98 / max(abs(np.linalg.eigvals(plant)))
    x, u = cp.Variable((12, 31)), cp.Variable((4, 30))
    start = cp.Parameter(12, value=2 * random.normal(size=12))
    rules = [x[:, 0] == start, x[:, 1:] == plant @ x[:, :-1] + drive @ u, u <= 0.3, u >= -0.3]
    return cp.Problem(cp.Minimize(cp.sum_squares(x) + 0.1 * cp.sum_squares(u)), rules), start


def frontier(random: np.random.Generator, is_limited: bool) -> Loop:
    """500 assets with 20 factors. The price of risk changes, or the limit on it."""
    loadings, own = random.normal(size=(20, 500)) / 10, random.uniform(0.05, 0.3, 500)
    weights, level = cp.Variable(500), cp.Parameter(nonneg=True, value=0.05 if is_limited else 10.0)
    gain = random.uniform(0, 0.2, 500) @ weights
    risk = cp.hstack([loadings @ weights, cp.multiply(own, weights)])
    rules = [cp.sum(weights) == 1, weights >= 0]
    if is_limited:
        return cp.Problem(cp.Maximize(gain), [*rules, cp.norm(risk) <= level]), level
    return cp.Problem(cp.Maximize(gain - level * cp.sum_squares(risk)), rules), level


def seconds(new: Callable[[np.random.Generator], Loop], is_warm: bool) -> list[float]:
    random = np.random.default_rng(0)
    problem, parameter = new(random)
    times = []
    for _ in range(SOLVES + 1):
        problem.solve(solver=IPALM(), warm_start=is_warm, threads=1)
        assert problem.status == cp.OPTIMAL
        times.append(problem.solver_stats.solve_time)
        parameter.value = parameter.value * (1 + random.choice([-0.01, 0.01], parameter.shape))
    return times[1:]


LOOPS: dict[str, Callable[[np.random.Generator], Loop]] = {
    "predictive control": predictive_control,
    "frontier, by the price of risk": lambda random: frontier(random, False),
    "frontier, by a limit on risk": lambda random: frontier(random, True),
}

if __name__ == "__main__":
    print("| Loop | Cold | Warm | Warm over cold |\n|---|---:|---:|---:|")
    for name, loop in LOOPS.items():
        cold, warm = seconds(loop, False), seconds(loop, True)
        share = statistics.median(w / c for w, c in zip(warm, cold, strict=True))
        cells = [f"{1000 * statistics.median(own):.1f} ms" for own in (cold, warm)]
        print(f"| {name} | {cells[0]} | {cells[1]} | {share:.2f} |")
