"""Recover a matrix of low rank from some of its entries, and from entries of which some are grossly wrong."""

import numpy as np
import scipy.sparse

import ipalm
from ipalm.function import L1, Interval, NuclearNorm, Shifted

SIDE = 30
random = np.random.default_rng(0)
planted = (random.normal(size=(SIDE, 2)) @ random.normal(size=(2, SIDE))).ravel()
entries = scipy.sparse.eye(SIDE * SIDE, format="csr")


def low_rank() -> ipalm.ProblemBuilder:
    return ipalm.Problem.builder(SIDE * SIDE).regularizer(NuclearNorm(1, (SIDE, SIDE)))


seen = random.random(SIDE * SIDE) < 0.6
completion = low_rank().constraint(entries[seen], Interval.equal_to(planted[seen]))

spoilt = planted + 10 * random.normal(size=SIDE * SIDE) * (random.random(SIDE * SIDE) < 0.05)
robust_pca = low_rank().loss(entries, Shifted(L1(SIDE**-0.5), spoilt))

for name, builder in {"completion": completion, "robust PCA": robust_pca}.items():
    solution = builder.build().solve()
    error = np.linalg.norm(solution.x - planted) / np.linalg.norm(planted)
    print(f"{name}: {solution.status}, off by {error:.0e}, after {solution.work['proxes']} SVDs")
    assert solution.status.endswith("optimal") and error < 1e-4
