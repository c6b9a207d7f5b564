"""Builds the program once with many faults in it, of which an environment variable switches on one.

A fault is a changed copy of a function's body. The working tree is restored straight after each build.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SELECTOR = """
/// Whether this fault is on. With none on, it reports once that its function was reached.
#[inline(always)]
pub(crate) fn fault(number: usize) -> bool {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    static ON: std::sync::LazyLock<Option<usize>> =
        std::sync::LazyLock::new(|| std::env::var("FAULT").ok()?.parse().ok());
    static IS_OFF: [AtomicBool; COUNT] = [const { AtomicBool::new(false) }; COUNT];
    #[cold]
    #[inline(never)]
    fn look_up(number: usize) -> bool {
        if ON.is_none() {
            eprintln!("reached fault {number};");
        }
        IS_OFF[number].store(*ON != Some(number), Relaxed);
        *ON == Some(number)
    }
    !IS_OFF[number].load(Relaxed) && look_up(number)
}
"""


@dataclass(frozen=True)
class Switch:
    number: int
    name: str
    file: str
    body: range  # the characters of the file between the function's braces
    changed_body: str


def run(*command: str, **environment: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command, cwd=ROOT, env=os.environ | environment, capture_output=True, encoding="utf-8", check=False
    )


def switch(number: int, name: str, file: str, changed: range, replacement: str) -> Switch | None:
    """The fault that replaces these characters, unless they are outside every function."""
    source = (ROOT / file).read_text("utf-8")
    # rustfmt closes a function at the indentation that it opens with.
    functions = re.finditer(r"^( *)(?:pub(?:\(.*?\))? )?(?:const )?fn \w+(?:[^{;]|; \w+\])*\{", source[: changed.stop], re.MULTILINE)
    for function in reversed(list(functions)):
        first, last = function.end(), source.find(f"\n{function[1]}}}", function.end())
        if first <= changed.start and changed.stop <= last:
            body = source[first : changed.start] + replacement + source[changed.stop : last]
            return Switch(number, name, file, range(first, last), body + "\n")
    return None


def compile_with(switches: list[Switch], *command: str) -> tuple[set[Switch], list[str]]:
    """Runs cargo on a tree with the faults in it. Returns those that do not compile, and the programs."""
    files = {"src/lib.rs"} | {each.file for each in switches}
    originals = {file: (ROOT / file).read_text("utf-8") for file in files}
    spans: dict[Switch, tuple[range, range]] = {}
    try:
        for file, source in originals.items():
            text, done = "", 0
            for each in sorted((s for s in switches if s.file == file), key=lambda s: s.body.start):
                text += source[done : each.body.start]
                start, done = len(text.encode()), each.body.start
                text += f" if crate::fault({each.number}) {{ return {{{each.changed_body}}}; }}"
                end = len(text.encode())
                spans[each] = range(start, end), range(end, end + len(source[done : each.body.stop].encode()))
            selector = SELECTOR.replace("COUNT", str(max(each.number for each in switches) + 1))
            (ROOT / file).write_text(text + source[done:] + selector * (file == "src/lib.rs"), "utf-8")
        result = run("cargo", *command, "--message-format=json")
    finally:
        for file, source in originals.items():
            (ROOT / file).write_text(source, "utf-8")
    records = [json.loads(line) for line in result.stdout.splitlines()]
    broken: set[Switch] = set()
    for error in (r["message"] for r in records if r.get("message", {}).get("level") == "error"):
        places = [((span["expansion"] or {}).get("span", span)) for span in error["spans"]]
        # An error in the copy is the fault's. One in the original means that the two cannot coexist.
        for part in (0, 1):
            found = {
                s for s in switches for p in places if p["file_name"] == s.file and p["byte_start"] in spans[s][part]
            }
            if found:
                broken |= found
                break
    if result.returncode and not broken:
        sys.exit(f"the build failed, and not in a fault:\n{result.stdout[-3000:]}\n{result.stderr}")
    return broken, [record["executable"] for record in records if record.get("executable")]


def build(switches: list[Switch], count: int, folder: str) -> tuple[list[Switch], str]:
    """The first `count` faults that compile, and the program with them in it, copied to `folder`."""
    while broken := compile_with(switches, "check", "--lib")[0]:
        switches = [each for each in switches if each not in broken]
    while True:
        broken, programs = compile_with(switches[:count], "build", "--release")
        if not broken:
            return switches[:count], shutil.copy(programs[0], folder)
        switches = [each for each in switches if each not in broken]


def verify(program: str, arguments: list[str], seconds: int, fault: int | None) -> subprocess.CompletedProcess[str]:
    """`ipalm verify` on one thread, killed after this much processor time. The last line of its errors is that time."""
    limited = f'ulimit -t {seconds} -v 8000000; LC_ALL=C TIMEFORMAT=%U; time "$@"'
    with tempfile.TemporaryDirectory() as saved:
        command = [program, "verify", *arguments, "--threads", "1", "--json", "--save", saved]
        return run("bash", "-c", limited, "-", *command, **({} if fault is None else {"FAULT": str(fault)}))


def complaint(result: subprocess.CompletedProcess[str]) -> str | None:
    """How the run failed, if it did."""
    if result.returncode != 1:
        return "killed" if result.returncode else None
    return str(next(c["verdict"] for c in json.loads(result.stdout)["claims"] if c["verdict"] != "holds"))
