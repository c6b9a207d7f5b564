#!/usr/bin/env python3
"""Measures the checks by breaking the solver. It edits the working tree, which must be clean, and restores it.

ci/mutate.py faults [WORD ...]                 each patch of ci/faults.toml must violate its claim
ci/mutate.py mutants [--seed N] [--count N]    a random sample of cargo-mutants' changes, snapshots off
"""

import argparse
import json
import os
import random
import re
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDERS = ["function", "problem", "inner", "outer"]
SUITE = ["--no-default-features", "--test", "suite"]


@dataclass(frozen=True)
class Fault:
    name: str
    claim: str
    file: str
    find: str
    replace: str

    def patched(self) -> str:
        pattern = r"\s*".join(map(re.escape, "".join(self.find.split())))
        source, places = re.subn(pattern, lambda _: self.replace, (ROOT / self.file).read_text("utf-8"))
        if places != 1:
            sys.exit(f"{self.file}: the text for '{self.name}' occurs {places} times, and must occur once")
        return source


def catalogue(words: list[str]) -> list[Fault]:
    entries = tomllib.loads((ROOT / "ci/faults.toml").read_text("utf-8"))["fault"]
    faults = [Fault(**entry) for entry in entries if not words or any(word in entry["name"] for word in words)]
    if not faults:
        sys.exit("no fault has such a name")
    return faults


def run(*command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", check=False)


def require_clean_tree() -> None:
    if run("git", "status", "--porcelain", "src").stdout:
        sys.exit("commit your changes in src/ first: this script edits it")


def violation(claim: str) -> str | None:
    """The statement that the claim's test in f64 finds false, if any."""
    test = "function_battery" if claim.startswith("function-") else re.sub(r"[-.]", "_", claim)
    result = run("cargo", "test", *SUITE, "--", "--exact", f"theory::claims::{test}::f64")
    if "running 1 test" not in result.stdout:
        sys.exit(f"the test of {claim} did not run:\n{result.stderr}")
    found = re.search(rf"^{re.escape(claim)} is violated.*\n\s*false: (.*)", result.stdout, re.MULTILINE)
    return found and found[1]


def try_faults(faults: list[Fault]) -> bool:
    require_clean_tree()
    for claim in sorted({fault.claim for fault in faults}):
        if violation(claim):
            sys.exit(f"{claim} is violated without any fault")
    caught = 0
    for fault in faults:
        path = ROOT / fault.file
        original, patched = path.read_bytes(), fault.patched()
        try:
            path.write_text(patched, "utf-8")
            statement = violation(fault.claim)
        finally:
            path.write_bytes(original)
        caught += statement is not None
        print(f"{'caught' if statement else 'MISSED'}  {fault.name}  [{fault.claim}: {statement}]", flush=True)
    print(f"{caught} of {len(faults)} faults caught")
    return caught == len(faults)


def try_mutants(seed: int, count: int) -> bool:
    require_clean_tree()
    files = [argument for folder in FOLDERS for argument in ("--file", f"src/{folder}/**")]
    listing = run("cargo", "mutants", "--list", *files)
    if listing.returncode:
        sys.exit(f"cargo-mutants is needed (cargo install cargo-mutants --locked):\n{listing.stderr}")
    names = sorted(set(listing.stdout.splitlines()))
    random.Random(seed).shuffle(names)
    chosen = ["--re=^" + re.sub(r"[\\.+*?()|\[\]{}^$]", r"\\\g<0>", name) + "$" for name in names[:count]]
    output = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / f"mutants-{seed}"
    runner = f"--config=target.'cfg(all())'.runner='{ROOT / 'ci/staged-tests'}'"
    command = ["cargo", "mutants", "--in-place", "--shuffle", "--caught", "--unviable", "--timeout=1500"]
    cargo = [f"--cargo-arg={argument}" for argument in ["--no-default-features", "--test=suite", runner]]
    subprocess.run([*command, f"--output={output}", *files, *chosen, *cargo], cwd=ROOT, check=False)
    return summarise(output / "mutants.out", len(names))


def summarise(folder: Path, population: int) -> bool:
    outcomes = json.loads((folder / "outcomes.json").read_text("utf-8"))
    logs = [(folder / outcome["log_path"]).read_text("utf-8") for outcome in outcomes["outcomes"]]
    by_claims = sum("stopped in the claims" in log for log in logs)
    caught, missed = outcomes["caught"] + outcomes["timeout"], outcomes["missed"]
    print(f"of {population} mutants, {caught + missed} were drawn and built; {caught} caught, {by_claims} by a claim")
    print(f"read {folder / 'missed.txt'} to see which of the others change behaviour")
    return caught > 0 and caught >= 0.95 * (caught + missed)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("task", choices=["faults", "mutants"])
    parser.add_argument("words", nargs="*", help="only the faults whose names hold one of these")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=75, help="mutants to draw; some will not compile")
    arguments = parser.parse_args()
    if arguments.task == "mutants":
        return try_mutants(arguments.seed, arguments.count)
    return try_faults(catalogue(arguments.words))


if __name__ == "__main__":
    sys.exit(not main())
