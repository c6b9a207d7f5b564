//! A Gram matrix, stored densely.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, Par};

use crate::linalg::{DENSE_SPEED, halt};

/// Lines are gathered this many at a time for a dense product.
const PANEL: usize = 128;
/// It asks whether to halt after this many products.
const STRETCH: usize = 1 << 22;

/// The lower triangle of Σ weight·vvᵀ over sparse vectors v.
pub(super) struct Gram {
    pub(super) lower: Mat<f64>,
    panel: Mat<f64>,
    weighted: Mat<f64>,
    waiting: usize,
    unasked: usize,
}

impl Gram {
    pub(super) fn new(order: usize) -> Self {
        Self {
            lower: Mat::zeros(order, order),
            panel: Mat::new(),
            weighted: Mat::new(),
            waiting: 0,
            unasked: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        self.lower.fill(0.0);
    }

    /// Adds one term, at increasing indices. It shows in `lower` after [`flush`](Self::flush).
    #[inline]
    pub(super) fn add(&mut self, indices: &[u32], values: &[f64], weight: f64) {
        let order = self.lower.nrows();
        self.unasked += indices.len() * indices.len();
        if self.unasked > STRETCH {
            // The sum is then incomplete, but no factor is made of it.
            if halt::is_due() {
                return;
            }
            self.unasked = 0;
        }
        if order < 12 || DENSE_SPEED * (indices.len() as f64).powi(2) < (order as f64).powi(2) {
            for (k, (&j, &value)) in indices.iter().zip(values).enumerate() {
                let (column, factor) = (self.lower.col_as_slice_mut(j as usize), weight * value);
                indices[k..]
                    .iter()
                    .zip(&values[k..])
                    .for_each(|(&i, &other)| column[i as usize] += factor * other);
            }
            return;
        }
        if self.panel.ncols() == 0 {
            (self.panel, self.weighted) = (Mat::zeros(order, PANEL), Mat::zeros(order, PANEL));
        }
        let (plain, weighted) =
            (self.panel.col_as_slice_mut(self.waiting), self.weighted.col_as_slice_mut(self.waiting));
        plain.fill(0.0);
        weighted.fill(0.0);
        indices
            .iter()
            .zip(values)
            .for_each(|(&j, &value)| (plain[j as usize], weighted[j as usize]) = (value, weight * value));
        self.waiting += 1;
        if self.waiting == PANEL {
            self.flush();
        }
    }

    pub(super) fn flush(&mut self) {
        if self.waiting > 0 {
            let (left, right) =
                (self.weighted.subcols(0, self.waiting), self.panel.subcols(0, self.waiting).transpose());
            let whole = BlockStructure::Rectangular;
            matmul(
                &mut self.lower,
                BlockStructure::TriangularLower,
                Accum::Add,
                left,
                whole,
                right,
                whole,
                1.0,
                Par::Seq,
            );
            self.waiting = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inner::samples::dense;
    use crate::linalg::Matrix;
    use crate::problem::samples::{self, assert_close, matrix};

    #[test]
    fn the_gram_matrix_is_the_weighted_sum_of_long_and_short_lines() {
        for order in [5, 16] {
            let lines = Matrix::stack(order, &[matrix(300, order, 0.8, 1), matrix(30, order, 0.1, 2)]);
            let (weights, mut gram) = (samples::vector(330, 3), Gram::new(order));
            gram.add(&[1], &[7.0], 3.0);
            gram.flush();
            gram.clear();
            (0..330).for_each(|i| gram.add(lines.row(i).indices, lines.row(i).values, weights[i]));
            gram.flush();
            let expected = dense(&lines).transpose() * dense(&lines.map(|i, _, entry| weights[i] * entry));
            for (i, j) in (0..order).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                assert_close(&[gram.lower[(i, j)]], &[expected[(i, j)]], 1e-12);
            }
        }
    }
}
