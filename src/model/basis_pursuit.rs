//! Basis pursuit: p₂ = Ax and K = {b}.

use super::{Dataset, Regression};
use crate::error::Result;
use crate::function::{Interval, L1};
use crate::problem::Problem;
use crate::real::Real;

pub(super) fn problem<T: Real>(data: &Dataset<T>, weights: &Regression<T>) -> Result<Problem<T>> {
    Problem::builder(data.matrix().columns())
        .regularizer(L1::new(T::ONE)?)
        .ridge(weights.l2)
        .constraint(data.matrix(), Interval::equal_to(data.targets()))
        .build()
}
