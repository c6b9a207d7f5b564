//! The shortest least-squares solution of a linear system, by conjugate gradients.

use super::{Matrix, vector};
use crate::real::Real;

/// The shortest z that best satisfies Bz = side, for a B whose entries are at most about 1.
///
/// It stops at rounding level, or after this many products with B and its transpose.
pub(crate) fn shortest_solution<T: Real>(matrix: &Matrix<T>, side: &[T], iterations: usize) -> Vec<T> {
    let mut residual = side.to_vec();
    let mut solution = vec![T::ZERO; matrix.columns()];
    let unit = vector::norm(&residual);
    if unit == T::ZERO {
        return solution;
    }
    vector::scale(&mut residual, unit.recip());
    let mut descent = matrix.transposed_times(&residual);
    let (mut direction, mut image) = (descent.clone(), residual.clone());
    let mut steepness = vector::norm_squared(&descent);
    for _ in 0..iterations {
        if steepness.sqrt() <= T::EPSILON * T::of(4.0) || steepness.is_nan() {
            break;
        }
        matrix.multiply(&direction, &mut image);
        let step = steepness / vector::norm_squared(&image);
        vector::add_scaled(&mut solution, step * unit, &direction);
        vector::add_scaled(&mut residual, -step, &image);
        matrix.multiply_transposed(&residual, &mut descent);
        let previous = std::mem::replace(&mut steepness, vector::norm_squared(&descent));
        vector::scale(&mut direction, steepness / previous);
        vector::add_scaled(&mut direction, T::ONE, &descent);
    }
    solution
}
