//! The certificate for programs: relative primal residual, dual residual and gap.
//!
//! Each row and column is held to its own size, so that one huge number in a file excuses no other row.

use super::exact::{lost_from_square, resum_slope, rounding_of_dot};
use super::yardstick::{Yardstick, cancelled};
use crate::linalg::vector;
use crate::problem::{BlockSum, Pair};
use crate::real::Real;

/// A bound this many times farther out than x says nothing of the optimum, so its multiplier counts as a residual.
const DISTANT: f64 = 1e3;
/// An optimum below this share of the objective's natural unit counts as zero, and is met absolutely.
const NEGLIGIBLE_OBJECTIVE: f64 = 1e-3;

/// Rounding counts as such in a column's terms up to this many times their natural size.
const NATURAL_TERMS: f64 = 16.0;

/// The share of a column's cost that may remain as its residual, whatever the tolerance.
const UNEXPLAINED: f64 = 0.01;
/// The share of a row's or a column's natural size that may be lost to rounding.
const MOST_BLUR: f64 = 0.05;

#[derive(Clone, Copy)]
pub(super) struct Residuals<T> {
    pub(super) primal: T,
    pub(super) dual: T,
    gap: T,
    pub(super) dual_objective: T,
}

impl<T: Real> Residuals<T> {
    pub(super) fn error(&self) -> T {
        self.primal.max(self.dual).max(self.gap).max(T::EPSILON)
    }
}

/// The largest ratio of residual to size, over single entries and over joint blocks as wholes.
fn worst_ratio<T: Real>(blocks: &BlockSum<T>, residuals: &[T], mut sizes: Vec<T>) -> T {
    blocks.each_joint(&mut sizes, |_, block| block.fill(vector::largest(block)));
    residuals.iter().zip(sizes).fold(T::ZERO, |worst, (&residual, size)| worst.max(residual.abs() / size))
}

/// Where rounding could hide a residual as large as the data, nothing is known to hold. This is above 1 there, and otherwise 0.
fn blur<T: Real>(value: T, (lower, upper): (T, T), cancelled: T, size: T) -> T {
    let rounding = T::of(16.0) * T::EPSILON * cancelled;
    let share = rounding / (T::of(MOST_BLUR) * (size + value.abs()));
    if share <= T::ONE || (lower + rounding < value && value < upper - rounding) { T::ZERO } else { share }
}

impl<T: Real> Yardstick<'_, T> {
    fn natural_slope(&self, j: usize) -> T {
        (self.units.objective * self.units.columns[j]).recip()
    }

    /// The columns whose terms are beyond their natural size, unless all their rounding is worth little of `allowed` in the gap.
    fn huge_columns(&self, x: &[T], in_columns: &[T], allowed: T) -> Vec<usize> {
        let is_huge = |j: usize| in_columns[j] > T::of(NATURAL_TERMS) * self.natural_slope(j);
        let huge = vector::places_where(x.len(), is_huge);
        let reach = |j: usize| T::of(DISTANT) * (x[j].abs() + self.units.columns[j]);
        let worth: T = huge.iter().map(|&j| T::EPSILON * in_columns[j] * reach(j)).sum();
        if worth <= T::of(0.01) * allowed { Vec::new() } else { huge }
    }

    /// The nearest slope of g. One that leans on a distant bound counts as a residual, as does mere rounding where that costs less.
    fn admitted_slope(&self, x: &[T], wanted: &[T], in_columns: &[T]) -> Vec<T> {
        let mut slope = self.terms.nearest_regularizer_slope(wanted);
        for (j, piece) in self.terms.regularizer.pieces.iter().enumerate() {
            if self.terms.ridge[j] != T::ZERO || piece.steepest().is_finite() {
                continue;
            }
            let bound = piece.touching(slope[j]);
            let is_distant = bound.abs() > T::of(DISTANT) * (x[j].abs() + self.units.columns[j]);
            // Larger multipliers that cancel would make a true cost look like rounding.
            let terms = in_columns[j].min(T::of(NATURAL_TERMS) * self.natural_slope(j));
            let is_noise = slope[j].abs() <= T::of(2.0) * T::EPSILON * terms;
            if is_distant || (is_noise && (bound - x[j]).abs() > x[j].abs()) {
                slope[j] = T::ZERO;
            }
        }
        slope
    }

    pub(super) fn residuals(
        &self,
        pair: &Pair<T>,
        image: &[T],
        violation: &[T],
        objective: T,
        tolerance: T,
    ) -> Residuals<T> {
        let (terms, units, x) = (self.terms, self.units, &pair.x);
        let fit_rows = terms.fit.len();
        let own_image = &image[fit_rows..];
        // Rounding in a product is forgiven, but never by more than a fixed share of the terms.
        let forgiven = (T::of(16.0) * T::EPSILON / tolerance).min(T::of(0.01));

        let in_rows: Vec<T> =
            (0..own_image.len()).map(|i| cancelled(terms.matrix.row(fit_rows + i), x)).collect();
        let row_size =
            |i: usize| units.rows[i].recip().min(T::ONE) + own_image[i].abs() + forgiven * in_rows[i];
        let row_sizes: Vec<T> = (0..own_image.len()).map(row_size).collect();
        let overall = T::ONE + self.origin_infeasibility + vector::norm(own_image);
        let mut primal =
            worst_ratio(&terms.outer, violation, row_sizes.clone()).max(vector::norm(violation) / overall);

        for (i, (piece, in_joint)) in terms.outer.pieces.iter().zip(terms.outer.in_joint()).enumerate() {
            let domain = if in_joint { (T::ZERO, T::ZERO) } else { piece.domain() };
            primal = primal.max(tolerance * blur(own_image[i], domain, in_rows[i], units.rows[i].recip()));
        }
        if primal <= tolerance {
            primal = primal
                .max(tolerance * self.leverage(x, [own_image, violation, &row_sizes, &in_rows], tolerance));
        }

        let slopes = terms.row_slopes(image, &pair.multipliers);
        let mut rowless = vec![T::ZERO; x.len()];
        terms.add_rowless_gradient(x, &mut rowless);
        let bend =
            |j: usize| terms.quadratic.as_ref().map_or(T::ZERO, |quadratic| cancelled(quadratic.row(j), x));
        let in_columns: Vec<T> =
            (0..x.len()).map(|j| bend(j) + cancelled(terms.matrix.column(j), &slopes)).collect();
        let floor = T::of(NEGLIGIBLE_OBJECTIVE) * units.objective.recip().min(T::ONE);
        let (mut wanted, mut lost) = (terms.stationary_slope(x, image, &pair.multipliers), T::ZERO);
        let huge = self.huge_columns(x, &in_columns, tolerance * objective.abs().max(floor));
        if !huge.is_empty() {
            resum_slope(terms, x, &slopes, &huge, &mut wanted);
            lost = lost_from_square(terms, x, &huge);
        }
        let feasible = self.admitted_slope(x, &wanted, &in_columns);
        let residual = vector::difference(&wanted, &feasible);
        let column_size = |j: usize| {
            let (unit, own) = (self.natural_slope(j).min(T::ONE), in_columns[j]);
            // However cheap a column is beside the others, most of its cost has to be accounted for.
            let unit = if terms.linear[j] == T::ZERO {
                unit
            } else {
                unit.min((terms.linear[j].abs() + own) * T::of(UNEXPLAINED) / tolerance)
            };
            unit + terms.linear[j].abs() + rowless[j].abs() + feasible[j].abs() + forgiven * own
        };
        let mut dual = worst_ratio(&terms.regularizer, &residual, (0..x.len()).map(column_size).collect());
        for (j, piece) in
            terms.regularizer.pieces.iter().enumerate().filter(|&(j, _)| terms.ridge[j] == T::ZERO)
        {
            // Between two bounds any slope is feasible, but its sign says which of them x belongs on.
            let safe = match (piece.left < piece.right, wanted[j] > T::ZERO) {
                (true, true) => (T::ZERO, piece.high),
                (true, false) => (piece.low, T::ZERO),
                (false, _) => (piece.low, piece.high),
            };
            dual = dual.max(
                tolerance * blur(wanted[j], safe, in_columns[j], self.natural_slope(j) + rowless[j].abs()),
            );
        }

        // F(x) less the dual objective, split so that the parts that residuals cause cannot cancel the others.
        let of_g = if vector::largest(&terms.ridge) == T::ZERO {
            terms.regularizer.value(x) - terms.regularizer.pairing(x, &feasible)
        } else {
            terms.regularizer_value(x) + terms.regularizer_conjugate(&feasible) - vector::dot(&feasible, x)
        };
        let nearest = vector::difference(own_image, violation);
        let of_h = terms.outer.value(&nearest) - terms.outer.pairing(&nearest, &pair.multipliers);
        let (by_primal, by_dual) = (vector::dot(&pair.multipliers, violation), vector::dot(&residual, x));
        let dual_objective = objective - (of_g + of_h - by_primal - by_dual);
        let rounding = forgiven
            * (terms.constant.abs() + vector::sum_pairs(&terms.linear, x, |cost, x| (cost * x).abs()));
        let size = objective.abs().min(dual_objective.abs()).max(floor) + rounding;
        let unknown = lost + rounding_of_dot(&residual, x);
        let parts = of_g.abs() + of_h.abs() + by_primal.abs() + by_dual.abs() + unknown;
        let mut found = Residuals { primal, dual, gap: parts / size, dual_objective };
        // What the dual residual adds to the value at x, it adds near the solution too.
        found.dual_objective -= by_dual.max(T::ZERO) + unknown + T::of(4.0) * T::EPSILON * parts;
        if found.error() > tolerance {
            // Far beyond the solution, the rounding in ⟨y, Ax⟩ can outweigh the optimum's last digits.
            found.dual_objective -= T::of(2.0) * rounding_of_dot(&in_columns, x);
        }
        found
    }
}

#[cfg(test)]
pub(super) mod tests;
