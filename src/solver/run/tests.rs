//! What the loop counts, hands on and ends on.

use super::*;
use crate::certificate::Judge;
use crate::inner::Family;
use crate::outer::OuterRule;
use crate::outer::scripted::{EPOCH, Script, Walker};
use crate::problem::samples::{assert_close, lad};
use crate::problem::{Scaling, Subproblem};
use crate::{Matrix, Problem};

const BUDGET: u64 = 5 * EPOCH;

/// |x − 30| + 0.3·|x|, which is least at 30 with the multiplier −0.3.
fn problem() -> Problem<f64> {
    lad(&Matrix::identity(1), &[30.0], 0.3)
}

/// What it wants after each step, last first, and then to continue.
struct Wishes(Script, Vec<Next<f64>>);

impl PenaltyUpdate<f64> for Wishes {
    fn rule(&mut self) -> &mut dyn OuterRule<f64> {
        &mut self.0
    }

    fn first_primal_weight(&self) -> f64 {
        1.0
    }

    fn next(&mut self, _: &Subproblem<f64>, _: f64) -> Next<f64> {
        self.1.pop().unwrap_or(Next::Continue)
    }
}

struct Trial {
    settings: Solver<f64>,
    walker: Walker,
    wishes: Vec<Next<f64>>,
    allowance: f64,
    polishes: bool,
    breaks_at: usize,
}

/// How the stage ended, and each step's centre, point, λ^s, λ^{s+1} and passes.
type Ran = (Outcome<f64>, Vec<[f64; 5]>);

impl Trial {
    fn new(stride: f64) -> Self {
        let (settings, walker) = (Solver::new().max_outer(4), Walker::new(Family::FirstOrder, stride));
        Self {
            settings,
            walker,
            wishes: Vec::new(),
            allowance: f64::INFINITY,
            polishes: false,
            breaks_at: 99,
        }
    }

    fn run(self) -> Ran {
        let (problem, mut steps) = (problem(), Vec::new());
        let mut observer = |step: &Step<f64>| {
            assert_eq!((step.index, step.inner_iterations, step.period), (steps.len(), BUDGET, 7));
            let (center, multiplier) = (step.subproblem.center()[0], step.subproblem.center_multiplier()[0]);
            steps.push([center, step.point[0], multiplier, step.next_multiplier[0], step.passes]);
            if step.index == self.breaks_at { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let mut context = self.settings.context();
        let plan = self.settings.plan(&problem).unwrap();
        let mut run = Run::new(&self.settings, &plan, Instant::now(), &mut observer, &mut context);
        run.allowance = self.allowance;
        run.context.limits.interrupt = Some(self.walker.flag.clone());
        let (scaling, start) = (Scaling::identity(&problem), Pair::origin(&problem));
        let mut search =
            Search::new(Judge::new(&problem, scaling, 1e-9, 1e6), &start, self.polishes, self.polishes);
        let mut rule = Wishes(Script { budget: BUDGET, ..Script::default() }, self.wishes);
        let end =
            run.stage(&Reformulation::unchanged(&problem), &self.walker, &mut rule, &start, &mut search);
        let iterations = run.inner_iterations;
        assert_eq!(
            iterations.div_ceil(BUDGET),
            steps.len() as u64 + u64::from(!iterations.is_multiple_of(BUDGET))
        );
        (end, steps)
    }

    /// A walker that knows the right multiplier, and reaches 30 after two steps.
    fn solvable() -> Self {
        let trial = Self::new(1.0);
        Self { walker: Walker { multiplier: Some(vec![-0.3]), ..trial.walker }, ..trial }
    }
}

#[test]
fn each_step_starts_where_the_last_one_ended() {
    let (end, steps) = Trial::new(0.1).run();
    assert!(matches!(end, Outcome::Stopped(Status::IterationLimit)) && steps.len() == 4);
    assert_close(&steps[0], &[0.0, 1.5, 0.0, -1.0, 5.0], 1e-12);
    assert_close(&steps[3], &[4.5, 6.0, -1.0, -1.0, 20.0], 1e-12);
}

#[test]
fn a_certificate_ends_the_stage_unless_it_is_told_to_keep_going() {
    let (end, steps) = Trial { breaks_at: 1, ..Trial::solvable() }.run();
    assert!(
        matches!(end, Outcome::Found(Finding::Proof(ref proof)) if proof.is_optimal()) && steps.len() == 2
    );

    let (settings, wishes) =
        (Solver::new().max_outer(4).keep_going(), vec![Next::GiveUp(Status::PrecisionLimit)]);
    let (end, steps) = Trial { settings, wishes, allowance: 0.0, ..Trial::solvable() }.run();
    assert!(matches!(end, Outcome::Stopped(Status::IterationLimit)) && steps.len() == 4);
}

#[test]
fn the_observer_and_the_rule_can_each_end_the_stage() {
    let (end, steps) = Trial { breaks_at: 2, ..Trial::new(0.1) }.run();
    assert!(matches!(end, Outcome::Stopped(Status::Interrupted)) && steps.len() == 3);
    let (end, _) = Trial { wishes: vec![Next::Reweigh(0.25), Next::Continue], ..Trial::new(0.1) }.run();
    assert!(matches!(end, Outcome::Reweigh(0.25, pair) if pair.x == [3.0]));
    let (end, _) = Trial { wishes: vec![Next::GiveUp(Status::PrecisionLimit)], ..Trial::new(0.1) }.run();
    assert!(matches!(end, Outcome::GaveUp(Status::PrecisionLimit)));
}

#[test]
fn a_last_finish_can_turn_giving_up_into_a_certificate() {
    let wishes = vec![Next::GiveUp(Status::PrecisionLimit)];
    let (end, steps) = Trial { wishes, polishes: true, ..Trial::new(29.9 / BUDGET as f64) }.run();
    assert!(
        matches!(end, Outcome::Found(Finding::Proof(ref proof)) if proof.is_optimal()) && steps.len() == 1
    );
}

#[test]
fn a_solver_is_dropped_once_it_has_overspent_its_products() {
    let per_step = 5.0 * Family::FirstOrder.profile().products_in_epoch;
    for (paid_steps, taken) in [(1.9, 2), (2.0, 3)] {
        let (end, steps) = Trial { allowance: paid_steps * per_step, ..Trial::new(0.1) }.run();
        assert!(matches!(end, Outcome::GaveUp(Status::IterationLimit)) && steps.len() == taken);
    }
}

#[test]
fn a_solve_that_is_cut_short_is_no_step_but_its_point_is_still_judged() {
    for (stride, is_optimal) in [(1.0, false), (30.0 / EPOCH as f64, true)] {
        let trial = Trial::solvable();
        let (end, steps) =
            Trial { walker: Walker { stride, interrupts_at: 1, ..trial.walker }, ..trial }.run();
        assert!(steps.is_empty());
        assert_eq!(
            reached(&Limits { deadline: Some(Instant::now()), interrupt: None }),
            Some(Status::TimeLimit)
        );
        assert_eq!(
            matches!(end, Outcome::Found(Finding::Proof(ref proof)) if proof.is_optimal()),
            is_optimal
        );
        assert_eq!(matches!(end, Outcome::Stopped(Status::Interrupted)), !is_optimal);
    }
}
