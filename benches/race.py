#!/usr/bin/env python3
"""Races `ipalm solve` against other solvers and prints a Markdown table of seconds.

    pip install cvxpy highspy piqp scikit-learn
    benches/race.py target/release/ipalm                               # generated data
    benches/race.py target/release/ipalm w4a --model svm --l1 1e-4     # a LIBSVM file
    benches/race.py target/release/ipalm afiro.mps                     # a linear program, against HiGHS
    benches/race.py target/release/ipalm theta3.dat-s --peers CSDP     # a semidefinite one, with `csdp` installed

A peer's time is the one that it reports, so neither reading nor CVXPY's modelling counts, but for CSDP's. It counts only if the
peer's objective is within ten times the tolerance of ipalm's certified one.
"""

from __future__ import annotations

import argparse
import json
import multiprocessing
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from sklearn.datasets import dump_svmlight_file, load_svmlight_file
from sklearn.preprocessing import normalize

MODELS = ("lad", "basis-pursuit", "fused-lasso", "svm")
# The dual linear program is far smaller than the primal where rows outnumber columns.
PEERS = ("HIGHS", "HIGHS-dual", "PIQP", "CLARABEL", "SCS", "CSDP")
MODELLING_SECONDS = 4.0


@dataclass(frozen=True)
class Race:
    file: Path
    model: str | None
    l1: float = 0.01
    tv: float = 0.01
    normalize_rows: bool = False

    def flags(self) -> list[str]:
        if self.model is None:
            return []
        flags = ["--model", self.model] + ["--normalize-rows"] * self.normalize_rows
        if self.model != "basis-pursuit":
            flags += ["--l1", str(self.l1)]
        return flags + ["--tv", str(self.tv)] * (self.model == "fused-lasso")


def generated(folder: Path, seed: int) -> list[Race]:
    """A tall, a wide and a large data set, each with a sparse planted model."""
    random = np.random.default_rng(seed)
    races = []
    for name, rows, columns, entries, support, models in [
        ("tall", 20_000, 200, 12, 40, ("svm", "lad")),
        ("wide", 500, 10_000, 80, 40, MODELS[:3]),
        ("large", 3_000, 12_000, 20, 600, ("svm", "lad")),
    ]:
        matrix = scipy.sparse.random(rows, columns, entries / columns, format="csr", random_state=random)
        planted = random.normal(size=columns) * (random.random(columns) < support / columns)
        targets = matrix @ planted + 0.3 * random.normal(size=rows)
        for model in models:
            file = folder / f"{name}-{model}.svm"
            dump_svmlight_file(
                matrix, np.sign(targets) if model == "svm" else targets, str(file), zero_based=False
            )
            races.append(Race(file, model, l1=1 / rows if model == "svm" else 0.01))
    return races


def formulate(race: Race, dual: bool) -> Any:
    import cvxpy as cp

    matrix, targets = load_svmlight_file(str(race.file))
    matrix = normalize(matrix) if race.normalize_rows else matrix
    rows, columns = matrix.shape
    x, y = (cp.Variable(columns), cp.Variable(rows, bounds=[0 if race.model == "svm" else -1, 1]))
    if race.model == "svm":
        labels = np.where(targets == targets.max(), 1.0, -1.0)
        signed, bound = scipy.sparse.diags(labels) @ matrix, rows * race.l1
        if dual:
            pulls = cp.Variable(columns, bounds=[-bound, bound])
            return cp.Problem(cp.Maximize(cp.sum(y)), [signed.T @ y == pulls, labels @ y == 0]), 1 / rows
        hinge = cp.sum(cp.pos(1 - signed @ x + labels * cp.Variable()))
        return cp.Problem(cp.Minimize(bound * cp.norm1(x) + hinge)), 1 / rows
    if race.model == "lad" and dual:
        return cp.Problem(
            cp.Maximize(targets @ y), [matrix.T @ y == cp.Variable(columns, bounds=[-race.l1, race.l1])]
        ), 1
    if dual:
        return None, 1
    if race.model == "basis-pursuit":
        return cp.Problem(cp.Minimize(cp.norm1(x)), [matrix @ x == targets]), 1
    if race.model == "lad":
        return cp.Problem(cp.Minimize(cp.norm1(matrix @ x - targets) + race.l1 * cp.norm1(x))), 1
    penalties = race.l1 * cp.norm1(x) + race.tv * cp.norm1(cp.diff(x))
    return cp.Problem(cp.Minimize(cp.sum_squares(matrix @ x - targets) / 2 + penalties)), 1


def solve_with_peer(race: Race, peer: str, tolerance: float, pipe: Connection) -> None:
    """Sends (seconds, objective), or None where the peer does not apply or fails."""
    if peer == "CSDP":
        began = time.perf_counter()
        printed = subprocess.run(["csdp", race.file], capture_output=True, text=True, check=False).stdout
        found = re.search(r"Dual objective value: (\S+)", printed)
        return pipe.send(found and (time.perf_counter() - began, float(found[1])))
    if race.model is None:
        import highspy

        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(race.file))
        began = highs.getRunTime()
        highs.run()
        return pipe.send((highs.getRunTime() - began, highs.getObjectiveValue()))
    import cvxpy as cp

    problem, unit = formulate(race, peer.endswith("-dual"))
    options = {
        "PIQP": {"eps_abs": tolerance, "eps_rel": tolerance, "compute_timings": True},
        "CLARABEL": {"tol_gap_abs": tolerance, "tol_gap_rel": tolerance, "tol_feas": tolerance},
        "SCS": {"eps_abs": tolerance, "eps_rel": tolerance},
    }.get(peer, {})
    if problem is None:
        return pipe.send(None)
    try:
        problem.solve(solver=peer.removesuffix("-dual"), **options)
    except cp.SolverError:
        return pipe.send(None)
    stats = problem.solver_stats
    return pipe.send((stats.solve_time + (stats.setup_time or 0), unit * problem.objective.value))


def time_peer(race: Race, peer: str, optimum: float, args: argparse.Namespace) -> str:
    only = "CSDP" if race.file.suffix == ".dat-s" else "HIGHS" if race.model is None else None
    if peer != only and (only or peer == "CSDP"):
        return ""
    # A process of its own can be stopped at the limit, whatever the peer does.
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.Process(target=solve_with_peer, args=(race, peer, args.tol, theirs))
    child.start()
    theirs.close()
    try:
        if not ours.poll(args.limit + MODELLING_SECONDS):
            return f"> {args.limit:g}"
        answer = ours.recv()
    except EOFError:
        return "failed"
    finally:
        child.kill()
        child.join()
    if answer is None:
        return ""
    seconds, objective = answer
    return (
        f"{seconds:.3g}"
        if abs(objective - optimum) <= 10 * args.tol * abs(optimum)
        else f"off ({seconds:.3g})"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("ipalm", help="the program, built with --release")
    parser.add_argument(
        "files", nargs="*", type=Path, help="LIBSVM files with --model, MPS files or SDPA files"
    )
    parser.add_argument("--model", choices=MODELS)
    parser.add_argument("--l1", type=float, default=0.01)
    parser.add_argument("--tv", type=float, default=0.01)
    parser.add_argument("--normalize-rows", action="store_true")
    parser.add_argument("--tol", type=float, default=1e-6)
    parser.add_argument("--limit", type=float, default=20, help="seconds for each solver")
    parser.add_argument("--peers", nargs="*", default=PEERS[:-1], choices=PEERS)
    parser.add_argument("--seed", type=int, default=0, help="of the generated data")
    args = parser.parse_args()

    print("|", " | ".join(["Problem", "ipalm", *args.peers]), "|\n|---|---:|" + "---:|" * len(args.peers))
    with tempfile.TemporaryDirectory() as folder:
        given = [Race(file, args.model, args.l1, args.tv, args.normalize_rows) for file in args.files]
        for race in given or generated(Path(folder), args.seed):
            limits = ["--tol", str(args.tol), "--time-limit", str(args.limit), "--threads", "1"]
            command = [args.ipalm, "solve", str(race.file), "--json", *race.flags(), *limits]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            if not done.stdout:
                raise SystemExit(done.stderr.strip())
            answer = json.loads(done.stdout)
            ours = f"{answer['seconds']:.3g}" if answer["status"].endswith("optimal") else answer["status"]
            ours += " (almost)" * (answer["status"] == "almost_optimal")
            theirs = [time_peer(race, peer, answer["objective"], args) for peer in args.peers]
            print(f"| {race.file.name} {race.model or ''} |", " | ".join([ours, *theirs]), "|", flush=True)


if __name__ == "__main__":
    main()
