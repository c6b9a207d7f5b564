//! Symmetric matrices packed as their lower triangles, by columns, with the entries off the diagonal times √2.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, MatRef, Par};

/// The (row, column) of each packed entry, in order.
pub(crate) fn entries(order: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..order).flat_map(move |j| (j..order).map(move |i| (i, j)))
}

pub(crate) fn unpack(packed: &[f64]) -> Mat<f64> {
    let order = (2 * packed.len()).isqrt();
    let (mut full, mut rest) = (Mat::zeros(order, order), packed);
    for j in 0..order {
        let (given, column) = (rest.split_off(..order - j).unwrap_or_default(), full.col_as_slice_mut(j));
        column[j..].iter_mut().zip(given).for_each(|(entry, given)| *entry = given * FRAC_1_SQRT_2);
        column[j] = given[0];
        (j + 1..order).for_each(|i| full[(j, i)] = given[i - j] * FRAC_1_SQRT_2);
    }
    full
}

/// Reads the lower triangle alone.
pub(crate) fn pack(lower: &Mat<f64>, mut packed: &mut [f64]) {
    for j in 0..lower.ncols() {
        let given = &lower.col_as_slice(j)[j..];
        let column = packed.split_off_mut(..given.len()).unwrap_or_default();
        column.iter_mut().zip(given).for_each(|(entry, given)| *entry = given * SQRT_2);
        column[0] = given[0];
    }
}

/// The lower triangle of a product.
pub(crate) fn lower_product(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    let (mut lower, whole) = (Mat::zeros(left.nrows(), left.nrows()), BlockStructure::Rectangular);
    // On a small matrix, faer's triangular product is slower than its whole one.
    let wanted = if left.nrows() < 64 { whole } else { BlockStructure::TriangularLower };
    matmul(&mut lower, wanted, Accum::Replace, left, whole, right, whole, 1.0, Par::Seq);
    lower
}

/// The lower triangle of BᵀXB.
pub(crate) fn congruent(basis: MatRef<f64>, symmetric: &Mat<f64>) -> Mat<f64> {
    lower_product(basis.transpose(), (symmetric * basis).as_ref())
}

/// Replaces X by BᵀXB.
pub(crate) fn transform(basis: MatRef<f64>, packed: &mut [f64]) {
    pack(&congruent(basis, &unpack(packed)), packed);
}
