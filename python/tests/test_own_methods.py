"""An outer rule, a run, a claim and an operator of one's own, and how their work is measured."""

import json

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import ipalm
from ipalm import kit
from ipalm.function import L1, AbsoluteDeviation, ElasticNet, Interval, LeastSquares, Poisson, Shifted

RANDOM = np.random.default_rng(3)
A = RANDOM.normal(size=(6, 12)) / 6**0.5
B = A[:, :2] @ [1.0, -2.0]
PURSUIT = ipalm.Problem.builder(12).regularizer(L1(1)).constraint(A, Interval.equal_to(B)).build()


class Relaxed(ipalm.OuterRule):
    def __init__(self, gamma=1.0, beta=0.2):
        self.gamma, self.fixed = gamma, beta

    def beta(self, s):
        return self.fixed

    def is_done(self, inner):
        return 2 * inner.gap <= 0.01 * inner.beta * inner.step_squared

    def next_center(self, step):
        return step.center + self.gamma * (step.point - step.center)


class Descent(ipalm.InnerSolver):
    """Plain proximal gradient, which declares an accelerated method's period."""

    def __init__(self, most=10**9):
        self.most, self.made = most, 0

    def period(self, subproblem):
        return (8 * subproblem.smoothness / subproblem.strong_convexity) ** 0.5

    def iterates(self, subproblem, x, random):
        for _ in range(self.most):
            x = subproblem.prox_step(x, subproblem.gradient(x), subproblem.smoothness)
            self.made += 1
            yield x


def test_a_rule_sets_beta_and_the_next_centre_in_the_real_loop():
    seen = []

    class Watched(Relaxed):
        def next_center(self, step):
            assert np.array_equal(step.center[:12], step.subproblem.center)
            seen.append((step.center, super().next_center(step)))
            return seen[-1][1]

    solution = PURSUIT.solve(outer=Watched(1.5), trace=True)
    assert solution.status == "optimal" and solution.objective == pytest.approx(
        PURSUIT.solve().objective, 1e-5
    )
    assert {step["beta"] for step in solution.trace} == {0.2} and len(seen) > 2
    assert all(np.array_equal(asked, center) for (_, asked), (center, _) in zip(seen, seen[1:], strict=False))


def test_a_rule_that_gives_nonsense_is_told_so():
    class Short(Relaxed):
        def next_center(self, step):
            return step.point[1:]

    for rule, cause in [(Relaxed(beta=0.0), "beta"), (Relaxed(beta=np.nan), "beta"), (Short(), "18")]:
        with pytest.raises(ValueError, match=cause):
            PURSUIT.solve(outer=rule)


def test_the_kit_says_which_results_a_rule_keeps():
    plain, relaxed = kit.outer_rule(Relaxed(), trials=20), kit.outer_rule(Relaxed(1.9), trials=20)
    assert plain.holds and not plain.lost
    assert relaxed.holds and [lost["id"] for lost in relaxed.lost] == ["proposition-1"]


def test_a_rule_that_diverges_is_refuted_on_a_small_problem_that_replays(tmp_path):
    (failure,) = kit.outer_rule(Relaxed(2.5), trials=20).failures
    (tmp_path / "failure.json").write_text(json.dumps(failure))
    assert not kit.replay(tmp_path / "failure.json", Relaxed(2.5)).holds
    assert kit.replay(failure, Relaxed(1.5)).holds
    problem = kit.problem_of(failure, Relaxed(2.5))
    assert problem.variables <= 2 and problem.solve().status == "optimal"


def test_a_rule_that_stops_short_of_the_solution_is_refuted():
    class Frozen(Relaxed):
        def next_center(self, step):
            return step.point if step.s < 5 else step.center

    class Biased(Relaxed):
        def next_center(self, step):
            return 0.99 * step.point

    assert not kit.outer_rule(Frozen()).holds and not kit.outer_rule(Biased()).holds


def method_of_multipliers(step_length):
    x, multipliers, beta = np.zeros(12), np.zeros(6), 0.5
    for _ in range(8):
        center, rate = x, 1 / (np.linalg.norm(A, 2) ** 2 / beta + beta)
        for _ in range(200):
            x = x - rate * (A.T @ (multipliers + (A @ x - B) / beta) + beta * (x - center))
            x = np.sign(x) * np.maximum(abs(x) - rate, 0)
        multipliers = multipliers + step_length * (A @ x - B) / beta
        yield {"beta": beta, "x": x, "multipliers": multipliers}
        beta *= 0.8


def test_an_audit_passes_a_right_run_and_names_the_step_of_a_wrong_one():
    assert ipalm.audit(PURSUIT, method_of_multipliers(1)).holds
    failure = ipalm.audit(PURSUIT, method_of_multipliers(0.999)).failures[0]
    assert (failure["claim"], failure["trial"]) == ("proposition-4", 0)
    steps = [*method_of_multipliers(1)]
    for wrong in ({"beta": -1}, {"x": [0]}, {"multipliers": [np.nan] * 6}):
        with pytest.raises(ValueError, match="step 2"):
            ipalm.audit(PURSUIT, [*steps[:2], steps[2] | wrong])


def test_a_declared_period_earns_no_exponent():
    (fit,) = kit.complexity(Descent(), 0.5, strongly_convex=True, decades=2).fits
    assert fit["verdict"] == "violated" and fit["exponent"] > 0.8


def test_a_solver_that_ends_early_is_credited_with_what_it_did():
    solver = Descent(most=5)
    solution = PURSUIT.solve(inner=solver, schedule="paper", max_outer=6)
    assert solution.inner_iterations == solver.made <= 30
    assert solver.made <= solution.work["gradients"] <= solver.made + 30


def test_a_race_takes_own_methods_and_shades_their_seeds(tmp_path):
    rules = {"plain": Relaxed(), "relaxed": Relaxed(1.5)}
    races = ipalm.compare(PURSUIT, inner=Descent(), outer=rules, time_limit=0.02, seeds=2, axis="work")
    text = str(races)
    assert all(name in text for name in ("Descent", "plain", "relaxed", "asgard-dl"))
    plot = races.save_plots(tmp_path)[0]
    svg = plot.read_text("utf-8")
    assert all(f"\n{name}\n" in svg for name in rules) and 'opacity="0.2"' in svg and "passes to" in text


def test_a_claim_is_searched_shrunk_and_replayed():
    def norms(draw, factor):
        x = draw.vector("x", draw.count("size", 1, 6))
        kit.assume(x.any(), "x is not zero")
        return kit.at_most("the 1-norm is bounded", abs(x).sum(), factor(x.size) * np.linalg.norm(x))

    true, false = (
        kit.claim(lambda draw: norms(draw, np.sqrt)),
        kit.claim(lambda draw: norms(draw, lambda _: 1)),
    )
    (verdict,) = true.check()
    assert verdict["verdict"] == "holds" and verdict["tightness"] > 0.999 and verdict["set_aside"]
    (failure,) = false.check().failures
    assert failure["instance"]["size"] == 2
    assert not kit.replay(failure, false).holds and kit.replay(failure, true).holds


def test_a_comparison_that_is_not_returned_still_counts():
    @kit.claim
    def forgetful(draw):
        kit.at_most("it is negative", draw.between("x", 0, 1), 0)

    assert forgetful.check().failures


def test_a_claim_can_draw_a_subproblem_and_give_it_back():
    @kit.claim
    def the_centre_is_the_minimiser(draw):
        subproblem = draw.subproblem("H")
        assert subproblem.gap(subproblem.problem.project(subproblem.center)) == 0

    (failure,) = the_centre_is_the_minimiser.check().failures
    assert kit.problem_of(failure, the_centre_is_the_minimiser).variables == 1


def test_an_operator_stands_wherever_a_matrix_does():
    def optimum(matrix):
        builder = ipalm.Problem.builder(12).smooth(LeastSquares(matrix, B + 1)).regularizer(L1(0.1))
        builder = builder.loss(matrix, AbsoluteDeviation(B)).constraint(matrix, Interval.at_most(B + 0.1))
        solution = builder.build().solve()
        assert solution.status.endswith("optimal")
        return solution.objective, ipalm.fit("lad", matrix, B).objective

    assert optimum(aslinearoperator(A)) == pytest.approx(optimum(A), 1e-5)


def least_l1_on_a_diagonal(small, target):
    operator, builder = aslinearoperator(np.diag([1, small])), ipalm.Problem.builder(2).regularizer(L1(1))
    return builder.constraint(operator, Interval.equal_to([1, target])).build().solve(time_limit=5)


@pytest.mark.parametrize("small", [1e-3, 1e-9, 1e-18])
def test_the_units_of_an_operators_columns_do_not_matter(small):
    solution = least_l1_on_a_diagonal(small, 1)
    assert solution.status == "optimal" and solution.objective == pytest.approx(1 + 1 / small, 1e-5)


@pytest.mark.parametrize("small", [1e-3, 1e-6, 1e-9, 1e-18])
def test_a_row_in_small_units_is_met_or_has_no_status(small):
    """A product is trusted only to a rounding of its whole length, which hides a row of 1e-18."""
    solution = least_l1_on_a_diagonal(small, small)
    assert solution.status == "optimal" or small < 1e-6
    assert solution.status.endswith("limit") or solution.objective == pytest.approx(2, 1e-5)


def test_the_kit_finds_a_wrong_adjoint_and_a_norm_that_is_too_small():
    assert kit.operator(aslinearoperator(A)).holds
    wrong = LinearOperator(A.shape, matvec=lambda x: A @ x, rmatvec=lambda y: 1.001 * A.T @ y)
    modest = aslinearoperator(A)
    modest.norm_bound = 0.9 * np.linalg.norm(A, 2)
    assert not kit.operator(wrong).holds and not kit.operator(modest).holds


def test_a_loss_need_not_be_lipschitz():
    squares = ipalm.Problem.builder(12).ridge(1).loss(A, Shifted(ElasticNet(0, 1), B)).build().solve(tol=1e-9)
    assert squares.x == pytest.approx(np.linalg.solve(A.T @ A + np.eye(12), A.T @ B), abs=1e-4)
    mean = ipalm.Problem.builder(1).loss(np.ones((3, 1)), Poisson([0, 2, 7])).build().solve(tol=1e-9)
    assert mean.status == "optimal" and mean.x == pytest.approx([3], 1e-4)
