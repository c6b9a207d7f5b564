"""Total-variation deblurring, under Gaussian and under Poisson noise. The blur is two FFTs, and no matrix."""

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator

import ipalm
from ipalm.function import GroupNorm, Interval, LeastSquares, Poisson

SIDE = 32
PIXELS = SIDE * SIDE
random = np.random.default_rng(0)
rows, columns = np.indices((SIDE, SIDE)) / SIDE
picture = (0.1 + 0.8 * (np.hypot(rows - 0.4, columns - 0.4) < 0.25) + 0.1 * (rows > 0.7)).ravel()

frequencies = np.hypot(np.fft.fftfreq(SIDE)[:, None], np.fft.rfftfreq(SIDE))
response = np.exp(-2 * (np.pi * 1.5 * frequencies) ** 2)


def blurred(x: ipalm.Vector) -> ipalm.Vector:
    return np.fft.irfft2(response * np.fft.rfft2(x.reshape(SIDE, SIDE))).ravel()


blur = LinearOperator((PIXELS, PIXELS), matvec=blurred, rmatvec=blurred)
ipalm.kit.operator(blur, trials=20).assert_holds()

step, same = scipy.sparse.eye(SIDE, k=1) + scipy.sparse.eye(SIDE, k=1 - SIDE), scipy.sparse.eye(SIDE)
differences = scipy.sparse.vstack(
    [scipy.sparse.kron(step - same, same), scipy.sparse.kron(same, step - same)]
)


def restored(builder: ipalm.ProblemBuilder, weight: float, seen: ipalm.Vector) -> None:
    """Adds the total variation, which is the length of each pixel's two differences, and solves."""
    variation = GroupNorm.plain(weight, np.tile(np.arange(PIXELS), 2))
    builder = builder.loss(differences, variation).regularizer(Interval(np.zeros(PIXELS), np.ones(PIXELS)))
    solution = builder.build().solve(tol=1e-3)
    before, after = np.linalg.norm(seen - picture), np.linalg.norm(solution.x - picture)
    print(f"{solution.status}: the error falls from {before:.2f} to {after:.2f}, with {solution.work}")
    assert solution.status.endswith("optimal") and after < 0.7 * before


noisy = blurred(picture) + 0.01 * random.normal(size=PIXELS)
restored(ipalm.Problem.builder(PIXELS).smooth(LeastSquares(blur, noisy)), 0.002, noisy)

PHOTONS = 500
counts = random.poisson(PHOTONS * blurred(picture))
restored(ipalm.Problem.builder(PIXELS).loss(blur, Poisson(counts / PHOTONS)), 0.01, counts / PHOTONS)
