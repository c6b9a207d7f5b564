//! The factor behind Newton's direction, in `f64`, on the entries that can move.
//!
//! It takes the derivative of the proximal map to be diagonal. A small block of rows is rotated so that it is. A larger one
//! gets its mean, and iterations make up for that.

use super::conditions::{Conditions, Reading};
use crate::linalg::eigen::Eigen;
use crate::linalg::system::{Matrices, System};
use crate::linalg::{Matrix, halt, vector};
use crate::real::{F128, Real};

/// The least that the factor adds to the diagonal, so that it needs no pivoting. The iterations make up for it.
const FACTOR_DAMPING: f64 = 1e-8;
/// What an ordering costs for each entry of the matrix, and a block's eigenbasis for the cube of its rows.
const ORDERING_COST: f64 = 60.0;
const EIGEN_COST: f64 = 10.0;
/// A block is rotated up to this many rows, which then all have each other's columns.
const MOST_ROTATED: usize = 36;
/// That may add so many entries for each one of the matrix, and these in any case.
const MOST_FILL: [usize; 2] = [3, 100_000];

pub(super) struct Factor {
    /// The variables, and then the rows.
    places: Vec<usize>,
    variables: usize,
    /// From the rows to their blocks' eigenbases, if any is rotated.
    rotation: Option<Matrix<f64>>,
    /// The diagonal of the derivative, after that.
    mobilities: Vec<f64>,
    system: System,
}

/// The rotation of the `matrix` of these rows. It writes the eigenvalues over their `mobilities`.
fn rotation(
    reading: &Reading,
    (rows, matrix): (&[usize], &Matrix<f64>),
    mobilities: &mut [f64],
    budget: &mut f64,
) -> Option<Matrix<f64>> {
    let (mut entries, mut is_rotated) = (Vec::new(), vec![false; rows.len()]);
    let mut room = MOST_FILL[0] * matrix.nonzeros() + MOST_FILL[1];
    for (places, derivative) in reading.blocks.iter().filter(|block| block.0.len() <= MOST_ROTATED) {
        let positions: Option<Vec<usize>> = places.iter().map(|k| rows.binary_search(k).ok()).collect();
        let Some(positions) = positions else { continue };
        let (order, own) = (positions.len(), positions.iter().map(|&i| matrix.row(i).len()).sum::<usize>());
        let fill = order * own.min(matrix.columns()).max(order) - own;
        if fill > room || *budget <= 0.0 || halt::is_due() {
            break;
        }
        room -= fill;
        *budget -= EIGEN_COST * (order as f64).powi(3) + (order * own) as f64;
        let mut dense = Vec::from_iter((0..order * order).map(|k| f64::from(k % (order + 1) == 0)));
        dense.chunks_mut(order).for_each(derivative);
        let eigen = Eigen::of(order, |i, j| dense[j * order + i]);
        for (k, &row) in positions.iter().enumerate() {
            (mobilities[row], is_rotated[row]) = (eigen.values[k].clamp(f64::EPSILON, 1.0), true);
            entries.extend(positions.iter().zip(eigen.vector(k)).map(|(&other, &entry)| (row, other, entry)));
        }
    }
    (!entries.is_empty()).then_some(())?;
    entries.extend((0..rows.len()).filter(|&row| !is_rotated[row]).map(|row| (row, row, 1.0)));
    Matrix::from_triplets(rows.len(), rows.len(), entries).ok()
}

impl Factor {
    /// Factorises for this reading, on the ordering of `earlier` if that fits. `None` if it is too dear.
    pub(super) fn of<T: Real>(
        (conditions, reading): (&Conditions<T>, &Reading),
        (matrix, hessian): (&Matrix<T>, Option<&Matrix<T>>),
        damping: f64,
        earlier: Option<Self>,
        budget: &mut f64,
    ) -> Option<Self> {
        let (terms, n) = (conditions.terms, conditions.variables());
        let places = vector::places_where(reading.entries.len(), |k| reading.entries[k].mobility > 0.0);
        let mut mobilities = Vec::from_iter(places.iter().map(|&k| reading.entries[k].mobility));
        let variables = places.partition_point(|&k| k < n);
        let (columns, rows) = places.split_at(variables);
        let fits = |earlier: &Self| {
            let is_unrotated = |block: &(Vec<usize>, _)| block.0[0] < n || block.0.len() > MOST_ROTATED;
            earlier.places == places
                && terms.is_matrix_form()
                && earlier.rotation.is_none()
                && reading.blocks.iter().all(is_unrotated)
        };
        let (mut system, rotation) = match earlier.filter(fits) {
            Some(earlier) => (earlier.system, None),
            None => {
                let scaled = |matrix: &Matrix<T>, rows: &[usize], first: usize| {
                    let kept = matrix.submatrix(&Vec::from_iter(rows.iter().map(|k| k - first)), columns);
                    let Conditions { scaling, weight, .. } = conditions;
                    kept.map(|i, j, entry| entry.to_f64() * scaling[rows[i]] * scaling[columns[j]] * weight)
                };
                let kept = scaled(matrix, rows, n);
                let rotation = rotation(reading, (rows, &kept), &mut mobilities[variables..], budget);
                let rows = rotation.as_ref().map_or_else(|| kept.clone(), |own| own.product(&kept));
                *budget -= ORDERING_COST * rows.pass_cost();
                let matrices = Matrices { rows, quadratic: hessian.map(|own| scaled(own, columns, 0)) };
                let keeps_rows = terms.fit.is_empty() && !terms.is_regression();
                let system = (*budget > 0.0).then(|| System::plan(matrices, keeps_rows))??;
                *budget -= system.cost;
                (system, rotation)
            }
        };
        let give = |mobility: &f64| damping.max(FACTOR_DAMPING) + mobility.recip() - 1.0;
        let (of_columns, of_rows) = mobilities.split_at(variables);
        let (diagonal, weights): (Vec<_>, Vec<_>) =
            (of_columns.iter().map(give).collect(), of_rows.iter().map(|own| give(own).recip()).collect());
        (*budget > 0.0 && system.factorise(&diagonal, &weights)).then_some(Self {
            places,
            variables,
            rotation,
            mobilities,
            system,
        })
    }

    /// The change that would remove this residual, but for the factor's damping and rounding.
    pub(super) fn solve(&mut self, residual: &[F128]) -> Vec<F128> {
        let mut side = Vec::from_iter(self.places.iter().map(|&k| residual[k].to_f64()));
        let (top, bottom) = side.split_at_mut(self.variables);
        self.rotation.iter().for_each(|rotation| bottom.copy_from_slice(&rotation.times(bottom)));
        top.iter_mut().chain(&mut *bottom).zip(&self.mobilities).for_each(|(entry, own)| *entry /= own);
        vector::scale(bottom, -1.0);
        self.system.solve_once(top, bottom);
        self.rotation.iter().for_each(|rotation| bottom.copy_from_slice(&rotation.transposed_times(bottom)));
        let mut change = vec![F128::ZERO; residual.len()];
        self.places.iter().zip(side).for_each(|(&k, entry)| change[k] = F128::of(entry));
        change
    }
}
