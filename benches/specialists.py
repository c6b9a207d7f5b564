#!/usr/bin/env python3
"""Races `ipalm solve` against scikit-learn and adelie on generated lassos, and prints a Markdown table of seconds.

    pip install adelie scikit-learn
    OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 benches/specialists.py target/release/ipalm

ipalm stops on its certificate at 1e-6. A peer gets the loosest of its tolerances that turns out to be as accurate at
every weight, and needs no certificate. Each time is the least of three, on one thread and without reading the file.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import adelie
import numpy as np
import scipy.sparse
from sklearn.datasets import dump_svmlight_file
from sklearn.linear_model import lasso_path

Array = Any
Peer = Callable[[Array, Array, Array, float], Array]
ACCURACY = 1e-6


def data_sets(random: np.random.Generator) -> Iterator[tuple[str, Array]]:
    for rows, columns in [(20_000, 100), (500, 5_000)]:
        noise = random.normal(size=(rows, columns + 1))
        yield (f"dense, {rows:,} × {columns:,}", np.asfortranarray(noise[:, 1:] + noise[:, :-1]))
    yield (
        "sparse, 2,000 × 20,000",
        scipy.sparse.random(2_000, 20_000, 0.0025, format="csc", random_state=random),
    )


def by_scikit_learn(matrix: Array, targets: Array, weights: Array, tolerance: float) -> Array:
    return lasso_path(matrix, targets, alphas=weights / len(targets), tol=tolerance, max_iter=100_000)[1].T


def by_adelie(matrix: Array, targets: Array, weights: Array, tolerance: float) -> Array:
    design = adelie.matrix.sparse(matrix) if scipy.sparse.issparse(matrix) else matrix
    options = {"intercept": False, "early_exit": False, "progress_bar": False, "tol": tolerance**2}
    fit = adelie.grpnet(design, adelie.glm.gaussian(targets), lmda_path=weights / len(targets), **options)
    return fit.betas.toarray()


def time_peer(peer: Peer, matrix: Array, targets: Array, weights: Array, optima: Array) -> str:
    for tolerance in 10.0 ** -np.arange(2, 10):
        times = []
        for _ in range(3):
            began = time.perf_counter()
            points = peer(matrix, targets, weights, tolerance)
            times.append(time.perf_counter() - began)
            objectives = ((points @ matrix.T - targets) ** 2).sum(1) / 2 + weights * np.abs(points).sum(1)
            if (objectives > (1 + ACCURACY) * optima).any():
                break
        else:
            return f"{min(times):.2g}"
    return "off"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("ipalm", help="the program, built with --release")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    random = np.random.default_rng(args.seed)
    warnings.simplefilter("ignore")
    print("| Data | Weights | ipalm | scikit-learn | adelie |\n|---|---:|---:|---:|---:|")
    for name, matrix in data_sets(random):
        rows, columns = matrix.shape
        targets = matrix @ (random.normal(size=columns) * (random.random(columns) < 50 / columns))
        targets += 0.3 * targets.std() * random.normal(size=rows)
        least = np.abs(matrix.T @ targets).max() / 100
        with tempfile.TemporaryDirectory() as folder:
            file = str(Path(folder) / "data.svm")
            dump_svmlight_file(matrix, targets, file, zero_based=False)
            for path in ([], ["--path=100"]):
                command = [
                    args.ipalm,
                    "solve",
                    file,
                    "--model=lasso",
                    f"--l1={least}",
                    "--threads=1",
                    "--json",
                    *path,
                ]
                answers = [json.loads(subprocess.check_output(command)) for _ in range(3)]
                points = answers[0].get("path") or [{"l1": least, "objective": answers[0]["objective"]}]
                weights, optima = (np.array([point[key] for point in points]) for key in ("l1", "objective"))
                theirs = [
                    time_peer(peer, matrix, targets, weights, optima) for peer in (by_scikit_learn, by_adelie)
                ]
                ours = min(answer["seconds"] for answer in answers)
                print(f"| {name} | {len(weights)} | {ours:.2g} |", " | ".join(theirs), "|", flush=True)


if __name__ == "__main__":
    main()
