use faer::Mat;

use super::barrier::{Barrier, Semidefinite};
use super::proximable::self_dual_cone;
use super::{Conic, Derivative, Proximable};
use crate::linalg::eigen::Eigen;
use crate::linalg::{cubic, packed, vector};
use crate::real::Real;

/// The indicator of the positive semidefinite matrices of one order.
///
/// A matrix is packed as its lower triangle, column by column, with the entries off the diagonal
/// multiplied by √2, so that inner products are kept. [`place`](Self::place) gives the position.
#[derive(Clone, Copy, Debug)]
pub struct SemidefiniteCone {
    order: usize,
}

impl SemidefiniteCone {
    /// The cone of `order` × `order` matrices.
    pub fn new(order: usize) -> Self {
        Self { order }
    }

    /// The length of a packed matrix.
    pub fn packed_len(&self) -> usize {
        self.order.saturating_mul(self.order.saturating_add(1)) / 2
    }

    /// Where the entry (i, j), and so also (j, i), is packed, and the factor that it is multiplied by.
    pub fn place<T: Real>(&self, i: usize, j: usize) -> (usize, T) {
        (self.position(i.max(j), i.min(j)), if i == j { T::ONE } else { T::of(2.0).sqrt() })
    }

    fn position(&self, row: usize, column: usize) -> usize {
        column * (2 * self.order - column - 1) / 2 + row
    }

    fn decompose<T: Real>(&self, packed: &[T]) -> Eigen<T> {
        let unpack = T::of(0.5).sqrt();
        Eigen::of(self.order, |i, j| packed[self.position(i, j)] * if i == j { T::ONE } else { unpack })
    }
}

impl<T: Real> Proximable<T> for SemidefiniteCone {
    self_dual_cone!();

    fn prox(&self, x: &mut [T], _step: T) {
        // A factor is many times cheaper than the eigenvalues.
        if Semidefinite::new(self.order).holds(0, &vector::cast(x), f64::EPSILON) {
            return;
        }
        let eigen = self.decompose(x);
        if eigen.values.iter().all(|&value| value >= T::ZERO) {
            return;
        }
        let (pack, kept) =
            (T::of(2.0).sqrt(), vector::places_where(self.order, |k| eigen.values[k] > T::ZERO));
        x.fill(T::ZERO);
        for j in 0..self.order {
            if eigen.values[j].is_nan() || cubic::is_abandoned(self.order) {
                return x.fill(T::of(f64::NAN));
            }
            let column = &mut x[self.position(j, j)..];
            for (value, direction) in kept.iter().map(|&k| (eigen.values[k], eigen.vector(k))) {
                column[0] += value * direction[j].squared();
                vector::add_scaled(&mut column[1..], pack * value * direction[j], &direction[j + 1..]);
            }
        }
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.packed_len())
    }

    fn conic(&self, dimension: usize) -> Option<Conic> {
        Conic::at_origin(dimension, Semidefinite::new(self.order))
    }

    /// In the eigenbasis the Jacobian weights each entry by a divided difference of min(·, 0). Only entries
    /// in a row or column of a negative eigenvalue count, so the products are with those vectors alone.
    fn conjugate_prox_derivative(&self, y: &[T], _step: T) -> Option<Derivative> {
        let (cone, eigen) = (*self, self.decompose(y));
        let values: Vec<f64> = vector::cast(&eigen.values);
        let negative: Vec<usize> = (0..self.order).filter(|&k| values[k] < 0.0).collect();
        let basis = Mat::from_fn(self.order, self.order, |i, k| eigen.vector(k)[i].to_f64());
        let thin = Mat::from_fn(self.order, negative.len(), |i, k| basis[(i, negative[k])]);
        let weights = Mat::from_fn(self.order, negative.len(), |i, k| {
            if values[i] < 0.0 { 0.5 } else { values[negative[k]] / (values[negative[k]] - values[i]) }
        });
        Some(Box::new(move |change| {
            let full = packed::unpack(change);
            let rotated = basis.transpose() * (full * &thin);
            let weighted = Mat::from_fn(cone.order, thin.ncols(), |i, k| weights[(i, k)] * rotated[(i, k)]);
            let half = (&basis * weighted) * thin.transpose();
            for ((i, j), entry) in packed::entries(cone.order).zip(change) {
                *entry = (half[(i, j)] + half[(j, i)]) * if i == j { 1.0 } else { std::f64::consts::SQRT_2 };
            }
        }))
    }
}
