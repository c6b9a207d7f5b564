//! What every way of factorising the system shares.

use crate::linalg::{Matrix, vector};

/// No factor has more entries than this, which is 200 MB.
pub(super) const MOST_ENTRIES: usize = 25_000_000;

/// Eliminating through a pivot p multiplies rounding by 1/p. So the diagonal is kept above a floor, which refinement makes up for.
pub(super) const LEAST_PIVOT: f64 = 1e-9;

/// Stands for W⁻¹ where the weight is zero.
pub(super) const DROPPED: f64 = 1e100;

/// M and Q, at the precision of the factors.
#[derive(Clone)]
pub(crate) struct Matrices {
    pub(crate) rows: Matrix<f64>,
    pub(crate) quadratic: Option<Matrix<f64>>,
}

impl Matrices {
    /// Qx + Mᵀy, followed by Mx.
    pub(crate) fn times(&self, x: &[f64], y: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; x.len() + y.len()];
        let (top, bottom) = product.split_at_mut(x.len());
        self.rows.multiply_transposed(y, top);
        self.rows.multiply(x, bottom);
        if let Some(quadratic) = &self.quadratic {
            vector::add_scaled(top, 1.0, &quadratic.times(x));
        }
        product
    }
}
