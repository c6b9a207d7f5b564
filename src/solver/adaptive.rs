//! The adaptive schedule: β driven by measured progress, on a problem in its scaling.
//!
//! Algorithm 1 allows any positive β_s and ε_s. Here ε_s is simply the duality gap that the inner solve reached,
//! so each stage is an instance of it, whatever this rule does. The rule reads three residuals: β‖λ^{s+1} − λ^s‖,
//! which bounds the infeasibility, β‖x^s − x^{s−1}‖, which bounds the dual's, and the inner solve's own.

use super::penalty::{Next, PenaltyUpdate};
use crate::certificate::Status;
use crate::inner::{Cost, Profile};
use crate::linalg::vector;
use crate::outer::{Asking, InnerState, OuterRule, OuterStep};
use crate::problem::Subproblem;
use crate::real::Real;

/// How far a user's β₀ may move the start from the natural one. A poor guess then costs a few steps.
const HINT_RANGE: f64 = 30.0;
/// The proximal term is never made lighter than this.
const LEAST_PRIMAL_WEIGHT: f64 = 1e-7;
/// A gain is a fall of the certificate's error to this share.
const GAIN: f64 = 0.9;
/// The proximal term holds x back if the dual residual is above this share of the primal one.
const HELD_SHARE: f64 = 0.1;
/// An interior solver's first steps end early, and each is followed by a new stage, since Λ would carry its residual divided by β.
const SHORT_STEPS: usize = 3;

/// A primal-dual solver's first restarts come soon, to set its weights. Later ones would only cost the judge's work.
const RESTART_GROWTH: f64 = 1.3;
const LONGEST_RESTART: f64 = 200.0;

/// A step that moves by no more than this many roundings of its terms is only rounding.
const ROUNDINGS_IN_STEP: f64 = 32.0;
/// So is an error of this many roundings, and one within this multiple of √ε that has stopped falling.
const ROUNDINGS_IN_ERROR: f64 = 64.0;
const STALLED_ROOTS: f64 = 30.0;

/// What an interior solver multiplies its β by when steps stop gaining: smaller for a distant solution, and then
/// larger for a factor that rounding spoils.
const INTERIOR_PROBES: [f64; 6] = [1e-2, 1e-4, 1e2, 1e2, 1e4, 1e6];

/// An interior solver keeps this tiny β while its steps gain, so that each subproblem is nearly the problem itself.
///
/// The proximal terms move the solution by β times its size. But with no solution the iterates run out to 1/β, where
/// `f32` has to keep some digits, and a higher precision ends with Newton's steps, whose factors are in `f64`.
fn interior_beta<T: Real>() -> f64 {
    match T::NAME {
        "f32" => 1e-5,
        "f64" => 1e-12,
        _ => 1e-9,
    }
}

#[derive(Clone, Copy)]
struct Residuals {
    primal: f64,
    dual: f64,
    inner: f64,
}

impl Residuals {
    fn outer(&self) -> f64 {
        self.primal.hypot(self.dual)
    }
}

pub(crate) struct Adaptive<T> {
    profile: Profile,
    beta: T,
    tolerance: T,
    steps: usize,
    /// How many of the `INTERIOR_PROBES` have been tried.
    probes: usize,
    /// Steps in a row in which the proximal term held x back more than the smoothing did λ.
    held_steps: usize,
    /// Steps in a row that moved by no more than rounding.
    rounding_steps: usize,
    idle_steps: usize,
    best_error: f64,
}

impl<T: Real> Adaptive<T> {
    pub(crate) fn new(mut profile: Profile, hint: Option<T>, tolerance: T) -> Self {
        if profile.cost != Cost::Interior {
            // λ carries the rounding of p(x) divided by β, so below this it could not certify the tolerance.
            let noisy = (T::of(3.0) * T::EPSILON / tolerance).to_f64();
            profile.least_beta = profile.least_beta.max(noisy.min(1e-3));
        }
        if profile.cost == Cost::Interior {
            profile.beta = interior_beta::<T>();
        }
        let beta =
            profile.beta * hint.map_or(1.0, |hint| hint.to_f64().clamp(HINT_RANGE.recip(), HINT_RANGE));
        Self {
            profile,
            beta: T::of(beta),
            tolerance,
            steps: 0,
            probes: 0,
            held_steps: 0,
            rounding_steps: 0,
            idle_steps: 0,
            best_error: f64::INFINITY,
        }
    }

    /// In the scaling, so with the primal weight undone.
    fn residuals(&self, progress: &InnerState<T>) -> Residuals {
        let (subproblem, beta, weight) =
            (progress.subproblem, self.beta.to_f64(), self.profile.primal_weight);
        let next_multiplier = &progress.at_point.slopes[subproblem.problem().terms().fit.len()..];
        Residuals {
            primal: beta
                * vector::distance_squared(next_multiplier, subproblem.center_multiplier()).to_f64().sqrt(),
            dual: beta * (weight * vector::distance_squared(progress.x, subproblem.center()).to_f64()).sqrt(),
            inner: (2.0 * beta * weight * progress.gap.to_f64()).sqrt(),
        }
    }

    /// β_{s+1}/β_s.
    fn factor(&self, residuals: Residuals, epochs: u64) -> f64 {
        let lag = residuals.inner / residuals.outer();
        match self.profile.cost {
            Cost::Interior | Cost::Restarts => 1.0,
            // A smaller β speeds the outer steps, and is worth it while the solves stay short.
            Cost::Epochs(steady) if lag <= self.profile.accuracy => (epochs as f64 / steady).sqrt().min(1.0),
            Cost::Epochs(_) => 2.0,
            // It also slows the inner solves, so it falls until they lag about as far behind as the outer steps go.
            Cost::Lag(_) if lag.is_nan() => 1.0,
            Cost::Lag(wanted) => {
                // Where x hardly moves for the infeasibility that it leaves, λ only drifts, at a speed of 1/β.
                let stride =
                    residuals.dual / (self.beta.to_f64() * self.profile.primal_weight * residuals.primal);
                let by_lag = (lag / wanted).powf(0.15).clamp(0.8, if self.steps < 8 { 1.0 } else { 1.1 });
                by_lag.min((stride / self.profile.least_stride).powf(0.3).clamp(0.6, 1.1))
            }
        }
    }
}

impl<T: Real> OuterRule<T> for Adaptive<T> {
    fn beta(&self, _s: usize) -> T {
        self.beta
    }

    fn budget(&self, _period: u64, epoch: u64) -> u64 {
        epoch.saturating_mul(self.profile.epochs as u64)
    }

    fn asking(&self) -> Asking {
        Asking::Sparingly
    }

    fn is_done(&mut self, progress: &InnerState<T>) -> bool {
        let residuals = self.residuals(progress);
        progress.has_stalled || residuals.inner <= self.profile.accuracy * residuals.outer()
    }

    fn next_center(&mut self, step: &OuterStep<T>) -> Vec<T> {
        let Some(own) = step.inner.own_pair.filter(|_| self.profile.cost == Cost::Restarts) else {
            return step.point.to_vec();
        };
        self.profile.epochs =
            (self.profile.epochs * RESTART_GROWTH).min(LONGEST_RESTART.max(self.profile.epochs));
        own.concat()
    }

    fn record(&mut self, end: &InnerState<T>, point: &[T], next_multiplier: &[T]) -> T {
        let residuals = self.residuals(end);
        let size = vector::norm(&end.at_point.image)
            + self.beta * (vector::norm(point) + vector::norm(next_multiplier));
        let is_rounding = residuals.outer() <= (T::of(ROUNDINGS_IN_STEP) * T::EPSILON * size).to_f64();
        self.rounding_steps = if is_rounding { self.rounding_steps + 1 } else { 0 };
        self.held_steps = if residuals.dual > HELD_SHARE * residuals.primal && !is_rounding {
            self.held_steps + 1
        } else {
            0
        };

        let next_beta = self.beta.to_f64() * self.factor(residuals, end.epochs);
        self.beta = T::of(next_beta.clamp(self.profile.least_beta, HINT_RANGE));
        self.steps += 1;
        end.gap
    }
}

impl<T: Real> PenaltyUpdate<T> for Adaptive<T> {
    fn rule(&mut self) -> &mut dyn OuterRule<T> {
        self
    }

    fn first_primal_weight(&self) -> T {
        T::of(self.profile.primal_weight)
    }

    fn next(&mut self, last: &Subproblem<T>, error: T) -> Next<T> {
        if error.to_f64() < GAIN * self.best_error {
            (self.best_error, self.idle_steps) = (error.to_f64(), 0);
        } else {
            self.idle_steps += 1;
        }
        let is_spent = self.rounding_steps.min(self.idle_steps) >= 10
            || (error <= T::of(ROUNDINGS_IN_ERROR) * T::EPSILON && self.idle_steps >= 5);
        if is_spent || self.idle_steps > self.profile.patience {
            return Next::GiveUp(if is_spent || error < T::EPSILON.sqrt() * T::of(STALLED_ROOTS) {
                Status::PrecisionLimit
            } else {
                Status::IterationLimit
            });
        }
        // Among cones a first path that misses has met rounding, as where they have no interior, and wants a larger β.
        let has_jammed = self.steps == 1 && error > self.tolerance && last.problem().terms().has_cones();
        if self.profile.cost == Cost::Interior && (self.idle_steps > 0 || has_jammed) {
            if has_jammed {
                self.probes = INTERIOR_PROBES.iter().take_while(|&&factor| factor < 1.0).count();
            }
            self.beta =
                T::of((self.profile.beta * INTERIOR_PROBES[self.probes % INTERIOR_PROBES.len()]).min(0.1));
            self.probes += 1;
        }
        if self.profile.cost == Cost::Interior && self.steps <= SHORT_STEPS && self.idle_steps == 0 {
            return Next::Restart;
        }
        // Short inner solves are only a heuristic. Ever longer ones are what makes the method converge.
        if self.idle_steps % 10 == 9 && self.profile.cost != Cost::Interior {
            self.profile.epochs = (self.profile.epochs * 1.3).ceil();
        }
        if self.held_steps >= 2
            && matches!(self.profile.cost, Cost::Lag(_) | Cost::Epochs(_))
            && self.profile.primal_weight > LEAST_PRIMAL_WEIGHT
        {
            (self.held_steps, self.profile.primal_weight) = (0, 0.1 * self.profile.primal_weight);
            return Next::Reweigh(T::of(0.1));
        }
        Next::Continue
    }
}

#[cfg(test)]
mod tests;
