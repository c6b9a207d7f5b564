//! A direct fit: Algorithm 1 in the user's own units, with so small a β that a step or two are enough.
//!
//! With no h that is the proximal point method. Coordinate descent does not depend on the columns' units, so nothing is copied.

use super::penalty::{Next, PenaltyUpdate};
use crate::certificate::Status;
use crate::function::RowLoss;
use crate::linalg::vector;
use crate::outer::{Asking, InnerState, OuterRule};
use crate::problem::{Problem, Subproblem};
use crate::real::Real;

/// The models of a round are in `f64`, and reach no smaller tolerance than this.
pub(super) const LEAST_TOLERANCE: f64 = 1e-13;
/// β is this share of the tolerance, beside the least curvature of φ along a variable.
const LIGHTNESS: f64 = 1e-5;
const MOST_ROUNDS: u64 = 40;

#[derive(Clone, Copy)]
pub(crate) struct Direct<T> {
    beta: T,
    best_error: T,
}

impl<T: Real> Direct<T> {
    /// `None` unless every loss is a square or logistic, or all of them are one Euclidean norm.
    pub(crate) fn of(problem: &Problem<T>, tolerance: T) -> Option<Self> {
        let terms = problem.terms();
        let norms = terms.matrix.column_norms().iter().copied().filter(|&norm| norm > T::ZERO);
        let (light, least) = (tolerance * T::of(LIGHTNESS), norms.reduce(T::min)?.squared());
        let always_bends =
            |loss: &RowLoss<T>| !matches!(loss, RowLoss::Huber { threshold, .. } if threshold.is_finite());
        let beta = match terms.distance() {
            // β also smooths the norm, within a residual of β·weight.
            Some((distance, weight)) => {
                (light * least * weight / distance.reach()).min(tolerance * distance.reach() / weight)
            }
            None if problem.multipliers() == 0 && terms.fit.iter().all(always_bends) => {
                light * least * vector::sum_pairs(&terms.fit, &terms.fit, |loss, _| loss.smoothness())
                    / T::count(terms.fit.len())
            }
            None => return None,
        };
        (beta > T::ZERO && (beta.recip() + beta).is_finite())
            .then_some(Self { beta, best_error: T::INFINITY })
    }
}

impl<T: Real> OuterRule<T> for Direct<T> {
    fn beta(&self, _s: usize) -> T {
        self.beta
    }

    fn budget(&self, _period: u64, _epoch: u64) -> u64 {
        MOST_ROUNDS
    }

    fn asking(&self) -> Asking {
        Asking::Sparingly
    }

    fn is_done(&mut self, progress: &InnerState<T>) -> bool {
        progress.has_stalled
    }

    fn record(&mut self, end: &InnerState<T>, _point: &[T], _next_multiplier: &[T]) -> T {
        end.gap
    }
}

impl<T: Real> PenaltyUpdate<T> for Direct<T> {
    fn rule(&mut self) -> &mut dyn OuterRule<T> {
        self
    }

    fn next(&mut self, _: &Subproblem<T>, error: T) -> Next<T> {
        let has_gained = error < self.best_error.min(T::of(0.1)).half();
        self.best_error = error;
        if has_gained { Next::Continue } else { Next::GiveUp(Status::IterationLimit) }
    }
}
