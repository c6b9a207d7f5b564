//! The theory, checked on a run whose optimum nobody knows. The duality gap encloses each H_s*.

mod enclosure;
mod ending;
mod foreign;
pub(super) mod ledger;
mod promise;
mod rays;
pub(super) mod reading;

use ending::{Enclosure, Ending, Seen};
pub use foreign::RunAudit;
use ledger::Ledger;

use reading::{Reading, meets_assumption_1, multiplier, read, setting, split};

use super::claims::recursion::{Term, overhead, root, weighted_change};
use super::claims::sharp::{self, Moves};
use super::engine::bounded::Point;
use super::engine::comparison::{Judgement, fact, same};
use super::instance::Setting;
use super::{Bounded, Comparison, Failure, Float, Outcome, Report, Verdict, at_most};
use crate::linalg::vector::{cast, norm_squared};
use crate::{Problem, Real, Solution, Step, inner};

/// While a comparison is undecided, its subproblems are solved on for these multiples of a step's iterations.
const REFINEMENTS: [u64; 3] = [2, 16, 128];

/// Watches a solve, and checks at each step what can be checked without knowing the optimum.
///
/// | Claim | Checked |
/// |---|---|
/// | `proposition-4` | the step starts where the last one ended, and λ^{s+1} is Λ |
/// | `theorem-1` | the bound on the infeasibility, if there is a constraint |
/// | `corollary-3` | the gap is within ε_s |
/// | `proposition-1` | the recursion, between steps with β_s ≥ β_{s+1} > β_s/2 |
/// | `proposition-1-sharp` | its sharp form, between any two steps on one form of the problem |
///
/// `corollary-3` can be violated only with a built-in, deterministic inner solver. With a randomised one, or with
/// your own, only the steps that meet ε_s are counted; [`inner_solver`](super::inner_solver) tests those.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use ipalm::function::{Interval, L1};
/// use ipalm::verify::Audit;
/// use ipalm::{Matrix, Problem, Solver};
///
/// let a = Matrix::from_rows(&[[1.0, 2.0]])?;
/// let problem = Problem::builder(2).regularizer(L1::new(1.0)?).constraint(&a, Interval::equal_to([2.0])).build()?;
/// let mut audit = Audit::new();
/// let solution = Solver::new().solve_observed(&problem, |step| {
///     audit.observe(step);
///     ControlFlow::Continue(())
/// })?;
/// audit.conclude(&problem, &solution, Solver::default_tolerance());
/// assert_eq!(audit.report().failures().count(), 0);
/// # Ok::<(), ipalm::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Audit<T> {
    outcomes: Vec<Outcome>,
    last: Option<Ending<T>>,
}

/// Proposition 1 between two steps, if its hypotheses hold.
fn recursion<T: Real>(last: &Ending<T>, ending: &Ending<T>) -> Option<Comparison> {
    let (subproblem, problem) = (&ending.subproblem, ending.subproblem.problem());
    let (before, now) = (setting(&last.subproblem), setting(subproblem));
    let (beta, next_beta) = (before.beta.value(), now.beta.value());
    if !(next_beta <= beta && 2.0 * next_beta > beta && meets_assumption_1(problem)) {
        return None;
    }
    let start = read(subproblem, subproblem.center());
    let root = root(
        Bounded::computed(problem.loss_lipschitz(), 0.0),
        before.beta + now.beta,
        split(problem, &weighted_change(&before, &now)),
    );
    let overhead =
        overhead(&before, &now, &start.multiplier, root, problem.has_only_equalities().then_some(Term::Root));
    let bound = Enclosure {
        low: 2.0 * last.gap.low + overhead.lower().max(0.0),
        high: 2.0 * last.gap.high + overhead.upper(),
    };
    inherits("the next gap is at most twice this one plus M_s", &start, ending, bound)
}

/// The sharp form between two steps, at the θ that makes it strongest.
fn sharp_recursion<T: Real>(last: &Ending<T>, ending: &Ending<T>) -> Option<Comparison> {
    let (now, start) = (setting(&ending.subproblem), read(&ending.subproblem, ending.subproblem.center()));
    // The form is tight, and speaks of the exact λ^{s+1}. Moving that by δ moves the root of the gap by √(β/2)·δ.
    let now = Setting { multiplier: now.multiplier.widened(last.multiplier_error), ..now };
    let shift = (now.beta.value() / 2.0).sqrt() * last.multiplier_error;
    let moves = Moves::between(&setting(&last.subproblem), &now);
    let [low, high] = [last.gap.low, last.gap.high].map(|gap| moves.least_bound(gap.into()));
    let bound = Enclosure { low: low.lower().max(0.0), high: (high.upper().sqrt() + shift).squared() };
    // A duality gap is known only to the rounding of H, which a steep fall of β multiplies.
    let rounding = moves.least_bound((last.gap.high + last.value.error()).into()).value() - high.value();
    inherits(sharp::STATEMENT, &start, ending, bound).map(|found| found.allowing(rounding))
}

/// The gap at the `start` of an inner solve, held against a bound on it.
fn inherits<T: Real>(
    statement: &'static str,
    start: &Reading,
    ending: &Ending<T>,
    bound: Enclosure,
) -> Option<Comparison> {
    let descent = start.value - ending.value;
    let low = (descent.lower() + ending.gap.low).max(0.0);
    let inherited = Enclosure { low, high: (descent.upper() + ending.gap.high).min(start.gap).max(low) };
    // Near the rounding of H itself there is no gap left to inherit.
    let is_visible = inherited.high <= bound.low || bound.high.max(inherited.low) > 20.0 * descent.error();
    // H sums the squares of a pair, so it may overflow through no fault where `T` cannot hold those, or the bound.
    let squares = [ending.subproblem.center(), ending.subproblem.center_multiplier()].map(norm_squared);
    if !descent.value.is_finite() && !(T::of(bound.high) + squares[0] + squares[1]).is_finite() {
        return Some(at_most(statement, Bounded::exact(bound.high).widened(f64::INFINITY), bound.high));
    }
    is_visible.then(|| inherited.at_most(statement, bound))
}

/// H_s(x^s) − H_s* ≤ ε_s. A randomised solver promises that only in expectation, so one step cannot refute it.
fn accuracy<T: Real>(ending: &Ending<T>, epsilon: f64, is_deterministic: bool) -> Option<Comparison> {
    const STATEMENT: &str = "the gap of step s is within its accuracy";
    let (gap, rounding) = (ending.gap, ending.value.error());
    if gap.high > epsilon && gap.high <= epsilon + rounding {
        // Only rounding stands between the two, and that is judged beside the value of H.
        return Some(
            at_most(STATEMENT, gap.high, epsilon)
                .allowing(rounding)
                .beside(rounding / Float::of::<T>().rounding()),
        );
    }
    (is_deterministic || gap.high <= epsilon)
        .then(|| gap.at_most(STATEMENT, Enclosure { low: epsilon, high: epsilon }))
}

impl<T: Real> Audit<T> {
    /// An audit that has seen nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Checks one step. Show it every step of one solve, in order. It costs a few passes over the data, and
    /// more inner iterations where the step's own duality gap is too wide to decide.
    pub fn observe(&mut self, step: &Step<T>) {
        let claims = self.compare(step);
        self.count(step.index, claims);
    }

    /// Checks the answer itself, recomputed from the problem's data in `f128`: that `optimal`, `infeasible` or `unbounded` means what the
    /// manual says at this tolerance, that the `lower-bound` is one, and that the figures are right in the problem's `units`.
    #[inline(never)]
    pub fn conclude(&mut self, problem: &Problem<T>, solution: &Solution<T>, tolerance: T) {
        let fits =
            solution.x.len() == problem.variables() && solution.multipliers.len() == problem.multipliers();
        let claims = if fits {
            Ledger::new(problem).promises(solution, tolerance.to_f64())
        } else {
            vec![("units", vec![fact("the solution has the problem's sizes", false)])]
        };
        self.count(solution.outer_iterations, claims);
    }

    fn count(&mut self, step: usize, claims: Vec<(&'static str, Vec<Comparison>)>) {
        for (id, comparisons) in claims {
            let place = self.outcomes.iter().position(|outcome| outcome.id == id).unwrap_or_else(|| {
                self.outcomes.push(Outcome::empty(id, Float::of::<T>()));
                self.outcomes.len() - 1
            });
            let (outcome, judgement) = (&mut self.outcomes[place], Judgement::of(&comparisons));
            outcome.count(Some(&judgement));
            outcome.fail(
                (judgement.verdict == Verdict::Violated)
                    .then(|| Failure::judged(id, outcome.float, step, &judgement)),
            );
        }
    }

    /// A verdict for each claim whose hypotheses held at some step. A trial is a step.
    pub fn report(&self) -> Report {
        Report::new(0, None, self.outcomes.clone())
    }

    pub(super) fn compare(&mut self, step: &Step<T>) -> Vec<(&'static str, Vec<Comparison>)> {
        // A rule may move the centre, and then no result ties the step to the one before.
        self.last.take_if(|_| !step.follows);
        self.compare_seen(&Seen::of(step))
    }

    #[inline(never)]
    fn compare_seen(&mut self, step: &Seen<T>) -> Vec<(&'static str, Vec<Comparison>)> {
        let (subproblem, problem, now) =
            (step.subproblem, step.subproblem.problem(), setting(step.subproblem));
        let (at, mut last) =
            (read(subproblem, step.point), self.last.take().filter(|last| last.stage == step.stage));
        // Newton's method carries p(x) along from the step's start, and with it the rounding there.
        let carried = at.multiplier.error.max(read(subproblem, subproblem.center()).multiplier.error);
        let next_multiplier = Point::exact(cast(step.next_multiplier)).widened(carried);
        let rows = at.image.error / Float::of::<T>().rounding();

        let follows = |last: &Ending<T>| {
            last.point == subproblem.center() && last.next_multiplier == subproblem.center_multiplier()
        };
        let update = vec![
            fact("a step starts from x^{s−1} and λ^s", last.as_ref().is_none_or(follows)),
            same("λ^{s+1} = Λ(p(x^s); λ^s, β_s)", &next_multiplier, &multiplier(subproblem, &at))
                .beside(rows / now.beta.value()),
        ];
        let mut checks = vec![("proposition-4", update)];

        let constraints = split(problem, &next_multiplier.minus(&now.multiplier)).1;
        if !constraints.entries.is_empty() && !problem.terms().has_steep_loss() {
            let distance = Bounded::exact(problem.infeasibility(step.point)).widened(at.image.error);
            let bound =
                at_most("dist(p₂(x^s), K) ≤ β‖λ₂^{s+1} − λ₂^s‖", distance, now.beta * constraints.norm());
            checks.push(("theorem-1", vec![bound.beside(rows)]));
        }

        let (solver, mut ending) = (inner::by_name::<T>(step.inner_solver), Ending::of(step, &at));
        let is_deterministic = solver.as_ref().is_some_and(|solver| !solver.is_randomised());
        let mut refinements = solver.iter().flat_map(|solver| REFINEMENTS.map(|factor| (solver, factor)));
        let enclosed = loop {
            let inherited = last.as_ref().and_then(|last| recursion(last, &ending));
            let found = [
                (
                    "corollary-3",
                    step.epsilon.and_then(|epsilon| accuracy(&ending, epsilon.to_f64(), is_deterministic)),
                ),
                ("proposition-1", inherited),
                ("proposition-1-sharp", last.as_ref().and_then(|last| sharp_recursion(last, &ending))),
            ];
            let is_open = found
                .iter()
                .flat_map(|(_, found)| found)
                .any(|found| found.verdict() == Verdict::Inconclusive);
            let Some((solver, factor)) = refinements.next().filter(|_| is_open) else { break found };
            last.iter_mut().chain([&mut ending]).for_each(|ending| ending.refine(solver.as_ref(), factor));
        };
        checks.extend(enclosed.into_iter().filter_map(|(id, found)| Some((id, vec![found?]))));
        self.last = Some(ending);
        checks
    }
}
