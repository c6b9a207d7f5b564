//! Guesses, from the data alone, at how large a problem's solution and multipliers are.

use std::f64::consts::LN_2;

use num_traits::float::FloatCore;

use crate::function::{Class, RowLoss};
use crate::linalg::vector;
use crate::problem::{BlockSum, Terms};
use crate::real::Real;

/// A sum of many terms, or of terms larger than the sides, leaves some thousand roundings of those.
const DUST_BESIDE_MEDIAN: f64 = 1e-12;

/// The geometric mean of the entries that are positive and finite. Unlike a norm, no outlier moves it far.
///
/// Exponents are summed apart from mantissas, so that a power of two passes through exactly.
pub(super) fn typical(sizes: impl Iterator<Item = f64>) -> Option<f64> {
    let (mut exponents, mut logarithms, mut count) = (0, 0.0, 0);
    for (mantissa, exponent, _) in sizes.filter(|size| size.is_normal()).map(FloatCore::integer_decode) {
        exponents += i64::from(exponent) + 52;
        logarithms += (mantissa as f64 * f64::EPSILON).ln();
        count += 1;
    }
    let (whole, part) = (exponents.checked_div_euclid(count)?, exponents.rem_euclid(count));
    Some((whole as f64).exp2() * ((part as f64 * LN_2 + logarithms) / count as f64).exp())
}

/// How far from the origin each entry's kink or interval is.
fn positions<T: Real>(sum: &BlockSum<T>) -> Vec<f64> {
    let mut sizes: Vec<f64> =
        sum.pieces.iter().map(|piece| T::ZERO.clamp(piece.left, piece.right).to_f64()).collect();
    for joint in &sum.joints {
        let size = joint.reach().to_f64() / (joint.places.len() as f64).sqrt();
        joint.places.iter().for_each(|&place| sizes[place] = size);
    }
    sizes
}

/// The size of each entry of a subgradient, which is infinite for a set.
fn slopes<T: Real>(sum: &BlockSum<T>) -> Vec<f64> {
    let mut sizes: Vec<f64> = sum.pieces.iter().map(|piece| piece.steepest().to_f64()).collect();
    for joint in &sum.joints {
        if let Class::Lipschitz(constant) = joint.class() {
            joint
                .places
                .iter()
                .for_each(|&place| sizes[place] = constant.to_f64() / (joint.places.len() as f64).sqrt());
        }
    }
    sizes
}

fn times<'a>(sizes: impl IntoIterator<Item = f64> + 'a, scales: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    sizes.into_iter().zip(scales).map(|(size, scale)| size * scale)
}

fn over<'a>(sizes: impl IntoIterator<Item = f64> + 'a, scales: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    sizes.into_iter().zip(scales).map(|(size, scale)| size / scale)
}

fn curvature<T: Real>(terms: &Terms<T>, j: usize) -> f64 {
    (terms.quadratic.as_ref().map_or(T::ZERO, |quadratic| quadratic.diagonal(j)) + terms.ridge[j]).to_f64()
}

/// A guess at the size of the entries of x*, after equilibration.
pub(super) fn primal_size<T: Real>(terms: &Terms<T>, rows: &[f64], columns: &[f64]) -> Option<f64> {
    let targets = terms.fit.iter().map(|loss| match loss {
        RowLoss::Huber { target, .. } => target.to_f64(),
        RowLoss::Logistic { .. } => 1.0,
    });
    let widths = |sum: &BlockSum<T>| {
        sum.pieces.iter().map(|piece| (piece.right - piece.left).to_f64()).collect::<Vec<f64>>()
    };
    // The end of each half-line that holds the origin, as in Ax ≤ b with b > 0.
    let ends = |sum: &BlockSum<T>| {
        sum.pieces.iter().map(|piece| piece.right.min(-piece.left).to_f64()).collect::<Vec<f64>>()
    };
    let lengths = |of: &dyn Fn(&BlockSum<T>) -> Vec<f64>| {
        typical(
            over(of(&terms.regularizer), columns).chain(times(of(&terms.outer), &rows[terms.fit.len()..])),
        )
    };
    let unconstrained = (0..columns.len()).map(|j| terms.linear[j].to_f64() / curvature(terms, j));
    let mut sides: Vec<f64> = times(targets.chain(positions(&terms.outer)), rows).map(f64::abs).collect();
    sides.retain(|side| side.is_normal());
    // What is left of 0.1 + 0.2 − 0.3 says nothing of the solution's size. One huge side must not make dust of the others.
    let median = vector::median(sides.clone()).unwrap_or(0.0);
    let dust = f64::max(4.0 * f64::EPSILON * vector::largest(&sides), DUST_BESIDE_MEDIAN * median);
    typical(sides.into_iter().filter(|&side| side > dust))
        .or_else(|| typical(over(positions(&terms.regularizer), columns)))
        .or_else(|| lengths(&widths))
        .or_else(|| typical(over(unconstrained, columns)))
        .or_else(|| lengths(&ends))
}

/// How far from the origin h puts its rows.
pub(super) fn image_size<T: Real>(terms: &Terms<T>) -> Option<f64> {
    typical(positions(&terms.outer).into_iter())
}

/// A guess at the size of the entries of λ*, after equilibration.
pub(super) fn dual_size<T: Real>(
    terms: &Terms<T>,
    rows: &[f64],
    columns: &[f64],
    primal: f64,
) -> Option<f64> {
    let (fit_rows, own_rows) = rows.split_at(terms.fit.len());
    let losses = typical(over(slopes(&terms.outer), own_rows));
    let bends = (0..columns.len()).map(|j| curvature(terms, j) * columns[j] * primal);
    let pulls = bends.zip(slopes(&terms.regularizer)).zip(&terms.linear);
    let costs = pulls.map(|((bend, slope), cost)| {
        bend + cost.to_f64().abs() + if slope.is_finite() { slope } else { 0.0 }
    });
    let costs = typical(times(costs, columns));
    // With more rows than columns most losses end at a steepest slope. With fewer, the costs set the slopes.
    match (losses, costs) {
        (Some(losses), Some(costs)) if rows.len() <= columns.len() => Some(losses.min(costs)),
        _ => losses.or(costs).or(fit_rows.first().map(|scale| primal / scale.squared())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::samples::assert_close;

    #[test]
    fn the_typical_size_is_a_geometric_mean_that_skips_zero_and_infinity() {
        assert_close(&[typical([3.0, 0.0, -27.0, f64::INFINITY, 9.0].into_iter()).unwrap()], &[9.0], 1e-14);
        assert_eq!(typical([0.0].into_iter()), None);
    }
}
