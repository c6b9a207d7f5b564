//! The worst case of a goal: its largest left side where the right side is at most 1.
//!
//! Near an end of the range the unknowns of a worst case differ by decades, and the solver cannot rescale one row of a
//! cone alone. So the vectors are first given units in which the terms of a proof are all of size 1.

use super::content::{Content, Goal, Ground};
use super::program::{Layout, Variable};
use crate::linalg::eigen::Eigen;
use crate::linalg::vector::dot;

/// Each solve takes its units from the weights of the one before.
const MOST_SOLVES: usize = 4;
/// Two solves in a row have to agree to this share.
const AGREEMENT: f64 = 1e-5;
/// So that a fact which one solve did not use still has units in the next.
const LEAST_WEIGHT: f64 = 1e-3;
/// A direction of this size, beside the largest, is one that no term sees.
const UNSEEN: f64 = 1e-14;

/// `None` if it is not finite, or the solver does not settle on it.
pub(super) fn ratio(content: &Content, goal: &Goal, at: &[f64]) -> Option<f64> {
    let layout = Layout::of(content);
    let base = layout.column(&goal.left, at, -1.0);
    let mut variables = vec![(layout.column(&goal.right, at, 1.0), 1.0, 0.0)];
    variables.extend(
        content
            .facts
            .iter()
            .filter(|fact| fact.ground != Ground::Shown)
            .map(|fact| (layout.column(&fact.form, at, -1.0), 0.0, 0.0)),
    );
    let (mut weights, mut last) = (vec![0.0; variables.len()], f64::NAN);
    for _ in 0..MOST_SOLVES {
        let basis = units(layout, &base, &variables, &weights);
        let changed = |column: &[f64]| in_basis(layout, column, &basis);
        let scaled: Vec<Variable> =
            variables.iter().map(|(column, cost, least)| (changed(column), *cost, *least)).collect();
        let found = layout.solve(changed(&base), &scaled)?;
        if found.error <= AGREEMENT && (found.cost - last).abs() <= AGREEMENT * last.max(1.0) {
            return Some(found.cost);
        }
        (weights, last) = (found.weights, found.cost);
    }
    None
}

/// The column with BMBᵀ for its matrix M.
fn in_basis(layout: Layout, column: &[f64], basis: &[Vec<f64>]) -> Vec<f64> {
    let rows: Vec<Vec<f64>> =
        (0..layout.order).map(|i| (0..layout.order).map(|j| layout.entry(column, i, j)).collect()).collect();
    let images: Vec<Vec<f64>> =
        basis.iter().map(|vector| rows.iter().map(|row| dot(row, vector)).collect()).collect();
    let mut changed = layout.matrix(&|i, j| dot(&images[i], &basis[j]));
    changed[..layout.numbers].copy_from_slice(&column[..layout.numbers]);
    changed
}

/// New unknown vectors in terms of the old. In them the columns' matrices, made positive and weighted, add up to the identity.
fn units(layout: Layout, base: &[f64], variables: &[Variable], weights: &[f64]) -> Vec<Vec<f64>> {
    let present = layout.squared(base, variables);
    let size = present.len();
    // The right side, which has the only cost, counts in full.
    let columns = variables
        .iter()
        .zip(weights)
        .map(|((column, cost, _), weight)| (&column[..], weight.max(*cost).max(LEAST_WEIGHT)));
    let mut sum = vec![0.0; size * size];
    for (column, weight) in columns.chain([(base, 1.0)]) {
        let eigen = Eigen::of(size, |a, b| layout.entry(column, present[a], present[b]));
        for (k, value) in eigen.values.iter().enumerate() {
            let vector = eigen.vector(k);
            sum.iter_mut().enumerate().for_each(|(place, entry)| {
                *entry += weight * value.abs() * vector[place / size] * vector[place % size]
            });
        }
    }
    let eigen = Eigen::of(size, |a, b| sum[a * size + b]);
    let largest = eigen.values.iter().copied().fold(0.0, f64::max);
    let mut basis: Vec<Vec<f64>> =
        (0..layout.order).map(|i| (0..layout.order).map(|j| f64::from(i == j)).collect()).collect();
    for (k, &value) in eigen.values.iter().enumerate() {
        let scale = if value > UNSEEN * largest { value } else { largest }.sqrt();
        present.iter().zip(eigen.vector(k)).for_each(|(&j, entry)| basis[present[k]][j] = entry / scale);
    }
    basis
}
