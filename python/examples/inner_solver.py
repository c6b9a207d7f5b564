"""Gate a new inner solver on the theory, measure its exponent, and solve with it."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import ipalm
from ipalm.function import L1, AbsoluteDeviation

Vector = NDArray[np.float64]


class Restarted(ipalm.InnerSolver):
    """Nesterov's method with two sequences, started afresh after each period."""

    def period(self, subproblem: ipalm.Subproblem) -> int:
        # k steps leave 4L/(μk²) of the gap at most.
        return max(1, math.ceil(math.sqrt(8 * subproblem.smoothness / subproblem.strong_convexity)))

    def iterates(self, subproblem: ipalm.Subproblem, x: Vector, random: ipalm.Random) -> Iterator[Vector]:
        smoothness = subproblem.smoothness
        while True:
            z = x
            for k in range(self.period(subproblem)):
                share = 2 / (k + 2)
                z = subproblem.prox_step(z, subproblem.gradient(x + share * (z - x)), share * smoothness)
                x = x + share * (z - x)
                yield x


ipalm.kit.inner_solver(Restarted()).assert_holds()

# On a strongly convex problem the period grows as 1/√β, so Theorem 2 predicts work of 1/√ε.
findings = ipalm.kit.complexity(Restarted(), predicted=0.5, strongly_convex=True)
print(findings)
assert findings.fits[0]["verdict"] == "attained"

deviations = AbsoluteDeviation([1, 2, 7, 8, 100])
problem = ipalm.Problem.builder(1).regularizer(L1(0.1)).loss(np.ones((5, 1)), deviations).build()
solution = problem.solve(inner=Restarted())
print(f"the median is {solution.x[0]:.4f}, after {solution.inner_iterations} iterations")
assert solution.status == "optimal" and abs(solution.x[0] - 7) < 1e-3
