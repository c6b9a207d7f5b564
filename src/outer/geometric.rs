//! Algorithm 2: β_s = β₀ρˢ and ε_s = ε₀ηˢ, with the budget of Corollary 3.

use super::budget::{Budget, halvings, inherited_gap};
use super::{Asking, InnerState, OuterRule, sharp};
use crate::linalg::vector;
use crate::real::Real;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rates<T> {
    pub(crate) rho: T,
    pub(crate) eta: T,
    /// m₀, or one period.
    pub(crate) first_budget: Option<u64>,
    pub(crate) stops_early: bool,
    pub(crate) budget: Budget,
    /// If the last step N is known, steps 1 to N share the accuracy ε₀ρᴺ. See `theory/horizon.md`.
    pub(crate) horizon: Option<usize>,
}

pub(crate) struct Geometric<T> {
    rates: Rates<T>,
    beta: T,
    /// ε for the coming step. ε₀ is known only after the first.
    epsilon: Option<T>,
    /// The periods that the coming step needs.
    halvings: Option<u64>,
    steps: usize,
}

impl<T: Real> Geometric<T> {
    pub(crate) fn new(beta: T, rates: Rates<T>) -> Self {
        Self { rates, beta, epsilon: None, halvings: None, steps: 0 }
    }

    /// Whether the coming step has a budget at this precision.
    pub(crate) fn has_budget(&self) -> bool {
        self.halvings.is_some()
    }
}

/// The duality gap with room for its rounding, which also keeps ε₀ positive at an exact minimiser.
fn first_epsilon<T: Real>(end: &InnerState<T>) -> T {
    let subproblem = end.subproblem;
    let rows = vector::sum_pairs(&end.at_point.image, &end.at_point.slopes, |u, slope| (u * slope).abs());
    let size = end.gap + rows + subproblem.smooth_value(end.x).abs() + subproblem.simple_value(end.x).abs();
    if size == T::ZERO { subproblem.beta() * T::EPSILON } else { end.gap + T::of(64.0) * T::EPSILON * size }
}

impl<T: Real> OuterRule<T> for Geometric<T> {
    fn beta(&self, _s: usize) -> T {
        self.beta
    }

    fn budget(&self, period: u64, _epoch: u64) -> u64 {
        self.halvings
            .map_or(self.rates.first_budget.unwrap_or(period), |halvings| halvings.saturating_mul(period))
    }

    fn asking(&self) -> Asking {
        if self.rates.stops_early && self.epsilon.is_some() { Asking::Sparingly } else { Asking::Never }
    }

    fn is_done(&mut self, progress: &InnerState<T>) -> bool {
        self.epsilon.is_some_and(|epsilon| progress.gap <= epsilon)
    }

    fn record(&mut self, end: &InnerState<T>, point: &[T], next_multiplier: &[T]) -> T {
        let epsilon = self.epsilon.unwrap_or_else(|| first_epsilon(end));
        let fall = match self.rates.horizon.filter(|&last| self.steps < last) {
            Some(last) if self.steps == 0 => self.rates.rho.powf(T::count(last)),
            Some(_) => T::ONE,
            None => self.rates.eta,
        };
        let (next_beta, next_epsilon) = (self.rates.rho * self.beta, fall * epsilon);
        self.steps += 1;
        let needed = match self.rates.budget {
            Budget::Paper => {
                epsilon + epsilon + inherited_gap(end.subproblem, point, next_multiplier, next_beta)
            }
            Budget::Sharp => {
                sharp::starting_gap(end.subproblem, point, next_multiplier, self.rates.rho, epsilon)
            }
        };
        self.halvings = halvings(needed, next_epsilon);
        (self.beta, self.epsilon) = (next_beta, Some(next_epsilon));
        epsilon
    }
}

#[cfg(test)]
mod tests;
