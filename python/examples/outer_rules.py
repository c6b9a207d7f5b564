"""Two outer rules from the literature: each is proved, run, checked and measured."""

from pathlib import Path

import numpy as np

import ipalm
from ipalm.function import L1, Interval

STATEMENTS = Path(__file__).parents[2] / "fixtures" / "statements"


class OverRelaxed(ipalm.OuterRule):
    """The centre moves γ times the way to the step's point."""

    def __init__(self, gamma: float) -> None:
        self.gamma = gamma

    def beta(self, s: int) -> float:
        return 0.1

    def is_done(self, inner: ipalm.InnerState) -> bool:
        return 2 * inner.gap <= 0.01 * inner.beta * inner.step_squared

    def next_center(self, step: ipalm.OuterStep) -> ipalm.Vector:
        return step.center + self.gamma * (step.point - step.center)


class Halpern(OverRelaxed):
    """The reflected centre goes 1/(s + 2) of the way back to the first one."""

    def __init__(self) -> None:
        super().__init__(gamma=2)

    def next_center(self, step: ipalm.OuterStep) -> ipalm.Vector:
        if step.s == 0:
            self.anchor = step.center
        return (self.anchor + (step.s + 1) * super().next_center(step)) / (step.s + 2)


random = np.random.default_rng(0)
A = random.normal(size=(20, 50)) / 20**0.5
b = A[:, :4] @ random.normal(size=4)
problem = ipalm.Problem.builder(50).regularizer(L1(1)).constraint(A, Interval.equal_to(b)).build()

# The error falls as 1/N: that of the mean of N over-relaxed steps, and that of Halpern's last step.
for name, rule, mean in [("over-relaxed", OverRelaxed(1.5), True), ("halpern", Halpern(), False)]:
    (decision,) = ipalm.prove(STATEMENTS / f"{name}.statement")
    solution = problem.solve(outer=rule, tol=1e-3)
    verdicts = ipalm.kit.outer_rule(rule, trials=20)
    findings = ipalm.kit.complexity(predicted=1, outer=rule, mean=mean, decades=2)
    print(name, decision.verdict, solution.status, solution.work, verdicts, findings, sep="\n")
    assert decision.verdict == "proved" and solution.status == "optimal" and verdicts.holds and findings.holds

assert not ipalm.kit.outer_rule(OverRelaxed(2.5), trials=20).holds
