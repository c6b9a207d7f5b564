//! A semidefinite matrix as the Gram matrix of as few rows as its rank.

use super::Matrix;
use crate::real::Real;

/// The variables that have an entry off the diagonal. The factor costs the cube of their number.
pub(crate) fn coupled<T: Real>(symmetric: &Matrix<T>) -> Vec<usize> {
    let is_coupled = |j: usize| symmetric.row(j).iter().any(|(k, entry)| k != j && entry != T::ZERO);
    (0..symmetric.rows()).filter(|&j| symmetric.diagonal(j) > T::ZERO && is_coupled(j)).collect()
}

/// The sparse rows of an R with RᵀR equal to the matrix, by Cholesky's method with the largest pivot first.
pub(crate) fn gram_factor<T: Real>(symmetric: &Matrix<T>) -> Vec<Vec<(usize, T)>> {
    let (places, root) = (coupled(symmetric), |j: usize| symmetric.diagonal(j).sqrt());
    let alone = (0..symmetric.rows()).filter(|&j| root(j) > T::ZERO && places.binary_search(&j).is_err());
    let mut rows: Vec<Vec<(usize, T)>> = alone.map(|j| vec![(j, root(j))]).collect();

    // On a unit diagonal, the units of the variables decide neither the pivots nor the rank.
    let (order, roots) = (places.len(), Vec::from_iter(places.iter().map(|&j| root(j))));
    let mut left = vec![vec![T::ZERO; order]; order];
    for (a, &j) in places.iter().enumerate() {
        for (k, entry) in symmetric.row(j).iter() {
            if let Ok(b) = places.binary_search(&k) {
                left[a][b] = entry / roots[a] / roots[b];
            }
        }
    }
    let (mut open, noise) = (Vec::from_iter(0..order), T::of(4.0) * T::EPSILON * T::count(order).sqrt());
    loop {
        let largest = open.iter().copied().reduce(|a, b| if left[b][b] > left[a][a] { b } else { a });
        let Some(pivot) = largest.filter(|&a| left[a][a] > noise) else { return rows };
        let length = left[pivot][pivot].sqrt();
        let row = Vec::from_iter(
            open.iter().map(|&b| (b, left[pivot][b] / length)).filter(|&(_, entry)| entry != T::ZERO),
        );
        for &(a, own) in &row {
            row.iter().for_each(|&(b, other)| left[a][b] -= own * other);
        }
        open.retain(|&a| a != pivot);
        rows.push(row.into_iter().map(|(b, entry)| (places[b], entry * roots[b])).collect());
    }
}
