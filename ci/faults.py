#!/usr/bin/env python3
"""Applies each patch of ci/faults.toml to the working tree in turn. Its claim must then be violated."""

import argparse
import re
import signal
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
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
    faults = [
        Fault(**entry) for entry in entries if not words or any(word in entry["name"] for word in words)
    ]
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
        print(
            f"{'caught' if statement else 'MISSED'}  {fault.name}  [{fault.claim}: {statement}]", flush=True
        )
    print(f"{caught} of {len(faults)} faults caught")
    return caught == len(faults)


if __name__ == "__main__":
    # Leaving by an exception restores the tree.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("stopped"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the faults whose names hold one of these")
    sys.exit(not try_faults(catalogue(parser.parse_args().words)))
