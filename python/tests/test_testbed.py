"""The rest of the program from Python, held against the installed command where both can do a thing."""

import dataclasses
import json
import pickle
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import ipalm
from ipalm.function import AbsoluteDeviation

ROOT = Path(__file__).parents[2]
DATA = ROOT / "fixtures" / "inputs" / "regression.svm"
STATEMENT = ROOT / "fixtures" / "statements" / "proximal-step.statement"
A, B = ipalm.read_data(DATA)


@pytest.fixture(autouse=True)
def outside_the_checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*arguments, code=0):
    program = shutil.which("ipalm", path=Path(sys.executable).parent)
    done = subprocess.run([program, *map(str, arguments)], capture_output=True, encoding="utf-8")
    assert done.returncode == code, done.stderr
    return done.stdout or done.stderr


def test_the_command_solves_audits_and_reports_as_python_does():
    printed = json.loads(
        command("solve", DATA, "--model", "lad", "--audit", "--json", "--report", "run.html")
    )
    solution = ipalm.fit("lad", A, B, audit=True)
    assert printed["x"] == solution.x.tolist() and printed["audit"] == solution.audit and solution.audit.holds
    assert "<code>ipalm solve " in Path("run.html").read_text("utf-8")
    assert solution.html().count("<svg") == Path("run.html").read_text("utf-8").count("<svg") == 4
    assert "checked on this run" in solution.html() and ipalm.fit("lad", A, B).audit is None


def test_the_command_keeps_its_exit_codes():
    assert "iteration_limit" in command("solve", DATA, "--model", "lad", "--max-outer", 1, code=1)
    assert "missing.mps" in command("solve", "missing.mps", code=2)
    assert "Usage: ipalm solve" in command("solve", code=2)


def test_a_callback_sees_each_step_in_the_users_terms_and_on_the_users_thread():
    steps, threads = [], set()

    def watch(step):
        steps.append(step)
        threads.add(threading.current_thread())
        return "something by accident"

    solution = ipalm.fit("lad", A, B, intercept=True, callback=watch, trace_iterates=True)
    assert solution.status == "optimal" and threads == {threading.current_thread()}
    assert len(steps) == solution.outer_iterations
    for step, line in zip(steps, solution.trace, strict=True):
        assert all(
            np.array_equal(getattr(step, name), line[name]) for name in line.keys() - {"version", "rescaled"}
        )
    ipalm.solve_program([3], upper=2, A=[[1]], row_upper=1, maximize=True, callback=steps.append)
    assert steps[-1].objective == pytest.approx(3, rel=1e-3)


def test_a_callback_can_stop_the_solve():
    solution = ipalm.fit(
        "lad", A, B, schedule="paper", inner="apg", callback=lambda step: np.equal(step.s, 2)
    )
    assert (solution.status, solution.outer_iterations) == ("interrupted", 3)


def test_a_solution_is_still_plain_data():
    fields = dataclasses.asdict(ipalm.fit("lad", A, B, audit=True))
    assert json.loads(json.dumps(fields, default=np.ndarray.tolist))["audit"][0]["verdict"] == "holds"


def test_the_sharp_budget_takes_a_small_rho():
    solution = ipalm.fit("lad", A, B, schedule="paper", budget="sharp", rho=0.25, max_outer=2, trace=True)
    assert [step["beta"] for step in solution.trace] == [1, 0.25]


def test_a_path_through_given_weights():
    path = ipalm.fit("lasso", A, B, path=[30, 3, 1]).path
    assert [point.l1 for point in path] == [30, 3, 1]
    for point in path + ipalm.fit("lasso", A, B, path=[30, 3]).path:
        assert point.objective == pytest.approx(ipalm.fit("lasso", A, B, l1=point.l1).objective, rel=2e-6)


def test_prove_agrees_with_the_command():
    ids = ["proposition-1-sharp", "proposition-1-bare"]
    printed = json.loads(command("prove", *ids, "--rho", 0.7, "--json", code=1))["claims"]
    decisions = ipalm.prove(*ids, rho=0.7)
    assert [(d.id, d.verdict, d.worst_case, d.certificate) for d in decisions] == [
        (row["id"], row["verdict"], row["worst_case"], row.get("certificate")) for row in printed
    ]
    assert [d.verdict for d in decisions] == ["proved", "refuted"] and not decisions.holds
    Path("found.json").write_text(json.dumps(decisions[1].counter_example))
    assert "violated" in command("verify", "--replay", "found.json", code=1)


def test_a_statement_of_ones_own_and_its_certificate():
    (found,) = ipalm.prove(STATEMENT)
    assert ipalm.prove(STATEMENT.read_text("utf-8"), certificate=found.certificate).holds
    with pytest.warns(UserWarning, match="rejected"):
        forged = ipalm.prove(STATEMENT, certificate=found.certificate.replace("1 times", "2 times"))
    assert forged[0].verdict == "undecided"
    everything = ipalm.prove()
    assert everything.holds and len(everything) > 10


def test_explain_and_complexity_agree_with_the_command():
    assert ipalm.explain("lemma-7")._repr_markdown_() == command("explain", "lemma-7")
    findings = ipalm.complexity("approx-strongly-convex", seed=2)
    assert findings.data == json.loads(command("complexity", "approx-strongly-convex", "--seed", 2, "--json"))
    assert findings.holds and "<svg" in findings._repr_html_() and "attained" in str(findings)
    assert not ipalm.kit.complexity("apg", 0.1, strongly_convex=True, decades=2).holds


def test_compare_races_on_a_problem_whose_name_stays_text():
    median = ipalm.Problem.builder(1).loss(np.ones((3, 1)), AbsoluteDeviation([1, 2, 9])).build()
    races = ipalm.compare({"<script>": median}, time_limit=0.01)
    assert races[0]["reference"]["objective"] == pytest.approx(8)
    assert {"smart-cd", "ipalm-apg"} <= {entrant["method"] for entrant in races[0]["entrants"]}
    assert "&lt;script&gt;" in races._repr_html_() and "<script>" not in races._repr_html_()
    races.save_csv("races.csv")
    assert "method" in Path("races.csv").read_text("utf-8").splitlines()[0]


@pytest.mark.parametrize(
    ("result", "words"),
    [
        (lambda: ipalm.fit("lasso", A, B, path=3), "<svg"),
        (lambda: ipalm.verify("lemma-8", floats=["f64"], trials=5), "lemma-8"),
        (lambda: ipalm.prove("lemma-7"), "above"),
    ],
)
def test_a_result_is_saved_pickled_and_shown_without_restyling_the_notebook(result, words):
    made = result()
    pickle.loads(pickle.dumps(made)).save("report.html")
    assert Path("report.html").read_text("utf-8") == made.html() and made.html().startswith("<!DOCTYPE")
    style, shown = made._repr_html_().removeprefix('<div class="ipalm"><style>').split("</style>", 1)
    selectors = [each for rule in style.strip().splitlines() for each in rule.split(" {")[0].split(", ")]
    assert words in shown and "<table" in shown and all(each.startswith(".ipalm") for each in selectors)


@pytest.mark.parametrize(
    ("call", "exception", "words"),
    [
        (lambda: ipalm.prove("lemma-99"), ValueError, "lemma-99"),
        (lambda: ipalm.prove("statement s\nshow x <= y"), ValueError, "line 2"),
        (lambda: ipalm.prove("lemma-6", rho=np.nan), ValueError, "no decimal"),
        (lambda: ipalm.prove("lemma-7", rho=0.7), ValueError, "no free parameter"),
        (lambda: ipalm.prove(certificate=""), ValueError, "exactly one"),
        (lambda: ipalm.explain("lemma-99"), ValueError, "lemma-99"),
        (lambda: ipalm.complexity("fast"), ValueError, "apg-convex"),
        (lambda: ipalm.compare(time_limit=-1), ValueError, "time limit"),
        (lambda: ipalm.kit.complexity("apg", 1, decades=0), ValueError, "decades"),
        (lambda: ipalm.kit.function(AbsoluteDeviation([1])), TypeError, "lambda data"),
        (lambda: ipalm.kit.inner_solver(ipalm.InnerSolver), TypeError, "an instance"),
        (lambda: ipalm.fit("lasso", A, B, path=[1, 2]), ValueError, "must not rise"),
        (lambda: ipalm.fit("lasso", A, B, callback=3), TypeError, "callback"),
        (lambda: ipalm.fit("lasso", A, B).save("missing/report.html"), FileNotFoundError, "report.html"),
    ],
)
def test_bad_input_raises(call, exception, words):
    with pytest.raises(exception, match=words):
        call()


def test_the_best_constant_is_a_fraction_and_a_doubt_has_a_reason():
    (step,) = ipalm.prove(STATEMENT.with_name("gradient-descent.statement"), set={"L": 3}, best="c")
    assert (step.verdict, str(step.best)) == ("proved", "1/14") and "align" in step.latex
    run = STATEMENT.with_name("gradient-descent-run.statement").read_text("utf-8")
    (doubt,) = ipalm.prove(run.replace("to k + 1", "to k + 3"))
    assert doubt.verdict == "undecided" and "potential holds at the next step" in doubt.reason
