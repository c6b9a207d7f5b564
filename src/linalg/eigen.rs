//! The eigendecomposition of a dense symmetric matrix, at any precision.

use faer::{Mat, Side};

use super::vector;
use crate::real::Real;

/// Up to this order Jacobi's method beats the set-up cost of faer's.
const JACOBI_ORDER: usize = 4;
const MOST_SWEEPS: usize = 60;

pub(crate) struct Eigen<T> {
    pub(crate) values: Vec<T>,
    /// The eigenvectors, one after another.
    pub(crate) vectors: Vec<T>,
}

impl<T: Real> Eigen<T> {
    /// Decomposes the matrix whose entry (i, j), for i ≥ j, is `lower(i, j)`.
    pub(crate) fn of(order: usize, lower: impl Fn(usize, usize) -> T) -> Self {
        let entry = |i: usize, j: usize| lower(i.max(j), i.min(j));
        let dense: Vec<T> = (0..order * order).map(|place| entry(place % order, place / order)).collect();
        if !dense.iter().all(|entry| entry.is_finite()) {
            return Self { values: vec![T::of(f64::NAN); order], vectors: dense };
        }
        let f64_suffices = T::EPSILON.to_f64() >= f64::EPSILON;
        if order > JACOBI_ORDER
            && f64_suffices
            && let Some(found) = by_faer(order, &vector::cast(&dense))
        {
            return Self { values: vector::cast(&found.values), vectors: vector::cast(&found.vectors) };
        }
        by_jacobi(order, dense)
    }

    pub(crate) fn vector(&self, k: usize) -> &[T] {
        &self.vectors[k * self.values.len()..][..self.values.len()]
    }
}

fn by_faer(order: usize, dense: &[f64]) -> Option<Eigen<f64>> {
    let found =
        Mat::from_fn(order, order, |i, j| dense[j * order + i]).self_adjoint_eigen(Side::Lower).ok()?;
    let values = (0..order).map(|k| found.S()[k]).collect();
    let vectors = (0..order * order).map(|place| found.U()[(place % order, place / order)]).collect();
    Some(Eigen { values, vectors })
}

fn by_jacobi<T: Real>(order: usize, mut a: Vec<T>) -> Eigen<T> {
    let mut vectors = vec![T::ZERO; order * order];
    (0..order).for_each(|k| vectors[k * order + k] = T::ONE);
    let negligible = vector::norm(&a) * T::EPSILON / T::count(4 * order.max(1));
    for _ in 0..MOST_SWEEPS {
        let mut rotated = false;
        for (p, q) in (0..order).flat_map(|q| (0..q).map(move |p| (p, q))) {
            let coupling = a[p * order + q];
            if coupling.abs() <= negligible {
                continue;
            }
            rotated = true;
            let cotangent = (a[q * order + q] - a[p * order + p]).half() / coupling;
            let size = (cotangent.abs() + (cotangent.squared() + T::ONE).sqrt()).recip();
            let tangent = if cotangent < T::ZERO { -size } else { size };
            let cosine = (tangent.squared() + T::ONE).sqrt().recip();
            let rotate = |entries: &mut [T], first: usize, second: usize| {
                let (u, v) = (entries[first], entries[second]);
                (entries[first], entries[second]) = (cosine * (u - tangent * v), cosine * (v + tangent * u));
            };
            (0..order).for_each(|k| rotate(&mut a, p * order + k, q * order + k));
            (0..order).for_each(|k| rotate(&mut a, k * order + p, k * order + q));
            (0..order).for_each(|k| rotate(&mut vectors, p * order + k, q * order + k));
            (a[p * order + q], a[q * order + p]) = (T::ZERO, T::ZERO);
        }
        if !rotated {
            break;
        }
    }
    Eigen { values: (0..order).map(|k| a[k * order + k]).collect(), vectors }
}
