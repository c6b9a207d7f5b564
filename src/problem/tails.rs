//! What rounding cuts off the rows that a model works out itself, such as those with a √2.
//!
//! The solver never sees it. The judge and the finish add it back, so that a status is of the problem that was stated.

use std::sync::Arc;

use crate::error::Result;
use crate::linalg::{Matrix, Precise};
use crate::real::{F128, Real};

/// The true rows of h are the stored ones plus `matrix`·x + `constants`. Rows after these have no tail.
#[derive(Clone, Debug)]
pub(crate) struct Tails {
    matrix: Matrix<f64>,
    constants: Vec<f64>,
}

impl Tails {
    /// Each tail is summed apart, so that two that are equal or opposite stay exactly so.
    pub(super) fn add_to_rows(&self, rows: &mut [Precise], x: &[F128]) {
        for (i, (row, &constant)) in rows.iter_mut().zip(&self.constants).enumerate() {
            let mut tail = Precise::within(constant, 0.0);
            tail.add_dot(self.matrix.row(i), x);
            row.add_multiple(F128::ONE, &tail);
        }
    }

    pub(super) fn add_to_gradient(&self, sums: &mut [Precise], columns: &[usize], multipliers: &[F128]) {
        let tails = self.matrix.precise_columns(columns, multipliers);
        sums.iter_mut().zip(&tails).for_each(|(sum, tail)| sum.add_multiple(F128::ONE, tail));
    }

    pub(super) fn add_to_tangent(&self, sum: &mut Precise, multipliers: &[F128]) {
        multipliers.iter().zip(&self.constants).for_each(|(&slope, &tail)| sum.add_product(slope, tail));
    }

    pub(super) fn without_constants(&self) -> Self {
        Self { matrix: self.matrix.clone(), constants: vec![0.0; self.constants.len()] }
    }
}

/// Rounds the coefficients of h's rows, and keeps their tails.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rounder(Vec<(usize, Option<usize>, f64)>);

impl Rounder {
    /// The coefficient of a variable in a row or, with no `column`, the row's constant.
    pub(crate) fn round<T: Real>(&mut self, row: usize, column: Option<usize>, value: F128) -> T {
        let rounded = T::narrow(value);
        let tail = (value - rounded.widen()).to_f64();
        self.0.extend((tail != 0.0 && tail.is_finite()).then_some((row, column, tail)));
        rounded
    }

    pub(super) fn tails(&self, variables: usize) -> Result<Option<Arc<Tails>>> {
        let Some(last) = self.0.iter().map(|tail| tail.0).max() else { return Ok(None) };
        let (mut constants, mut entries) = (vec![0.0; last + 1], Vec::new());
        for &(row, column, tail) in &self.0 {
            match column {
                Some(column) => entries.push((row, column, tail)),
                None => constants[row] = tail,
            }
        }
        Ok(Some(Arc::new(Tails { matrix: Matrix::from_triplets(last + 1, variables, entries)?, constants })))
    }
}
