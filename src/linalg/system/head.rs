//! The sparse head of a dense Cholesky factor.
//!
//! A Newton step weighs only the rows on a kink, so its Gram matrix is often mostly zeros, in a pattern that changes
//! at each step. With the sparsest columns first, those are eliminated entry by entry and a small dense tail is left.

use faer::Mat;

use crate::linalg::vector::{self, vectorised};

/// A smaller matrix is factorised in the time that it takes to look for its zeros.
const LEAST_ORDER: usize = 64;
/// A matrix with more than one non-zero in this many fills in too soon.
const LEAST_SPARSITY: usize = 4;
/// The head ends at a column with more than one non-zero in this many.
const LEAST_HEAD_SPARSITY: usize = 3;

/// Visits the row and the value of each non-zero below the diagonal in column j.
#[inline(always)]
fn visit_below(matrix: &Mat<f64>, j: usize, mut visit: impl FnMut(usize, f64)) {
    let below = &matrix.col_as_slice(j)[j + 1..];
    vector::visit_where(below.len(), |k| below[k] != 0.0, |k| visit(j + 1 + k, below[k]));
}

/// The non-zeros below the diagonal of a symmetric matrix, and an order for its columns.
pub(super) struct Pattern {
    entries: Vec<(u32, u32)>,
    /// The place of each column, when the sparsest go first.
    pub(super) places: Vec<usize>,
}

impl Pattern {
    /// `None` where the zeros are too few to pay.
    pub(super) fn of(lower: &Mat<f64>) -> Option<Self> {
        let order = Some(lower.nrows()).filter(|&order| order >= LEAST_ORDER)?;
        let (most, mut counts) = (order * (order - 1) / (2 * LEAST_SPARSITY), vec![0u32; order]);
        let mut entries = Vec::with_capacity(most + order);
        for (j, count) in counts.iter_mut().enumerate() {
            let before = entries.len();
            visit_below(lower, j, |i, _| entries.push((i as u32, j as u32)));
            *count = (entries.len() - before) as u32;
            if entries.len() > most {
                return None;
            }
        }
        entries.iter().for_each(|&(i, _)| counts[i as usize] += 1);
        let (mut sorted, mut places) = (Vec::from_iter(counts.into_iter().zip(0..order)), vec![0; order]);
        sorted.sort_unstable();
        sorted.into_iter().enumerate().for_each(|(place, (_, j))| places[j] = place);
        Some(Self { entries, places })
    }

    /// Writes what is below the diagonal of `lower`, with each row and column at its place.
    pub(super) fn copy(&self, lower: &Mat<f64>, copy: &mut Mat<f64>) {
        (0..self.places.len()).for_each(|j| copy.col_as_slice_mut(j)[j..].fill(0.0));
        for (i, j) in self.entries.iter().map(|&(i, j)| (i as usize, j as usize)) {
            let (row, column) = (self.places[i], self.places[j]);
            copy[(row.max(column), row.min(column))] = lower[(i, j)];
        }
    }
}

/// Factorises the leading columns while they are sparse, and returns their number. A bad pivot is left to the tail.
pub(super) fn eliminate(matrix: &mut Mat<f64>) -> usize {
    let (order, mut entries) = (matrix.nrows(), Vec::new());
    for j in 0..order {
        let pivot = matrix[(j, j)].sqrt();
        entries.clear();
        visit_below(matrix, j, |i, entry| entries.push((i, entry / pivot)));
        if LEAST_HEAD_SPARSITY * entries.len() >= order - j || !pivot.is_normal() {
            return j;
        }
        let column = matrix.col_as_slice_mut(j);
        column[j] = pivot;
        entries.iter().for_each(|&(i, entry)| column[i] = entry);
        for (k, &(later, factor)) in entries.iter().enumerate() {
            let column = matrix.col_as_slice_mut(later);
            entries[k..].iter().for_each(|&(i, entry)| column[i] -= factor * entry);
        }
    }
    order
}

/// Adds weight·vvᵀ to what is factorised, in the columns that v reaches. Returns whether the sum is definite.
pub(super) fn update(factor: &mut Mat<f64>, line: &mut [f64], weight: f64) -> bool {
    // The weight's reciprocal goes from column to column by an addition, so no root or quotient waits for another.
    let mut slack = weight.recip();
    vectorised(
        #[inline(always)]
        || {
            for j in 0..line.len() {
                if line[j] == 0.0 {
                    continue;
                }
                let column = factor.col_as_slice_mut(j);
                let share = line[j] / column[j];
                let next_slack = slack + share * share;
                let growth = (next_slack / slack).sqrt();
                if !growth.is_normal() {
                    return false;
                }
                let gain = share * growth / next_slack;
                column[j] *= growth;
                for (below, left) in column[j + 1..].iter_mut().zip(&mut line[j + 1..]) {
                    *left -= share * *below;
                    *below = growth * *below + gain * *left;
                }
                slack = next_slack;
            }
            true
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first `hubs` columns are full, and the rest hold only their diagonal.
    fn arrow(order: usize, hubs: usize) -> Mat<f64> {
        Mat::from_fn(order, order, |i, j| if i == j { 1e3 } else { f64::from(i > j && j < hubs) })
    }

    #[test]
    fn full_columns_go_last_so_that_nothing_fills_in() {
        let (lower, mut copy) = (arrow(100, 5), Mat::zeros(100, 100));
        let pattern = Pattern::of(&lower).unwrap();
        assert_eq!(pattern.places, Vec::from_iter((95..100).chain(0..95)));
        pattern.copy(&lower, &mut copy);
        (0..100).for_each(|j| copy[(j, j)] = 1e3);
        assert_eq!(eliminate(&mut copy), 100 - 5 * LEAST_HEAD_SPARSITY);
        assert!((0..95).all(|j| (j + 1..100).all(|i| (copy[(i, j)] != 0.0) == (i >= 95))));
    }

    #[test]
    fn a_column_counts_its_entries_on_both_sides_of_the_diagonal() {
        let mut lower = Mat::zeros(100, 100);
        (0..3).for_each(|j| lower[(50, j)] = 1.0);
        assert_eq!(Pattern::of(&lower).unwrap().places[50], 99);
    }
}
