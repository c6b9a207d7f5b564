//! Quadratic rows that are second-order cones, such as x² + y² ≤ t² or x² ≤ pq, with t, p and q not negative.

use std::collections::{BTreeMap, BTreeSet};

use crate::linalg::Matrix;
use crate::linalg::eigen::Eigen;
use crate::real::{F128, Real};

/// Σ value·x[column] + constant, by increasing column.
pub(super) type Affine = (Vec<(usize, F128)>, F128);

/// The entries (s, u) of a cone ‖u‖ ≤ s that holds the same points as ½xᵀPx ≤ `limit`, if P has that shape.
///
/// `signs` are those of the variables that cannot change sign. `semidefinite` vouches for the part of P that is ‖u‖².
pub(super) fn cone<T: Real>(
    hessian: &[(usize, usize, T)],
    limit: T,
    signs: &[Option<T>],
    semidefinite: impl FnOnce(&Matrix<T>) -> Option<Matrix<T>>,
) -> Option<Vec<Affine>> {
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
    let (first, second) = ((*signs.get(p)?)?, (*signs.get(q)?)?);
    if limit > T::ZERO || of(p, q) * first * second > T::ZERO || of(p, p).max(of(q, q)) > T::ZERO {
        return None;
    }
    let root = |square: T| square.widen().abs().sqrt();
    let [first, second] = [first, second].map(|sign| sign.widen() * root(of(p, q)));
    let mut rows = match p == q {
        true => vec![vec![(p, first)]],
        // (p + q)² − (p − q)² is 4pq.
        false => [second, -second].map(|second| vec![(p, first.half()), (q, second.half())]).to_vec(),
    };
    let coupled: BTreeSet<usize> = convex.iter().filter(|(i, j)| i != j).flat_map(|&(i, j)| [i, j]).collect();
    rows.extend(convex.iter().filter(|(i, _)| !coupled.contains(i)).map(|&(i, _)| vec![(i, root(of(i, i)))]));
    if !coupled.is_empty() {
        let (order, coupled) = (coupled.len(), Vec::from_iter(coupled));
        let entry = |a: usize, b: usize| of(coupled[a], coupled[b]) * T::of(if a == b { 2.0 } else { 1.0 });
        let block = semidefinite(&Matrix::from_fn(order, order, entry))?;
        // The eigenvalues of a large block are slow in `F128`, so only that type pays for them.
        let is_fine = T::EPSILON.to_f64() < f64::EPSILON;
        let factor = if is_fine { factor(&block) } else { factor(&block.to_f64()) };
        rows.extend(factor.into_iter().map(|row| coupled.iter().copied().zip(row).collect()));
    }
    let constant = (limit < T::ZERO).then(|| (Vec::new(), root(limit)));
    convex
        .iter()
        .all(|&(_, j)| j < signs.len())
        .then(|| rows.into_iter().map(|row| (row, F128::ZERO)).chain(constant).collect())
}

/// The rows of an R with RᵀR = ½P, for a semidefinite P.
fn factor<T: Real>(block: &Matrix<T>) -> Vec<Vec<F128>> {
    let order = block.rows();
    // With a unit diagonal, a variable in small units keeps its digits.
    let (roots, mut unit) =
        (Vec::from_iter((0..order).map(|a| block.diagonal(a).sqrt())), vec![T::ZERO; order * order]);
    block.triplets().for_each(|(a, b, value)| unit[a * order + b] = value / roots[a] / roots[b]);
    let eigen = Eigen::of(order, |a, b| unit[a * order + b]);
    let row = |(k, value): (usize, &T)| {
        (0..order).map(|a| (value.half().sqrt() * eigen.vector(k)[a] * roots[a]).widen()).collect()
    };
    eigen.values.iter().enumerate().filter(|(_, value)| **value > T::ZERO).map(row).collect()
}
