//! Where an inner solve ended, with its gap enclosed between a descent and the duality gap.

use super::reading::{Reading, read};
use crate::inner::InnerSolver;
use crate::linalg::vector::cast;
use crate::verify::{Bounded, Comparison, at_most};
use crate::{Real, Step, Subproblem};

/// Two numbers with a true value between them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Enclosure {
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Enclosure {
    /// Where the ends decide the comparison, the wide middle must not leave it undecided.
    pub(super) fn at_most(self, statement: &'static str, other: Self) -> Comparison {
        let whole = |enclosure: Self| Bounded::between(enclosure.low.into(), enclosure.high.into());
        if self.high <= other.low {
            at_most(statement, self.high, other.low)
        } else if self.low.is_finite() && [self.high, other.high].contains(&f64::INFINITY) {
            // An open end has no middle. Only the other two ends can then refute it.
            let doubt = if self.low > other.high { 0.0 } else { f64::INFINITY };
            at_most(statement, Bounded::exact(self.low).widened(doubt), other.high.min(f64::MAX))
        } else {
            at_most(statement, whole(self), whole(other))
        }
    }
}

/// What an audit reads of a step, whoever took it.
pub(super) struct Seen<'a, T> {
    pub(super) stage: usize,
    pub(super) subproblem: &'a Subproblem<T>,
    pub(super) point: &'a [T],
    pub(super) next_multiplier: &'a [T],
    /// x̃^s, in Algorithm 3.
    pub(super) inner_point: Option<&'a [T]>,
    pub(super) epsilon: Option<T>,
    /// The solver that narrows the enclosures, and the iterations that it starts with.
    pub(super) inner_solver: &'a str,
    pub(super) inner_iterations: u64,
}

impl<'a, T: Real> Seen<'a, T> {
    pub(super) fn of(step: &Step<'a, T>) -> Self {
        let Step { stage, subproblem, point, next_multiplier, inner_solver, inner_iterations, .. } = *step;
        let (inner_point, epsilon) = (step.kkt.map(|_| step.inner_point), Some(step.epsilon));
        Self {
            stage,
            subproblem,
            point,
            next_multiplier,
            inner_point,
            epsilon,
            inner_solver,
            inner_iterations,
        }
    }
}

#[derive(Debug)]
pub(super) struct Ending<T> {
    pub(super) stage: usize,
    pub(super) subproblem: Subproblem<T>,
    pub(super) point: Vec<T>,
    pub(super) next_multiplier: Vec<T>,
    /// How far rounding may have left it from Λ.
    pub(super) multiplier_error: f64,
    pub(super) value: Bounded,
    /// H_s(x^s) − H_s*.
    pub(super) gap: Enclosure,
    iterations: u64,
}

impl<T: Real> Ending<T> {
    pub(super) fn of(step: &Seen<T>, at: &Reading) -> Self {
        let subproblem = step.subproblem.clone().covering(step.point);
        // Algorithm 3's step lowers H, though not always the duality gap.
        let high = step.inner_point.map_or(at.gap, |before| at.gap.min(read(&subproblem, before).gap));
        let mut ending = Self {
            stage: step.stage,
            point: step.point.to_vec(),
            next_multiplier: step.next_multiplier.to_vec(),
            multiplier_error: at.multiplier.error,
            value: at.value,
            gap: Enclosure { low: 0.0, high },
            iterations: step.inner_iterations,
            subproblem,
        };
        let smoothness = ending.subproblem.quick_smoothness();
        if smoothness.is_finite() {
            ending.compare_with(&ending.subproblem.prox_step(step.point, &cast(&at.gradient), smoothness));
        }
        ending
    }

    /// Narrows the enclosure by solving on, for `factor` times the iterations that the step took.
    pub(super) fn refine(&mut self, solver: &dyn InnerSolver<T>, factor: u64) {
        let iterations = self.iterations.max(solver.epoch(self.subproblem.problem())).saturating_mul(factor);
        self.compare_with(&solver.run(&self.subproblem, &self.point, iterations, factor));
    }

    fn compare_with(&mut self, other: &[T]) {
        let at_other = read(&self.subproblem, other);
        let descent = self.value - at_other.value;
        let low = self.gap.low.max(descent.lower());
        // A descent beyond the duality gap shows that gap false, and must not be lost.
        // Nor must a gap that is not a number, which `f64::min` would drop.
        if !self.gap.high.is_nan() {
            self.gap = Enclosure { low, high: self.gap.high.min(descent.upper() + at_other.gap).max(low) };
        }
    }
}
