//! The solvers for the subproblems. Any that converges linearly fits (Assumption 2).

mod active_set;
mod apg;
mod approx;
mod bregman;

mod context;
mod coordinate;
mod interior;
mod katyusha;
mod limits;
mod newton;
mod primal_dual;
mod profile;
mod registry;
mod safeguard;
#[cfg(test)]
pub(crate) mod samples;

use std::fmt::Debug;
use std::sync::Arc;

pub use active_set::ActiveSet;
pub use apg::Apg;
pub use approx::Approx;
pub use bregman::Bregman;

pub use context::Context;
pub(crate) use context::Listener;
pub use coordinate::Coordinate;
pub(crate) use coordinate::SafeBall;
pub use interior::Interior;
pub(crate) use katyusha::Anchored;
pub use katyusha::Katyusha;
pub(crate) use limits::Limits;
pub use newton::Newton;
pub use primal_dual::PrimalDual;
pub use profile::Family;
pub(crate) use profile::{Cost, Looks, Profile};
pub use registry::{NAMES, by_name};

use crate::error::{Error, Result};
use crate::problem::{Gradient, Problem, Subproblem};
use crate::real::Real;

/// The paper's 𝒜: a method that halves the gap of a subproblem every [`period`](Self::period) iterations.
///
/// `examples/own_solver.rs` implements one.
pub trait InnerSolver<T: Real>: Debug + Send + Sync {
    /// A short name, as `--inner` takes it.
    fn name(&self) -> &str;

    /// Refuses, with the reason, a problem that it cannot solve. By default f has to be Lipschitz-smooth.
    fn check(&self, problem: &Problem<T>) -> Result<()> {
        require_lipschitz_smooth(self.name(), problem)
    }

    /// K_s: from any start, k iterations multiply the expected gap by at most 2^−⌊k/K_s⌋.
    fn period(&self, subproblem: &Subproblem<T>) -> u64;

    /// Sets out from `x`, which is in the domain of g.
    fn start<'a>(
        &'a self,
        subproblem: &'a Subproblem<T>,
        x: &[T],
        context: &'a mut Context,
    ) -> Box<dyn InnerRun<T> + 'a>;

    /// Whether it draws random numbers, so that Assumption 2 holds only in expectation.
    fn is_randomised(&self) -> bool {
        false
    }

    /// How many iterations cost about as much as one gradient. The driver looks up only between such epochs.
    fn epoch(&self, _problem: &Problem<T>) -> u64 {
        1
    }

    /// How the adaptive schedule should drive it.
    fn family(&self) -> Family {
        Family::FirstOrder
    }

    /// All that the adaptive schedule knows of it. A solver that fits no [`Family`] states its own.
    #[doc(hidden)]
    fn profile(&self) -> Profile {
        self.family().profile()
    }

    /// 𝒜(x, k, H): the point after this many iterations from `x`.
    fn run(&self, subproblem: &Subproblem<T>, x: &[T], iterations: u64, seed: u64) -> Vec<T> {
        let mut context = Context::new(seed);
        let mut run = self.start(subproblem, x, &mut context);
        run.advance(iterations);
        run.point()
    }
}

/// An inner solver at work on one subproblem.
pub trait InnerRun<T> {
    /// Takes more iterations. How they are split between calls must not change the iterates.
    fn advance(&mut self, iterations: u64);

    /// The current iterate, in the domain of g.
    fn point(&self) -> Vec<T>;

    /// The iterations that it has made, if it can end before it is told to. The inner solve then ends too.
    fn iterations(&self) -> Option<u64> {
        None
    }

    /// The solver's own estimate of the minimiser's multiplier, if it keeps one. It only serves certificates.
    fn multiplier(&self) -> Option<Vec<T>> {
        None
    }

    /// The point that goes with that estimate, if it may differ from the iterate. It too only serves certificates.
    #[doc(hidden)]
    fn proposal(&self) -> Option<Vec<T>> {
        None
    }

    /// Whether its fast steps have gained all they can. The adaptive schedule then ends the solve.
    fn has_stalled(&self) -> bool {
        false
    }

    /// The gradient at the current iterate, if it is at hand, which saves the driver a pass.
    #[doc(hidden)]
    fn gradient(&self) -> Option<&Gradient<T>> {
        None
    }

    /// The products with the matrix that it has spent, if its epochs differ in cost.
    #[doc(hidden)]
    fn products(&self) -> Option<f64> {
        None
    }
}

pub(crate) fn require_lipschitz_smooth<T: Real>(name: &str, problem: &Problem<T>) -> Result<()> {
    if problem.is_lipschitz_smooth() {
        return Ok(());
    }
    Err(Error::unfit(name, "f has no Lipschitz gradient; bregman takes an f that is only relatively smooth"))
}

/// A real bound on K_s, rounded up to a count. One that is too large, or NaN, becomes the largest.
pub(crate) fn whole_period(bound: f64) -> u64 {
    if bound.is_nan() { u64::MAX } else { (bound.ceil() as u64).max(1) }
}

impl<T: Real, S: InnerSolver<T> + ?Sized> InnerSolver<T> for Arc<S> {
    fn name(&self) -> &str {
        S::name(self)
    }
    fn check(&self, problem: &Problem<T>) -> Result<()> {
        S::check(self, problem)
    }
    fn period(&self, subproblem: &Subproblem<T>) -> u64 {
        S::period(self, subproblem)
    }
    fn start<'a>(
        &'a self,
        subproblem: &'a Subproblem<T>,
        x: &[T],
        context: &'a mut Context,
    ) -> Box<dyn InnerRun<T> + 'a> {
        S::start(self, subproblem, x, context)
    }
    fn is_randomised(&self) -> bool {
        S::is_randomised(self)
    }
    fn epoch(&self, problem: &Problem<T>) -> u64 {
        S::epoch(self, problem)
    }
    fn family(&self) -> Family {
        S::family(self)
    }

    fn profile(&self) -> Profile {
        S::profile(self)
    }
}

#[cfg(test)]
mod tests {
    use super::samples::{Scalar, assert_refuses, with_every_row, with_every_variable};
    use super::*;
    use crate::problem::samples::subproblem;

    #[test]
    fn each_solver_describes_itself_and_does_so_through_a_pointer_too() {
        let subproblem = subproblem(&with_every_variable(with_every_row(1)), 0.3, 1);
        let steep = Problem::builder(1).smooth(Scalar::new(f64::exp)).build().unwrap();
        // The problem has 7 variables and 8 rows.
        let solvers: [(Arc<dyn InnerSolver<f64>>, _); 7] = [
            (Arc::new(Apg), ("apg", false, 1, Family::FirstOrder)),
            (Arc::new(Approx::default()), ("approx", true, 7, Family::FirstOrder)),
            (Arc::new(Katyusha::default().batch(1)), ("katyusha", true, 8 / 2, Family::FirstOrder)),
            (Arc::new(Bregman), ("bregman", false, 1, Family::FirstOrder)),
            (Arc::new(Newton), ("newton", false, 1, Family::Newton)),
            (Arc::new(Interior), ("interior", false, 1, Family::Interior)),
            (Arc::new(ActiveSet), ("active-set", true, 1, Family::ActiveSet)),
        ];
        for (pointer, expected) in solvers {
            let (solver, x): (&dyn InnerSolver<f64>, _) = (&pointer, subproblem.center());
            assert_eq!(
                (solver.name(), solver.is_randomised(), solver.epoch(subproblem.problem()), solver.family()),
                expected
            );
            assert_eq!(solver.period(&subproblem), (*pointer).period(&subproblem));
            assert!(solver.check(subproblem.problem()).is_ok());
            assert_refuses(solver, &steep, "");
            assert!(subproblem.value(&solver.run(&subproblem, x, 20, 0)) < subproblem.value(x));
        }
    }

    #[test]
    fn a_period_is_rounded_up_to_a_positive_count() {
        assert_eq!([0.0, 3.0, 3.1, 1e30, f64::NAN].map(whole_period), [1, 3, 4, u64::MAX, u64::MAX]);
    }
}
