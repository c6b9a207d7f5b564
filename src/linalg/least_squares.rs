//! Least squares by conjugate gradients on the normal equations (CGLS).

use super::{Matrix, vector};
use crate::real::Real;

/// Moves `point`, whose residual is given, for this many iterations or until `is_enough`.
///
/// That is told the residual, and the squared norm of the transpose's product with it.
pub(crate) fn cgls<T: Real>(
    matrix: &Matrix<T>,
    point: &mut [T],
    mut residual: Vec<T>,
    iterations: usize,
    is_enough: &dyn Fn(&[T], T) -> bool,
) {
    let mut descent = matrix.transposed_times(&residual);
    let (mut direction, mut image) = (descent.clone(), residual.clone());
    let mut steepness = vector::norm_squared(&descent);
    for _ in 0..iterations {
        if is_enough(&residual, steepness) {
            break;
        }
        matrix.multiply(&direction, &mut image);
        let step = steepness / vector::norm_squared(&image);
        vector::add_scaled(point, step, &direction);
        vector::add_scaled(&mut residual, -step, &image);
        matrix.multiply_transposed(&residual, &mut descent);
        let previous = std::mem::replace(&mut steepness, vector::norm_squared(&descent));
        vector::scale(&mut direction, steepness / previous);
        vector::add_scaled(&mut direction, T::ONE, &descent);
    }
}

/// The shortest z that best satisfies Bz = side, to rounding, for a B whose entries are at most about 1.
pub(crate) fn shortest_solution<T: Real>(matrix: &Matrix<T>, side: &[T], iterations: usize) -> Vec<T> {
    let (mut solution, unit) = (vec![T::ZERO; matrix.columns()], vector::norm(side));
    if unit != T::ZERO {
        let is_enough =
            |_: &[T], steepness: T| steepness.sqrt() <= T::EPSILON * T::of(4.0) || steepness.is_nan();
        cgls(matrix, &mut solution, side.iter().map(|&entry| entry / unit).collect(), iterations, &is_enough);
        vector::scale(&mut solution, unit);
    }
    solution
}
