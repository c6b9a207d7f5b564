//! The operator z ↦ Mz + q.

use nalgebra::DMatrix;
use rand::distr::Distribution;
use rand::distr::weighted::WeightedIndex;

use super::MonotoneOperator;
use crate::error::{Error, Result, require_finite, require_size};
use crate::linalg::random::Random;
use crate::linalg::{Matrix, cgls, vector};
use crate::real::Real;

/// Monotonicity is checked by a dense factorisation, up to this order.
const MOST_ROWS: usize = 4096;
/// Kaczmarz's method gives way to conjugate gradients where its bound asks for more sweeps than this.
const MOST_SWEEPS: f64 = 1e4;

/// z ↦ Mz + q with M + Mᵀ positive semidefinite, such as the saddle operator of a quadratic program.
///
/// Its resolvent solves (I + step·M)z = centre − step·q. That matrix has no singular value below 1, so the
/// residual bounds the error. Conjugate gradients serve Algorithm 4, and randomised Kaczmarz Algorithm 5.
#[derive(Clone, Debug)]
pub struct AffineOperator<T> {
    matrix: Matrix<T>,
    offset: Vec<T>,
}

impl<T: Real> AffineOperator<T> {
    /// Refuses a `matrix` that is not square, not monotone, or of an order above 4096.
    pub fn new(matrix: impl Into<Matrix<T>>, offset: Vec<T>) -> Result<Self> {
        let matrix = matrix.into();
        require_size("each row of the operator's matrix", matrix.rows(), matrix.columns())?;
        require_size("the operator's offset", matrix.rows(), offset.len())?;
        matrix.require_finite("the operator's matrix")?;
        require_finite("the operator's offset", &offset)?;
        if matrix.rows() > MOST_ROWS {
            return Err(Error::invalid(
                "the operator's matrix",
                format!("is past the limit of {MOST_ROWS} rows"),
            ));
        }
        if !is_monotone(&matrix) {
            return Err(Error::hypothesis("the operator is not monotone: M + Mᵀ has a negative eigenvalue"));
        }
        Ok(Self { matrix, offset })
    }

    /// Mz + q.
    pub fn apply(&self, point: &[T]) -> Vec<T> {
        let mut image = self.matrix.times(point);
        vector::add_scaled(&mut image, T::ONE, &self.offset);
        image
    }

    fn system(&self, centre: &[T], step: T) -> Option<System<T>> {
        let order = self.dimension();
        let scaled = self.matrix.triplets().map(|(i, j, value)| (i, j, step * value));
        let matrix =
            Matrix::from_triplets(order, order, scaled.chain((0..order).map(|i| (i, i, T::ONE)))).ok()?;
        let mut target = centre.to_vec();
        vector::add_scaled(&mut target, -step, &self.offset);
        Some(System { matrix, target })
    }
}

impl<T: Real> MonotoneOperator<T> for AffineOperator<T> {
    fn dimension(&self) -> usize {
        self.offset.len()
    }

    fn resolve(&self, centre: &[T], step: T, accuracy: T) -> Option<Vec<T>> {
        self.system(centre, step)?.by_conjugate_gradients(centre.to_vec(), accuracy)
    }

    fn resolve_in_expectation(
        &self,
        centre: &[T],
        step: T,
        accuracy: T,
        random: &mut Random,
    ) -> Option<Vec<T>> {
        self.system(centre, step)?.by_kaczmarz(centre.to_vec(), accuracy, random)
    }
}

fn is_monotone<T: Real>(matrix: &Matrix<T>) -> bool {
    let (order, unit) = (matrix.rows(), vector::largest(&matrix.values()));
    let rounding = 8.0 * order as f64 * Real::max(T::EPSILON.to_f64(), f64::EPSILON);
    let mut symmetric = DMatrix::from_diagonal_element(order, order, rounding);
    for (i, j, value) in matrix.triplets().filter(|entry| entry.2 != T::ZERO) {
        symmetric[(i, j)] += (value / unit).to_f64();
        symmetric[(j, i)] += (value / unit).to_f64();
    }
    symmetric.cholesky().is_some()
}

/// The sweeps of Kaczmarz's method that divide the mean squared error by `excess`, given the rows' squared norms.
fn sweeps_needed<T: Real>(excess: f64, weights: &[T]) -> f64 {
    excess.ln() * weights.iter().copied().sum::<T>().to_f64() / weights.len() as f64
}

/// A square linear system whose matrix has no singular value below 1.
struct System<T> {
    matrix: Matrix<T>,
    target: Vec<T>,
}

impl<T: Real> System<T> {
    fn residual(&self, point: &[T]) -> Vec<T> {
        vector::difference(&self.target, &self.matrix.times(point))
    }

    /// Whether rounding in the residual is small beside `accuracy`.
    fn can_certify(&self, accuracy: T) -> bool {
        T::of(4.0) * T::EPSILON * vector::norm(&self.target) <= accuracy
    }

    /// On the normal equations, restarted from the true residual for as long as that falls.
    fn by_conjugate_gradients(&self, mut point: Vec<T>, accuracy: T) -> Option<Vec<T>> {
        let mut shortest = T::INFINITY;
        while self.can_certify(accuracy) {
            let residual = self.residual(&point);
            match vector::norm(&residual) {
                length if length <= accuracy => return Some(point),
                length if length < shortest => shortest = length,
                _ => break,
            }
            self.descend(&mut point, residual, accuracy);
        }
        None
    }

    /// One run of conjugate gradients, until the residual that it tracks is within half of `accuracy`.
    fn descend(&self, point: &mut [T], residual: Vec<T>, accuracy: T) {
        cgls(&self.matrix, point, residual, 20 * point.len(), &|left, _| {
            vector::norm(left) <= accuracy.half()
        });
    }

    /// The squared residual, as a multiple of half of `accuracy`².
    fn excess(&self, point: &[T], accuracy: T) -> f64 {
        2.0 * (vector::norm(&self.residual(point)) / accuracy).to_f64().powi(2)
    }

    /// Each projection shrinks the mean squared error by 1 − 1/‖B‖²_F (Strohmer and Vershynin). Half of
    /// `accuracy`² goes to the count that this gives, and half to stopping early on the residual.
    fn by_kaczmarz(&self, mut point: Vec<T>, accuracy: T, random: &mut Random) -> Option<Vec<T>> {
        let rows = point.len();
        let weights: Vec<T> = (0..rows).map(|i| self.matrix.row(i).norm_squared()).collect();
        let sweeps = sweeps_needed(self.excess(&point, accuracy), &weights);
        if !(sweeps <= MOST_SWEEPS && self.can_certify(accuracy)) {
            return self.by_conjugate_gradients(point, accuracy);
        }
        let sampling = WeightedIndex::new(weights.iter().map(|weight| weight.to_f64())).ok()?;
        for _ in 0..sweeps.ceil() as usize {
            for i in (&sampling).sample_iter(&mut *random).take(rows) {
                let row = self.matrix.row(i);
                let shift = (self.target[i] - row.dot(&point)) / weights[i];
                row.add_to(&mut point, shift);
            }
            if self.excess(&point, accuracy) <= 1.0 {
                break;
            }
        }
        Some(point)
    }
}

#[cfg(test)]
mod tests;
