"""Test a conjecture about the method, get a counter-example, and prove what is true instead."""

import ipalm

# An exact step never moves away from a solution. Does a step that is inexact, but lowers its subproblem?
STEP = """
statement descent-is-enough
parameter β > 0
vector y, x
multiplier λ
subproblem H = (y, λ, β)
point start = H at y
point now = H at x
point best = minimum of H
point star = solution
assume descent: now.value <= start.value
let before = |y - star.x|^2 + |λ - star.multiplier|^2
let after = |x - star.x|^2 + |now.multiplier - star.multiplier|^2
"""

(conjecture,) = ipalm.prove(STEP + "show after <= before")
assert conjecture.counter_example is not None
print(conjecture.verdict, "-", conjecture.counter_example["evidence"])
print(conjecture.counter_example["instance"])

# It can move away, but only as far as its gap pays for.
(repaired,) = ipalm.prove(STEP + "show after <= 2*before + 4/β*(now.value - best.value)")
print(repaired.verdict, repaired.certificate, sep="\n")
assert repaired.verdict == "proved"
