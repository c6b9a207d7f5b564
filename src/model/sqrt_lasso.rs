//! The square-root lasso: p₁ = Ax and h₁ = ‖· − b‖₂.

use super::{Dataset, Regression};
use crate::error::Result;
use crate::function::{EuclideanNorm, L1, Shifted};
use crate::problem::Problem;
use crate::real::Real;

pub(super) fn problem<T: Real>(data: &Dataset<T>, weights: &Regression<T>) -> Result<Problem<T>> {
    Problem::builder(data.matrix().columns())
        .regularizer(L1::new(weights.l1)?)
        .ridge(weights.l2)
        .loss(data.matrix(), Shifted::new(EuclideanNorm::new(T::ONE)?, data.targets())?)
        .build()
}
