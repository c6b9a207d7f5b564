//! The system reduced to Q + C + MᵀWM, for few columns.

use super::Matrices;
use super::dense::{DenseFactor, Gram};
use crate::linalg::vector;

pub(super) struct ByColumns {
    gram: Gram,
    /// The weights that the Gram matrix holds.
    held: Vec<f64>,
    factor: DenseFactor,
}

impl ByColumns {
    pub(super) fn new(matrices: &Matrices) -> Self {
        let order = matrices.rows.columns();
        Self { gram: Gram::new(order), held: Vec::new(), factor: DenseFactor::new(order) }
    }

    pub(super) fn factorise(&mut self, matrices: &Matrices, diagonal: &[f64], weights: &[f64]) -> bool {
        // Between two Newton steps few rows enter or leave, and only those are added or taken off.
        let changed = weights.iter().zip(&self.held).filter(|(new, old)| new != old).count();
        if self.held.is_empty() || changed >= weights.iter().filter(|&&weight| weight != 0.0).count() {
            self.gram.clear();
            self.held = vec![0.0; weights.len()];
            for (i, j, entry) in matrices.quadratic.iter().flat_map(|quadratic| quadratic.triplets()) {
                self.gram.lower[(i, j)] = entry;
            }
        }
        for (i, (&weight, held)) in
            weights.iter().zip(&mut self.held).enumerate().filter(|(_, (new, old))| **new != **old)
        {
            let row = matrices.rows.row(i);
            self.gram.add(row.indices, row.values, weight - std::mem::replace(held, weight));
        }
        self.gram.flush();
        self.factor.factorise(&self.gram.lower, diagonal)
    }

    pub(super) fn solve_reduced(&self, side: &mut [f64]) {
        self.factor.solve(side);
    }

    pub(super) fn solve(&self, matrices: &Matrices, weights: &[f64], top: &mut [f64], bottom: &mut [f64]) {
        let weighted: Vec<f64> = bottom.iter().zip(weights).map(|(side, weight)| side * weight).collect();
        vector::add_scaled(top, 1.0, &matrices.rows.transposed_times(&weighted));
        self.factor.solve(top);
        for ((side, image), weight) in bottom.iter_mut().zip(matrices.rows.times(top)).zip(weights) {
            *side = weight * (image - *side);
        }
    }
}
