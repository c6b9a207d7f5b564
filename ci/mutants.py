#!/usr/bin/env python3
"""Counts how many of a seeded random sample of cargo-mutants' changes `ipalm verify` alone catches.

It prints a table of each mutant and the cheapest claim that fails on it. A mutant meets only the claims that reach it.
"""

import argparse
import json
import os
import random
import re
import signal
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from switches import ROOT, Switch, build, complaint, run, switch, verify

FOLDERS = ("linalg", "problem", "inner", "outer", "certificate", "presolve", "finish", "polish", "solver")
# Sample problems, which only unit tests compile.
FOR_TESTS = ("tests.rs", "samples.rs", "mixed.rs", "scripted.rs")


@dataclass(frozen=True)
class Check:
    claim: str
    precision: str
    seconds: float
    reaches: frozenset[int]
    report: str


def locate(number: int, listed: dict[str, Any]) -> Switch | None:
    lines = (ROOT / listed["file"]).read_text("utf-8").split("\n")

    def offset(place: dict[str, int]) -> int:
        return sum(len(line) + 1 for line in lines[: place["line"] - 1]) + place["column"] - 1

    changed = range(offset(listed["span"]["start"]), offset(listed["span"]["end"]))
    return switch(number, listed["name"], listed["file"], changed, listed["replacement"])


def draw(seed: int, files: list[str], count: int) -> list[Switch]:
    """A sample of the mutants of these files. One outside a function has no body to copy, and is left out."""
    listing = run("cargo", "mutants", "--list", "--json", *(f"--file={file}" for file in files))
    if listing.returncode:
        sys.exit(f"cargo-mutants is needed (cargo install cargo-mutants --locked):\n{listing.stderr}")
    population = [m for m in json.loads(listing.stdout or "[]") if m["function"] and not m["file"].endswith(FOR_TESTS)]
    if not population:
        sys.exit(f"there is nothing to mutate in {' '.join(files)}")
    print(f"drawing from {len(population)} mutants with seed {seed}", file=sys.stderr)
    population.sort(key=lambda listed: listed["name"])
    random.Random(seed).shuffle(population)
    return [found for number, listed in enumerate(population[:count]) if (found := locate(number, listed))]


def survey(program: str, precisions: str, pool: ThreadPoolExecutor) -> list[Check]:
    """Runs each claim with no mutant on, to learn what it reaches and costs. Those in f64 come first."""

    def check(claim: str, precision: str) -> Check:
        result = verify(program, [claim, "--float", precision], 600, None)
        if result.returncode:
            sys.exit(f"{claim} fails in {precision} without any mutant")
        reached = frozenset(map(int, re.findall(r"reached fault (\d+);", result.stderr)))
        return Check(claim, precision, float(result.stderr.split()[-1]), reached, result.stdout)

    listing = run(program, "verify", "--trials", "1", "--float", precisions, "--json").stdout
    pending = [pool.submit(check, claim["id"], claim["float"]) for claim in json.loads(listing)["claims"]]
    return sorted((each.result() for each in pending), key=lambda check: (check.precision != "f64", check.seconds))


def catcher(program: str, checks: list[Check], number: int) -> str:
    """The first claim that fails, and how. One that needs ten times its usual processor time counts as hanging."""
    outcome = "unreached"
    for check in (check for check in checks if number in check.reaches):
        result = verify(program, [check.claim, "--float", check.precision], round(10 * check.seconds) + 5, number)
        if found := complaint(result):
            return f"{check.claim}\t{check.precision}\t{found}"
        if outcome != "survived":
            outcome = "changed no figure" if result.stdout == check.report else "survived"
    return f"\t\t{outcome}"


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", default=[f"src/{folder}/**" for folder in FOLDERS], help="globs to mutate")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=100, help="the size of the sample")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="mutants to test at once")
    parser.add_argument("--float", default="f64,f32,f128", help="the precisions, separated by commas")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(arguments.jobs) as pool:
        mutants, program = build(draw(arguments.seed, arguments.files, 3 * arguments.count), arguments.count, folder)
        checks, caught = survey(program, arguments.float, pool), 0
        print("mutant\tclaim\tfloat\toutcome")
        for mutant, found in zip(mutants, pool.map(lambda m: catcher(program, checks, m.number), mutants), strict=True):
            print(f"{mutant.name}\t{found}", flush=True)
            caught += not found.startswith("\t")
    print(f"{caught} of {len(mutants)} caught; read the others to see which change behaviour", file=sys.stderr)
    return caught >= 0.85 * len(mutants)


if __name__ == "__main__":
    # Leaving by an exception restores the tree.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("stopped"))
    sys.exit(not main())
