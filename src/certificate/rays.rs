//! The certificates behind `infeasible` and `unbounded`.
//!
//! A ray may leave no residual but rounding, so that it is exact for data that differs in its last digits. Only a
//! curved row has no terms to measure that by: there the residuals have to rule out every solution within `REACH`.

use super::yardstick::{Yardstick, cancelled};
use crate::function::{Class, Piece};
use crate::linalg::vector;
use crate::problem::{BlockSum, Joint};
use crate::real::Real;

/// How far out a solution may lie, in natural units.
const REACH: f64 = 1e9;
/// A ray's margin counts only beyond this many roundings of its terms.
pub(crate) const LEAST_MARGIN: f64 = 256.0;

/// Whether a residual is only the rounding of the terms that cancelled in it.
fn has_cancelled<T: Real>(residual: T, terms: T) -> bool {
    beyond_rounding(residual, terms) == T::ZERO
}

/// The size of each entry. Projecting on a joint block spreads the rounding of the whole over all its entries.
fn magnitudes<T: Real>(sum: &BlockSum<T>, mut entries: Vec<T>) -> Vec<T> {
    sum.each_joint(&mut entries, |_, block| block.fill(vector::norm(block)));
    entries
}

/// Why a ray was refused.
pub(crate) enum Refusal {
    /// It does not point the right way.
    Hopeless,
    /// Its residuals are too large.
    Inexact,
    /// They are within half the digits, so that an exact ray may be near.
    Close,
}

/// How much of a ray's margin may be false.
struct Doubt<T> {
    worth: T,
    /// Whether every residual is rounding.
    is_exact: bool,
}

impl<T: Real> Doubt<T> {
    /// That of a margin whose terms have this size.
    fn of_margin(terms: T) -> Self {
        Self { worth: T::of(LEAST_MARGIN) * T::EPSILON * terms, is_exact: true }
    }

    /// Adds a residual of terms of this size, which a solution multiplies by about `unit`.
    fn add_residual(&mut self, residual: T, terms: T, unit: T) {
        self.is_exact &= has_cancelled(residual, terms);
        self.worth += beyond_rounding(residual, terms) * T::of(REACH) * unit;
    }

    /// Adds the rounding that was forgiven in such terms.
    fn add_rounding(&mut self, terms: T, unit: T) {
        self.worth += T::of(64.0) * T::EPSILON * terms * unit;
    }

    fn weigh(self, ray: Vec<T>, margin: T) -> Result<Vec<T>, Refusal> {
        match margin > self.worth {
            true if self.is_exact => Ok(ray),
            _ if margin * (T::of(10.0 * REACH) * T::EPSILON.sqrt()).max(T::ONE) > self.worth => {
                Err(Refusal::Close)
            }
            _ if margin * T::of(REACH) > self.worth => Err(Refusal::Inexact),
            _ => Err(Refusal::Hopeless),
        }
    }
}

/// Scales to a largest entry of 1, unless the vector is zero or not finite.
fn normalised<T: Real>(mut ray: Vec<T>) -> Option<Vec<T>> {
    let size = vector::largest(&ray);
    // The products of a smaller entry could underflow, and pass for zero.
    let kept = |entry: T| if entry.squared() == T::ZERO { T::ZERO } else { entry };
    ray.iter_mut().for_each(|entry| *entry = kept(*entry / size));
    (size > T::ZERO && size.is_finite()).then_some(ray)
}

/// What is left of a residual once the rounding of the terms that cancelled in it is taken off.
fn beyond_rounding<T: Real>(residual: T, cancelled: T) -> T {
    (residual.abs() - T::of(16.0) * T::EPSILON * cancelled).max(T::ZERO)
}

/// How fast the function grows along `direction` far out, and the part of the direction that leaves its domain.
fn recession<T: Real>(sum: &BlockSum<T>, direction: &[T]) -> Result<(T, Vec<T>), Refusal> {
    let mut blocked = direction.to_vec();
    sum.domain().project_dual(&mut blocked);
    let slope_of = |piece: Piece<T>, along: T| {
        let slope = if along > T::ZERO { piece.high } else { piece.low };
        if slope.is_finite() { slope * along } else { T::ZERO }
    };
    let mut growth = vector::sum_pairs(&sum.pieces, direction, slope_of);
    for joint in &sum.joints {
        match joint.class() {
            Class::Lipschitz(constant) => {
                // The slope far out is the point of the conjugate's domain that lies farthest in this direction.
                let block = joint.gather(direction);
                let (mut steepest, size) = (block.clone(), vector::norm(&block));
                if size > T::ZERO {
                    vector::scale(&mut steepest, constant / (size * T::EPSILON.sqrt()));
                    joint.project_dual(&mut steepest);
                    growth += vector::dot(&steepest, &block) + constant * size * T::EPSILON.sqrt();
                }
            }
            Class::Indicator => (),
            _ => return Err(Refusal::Hopeless),
        }
    }
    Ok((growth, blocked))
}

/// Whether the direction moves, beyond rounding, in a set that does not split into intervals.
fn runs_along_a_cone<T: Real>(sum: &BlockSum<T>, direction: &[T], sizes: &[T]) -> bool {
    let mut places =
        sum.joints.iter().filter(|joint| joint.class() == Class::Indicator).flat_map(|joint| &joint.places);
    places.any(|&place| !has_cancelled(direction[place], sizes[place]))
}

impl<T: Real> Yardstick<'_, T> {
    /// Tilting a ray by δ takes it out of a cone by only δ², or by δ⁴ across two faces. So rounding can hide this much descent.
    fn grazing_rate(&self, ray: &[T]) -> T {
        let moving = || (0..ray.len()).filter(|&j| ray[j] != T::ZERO).map(|j| (j, self.units.columns[j]));
        let (costs, lengths): (Vec<T>, Vec<T>) =
            moving().map(|(j, unit)| (self.terms.linear[j] * unit, ray[j] / unit)).unzip();
        T::EPSILON.sqrt().sqrt() * vector::norm(&costs) * vector::norm(&lengths)
    }

    /// Checks that ⟨y, p(x)⟩ stays above the support function of K at y, all over the domain of g.
    pub(super) fn check_farkas(&self, mut ray: Vec<T>, x: &[T], image: &[T]) -> Result<Vec<T>, Refusal> {
        let terms = self.terms;
        let (set, domain) = (terms.outer.domain(), terms.regularizer.domain());
        if domain.joints.iter().any(|joint| joint.class() != Class::Indicator) {
            return Err(Refusal::Hopeless);
        }
        set.project_dual(&mut ray);
        let ray = normalised(ray).ok_or(Refusal::Hopeless)?;
        let slopes: Vec<T> =
            std::iter::repeat_n(T::ZERO, terms.fit.len()).chain(ray.iter().copied()).collect();
        let mut wanted = vec![T::ZERO; x.len()];
        terms.pull_back(x, &slopes, &mut wanted);
        vector::scale(&mut wanted, -T::ONE);
        let mut bounded = wanted.clone();
        domain.project_dual(&mut bounded);

        // A nonlinear block is convex with weights that are not negative, so it lies above its tangent at x.
        let is_curved = !terms.curved.is_empty();
        let tangent = if is_curved { vector::dot(&slopes, image) + vector::dot(&wanted, x) } else { T::ZERO };
        let margin = tangent - set.conjugate(&ray) - domain.conjugate(&bounded);
        if margin.is_nan() || margin <= T::ZERO {
            return Err(Refusal::Hopeless);
        }
        let sides = |sum: &BlockSum<T>, y: &[T]| {
            // A block's conjugate can cancel to nothing, as it does along a ray that grazes a shifted cone.
            let of_joint = |joint: &Joint<T>| {
                let block = joint.gather(y);
                (vector::norm(&block) * joint.reach()).max(joint.conjugate(block).abs())
            };
            let joints: T = sum.joints.iter().map(of_joint).sum();
            vector::sum_pairs(&sum.pieces, y, |piece, y| (y * piece.touching(y)).abs()) + joints
        };
        let of_tangent =
            if is_curved { self.cancelled_in_tangent(&slopes, &wanted, x, image) } else { T::ZERO };
        let mut doubt = Doubt::of_margin(of_tangent + sides(&set, &ray) + sides(&domain, &bounded));
        let of_rows = [&slopes[..terms.fit.len()], &magnitudes(&set, ray.clone())].concat();
        let sizes =
            magnitudes(&domain, (0..x.len()).map(|j| cancelled(terms.matrix.column(j), &of_rows)).collect());
        for (j, (size, &unit)) in sizes.into_iter().zip(&self.units.columns).enumerate() {
            doubt.add_residual(wanted[j] - bounded[j], size, unit);
            doubt.add_rounding(size, unit + x[j].abs());
        }
        doubt.is_exact |= is_curved;
        doubt.weigh(ray, margin)
    }

    /// The size of the terms in the value at 0 of the tangent to ⟨slopes, p⟩, whose slope is −`wanted`.
    fn cancelled_in_tangent(&self, slopes: &[T], wanted: &[T], x: &[T], image: &[T]) -> T {
        let of_row = |i: usize| match self.terms.quadratic_row(i) {
            Some(row) => {
                let of_variable =
                    |j: usize| (cancelled(row.hessian.row(j), x).half() + row.linear[j].abs()) * x[j].abs();
                row.constant.abs() + (0..x.len()).map(of_variable).sum()
            }
            None => image[i].abs(),
        };
        let of_rows: T = slopes.iter().enumerate().map(|(i, slope)| slope.abs() * of_row(i)).sum();
        of_rows + vector::sum_pairs(wanted, x, |slope, x| (slope * x).abs())
    }

    /// Checks that the direction keeps every feasible point feasible, and lowers the objective at a steady rate.
    pub(super) fn check_descent(&self, mut ray: Vec<T>) -> Result<Vec<T>, Refusal> {
        let (terms, units) = (self.terms, self.units);
        if !terms.is_rescalable() {
            return Err(Refusal::Hopeless);
        }
        let (_, blocked) = recession(&terms.regularizer, &ray)?;
        ray.iter_mut().zip(blocked).zip(&terms.ridge).for_each(|((along, blocked), &ridge)| {
            *along = if ridge > T::ZERO { T::ZERO } else { *along - blocked }
        });
        let ray = normalised(ray).ok_or(Refusal::Hopeless)?;
        // Along a direction that its Hessian annihilates, which is checked below, a quadratic row is linear.
        let rate = |i: usize| {
            terms
                .quadratic_row(i)
                .map_or_else(|| terms.matrix.row(i).dot(&ray), |row| vector::dot(&row.linear, &ray))
        };
        let image: Vec<T> = (0..terms.matrix.rows()).map(rate).collect();
        let (fit_image, own_image) = image.split_at(terms.fit.len());
        let ((of_g, outside), (of_h, blocked)) =
            (recession(&terms.regularizer, &ray)?, recession(&terms.outer, own_image)?);
        let mut margin = -(vector::dot(&terms.linear, &ray) + of_g + of_h);
        if margin.is_nan() || margin <= T::ZERO {
            return Err(Refusal::Hopeless);
        }

        let lengths = magnitudes(&terms.regularizer.domain(), ray.clone());
        let products = |costs: &[T]| vector::sum_pairs(costs, &lengths, |cost, along| (cost * along).abs());
        let row_terms = |i: usize| {
            terms
                .quadratic_row(i)
                .map_or_else(|| cancelled(terms.matrix.row(i), &lengths), |row| products(&row.linear))
        };
        let mut doubt = Doubt::of_margin(products(&terms.linear) + of_g.abs() + of_h.abs());
        // A step that g's cone blocks whole leaves only rounding, which has been scaled up and points anywhere.
        doubt.is_exact &= has_cancelled(vector::largest(&outside), T::ONE);
        for (i, (loss, &along)) in terms.fit.iter().zip(fit_image).enumerate() {
            let slope = if along > T::ZERO { loss.slopes().1 } else { loss.slopes().0 };
            if slope.is_finite() {
                margin -= slope * along;
            } else {
                doubt.add_residual(along, row_terms(i), units.objective.sqrt().recip());
            }
        }
        let sizes = magnitudes(&terms.outer, (terms.fit.len()..image.len()).map(row_terms).collect());
        if (runs_along_a_cone(&terms.outer, own_image, &sizes)
            || runs_along_a_cone(&terms.regularizer, &ray, &lengths))
            && margin < self.grazing_rate(&ray)
        {
            return Err(Refusal::Hopeless);
        }
        let multiplier_unit = |i: usize| units.rows[i] / units.objective;
        for (i, (&blocked, size)) in blocked.iter().zip(sizes).enumerate() {
            doubt.add_residual(blocked, size, multiplier_unit(i));
            doubt.add_rounding(size, multiplier_unit(i));
        }
        let of_rows = (0..own_image.len())
            .filter_map(|i| Some((&terms.quadratic_row(terms.fit.len() + i)?.hessian, multiplier_unit(i))));
        for (quadratic, weight) in terms.quadratic.iter().map(|quadratic| (quadratic, T::ONE)).chain(of_rows)
        {
            for (j, &unit) in units.columns.iter().enumerate() {
                let row = quadratic.row(j);
                doubt.add_residual(row.dot(&ray), cancelled(row, &lengths), unit * weight);
            }
        }
        doubt.weigh(ray, margin)
    }
}

#[cfg(test)]
mod tests;
