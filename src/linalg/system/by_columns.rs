//! The system reduced to Q + C + MᵀWM, for few columns.

use faer::Mat;

use super::Matrices;
use super::dense::DenseFactor;
use super::gram::Gram;
use crate::linalg::vector;

/// Changing a factor by one row costs as much as factorising this many of its columns afresh.
const COLUMNS_PER_UPDATE: usize = 10;

pub(super) struct ByColumns {
    gram: Gram,
    /// The weights that the Gram matrix holds, and how many of them are not zero.
    held: Vec<f64>,
    held_rows: usize,
    factor: DenseFactor,
    /// The diagonal that the factor holds, or none if the factor is spoilt.
    held_diagonal: Vec<f64>,
    pub(super) is_updated: bool,
}

impl ByColumns {
    pub(super) fn new(matrices: &Matrices) -> Self {
        let order = matrices.rows.columns();
        let mut method = Self {
            gram: Gram::new(order),
            held: vec![0.0; matrices.rows.rows()],
            held_rows: 0,
            factor: DenseFactor::new(order),
            held_diagonal: Vec::new(),
            is_updated: false,
        };
        method.clear(matrices);
        method
    }

    fn clear(&mut self, matrices: &Matrices) {
        self.gram.clear();
        self.held.fill(0.0);
        self.held_rows = 0;
        for (i, j, entry) in matrices.quadratic.iter().flat_map(|quadratic| quadratic.triplets()) {
            self.gram.lower[(i, j)] = entry;
        }
    }

    pub(super) fn revalue(&mut self, matrices: &Matrices, cliques: &[Vec<usize>], blocks: &[Mat<f64>]) {
        self.clear(matrices);
        self.held_diagonal.clear();
        for (clique, block) in cliques.iter().zip(blocks) {
            for (k, &j) in clique.iter().enumerate() {
                let column = self.gram.lower.col_as_slice_mut(j);
                clique[k..]
                    .iter()
                    .zip(&block.col_as_slice(k)[k..])
                    .for_each(|(&i, entry)| column[i] += entry);
            }
        }
    }

    /// Between two Newton steps few rows enter or leave, and only those are added or taken off.
    pub(super) fn factorise(&mut self, matrices: &Matrices, diagonal: &[f64], weights: &[f64]) -> bool {
        let mut changed = vector::differing(weights, &self.held);
        let starts_afresh = self.held_rows > 0 && changed.len() >= self.held_rows;
        if starts_afresh {
            self.clear(matrices);
            changed = vector::differing(weights, &self.held);
        }
        let mut terms = Vec::new();
        let mut may_update = !starts_afresh && self.held_diagonal == diagonal;
        for i in changed {
            let (row, old) = (matrices.rows.row(i), std::mem::replace(&mut self.held[i], weights[i]));
            self.held_rows = self.held_rows + usize::from(old == 0.0) - usize::from(weights[i] == 0.0);
            self.gram.add(row.indices, row.values, weights[i] - old);
            may_update &= (terms.len() + 1) * COLUMNS_PER_UPDATE <= diagonal.len();
            if may_update {
                terms.push((row, weights[i] - old));
            }
        }
        self.gram.flush();
        self.is_updated = may_update && self.factor.update(terms);
        let worked = self.is_updated || self.factor.factorise(&self.gram.lower, diagonal);
        diagonal[..if worked { diagonal.len() } else { 0 }].clone_into(&mut self.held_diagonal);
        worked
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
