//! Symmetric matrices packed as their lower triangles, by columns, with the entries off the diagonal times √2.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use faer::{Mat, MatRef};

use super::cubic;

/// A triangle is mirrored this many columns at a time, so that each line of the cache is written whole.
const STRIP: usize = 8;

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
    }
    mirrored(full)
}

/// The symmetric matrix with this lower triangle.
pub(crate) fn mirrored(mut lower: Mat<f64>) -> Mat<f64> {
    let mut columns: Vec<&mut [f64]> = lower
        .col_iter_mut()
        .filter_map(|column| Some(column.try_as_col_major_mut()?.as_slice_mut()))
        .collect();
    for first in (0..columns.len()).step_by(STRIP) {
        for i in first + 1..columns.len() {
            let (before, after) = columns.split_at_mut(i);
            let strip = first..i.min(first + STRIP);
            after[0][strip.clone()]
                .iter_mut()
                .zip(&before[strip])
                .for_each(|(entry, column)| *entry = column[i]);
        }
    }
    lower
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

/// Replaces X by BᵀXB.
pub(crate) fn transform(basis: MatRef<f64>, packed: &mut [f64]) {
    pack(&cubic::congruent(basis, &unpack(packed)), packed);
}
