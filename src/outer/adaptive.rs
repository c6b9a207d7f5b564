//! The adaptive schedule: β driven by measured progress.

use super::schedule::{Next, Progress, Rule};
use crate::inner::Family;
use crate::linalg::vector;
use crate::real::Real;

pub(super) struct Adaptive<T> {
    beta: T,
    residual: T,
    best_error: T,
    idle_steps: usize,
}

impl<T: Real> Adaptive<T> {
    pub(super) fn new(_family: Family, beta: Option<T>, _tolerance: T) -> Self {
        Self {
            beta: beta.unwrap_or(T::ONE).clamp(T::of(1e-2), T::of(1e2)),
            residual: T::INFINITY,
            best_error: T::INFINITY,
            idle_steps: 0,
        }
    }
}

/// ‖x − x^{s−1}‖² + ‖Λ − λ^s‖².
fn movement<T: Real>(progress: &Progress<T>) -> T {
    let subproblem = progress.subproblem;
    let next_multiplier = &progress.at_point.slopes[subproblem.problem().terms().fit.len()..];
    vector::distance_squared(progress.point, subproblem.center())
        + vector::distance_squared(next_multiplier, subproblem.center_multiplier())
}

impl<T: Real> Rule<T> for Adaptive<T> {
    fn beta(&self) -> T {
        self.beta
    }

    fn budget(&self, period: u64, epoch: u64) -> u64 {
        period.saturating_mul(8).min(epoch.saturating_mul(20_000))
    }

    fn stops_early(&self) -> bool {
        true
    }

    fn is_done(&mut self, progress: &Progress<T>) -> bool {
        progress.has_stalled
            || (progress.epochs > 0 && progress.gap <= T::of(0.25) * self.beta * movement(progress))
    }

    fn record(&mut self, end: &Progress<T>, _point: &[T], _next_multiplier: &[T]) -> T {
        let residual = self.beta * movement(end).sqrt();
        if residual > T::of(0.8) * self.residual && end.epochs < 300 {
            self.beta = (self.beta * T::of(0.8)).max(T::EPSILON.sqrt());
        }
        self.residual = residual;
        end.gap
    }

    fn next(&mut self, error: T) -> Next<T> {
        self.idle_steps = if error < self.best_error { 0 } else { self.idle_steps + 1 };
        self.best_error = self.best_error.min(error);
        if self.idle_steps > 2000 { Next::GiveUp } else { Next::Continue }
    }
}
