//! Upper bounds on the spectral norm. A power iteration gives a lower one, which would make K_s false.

use std::ops::Range;

use nalgebra::DMatrix;

use super::random::{Random, gaussian};
use super::{Matrix, vector};
use crate::real::Real;

/// Up to this order the Gram matrix is formed and its eigenvalues are computed outright.
const GRAM_ORDER: usize = 48;
/// The share by which Lanczos may fall short of ‖A‖², and the chance that it falls shorter.
const SHORTFALL: f64 = 0.04;
const FAILURE_PROBABILITY: f64 = 1e-12;
/// Covers rounding, in `f64` here and in the cast to `f32`.
const ROUNDING_MARGIN: f64 = 1.0 + 1e-6;

impl<T: Real> Matrix<T> {
    /// An upper bound on the spectral norm ‖A‖, at most 2.1% above it.
    ///
    /// With more than 48 rows and columns it comes from Lanczos at a seeded random start, and fails to be
    /// a bound with probability below 1e-12 (Kuczyński and Woźniakowski, 1992).
    pub fn norm_bound(&self) -> T {
        self.norm_bound_of(0..self.rows())
    }

    pub(crate) fn norm_bound_of(&self, rows: Range<usize>) -> T {
        let unit = rows.clone().fold(T::ZERO, |unit, i| unit.max(vector::largest(self.row(i).values)));
        if unit == T::ZERO || !unit.is_finite() {
            return unit;
        }
        let part = Matrix::assemble(rows.len(), self.columns(), |i, push| {
            self.row(rows.start + i).iter().for_each(|(j, value)| push(j, (value / unit).to_f64()));
        });
        let tall = if part.rows() < part.columns() { part.transposed() } else { part };
        let squared = if tall.columns() <= GRAM_ORDER {
            tall.dense_gram().symmetric_eigenvalues().max()
        } else {
            top_by_lanczos(tall.columns(), SHORTFALL, &mut |x| tall.transposed_times(&tall.times(x)))
        };
        (unit * T::of(squared.sqrt() * ROUNDING_MARGIN)).min(self.quick_norm_bound_of(rows))
    }

    /// A bound from one pass: the smaller of the Frobenius norm and √(‖A‖₁‖A‖∞).
    pub(crate) fn quick_norm_bound_of(&self, rows: Range<usize>) -> T {
        let mut column_sums = vec![0.0; self.columns()];
        let (mut squares, mut widest_row) = (0.0, 0.0);
        let head = self.head().filter(|head| rows.start == 0 && rows.end >= head.rows);
        if let Some(sizes) = head.map(|head| head.sizes()) {
            column_sums.copy_from_slice(&sizes.column_sums);
            (squares, widest_row) = (sizes.column_squares.iter().sum(), sizes.widest_row);
        }
        for i in rows.skip(head.map_or(0, |head| head.rows)) {
            let mut row_sum = 0.0;
            for (j, value) in self.row(i).iter() {
                let size = value.to_f64().abs();
                column_sums[j] += size;
                row_sum += size;
                squares += size * size;
            }
            widest_row = Real::max(widest_row, row_sum);
        }
        let by_sums = widest_row.sqrt() * vector::largest(&column_sums).sqrt();
        let bound = if squares > 1e-290 { by_sums.min(squares.sqrt()) } else { by_sums };
        T::of(bound * ROUNDING_MARGIN)
    }

    /// AᵀA, in `f64`.
    pub(crate) fn dense_gram(&self) -> DMatrix<f64> {
        let mut gram = DMatrix::zeros(self.columns(), self.columns());
        for row in (0..self.rows()).map(|i| self.row(i)) {
            for (j, left) in row.iter() {
                row.iter().for_each(|(k, right)| gram[(k, j)] += left.to_f64() * right.to_f64());
            }
        }
        gram
    }
}

/// At least the largest eigenvalue of the semidefinite `gram`, and at most that over 1 − `shortfall`.
pub(super) fn top_by_lanczos(order: usize, shortfall: f64, gram: &mut dyn FnMut(&[f64]) -> Vec<f64>) -> f64 {
    let odds = 1.648 * (order as f64).sqrt() / FAILURE_PROBABILITY;
    let steps = ((odds.ln() / shortfall.sqrt() + 1.0) / 2.0).ceil() as usize;
    top_ritz_value(order, steps, gram) / (1.0 - shortfall)
}

/// What these steps of Lanczos find of the largest eigenvalue of a symmetric map, from below, or 0 if that is more.
pub(crate) fn top_ritz_value(order: usize, steps: usize, times: &mut dyn FnMut(&[f64]) -> Vec<f64>) -> f64 {
    let mut random = Random::new(0);
    let mut current: Vec<f64> = (0..order).map(|_| gaussian(&mut random)).collect();
    let mut length = vector::norm(&current);
    let mut previous = vec![0.0; order];
    let mut tridiagonal = DMatrix::<f64>::zeros(steps + 1, steps + 1);
    for step in 0..steps {
        vector::scale(&mut current, 1.0 / length);
        let mut next = times(&current);
        vector::add_scaled(&mut next, -length, &previous);
        let diagonal = vector::dot(&next, &current);
        vector::add_scaled(&mut next, -diagonal, &current);
        length = vector::norm(&next);
        tridiagonal[(step, step)] = diagonal;
        if !length.is_finite() {
            return f64::INFINITY;
        }
        if length <= f64::EPSILON * diagonal.abs() || step + 1 == steps {
            break;
        }
        tridiagonal[(step + 1, step)] = length;
        tridiagonal[(step, step + 1)] = length;
        previous = std::mem::replace(&mut current, next);
    }
    tridiagonal.symmetric_eigenvalues().max()
}

#[cfg(test)]
mod tests {
    use crate::{F128, Matrix, Real};
    use nalgebra::DMatrix;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    fn assert_tight<T: Real>(name: &str, dense: &DMatrix<f64>) {
        let rounded = dense.map(|entry| T::of(entry).to_f64());
        let bound = Matrix::from(&rounded.map(T::of)).norm_bound().to_f64();
        let unit = rounded.amax();
        let ratio = bound / ((rounded / unit).singular_values().max() * unit);
        assert!((1.0..=1.021).contains(&ratio), "{name} in {}: bound / norm = {ratio}", T::NAME);
    }

    fn random(rows: usize, columns: usize, density: f64, seed: u64) -> DMatrix<f64> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        DMatrix::from_fn(rows, columns, |_, _| {
            if random.random_bool(density) { random.random_range(-1.0..1.0) } else { 0.0 }
        })
    }

    #[test]
    fn bounds_random_matrices_of_every_shape() {
        let shapes = [(1, 1, 1.0), (1, 70, 1.0), (70, 3, 0.5), (48, 48, 1.0), (49, 49, 1.0), (60, 200, 0.05)];
        for (seed, (rows, columns, density)) in (0..).zip(shapes) {
            let (name, dense) = (format!("{rows} × {columns}"), random(rows, columns, density, seed));
            assert_tight::<f32>(&name, &dense);
            assert_tight::<f64>(&name, &dense);
            assert_tight::<F128>(&name, &dense);
        }
    }

    #[test]
    fn bounds_spectra_that_hold_back_a_power_iteration() {
        let order = 150;
        let rotation = random(order, order, 1.0, 7).qr().q();
        let rotated = |value: &dyn Fn(usize) -> f64| {
            DMatrix::from_fn(order, order, |i, j| rotation[(i, j)] * value(j)) * rotation.transpose()
        };
        assert_tight::<f64>("one value just above a cluster", &rotated(&|k| if k == 0 { 1.05 } else { 1.0 }));
        assert_tight::<f64>("evenly spread values", &rotated(&|k| k as f64));
        assert_tight::<f64>("all values equal", &rotation);
        let differences =
            DMatrix::from_fn(order - 1, order, |i, j| f64::from(i == j) - f64::from(i + 1 == j));
        assert_tight::<f64>("differences, which send the ones to zero", &differences);
    }

    #[test]
    fn bounds_matrices_whose_squares_leave_the_range() {
        for unit in [1e-200, 1e200] {
            assert_tight::<f64>("scaled", &(random(60, 55, 0.3, 1) * unit));
        }
        assert_tight::<f32>("scaled", &(random(20, 9, 1.0, 2) * 1e30));
        assert_eq!(Matrix::from_fn(60, 60, |_, _| 0.0).norm_bound(), 0.0);
    }
}
