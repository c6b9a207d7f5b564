"""Functions and inner solvers written in Python: in the loop, and under the kit."""

import subprocess
import sys
import traceback

import cvxpy as cp
import numpy as np
import pytest

import ipalm
from ipalm import function as fn
from ipalm import kit

random = np.random.default_rng(0)
A, B = random.normal(size=(12, 4)), 3 * random.normal(size=12)


class Insensitive(ipalm.Proximable):
    def __init__(self, width):
        self.width = width

    def value(self, u):
        return np.maximum(abs(u) - self.width, 0).sum()

    def prox(self, u, step):
        return u.clip(-self.width, self.width).clip(u - step, u + step)

    def conjugate(self, y):
        return self.width * abs(y).sum()

    def lipschitz(self, dimension):
        return dimension**0.5


class Cube(ipalm.Proximable):
    is_indicator = True

    def __init__(self, half):
        self.half = half

    def value(self, x):
        return 0

    def prox(self, x, step):
        return x.clip(-self.half, self.half)

    def conjugate(self, y):
        return self.half * abs(y).sum()

    def radius(self, dimension):
        return self.half * dimension**0.5


class Squares(ipalm.Smooth):
    def __init__(self, matrix, targets):
        self.matrix, self.targets = matrix, targets
        self.dimension, self.smoothness = matrix.shape[1], np.linalg.norm(matrix, 2) ** 2

    def value(self, x):
        return np.sum((self.matrix @ x - self.targets) ** 2) / 2

    def gradient(self, x):
        return self.matrix.T @ (self.matrix @ x - self.targets)


class SquaredNorm(ipalm.ConvexMap):
    inputs, outputs = 4, 1

    def value(self, x):
        return [x @ x]

    def gradient(self, x, weights):
        return 2 * weights[0] * x

    def bounds(self, center, radius):
        reach = np.linalg.norm(center) + radius
        return reach**2, 2 * reach, 2


class Descent(ipalm.InnerSolver):
    def period(self, subproblem):
        return 1 + subproblem.smoothness / subproblem.strong_convexity

    def iterates(self, subproblem, x, random):
        smoothness = subproblem.smoothness
        while True:
            x = subproblem.prox_step(x, subproblem.gradient(x), smoothness)
            yield x


class Hesitant(Descent):
    """Takes each step on the toss of a coin."""

    is_randomised = True

    def period(self, subproblem):
        return 2 * super().period(subproblem)

    def iterates(self, subproblem, x, random):
        steps = super().iterates(subproblem, x, random)
        while True:
            x = next(steps) if random.below(2) else x
            yield x


def changed(base, **members):
    return type("Changed", (base,), members)


def fails(*_):
    raise ZeroDivisionError("the user's own")


def insensitive(kind=Insensitive):
    return lambda data: kind(data.length("width"))


def squares(kind=Squares):
    return lambda data: kind(data.matrix("B"), data.targets("b"))


def regression(kind=Insensitive):
    return ipalm.Problem.builder(4).ridge(0.5).loss(A, fn.Shifted(kind(0.4), B)).build()


def test_correct_code_passes_the_kit():
    kit.function(insensitive()).assert_holds()
    kit.function(lambda data: Cube(data.length("half"))).assert_holds()
    kit.function(lambda data: fn.Shifted(Cube(data.length("half")), data.location("c"))).assert_holds()
    kit.smooth_function(squares()).assert_holds()
    kit.inner_solver(Hesitant(), trials=10).assert_holds()
    verdicts = kit.inner_solver(Descent())
    verdicts.assert_holds()
    assert [(v["id"], v["trials"]) for v in verdicts] == [
        ("assumption-2-Descent", 240),
        ("corollary-3-Descent", 120),
    ]


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"conjugate": lambda self, y: 1.001 * Insensitive.conjugate(self, y)}, "Fenchel–Young"),
        ({"prox": lambda self, u, step: Insensitive.prox(self, u, 2 * step)}, "prox minimises|Fenchel–Young"),
        ({"lipschitz": lambda self, dimension: 1}, "the Lipschitz constant bounds"),
        ({"strong_convexity": 0.1}, "value grows as μ declares"),
        ({"is_monotone": True}, "a monotone function"),
        ({"radius": lambda self, dimension: self.width}, "radius bounds"),
        ({"project_dual": lambda self, y: y.clip(-0.5, 0.5)}, "Moreau|project_dual"),
    ],
)
def test_a_wrong_function_fails_by_name(members, words):
    with pytest.raises(
        AssertionError, match=f"function-Changed is violated.*\n  false: .*({words}).*\n.*\n  instance"
    ):
        kit.function(insensitive(changed(Insensitive, **members))).assert_holds()


def test_a_failure_is_shrunk_and_follows_the_seed():
    wrong = insensitive(changed(Insensitive, conjugate=lambda self, y: 0))
    failure = kit.function(wrong, seed=3)[0]["failure"]
    assert failure["instance"]["size"] == 1 and failure == kit.function(wrong, seed=3)[0]["failure"]
    assert failure["seed"] == 3


def test_a_wrong_gradient_fails_by_name():
    halved = changed(Squares, gradient=lambda self, x: Squares.gradient(self, x) / 2)
    assert (
        kit.smooth_function(squares(halved))[0]["failure"]["statement"]
        == "the function lies above its tangent"
    )


def test_an_understated_period_fails_by_name():
    hasty = changed(Descent, period=lambda self, subproblem: Descent.period(self, subproblem) / 4)
    with pytest.raises(
        AssertionError, match="assumption-2-Changed is violated.*\n.*the gap halves every K_s"
    ):
        kit.inner_solver(hasty()).assert_holds()


def test_a_solver_that_refuses_everything_does_not_pass():
    fussy = changed(Descent, refusal=lambda self, problem: f"it has {problem.variables} variables")()
    assert not kit.inner_solver(fussy, trials=1).holds
    with pytest.raises(ValueError, match="Changed does not fit this problem: it has 4 variables"):
        regression().solve(inner=fussy)


@pytest.mark.parametrize("inner", ["auto", "apg", Descent()])
def test_own_functions_agree_with_clarabel(inner):
    x = cp.Variable(4)
    objective = cp.sum_squares(A @ x - B) / 2 + cp.sum(cp.pos(cp.abs(A @ x + B) - 0.4))
    best = cp.Problem(cp.Minimize(objective), [cp.abs(x) <= 0.5, cp.sum_squares(x) <= 0.3]).solve(cp.CLARABEL)
    builder = ipalm.Problem.builder(4).smooth(Squares(A, B)).regularizer(Cube(0.5))
    builder.loss(A, fn.Shifted(Insensitive(0.4), -B)).nonlinear_constraint(
        SquaredNorm(), fn.Interval.at_most([0.3])
    )
    solution = builder.build().solve(inner=inner)
    assert solution.status == "optimal" and solution.objective == pytest.approx(best, rel=1e-5)


def test_an_own_solver_runs_in_the_papers_loop_and_passes_its_audit():
    steps = []
    solution = ipalm.fit(
        "lad", A, B, inner=Descent(), schedule="paper", max_outer=4, audit=True, callback=steps.append
    )
    solution.audit.assert_holds()
    assert solution.inner_solvers == ["Descent"]
    stiffness = np.linalg.norm(A, 2) ** 2
    assert [step.period for step in steps] == pytest.approx(
        [1 + stiffness / step.beta**2 for step in steps], rel=0.1
    )


def test_a_randomised_solver_follows_the_seed_and_its_stream_goes_on():
    tosses = []

    def iterates(self, subproblem, x, random):
        tosses.append(random.uniform())
        yield x

    for seed in (1, 1, 2):
        ipalm.fit(
            "lad", A, B, inner=changed(Descent, iterates=iterates)(), schedule="paper", max_outer=2, seed=seed
        )
    assert tosses[:2] == tosses[2:4] and len(set(tosses)) == 4


@pytest.mark.parametrize(
    "call",
    [
        lambda: regression(changed(Insensitive, prox=fails)).solve(),
        lambda: regression(changed(Insensitive, prox=fails)).solve(inner=Descent()),
        lambda: regression(changed(Insensitive, lipschitz=fails)),
        lambda: regression(changed(Insensitive, value=fails)).objective(np.ones(4)),
        lambda: regression().solve(inner=changed(Descent, iterates=lambda *_: map(fails, [0]))()),
        lambda: regression().solve(callback=fails),
        lambda: kit.function(fails),
        lambda: kit.function(insensitive(changed(Insensitive, conjugate=fails))),
        lambda: kit.smooth_function(squares(changed(Squares, gradient=fails))),
        lambda: kit.inner_solver(changed(Descent, period=fails)()),
        lambda: kit.complexity(changed(Descent, period=fails)(), 1),
        lambda: ipalm.compare(regression(changed(Insensitive, prox=fails)), time_limit=0.01),
    ],
)
def test_an_exception_comes_back_as_itself_with_its_traceback(call, capfd):
    with pytest.raises(ZeroDivisionError, match="the user's own") as caught:
        call()
    assert traceback.extract_tb(caught.tb)[-1].name == "fails"
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("members", "exception", "words"),
    [
        ({"prox": lambda *_: None}, ValueError, "Changed.prox must give a vector"),
        (
            {"conjugate_prox": lambda self, y, step: y[1:]},
            ValueError,
            "Changed.conjugate_prox gave has size 11",
        ),
        ({"value": lambda self, u: u}, TypeError, "Changed.value must give a number"),
        ({"lipschitz": lambda *_: -1}, ValueError, "Changed.lipschitz must be finite"),
        ({"is_indicator": lambda self: False}, TypeError, "Changed.is_indicator must give True or False"),
    ],
)
def test_a_function_that_breaks_its_contract_is_named(members, exception, words):
    with pytest.raises(exception, match=words):
        regression(changed(Insensitive, **members)).solve()


@pytest.mark.parametrize(
    ("members", "exception", "words"),
    [
        ({"iterates": lambda self, subproblem, x, random: x}, TypeError, "yield"),
        ({"iterates": lambda self, subproblem, x, random: iter([x[1:]])}, ValueError, "size 3, but 4"),
        (
            {"iterates": lambda self, subproblem, x, random: subproblem.gradient([1])},
            ValueError,
            "x has size 1",
        ),
        ({"iterates": lambda self, subproblem, x, random: random.below(0)}, ValueError, "at least 1"),
        ({"period": lambda *_: np.nan}, ValueError, "period of Changed"),
        ({"family": "second-order"}, ValueError, "first-order"),
    ],
)
def test_a_solver_that_breaks_its_contract_is_named(members, exception, words):
    with pytest.raises(exception, match=words):
        regression().solve(inner=changed(Descent, **members)())


@pytest.mark.parametrize("schedule", ["adaptive", "paper"])
def test_nan_from_own_code_is_never_optimal(schedule):
    lost = changed(Descent, iterates=lambda self, subproblem, x, random: iter([x * np.nan]))
    assert regression().solve(inner=lost(), schedule=schedule).status != "optimal"
    broken = changed(Insensitive, prox=lambda self, u, step: u * np.nan)
    assert regression(broken).solve(schedule=schedule).status != "optimal"


def test_own_code_is_refused_at_other_precisions_and_data_after_its_trial():
    for call in (
        lambda: regression().solve(float="f128"),
        lambda: ipalm.fit("lad", A, B, inner=Descent(), float="f32"),
    ):
        with pytest.raises(ValueError, match='needs float="f64"'):
            call()
    with pytest.raises(ValueError, match="only while the function is being made"):
        kit.function(lambda data: changed(Insensitive, conjugate=lambda self, y: data.weight("late"))(1))


def test_ctrl_c_ends_a_solver_that_never_would():
    script = """
import _thread, signal, ipalm
signal.signal(signal.SIGINT, signal.default_int_handler)
class Idle(ipalm.InnerSolver):
    def period(self, subproblem):
        return 10**15
    def iterates(self, subproblem, x, random):
        _thread.interrupt_main()
        while True:
            yield x
ipalm.fit("lad", [[1], [1]], [1, 2], schedule="paper", inner=Idle())
"""
    done = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True, timeout=120)
    assert done.stderr.endswith("KeyboardInterrupt\n")
