//! The system reduced to W⁻¹ + MC⁻¹Mᵀ, for few rows. Q is diagonal, and a row with one entry joins C.

use super::dense::DenseFactor;
use super::gram::Gram;
use super::matrices::{DROPPED, Matrices};
use crate::linalg::{Matrix, vector};

pub(super) struct ByRows {
    /// The rows with several entries, and those rows as a matrix.
    coupling: Vec<usize>,
    matrix: Matrix<f64>,
    gram: Gram,
    factor: DenseFactor,
    inverse_diagonal: Vec<f64>,
}

impl ByRows {
    pub(super) fn new(matrices: &Matrices) -> Self {
        let coupling = vector::places_where(matrices.rows.rows(), |i| matrices.rows.row(i).len() > 1);
        let matrix = matrices.rows.keeping_rows(&coupling);
        Self {
            gram: Gram::new(coupling.len()),
            factor: DenseFactor::new(coupling.len()),
            coupling,
            matrix,
            inverse_diagonal: Vec::new(),
        }
    }

    pub(super) fn revalue(&mut self, matrices: &Matrices) {
        self.matrix = matrices.rows.keeping_rows(&self.coupling);
    }

    /// Each row with one entry, as (row, column, entry).
    fn singletons(matrices: &Matrices) -> impl Iterator<Item = (usize, usize, f64)> {
        let single = |i: usize| {
            Some(matrices.rows.row(i))
                .filter(|row| row.len() == 1)
                .map(|row| (i, row.indices[0] as usize, row.values[0]))
        };
        (0..matrices.rows.rows()).filter_map(single)
    }

    pub(super) fn factorise(
        &mut self,
        matrices: &Matrices,
        diagonal: &[f64],
        weights: &[f64],
        floor: f64,
    ) -> bool {
        let mut whole = diagonal.to_vec();
        matrices.quadratic.iter().flat_map(Matrix::triplets).for_each(|(_, j, entry)| whole[j] += entry);
        Self::singletons(matrices).for_each(|(i, j, entry)| whole[j] += weights[i] * entry * entry);
        self.inverse_diagonal = whole.into_iter().map(|entry| entry.max(floor).recip()).collect();
        self.gram.clear();
        if self.matrix.dense_rows() == self.coupling.len() {
            self.matrix.add_gram_of_rows(&self.inverse_diagonal, &mut self.gram.lower);
        } else {
            for (j, &inverse) in self.inverse_diagonal.iter().enumerate() {
                let column = self.matrix.column(j);
                self.gram.add(column.indices, column.values, inverse);
            }
            self.gram.flush();
        }
        let inverse_weights: Vec<f64> =
            self.coupling.iter().map(|&i| weights[i].recip().min(DROPPED)).collect();
        self.factor.factorise(&self.gram.lower, &inverse_weights)
    }

    pub(super) fn solve(&self, matrices: &Matrices, weights: &[f64], top: &mut [f64], bottom: &mut [f64]) {
        Self::singletons(matrices).for_each(|(i, j, entry)| top[j] += weights[i] * entry * bottom[i]);
        top.iter_mut().zip(&self.inverse_diagonal).for_each(|(side, inverse)| *side *= inverse);
        let mut dy: Vec<f64> = self
            .matrix
            .times(top)
            .into_iter()
            .zip(&self.coupling)
            .map(|(image, &i)| image - bottom[i])
            .collect();
        self.factor.solve(&mut dy);
        for ((dx, pull), inverse) in
            top.iter_mut().zip(self.matrix.transposed_times(&dy)).zip(&self.inverse_diagonal)
        {
            *dx -= pull * inverse;
        }
        for (i, side) in bottom.iter_mut().enumerate().filter(|&(i, _)| matrices.rows.row(i).len() <= 1) {
            *side = weights[i] * (matrices.rows.row(i).dot(top) - *side);
        }
        self.coupling.iter().zip(dy).for_each(|(&i, dy)| bottom[i] = dy);
    }
}
