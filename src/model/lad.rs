//! Least absolute deviation: p₁ = Ax and h₁ = ‖· − b‖₁.

use super::{Dataset, Regression};
use crate::error::Result;
use crate::function::{AbsoluteDeviation, L1};
use crate::problem::Problem;
use crate::real::Real;

pub(super) fn problem<T: Real>(data: &Dataset<T>, weights: &Regression<T>) -> Result<Problem<T>> {
    Problem::builder(data.matrix().columns())
        .regularizer(L1::new(weights.l1)?)
        .ridge(weights.l2)
        .loss(data.matrix(), AbsoluteDeviation::new(data.targets()))
        .build()
}
