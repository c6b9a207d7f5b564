//! The fused lasso: f is the square, and h₁ the ℓ₁ norm of the differences xᵢ − xᵢ₊₁.

use super::{Dataset, Regression};
use crate::error::Result;
use crate::function::{L1, LeastSquares};
use crate::linalg::Matrix;
use crate::problem::Problem;
use crate::real::Real;

pub(super) fn problem<T: Real>(data: &Dataset<T>, weights: &Regression<T>) -> Result<Problem<T>> {
    let columns = data.matrix().columns();
    let differences = Matrix::assemble(columns - 1, columns, |i, push| {
        push(i, T::ONE);
        push(i + 1, -T::ONE);
    });
    Problem::builder(columns)
        .smooth(LeastSquares::new(data.matrix(), data.targets())?)
        .regularizer(L1::new(weights.l1)?)
        .ridge(weights.l2)
        .loss(differences, L1::new(weights.tv)?)
        .build()
}
