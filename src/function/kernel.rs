//! The Bregman kernels that an f without a Lipschitz gradient can be smooth relative to.

use crate::error::{Error, Result, non_negative};
use crate::linalg::vector;
use crate::real::Real;

/// A convex function ξ whose Bregman distance measures steps (Section 4.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// ½‖x‖².
    Euclidean,
    /// ¼‖x‖⁴.
    Quartic,
    /// Σ xⱼ·ln xⱼ, for x > 0.
    Entropy,
}

impl Kernel {
    /// D_ξ(y; x) = ξ(y) − ξ(x) − ⟨∇ξ(x), y − x⟩.
    pub fn distance<T: Real>(self, y: &[T], x: &[T]) -> T {
        match self {
            Self::Euclidean => vector::distance_squared(y, x).half(),
            Self::Quartic => {
                let widening = vector::sum_pairs(y, x, |y, x| (y - x) * (y + x));
                widening.half().squared() + vector::norm_squared(x) * vector::distance_squared(y, x).half()
            }
            Self::Entropy => vector::sum_pairs(y, x, divergence),
        }
    }
}

/// y·ln(y/x) − y + x, for y ≥ 0 and x > 0.
pub(super) fn divergence<T: Real>(y: T, x: T) -> T {
    if y == T::ZERO { x } else { y * (y / x).ln() - (y - x) }
}

/// Assumption 5: `lower`·D_ξ(y; x) ≤ D_f(y; x) ≤ `upper`·D_ξ(y; x) on the domain of g.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RelativeSmoothness<T> {
    /// ξ.
    pub kernel: Kernel,
    /// μ.
    pub lower: T,
    /// L.
    pub upper: T,
}

impl<T: Real> RelativeSmoothness<T> {
    /// Fails unless 0 ≤ `lower` ≤ `upper` < ∞.
    pub fn new(kernel: Kernel, lower: T, upper: T) -> Result<Self> {
        if non_negative("the relative convexity", lower)? > non_negative("the relative smoothness", upper)? {
            return Err(Error::invalid("the relative convexity", "must not exceed the relative smoothness"));
        }
        Ok(Self { kernel, lower, upper })
    }
}
