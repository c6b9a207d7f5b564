//! Quadratic rows that are second-order cones, such as x² + y² ≤ t² or x² ≤ pq, with t, p and q not negative.

use std::collections::{BTreeMap, BTreeSet};

use crate::linalg::Matrix;
use crate::linalg::eigen::Eigen;
use crate::real::Real;

/// Σ value·x[column] + constant, by increasing column.
pub(super) type Affine<T> = (Vec<(usize, T)>, T);

/// The entries (s, u) of a cone ‖u‖ ≤ s that holds the same points as ½xᵀPx ≤ `limit`, if P has that shape.
///
/// `signs` are those of the variables that cannot change sign. `semidefinite` vouches for the part of P that is ‖u‖².
pub(super) fn cone<T: Real>(
    hessian: &[(usize, usize, T)],
    limit: T,
    signs: &[Option<T>],
    semidefinite: impl FnOnce(&Matrix<T>) -> Option<Matrix<T>>,
) -> Option<Vec<Affine<T>>> {
    // The coefficient of each product.
    let mut terms = BTreeMap::new();
    for &(i, j, value) in hessian {
        *terms.entry((i.min(j), i.max(j))).or_insert(T::ZERO) += value.half();
    }
    let of = |i: usize, j: usize| terms.get(&(i.min(j), i.max(j))).copied().unwrap_or(T::ZERO);
    let (convex, concave): (Vec<(usize, usize)>, Vec<_>) = terms
        .keys()
        .filter(|&&(i, j)| of(i, j) != T::ZERO)
        .partition(|&&(i, j)| of(i, i) > T::ZERO && of(j, j) > T::ZERO);
    let &[(p, q)] = &concave[..] else { return None };
    let (size, first, second) = (of(p, q).abs().sqrt(), (*signs.get(p)?)?, (*signs.get(q)?)?);
    if limit > T::ZERO || of(p, q) * first * second > T::ZERO || of(p, p).max(of(q, q)) > T::ZERO {
        return None;
    }
    let mut rows = match p == q {
        true => vec![vec![(p, first * size)]],
        // (p + q)² − (p − q)² is 4pq.
        false => {
            [second, -second].map(|second| vec![(p, first * size.half()), (q, second * size.half())]).to_vec()
        }
    };
    let coupled: BTreeSet<usize> = convex.iter().filter(|(i, j)| i != j).flat_map(|&(i, j)| [i, j]).collect();
    rows.extend(
        convex.iter().filter(|(i, _)| !coupled.contains(i)).map(|&(i, _)| vec![(i, of(i, i).sqrt())]),
    );
    if !coupled.is_empty() {
        let (order, coupled) = (coupled.len(), Vec::from_iter(coupled));
        let entry = |a: usize, b: usize| of(coupled[a], coupled[b]) * T::of(if a == b { 2.0 } else { 1.0 });
        let block = semidefinite(&Matrix::from_fn(order, order, entry))?;
        // With a unit diagonal, a variable in small units keeps its digits.
        let (roots, mut unit) =
            (Vec::from_iter((0..order).map(|a| block.diagonal(a).sqrt())), vec![T::ZERO; order * order]);
        block.triplets().for_each(|(a, b, value)| unit[a * order + b] = value / roots[a] / roots[b]);
        let eigen = Eigen::of(order, |a, b| unit[a * order + b]);
        for (k, value) in eigen.values.iter().enumerate().filter(|(_, value)| **value > T::ZERO) {
            rows.push(
                (0..order)
                    .map(|a| (coupled[a], value.half().sqrt() * eigen.vector(k)[a] * roots[a]))
                    .collect(),
            );
        }
    }
    let constant = (limit < T::ZERO).then(|| (Vec::new(), (-limit).sqrt()));
    convex
        .iter()
        .all(|&(_, j)| j < signs.len())
        .then(|| rows.into_iter().map(|row| (row, T::ZERO)).chain(constant).collect())
}
