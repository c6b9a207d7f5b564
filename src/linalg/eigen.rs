//! The eigendecomposition of a dense symmetric matrix, at any precision.

use faer::Mat;

use super::{cubic, halt, vector};
use crate::real::Real;

/// Up to this order Jacobi's method beats the set-up cost of faer's.
const JACOBI_ORDER: usize = 4;
const MOST_SWEEPS: usize = 60;
/// Up to this order a decomposition is too short to be worth halting.
const QUICK_ORDER: usize = 32;

pub(crate) struct Eigen<T> {
    pub(crate) values: Vec<T>,
    /// The eigenvectors, one after another.
    pub(crate) vectors: Vec<T>,
}

impl<T: Real> Eigen<T> {
    /// Decomposes the matrix whose entry (i, j), for i ≥ j, is `lower(i, j)`.
    pub(crate) fn of(order: usize, lower: impl Fn(usize, usize) -> T) -> Self {
        let entry = |i: usize, j: usize| lower(i.max(j), i.min(j));
        let mut dense = Vec::with_capacity(order * order);
        (0..order).for_each(|j| dense.extend((0..order).map(|i| entry(i, j))));
        if !dense.iter().all(|entry| entry.is_finite()) {
            return Self { values: vec![T::of(f64::NAN); order], vectors: dense };
        }
        let rough = (order > JACOBI_ORDER).then(|| by_faer(order, &vector::cast(&dense))).flatten();
        match rough {
            Some(found) if T::EPSILON.to_f64() >= f64::EPSILON => {
                Self { values: vector::cast(&found.values), vectors: vector::cast(&found.vectors) }
            }
            // In a basis that is right to half the digits, Jacobi's method needs a sweep or two instead of ten.
            Some(found) => {
                let basis = orthonormalised(order, vector::cast(&found.vectors));
                let refined = by_jacobi(
                    order,
                    inner_products(order, &basis, &inner_products(order, &dense, &basis)),
                    basis,
                );
                if !halts(order) {
                    return refined;
                }
                halt::lose_digits();
                Self { values: vector::cast(&found.values), vectors: vector::cast(&found.vectors) }
            }
            None if halt::has_lost_digits() => Self { values: vec![T::of(f64::NAN); order], vectors: dense },
            None => by_jacobi(
                order,
                dense,
                (0..order * order).map(|place| T::count(usize::from(place % (order + 1) == 0))).collect(),
            ),
        }
    }

    pub(crate) fn vector(&self, k: usize) -> &[T] {
        &self.vectors[k * self.values.len()..][..self.values.len()]
    }
}

fn halts(order: usize) -> bool {
    order > QUICK_ORDER && halt::is_due()
}

fn by_faer(order: usize, dense: &[f64]) -> Option<Eigen<f64>> {
    // Its thresholds are made for entries of about size 1.
    let unit = vector::power_of_two_near(vector::largest(dense).max(f64::MIN_POSITIVE));
    let (mut values, basis) = cubic::eigen(Mat::from_fn(order, order, |i, j| dense[j * order + i] / unit))?;
    vector::scale(&mut values, unit);
    let vectors = Vec::from_iter((0..order).map(|k| basis.col_as_slice(k))).concat();
    Some(Eigen { values, vectors })
}

/// AᵀB, for square matrices stored by columns.
fn inner_products<T: Real>(order: usize, a: &[T], b: &[T]) -> Vec<T> {
    let columns = b.chunks(order).take_while(|_| !halts(order));
    let mut products: Vec<T> =
        columns.flat_map(|right| a.chunks(order).map(move |left| vector::dot(left, right))).collect();
    products.resize(order * order, T::ZERO);
    products
}

/// Gram–Schmidt, for columns that are nearly orthonormal already.
fn orthonormalised<T: Real>(order: usize, mut columns: Vec<T>) -> Vec<T> {
    for k in (0..order).take_while(|_| !halts(order)) {
        let (done, rest) = columns.split_at_mut(k * order);
        let column = &mut rest[..order];
        done.chunks(order)
            .for_each(|earlier| vector::add_scaled(column, -vector::dot(earlier, column), earlier));
        vector::scale(column, vector::norm(column).recip());
    }
    columns
}

/// Diagonalises `a`, which is the matrix in the basis `vectors`.
fn by_jacobi<T: Real>(order: usize, mut a: Vec<T>, mut vectors: Vec<T>) -> Eigen<T> {
    let negligible = vector::norm(&a) * T::EPSILON / T::count(4 * order.max(1));
    for _ in 0..MOST_SWEEPS {
        let mut rotated = false;
        for (p, q) in (0..order).take_while(|_| !halts(order)).flat_map(|q| (0..q).map(move |p| (p, q))) {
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
