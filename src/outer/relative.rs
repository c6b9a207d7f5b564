//! A relative-error rule, after Solodov and Svaiter, whose work is O(1/ε) at any β. See `theory/relative.md`.

use super::{Asking, InnerState, OuterRule, OuterStep};
use crate::real::Real;

/// σ², the share of a step's squared length that its error may be.
pub(crate) const ERROR_SHARE: f64 = 0.8125;

#[derive(Clone, Debug)]
pub(crate) struct Relative<T> {
    beta: T,
    /// Of the steps' points. The bound is on this, and not on the last one.
    mean: Vec<T>,
}

impl<T> Relative<T> {
    pub(crate) fn new(beta: T) -> Self {
        Self { beta, mean: Vec::new() }
    }
}

impl<T: Real> OuterRule<T> for Relative<T> {
    fn beta(&self, _s: usize) -> T {
        self.beta
    }

    fn asking(&self) -> Asking {
        Asking::Sparingly
    }

    fn is_done(&mut self, inner: &InnerState<T>) -> bool {
        inner.gap + inner.gap <= T::of(ERROR_SHARE) * self.beta * inner.step_squared()
    }

    /// The minimiser of P plus φ's tangent at x, which also gave the duality gap, and Λ.
    fn next_center(&mut self, OuterStep { s, point, inner, subproblem, .. }: &OuterStep<T>) -> Vec<T> {
        self.mean.resize(point.len(), T::ZERO);
        self.mean
            .iter_mut()
            .zip(*point)
            .for_each(|(mean, &entry)| *mean += (entry - *mean) / T::count(s + 1));
        [&subproblem.prox_step(inner.x, &inner.at_point.gradient, T::ZERO), inner.multiplier()].concat()
    }

    fn mean(&self) -> Option<&[T]> {
        Some(&self.mean)
    }
}
