use faer::Mat;

use super::proximable::support_function;
use super::{Class, Proximable};
use crate::error::{Error, Result, non_negative};
use crate::linalg::eigen::Eigen;
use crate::linalg::{cubic, vector};
use crate::real::Real;

/// weight·‖X‖_*, the sum of the singular values of a matrix that is stored row after row.
#[derive(Clone, Copy, Debug)]
pub struct NuclearNorm<T> {
    weight: T,
    rows: usize,
    columns: usize,
}

/// Each singular value, with its left and its right vector.
type Triplets<T> = Vec<(T, Vec<T>, Vec<T>)>;

impl<T: Real> NuclearNorm<T> {
    /// Fails unless the weight is finite and not negative, and the shape has rows and columns.
    pub fn new(weight: T, (rows, columns): (usize, usize)) -> Result<Self> {
        rows.checked_mul(columns)
            .filter(|&size| size > 0)
            .ok_or_else(|| Error::invalid("a matrix's shape", "must have rows and columns"))?;
        Ok(Self { weight: non_negative("the nuclear norm's weight", weight)?, rows, columns })
    }

    /// The order of a square matrix whose eigenvalues cost about as much as these singular values.
    fn order(&self) -> usize {
        2 * (self.rows * self.columns).isqrt()
    }

    /// X in `f64` and in a unit near its largest entry, with that unit, unless `f64` cannot hold it.
    fn plain(&self, x: &[T]) -> Option<(Mat<f64>, f64)> {
        let unit = vector::power_of_two_near(vector::largest(x).to_f64().max(f64::MIN_POSITIVE));
        (T::EPSILON.to_f64() >= f64::EPSILON && x.iter().all(|entry| entry.is_finite())).then(|| {
            (Mat::from_fn(self.rows, self.columns, |i, j| x[i * self.columns + j].to_f64() / unit), unit)
        })
    }

    /// They cost a third of the triplets.
    fn singular_values(&self, x: &[T]) -> Vec<T> {
        match self.plain(x).and_then(|(matrix, unit)| {
            Some((cubic::in_time(self.order(), move || matrix.singular_values().ok())??, unit))
        }) {
            Some((values, unit)) => values.iter().map(|value| T::of(unit * value)).collect(),
            None => self.by_eigenvalues(x, T::ZERO).iter().map(|triplet| triplet.0).collect(),
        }
    }

    /// The triplets whose values are above `least`.
    fn above(&self, x: &[T], least: T) -> Triplets<T> {
        let Some((found, unit)) = self.plain(x).and_then(|(matrix, unit)| {
            Some((cubic::in_time(self.order(), move || matrix.thin_svd().ok())??, unit))
        }) else {
            return self.by_eigenvalues(x, least);
        };
        let triplet = |k: usize| {
            let [left, right] =
                [found.U(), found.V()].map(|side| side.col(k).iter().map(|&entry| T::of(entry)).collect());
            (T::of(unit * found.S()[k]), left, right)
        };
        (0..self.rows.min(self.columns))
            .filter(|&k| T::of(unit * found.S()[k]) > least)
            .map(triplet)
            .collect()
    }

    /// The singular values are the positive eigenvalues of [0 X; Xᵀ 0], which can be had in any precision.
    fn by_eigenvalues(&self, x: &[T], least: T) -> Triplets<T> {
        let (m, n) = (self.rows, self.columns);
        let eigen = Eigen::of(m + n, |i, j| if i >= m && j < m { x[j * n + i - m] } else { T::ZERO });
        let triplet = |k: usize| {
            let mut left = eigen.vector(k).to_vec();
            vector::scale(&mut left, T::of(2.0).sqrt());
            let right = left.split_off(m);
            (eigen.values[k], left, right)
        };
        (0..m + n).filter(|&k| eigen.values[k] > least || eigen.values[k].is_nan()).map(triplet).collect()
    }

    /// Makes `x` the matrix of these triplets, with each singular value changed.
    fn assemble(&self, x: &mut [T], triplets: Triplets<T>, change: impl Fn(T) -> T) {
        x.fill(T::ZERO);
        for (value, left, right) in triplets {
            for (row, &entry) in x.chunks_mut(self.columns).zip(&left) {
                vector::add_scaled(row, change(value) * entry, &right);
            }
        }
    }
}

impl<T: Real> Proximable<T> for NuclearNorm<T> {
    support_function!(except prox);

    fn value(&self, x: &[T]) -> T {
        self.weight * self.singular_values(x).into_iter().sum()
    }

    fn prox(&self, x: &mut [T], step: T) {
        let threshold = step * self.weight;
        self.assemble(x, self.above(x, threshold), |value| value - threshold);
    }

    /// The domain is the ball of the spectral norm.
    fn project_dual(&self, y: &mut [T]) {
        if !self.singular_values(y).iter().all(|&value| value <= self.weight) {
            self.assemble(
                y,
                self.above(y, T::ZERO),
                |value| if value > self.weight { self.weight } else { value },
            );
        }
    }

    fn class(&self, _: usize) -> Class<T> {
        Class::Lipschitz(self.weight * T::count(self.rows.min(self.columns)).sqrt())
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.rows * self.columns)
    }
}
