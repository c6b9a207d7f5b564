//! Newton's direction for the optimality conditions, in twice the digits of its factor.

use super::conditions::{Conditions, Reading};
use super::factor::Factor;
use crate::linalg::vector::vectorised;
use crate::linalg::{Matrix, Precise, central_difference, halt, vector};
use crate::problem::Terms;
use crate::real::{F128, Real};

/// Twice the digits of `f64` resolve no less damping than this, beside terms of size 1.
pub(super) const LEAST_DAMPING: f64 = 1e-28;
const MOST_ITERATIONS: usize = 60;
/// Past this share of the residual, iterations go on only while each gains a digit.
const ROUGH: f64 = 1e-3;
/// Up to this many variables and rows, a derivative that is known only by its products is formed.
const MOST_FORMED: usize = 1000;
/// What a product in more digits costs, for each entry of the matrix.
pub(super) const PRECISE_COST: f64 = 8.0;
/// What even the smallest cone costs to project on.
const MAP_OVERHEAD: f64 = 200.0;

/// What a product with the matrices and a map of the joint blocks cost. A block may be a matrix, to be decomposed.
pub(super) fn pass_cost<T: Real>(terms: &Terms<T>) -> f64 {
    let blocks = terms
        .outer
        .joints
        .iter()
        .filter(|joint| joint.norm().is_none())
        .map(|joint| (joint.places.len() as f64).powf(1.5));
    terms.matrix.pass_cost()
        + terms.quadratic.as_ref().map_or(0.0, Matrix::pass_cost)
        + blocks.reduce(|sum, block| sum + block).map_or(0.0, |sum| MAP_OVERHEAD + sum / 4.0)
}

/// The derivative of F, in the user's units.
pub(super) struct Linearised<T> {
    pub(super) rows: Matrix<T>,
    pub(super) hessian: Option<Matrix<T>>,
}

impl<T: Real> Linearised<T> {
    /// `None` if that is too dear.
    pub(super) fn at(conditions: &Conditions<T>, z: &[F128], budget: &mut f64) -> Option<Self> {
        let (terms, n) = (conditions.terms, conditions.variables());
        if terms.is_matrix_form() {
            return Some(Self { rows: terms.matrix.clone(), hessian: terms.quadratic.clone() });
        }
        let unlisted: usize = terms.curved.iter().map(|curved| curved.rows.len()).sum();
        (terms.is_at_most_quadratic() || n.max(unlisted) <= MOST_FORMED).then_some(())?;
        let (x, duals): (Vec<T>, Vec<T>) = (vector::cast(&z[..n]), vector::cast(&z[n..]));
        let rows = Matrix::assemble(duals.len(), n, |i, push| {
            match terms.curved.iter().find(|own| own.rows.contains(&i)) {
                None => terms.matrix.row(i).iter().for_each(|(j, entry)| push(j, entry)),
                Some(curved) => {
                    let (weights, mut gradient) = (
                        Vec::from_iter(curved.rows.clone().map(|row| T::count(usize::from(row == i)))),
                        vec![T::ZERO; n],
                    );
                    curved.map.add_gradient(&x, &weights, &mut gradient);
                    gradient.into_iter().enumerate().for_each(|(j, partial)| push(j, partial));
                }
            }
        });
        let mut entries: Vec<_> = terms.quadratic.iter().flat_map(Matrix::triplets).collect();
        if terms.is_rescalable() {
            for (slope, row) in
                (0..duals.len()).filter_map(|i| Some((duals[i].max(T::ZERO), terms.quadratic_row(i)?)))
            {
                entries.extend(row.hessian.triplets().map(|(i, j, entry)| (i, j, slope * entry)));
            }
        } else {
            *budget -= (n as f64).powi(3);
            let gradient = |point: &mut Vec<T>| *point = terms.unlisted_gradient(point, &duals);
            for j in 0..n {
                let column =
                    central_difference(&x, &Vec::from_iter((0..n).map(|k| f64::from(k == j))), &gradient);
                let halves = column
                    .into_iter()
                    .map(|entry| T::of(0.5 * entry))
                    .enumerate()
                    .filter(|own| own.1 != T::ZERO);
                entries.extend(halves.flat_map(|(i, half)| [(i, j, half), (j, i, half)]));
            }
        }
        Some(Self { rows, hessian: Some(Matrix::from_triplets(n, n, entries).ok()?) })
    }

    /// The change of F, scaled.
    pub(super) fn times(&self, conditions: &Conditions<T>, change: &[F128]) -> Vec<F128> {
        let given: Vec<F128> = change
            .iter()
            .zip(&conditions.scaling)
            .map(|(&entry, &unit)| entry.times_power_of_two(unit))
            .collect();
        let (dx, dy) = given.split_at(self.rows.columns());
        let mut sums = self.rows.precise_columns(&Vec::from_iter(0..dx.len()), dy);
        if let Some(hessian) = &self.hessian {
            sums.iter_mut().enumerate().for_each(|(j, sum)| sum.add_dot(hessian.row(j), dx));
        }
        let of_row = |i: usize| {
            let mut sum = Precise::default();
            sum.add_dot(self.rows.row(i), dx);
            -sum.value()
        };
        let partials = sums.iter().map(Precise::value).chain((0..dy.len()).map(of_row));
        partials
            .zip(&conditions.scaling)
            .map(|(partial, &unit)| partial.times_power_of_two(unit * conditions.weight))
            .collect()
    }
}

/// One Newton equation: d + J·((K + damping)·d − d) = −residual, for the derivatives J of the proximal map and K of F.
pub(super) struct Equation<'a, T> {
    pub(super) conditions: &'a Conditions<'a, T>,
    pub(super) linearised: &'a Linearised<T>,
    pub(super) reading: &'a Reading,
    pub(super) damping: f64,
}

impl<T: Real> Equation<'_, T> {
    fn times(&self, change: &[F128]) -> Vec<F128> {
        let mut partials = self.linearised.times(self.conditions, change);
        // An equation with large terms gives way by their rounding, which it would otherwise force on the others.
        for ((partial, &change), entry) in partials.iter_mut().zip(change).zip(&self.reading.entries) {
            *partial += change * F128::of(self.damping.max(LEAST_DAMPING * entry.terms));
        }
        let of_entry = |k: usize| match self.reading.entries[k].mobility {
            0.0 => change[k],
            1.0 => partials[k],
            mobility => change[k] + F128::of(mobility) * (partials[k] - change[k]),
        };
        let mut effect: Vec<F128> = (0..change.len()).map(of_entry).collect();
        for (places, jacobian) in &self.reading.blocks {
            let mut block: Vec<f64> = places.iter().map(|&k| (partials[k] - change[k]).to_f64()).collect();
            jacobian(&mut block);
            places.iter().zip(block).for_each(|(&k, entry)| effect[k] = change[k] + F128::of(entry));
        }
        effect
    }

    /// Conjugate residuals, until this share of the residual is left.
    ///
    /// The factor misses the few directions whose singular values are below its damping, and each takes an iteration or two.
    pub(super) fn solve(&self, factor: &mut Factor, share: f64, budget: &mut f64) -> Vec<F128> {
        let (entries, first) = (&self.reading.entries, self.reading.norm);
        let mut left: Vec<F128> = entries.iter().map(|entry| -entry.residual).collect();
        let mut found: Vec<F128> =
            (0..left.len()).map(|k| if entries[k].mobility > 0.0 { F128::ZERO } else { left[k] }).collect();
        if found.iter().any(|&entry| entry != F128::ZERO) {
            left = vector::difference(&left, &self.times(&found));
        }
        let (mut earlier, mut size): (Vec<[Vec<F128>; 2]>, _) = (Vec::new(), f64::INFINITY);
        while earlier.len() < MOST_ITERATIONS && *budget > 0.0 && !halt::is_due() {
            let before = std::mem::replace(&mut size, vector::norm(&vector::cast::<F128, f64>(&left)));
            if size <= share * first || (size <= ROUGH * first && size > 0.1 * before) {
                break;
            }
            *budget -= PRECISE_COST
                * (2.0 * pass_cost(self.conditions.terms) + (3 * earlier.len() * left.len()) as f64);
            let mut change = factor.solve(&left);
            let mut effect = self.times(&change);
            vectorised(
                #[inline(always)]
                || {
                    for [its_change, its_effect] in &earlier {
                        let along = vector::sum_pairs(&effect, its_effect, |a, b| a * b);
                        vector::add_scaled(&mut change, -along, its_change);
                        vector::add_scaled(&mut effect, -along, its_effect);
                    }
                },
            );
            let shrink = vector::norm(&effect).recip();
            if !shrink.is_finite() {
                break;
            }
            [&mut change, &mut effect].into_iter().for_each(|own| vector::scale(own, shrink));
            let along = vector::dot(&left, &effect);
            vector::add_scaled(&mut found, along, &change);
            vector::add_scaled(&mut left, -along, &effect);
            earlier.push([change, effect]);
        }
        found
    }
}
