//! The adaptive schedule: β driven by measured progress.

use super::schedule::{Next, Progress, Rule};
use crate::inner::Family;
use crate::linalg::vector;
use crate::real::Real;

pub(super) struct Adaptive<T> {
    family: Family,
    beta: T,
    weight: f64,
    residual: f64,
    best_error: T,
    idle_steps: usize,
    steps: usize,
}

impl<T: Real> Adaptive<T> {
    pub(super) fn new(family: Family, beta: Option<T>, _tolerance: T) -> Self {
        let (natural, weight) = match family {
            Family::Interior => (1e-9, 1.0),
            Family::Newton => (1.0, 1e-2),
            _ => (1.0, 1e-2),
        };
        let beta = T::of(natural) * beta.unwrap_or(T::ONE).clamp(T::of(1e-1), T::of(1e1));
        Self {
            family,
            beta,
            weight,
            residual: f64::INFINITY,
            best_error: T::INFINITY,
            idle_steps: 0,
            steps: 0,
        }
    }

    /// The residuals β(x − x^{s−1}), β(Λ − λ^s) and that of the inner solve, in natural units.
    fn residuals(&self, progress: &Progress<T>) -> (f64, f64, f64) {
        let (subproblem, beta) = (progress.subproblem, self.beta.to_f64());
        let next_multiplier = &progress.at_point.slopes[subproblem.problem().terms().fit.len()..];
        let primal_move = vector::distance_squared(progress.point, subproblem.center()).to_f64();
        let dual_move = vector::distance_squared(next_multiplier, subproblem.center_multiplier()).to_f64();
        (
            beta * (self.weight * primal_move).sqrt(),
            beta * dual_move.sqrt(),
            (2.0 * beta * self.weight * progress.gap.to_f64()).sqrt(),
        )
    }
}

impl<T: Real> Rule<T> for Adaptive<T> {
    fn first_primal_weight(&self) -> T {
        T::of(self.weight)
    }

    fn beta(&self) -> T {
        self.beta
    }

    fn budget(&self, period: u64, epoch: u64) -> u64 {
        let epochs = match self.family {
            Family::Interior => 300,
            Family::Newton => 50,
            Family::ActiveSet => 3,
            _ => 2000,
        };
        period.saturating_mul(8).min(epoch.saturating_mul(epochs))
    }

    fn stops_early(&self) -> bool {
        true
    }

    fn is_done(&mut self, progress: &Progress<T>) -> bool {
        let (dual, primal, inner) = self.residuals(progress);
        progress.has_stalled || inner <= 0.5 * primal.hypot(dual)
    }

    fn record(&mut self, end: &Progress<T>, _point: &[T], _next_multiplier: &[T]) -> T {
        let (dual, primal, inner) = self.residuals(end);
        let residual = primal.hypot(dual);
        let converged = inner <= 0.5 * residual;
        let factor = match self.family {
            Family::Interior => 1.0,
            Family::Newton => {
                if !converged {
                    2.0
                } else {
                    (0.5 * (end.epochs as f64 / 5.0).powf(0.5)).clamp(0.1, 1.0)
                }
            }
            _ => {
                if !converged {
                    1.2
                } else if residual > 0.8 * self.residual {
                    0.8
                } else {
                    1.0
                }
            }
        };
        self.beta = (self.beta * T::of(factor)).max(T::of(1e-10));
        self.residual = residual;
        self.steps += 1;
        end.gap
    }

    fn next(&mut self, error: T) -> Next<T> {
        self.idle_steps = if error < self.best_error * T::of(0.9) { 0 } else { self.idle_steps + 1 };
        if self.idle_steps == 0 {
            self.best_error = error;
        }
        let patience = match self.family {
            Family::Interior => 5,
            Family::Newton => 60,
            _ => 2000,
        };
        if self.idle_steps > patience { Next::GiveUp } else { Next::Continue }
    }
}
