//! Quadratic rows that are second-order cones, such as x² + y² ≤ t² or x² ≤ pq, with t, p and q not negative.

use std::collections::{BTreeMap, BTreeSet};

use crate::linalg::Matrix;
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
        let factor = factor(&block.map(|_, _, entry| entry.widen().half()));
        rows.extend(
            factor.into_iter().map(|row| row.into_iter().map(|(a, entry)| (coupled[a], entry)).collect()),
        );
    }
    let constant = (limit < T::ZERO).then(|| (Vec::new(), root(limit)));
    convex
        .iter()
        .all(|&(_, j)| j < signs.len())
        .then(|| rows.into_iter().map(|row| (row, F128::ZERO)).chain(constant).collect())
}

/// The rows of an R with RᵀR = P, by Cholesky's method with pivoting.
///
/// A singular P needs all of these digits, since a pivot that is only rounding becomes a row of its root.
fn factor(block: &Matrix<F128>) -> Vec<Vec<(usize, F128)>> {
    let order = block.rows();
    let diagonal = Vec::from_iter((0..order).map(|a| block.diagonal(a)));
    let (mut remaining, mut open) = (diagonal.clone(), Vec::from_iter(0..order));
    let mut rows: Vec<Vec<F128>> = Vec::new();
    loop {
        // As a share of the diagonal, so that a variable in small units keeps its digits.
        let share = |a: usize| remaining[a].to_f64() / diagonal[a].to_f64();
        let Some(&pivot) = open.iter().max_by(|&&a, &&b| share(a).total_cmp(&share(b))) else { break };
        let (most, root, mut row) = (share(pivot), remaining[pivot].sqrt(), vec![F128::ZERO; order]);
        block
            .row(pivot)
            .iter()
            .filter(|(a, _)| open.binary_search(a).is_ok())
            .for_each(|(a, entry)| row[a] = entry);
        for above in rows.iter().filter(|above| above[pivot] != F128::ZERO) {
            open.iter().for_each(|&a| row[a] -= above[pivot] * above[a]);
        }
        open.iter().for_each(|&a| row[a] /= root);
        // No entry outgrows the pivot, unless what is left is the rounding of the data, and indefinite.
        let is_definite =
            open.iter().all(|&a| row[a].to_f64().squared() <= 4.0 * most * diagonal[a].to_f64());
        if most <= 16.0 * order as f64 * F128::EPSILON.to_f64() || !is_definite {
            break;
        }
        open.retain(|&a| a != pivot);
        open.iter().for_each(|&a| remaining[a] -= row[a].squared());
        rows.push(row);
    }
    let listed = |row: Vec<F128>| row.into_iter().enumerate().filter(|entry| entry.1 != F128::ZERO).collect();
    rows.into_iter().map(listed).collect()
}
