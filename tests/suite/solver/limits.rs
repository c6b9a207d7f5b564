use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use ipalm::inner::{Apg, Context, InnerRun, InnerSolver};
use ipalm::{Problem, Schedule, Solver, Status, Subproblem};

use super::{lad, regression_data};

fn problem() -> Problem<f64> {
    lad(&regression_data(40, 10, 1.0, 4), 0.1)
}

/// APG, which raises the flag in its hundredth iteration.
#[derive(Debug, Default)]
struct Impatient {
    apg: Apg,
    flag: Arc<AtomicBool>,
    iterations: AtomicU64,
}

impl InnerSolver<f64> for Impatient {
    fn name(&self) -> &str {
        "impatient"
    }
    fn period(&self, subproblem: &Subproblem<f64>) -> u64 {
        self.apg.period(subproblem)
    }
    fn start<'a>(
        &'a self,
        subproblem: &'a Subproblem<f64>,
        x: &[f64],
        context: &'a mut Context,
    ) -> Box<dyn InnerRun<f64> + 'a> {
        Box::new(Counting(self, self.apg.start(subproblem, x, context)))
    }
}

struct Counting<'a>(&'a Impatient, Box<dyn InnerRun<f64> + 'a>);

impl InnerRun<f64> for Counting<'_> {
    fn advance(&mut self, iterations: u64) {
        self.1.advance(iterations);
        self.0.flag.store(
            self.0.iterations.fetch_add(iterations, Ordering::Relaxed) + iterations >= 100,
            Ordering::Relaxed,
        );
    }
    fn point(&self) -> Vec<f64> {
        self.1.point()
    }
}

#[test]
fn an_interrupt_ends_an_inner_solve_and_keeps_its_progress() {
    let (inner, problem) = (Impatient::default(), problem());
    let solver =
        Solver::new().schedule(Schedule::Paper).m0(u64::MAX).interrupt(inner.flag.clone()).inner(inner);
    let solution = solver.solve(&problem).unwrap();
    assert_eq!(
        (solution.status, solution.inner_iterations, solution.outer_iterations),
        (Status::Interrupted, 100, 0)
    );
    assert!(solution.objective < 0.5 * problem.objective(&[0.0; 10]));
}

#[test]
fn every_limit_returns_a_point_with_its_own_objective() {
    let problem = problem();
    let solver = || Solver::new().inner(Apg::default());
    let endings = [
        (Status::TimeLimit, solver().time_limit(Duration::ZERO).solve(&problem)),
        (Status::IterationLimit, solver().max_outer(2).solve(&problem)),
        (Status::Interrupted, solver().solve_observed(&problem, |_| ControlFlow::Break(()))),
        (Status::PrecisionLimit, Solver::new().tolerance(1e-19).solve(&problem)),
    ];
    for (status, solution) in endings {
        let solution = solution.unwrap();
        assert_eq!(solution.status, status);
        assert_eq!(solution.objective, problem.objective(&solution.x));
    }
}

#[test]
fn the_point_returned_is_the_best_seen() {
    let mut objectives = Vec::new();
    let watch = |step: &ipalm::Step<f64>| {
        objectives.push(step.objective);
        ControlFlow::Continue(())
    };
    let solution =
        Solver::new().schedule(Schedule::EarlyStop).max_outer(12).solve_observed(&problem(), watch).unwrap();
    assert_eq!(solution.objective, objectives.into_iter().fold(f64::INFINITY, f64::min));
}
