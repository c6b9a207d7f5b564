//! Algorithm 3's extra proximal gradient step, and the KKT residuals that it makes small.

use crate::linalg::vector::norm;
use crate::problem::{BlockSum, Gradient, Joint, Pair, Subproblem, Terms};
use crate::real::Real;

/// The kink that `value` is within rounding of, or else `value`. In other units it could round onto that kink.
fn snapped<T: Real>(value: T, kinks: [T; 2]) -> T {
    let is_near = |kink: &T| (value - *kink).abs() <= T::of(4.0) * T::EPSILON * value.abs();
    kinks.into_iter().find(is_near).unwrap_or(value)
}

/// A joint block's subgradient is read off its step, times `stiffness`. A step that rounding has swallowed must not
/// pass for a zero residual, so each of its entries gets this much more.
fn lost_to_rounding<T: Real>(
    sum: &BlockSum<T>,
    stiffness: T,
    end: &[T],
    reach: fn(&Joint<T>) -> T,
) -> Vec<(usize, T)> {
    let mut lost = Vec::new();
    for joint in &sum.joints {
        let length = T::of(4.0) * T::EPSILON * (norm(&joint.gather(end)) + reach(joint));
        lost.extend(joint.places.iter().map(|&place| (place, stiffness * length)));
    }
    lost
}

/// The shortest subgradient of the Lagrangian, up to signs, where g and h split into entries. x comes with the gradient of the rest, and λ with p(x).
pub(crate) fn of_pieces<T: Real>(
    terms: &Terms<T>,
    (x, gradient): (&[T], &[T]),
    (multipliers, image): (&[T], &[T]),
) -> Pair<T> {
    let in_x = |j: usize| {
        let (wanted, piece) = (-gradient[j] - terms.ridge[j] * x[j], &terms.regularizer.pieces[j]);
        wanted - piece.nearest_slope(snapped(x[j], [piece.left, piece.right]), wanted)
    };
    let in_multiplier = |i: usize| {
        let piece = &terms.outer.pieces[i];
        image[i] - piece.nearest_with_slope(snapped(multipliers[i], [piece.low, piece.high]), image[i])
    };
    Pair { x: (0..x.len()).map(in_x).collect(), multipliers: (0..image.len()).map(in_multiplier).collect() }
}

/// Line 4 of Algorithm 3: x^s from x̃^s, and a short subgradient of the Lagrangian at x^s and λ^{s+1}, up to signs.
pub(crate) fn finish<T: Real>(
    subproblem: &Subproblem<T>,
    inner_point: &[T],
    at_inner_point: &Gradient<T>,
) -> (Vec<T>, Pair<T>) {
    let (terms, beta, smoothness) =
        (subproblem.problem().terms(), subproblem.beta(), subproblem.smoothness());
    let point = subproblem.prox_step(inner_point, &at_inner_point.gradient, smoothness);
    let at_point = Gradient::at(subproblem, &point);

    let (image, next_multiplier) = (&at_point.image[terms.fit.len()..], &at_point.slopes[terms.fit.len()..]);
    let mut residuals = of_pieces(terms, (&point, &at_point.gradient), (next_multiplier, image));
    for (j, swallowed) in lost_to_rounding(&terms.regularizer, smoothness + beta, &point, Joint::reach) {
        let pulls = smoothness * (point[j] - inner_point[j]) + beta * (point[j] - subproblem.center()[j]);
        residuals.x[j] = (at_point.gradient[j] - at_inner_point.gradient[j] - pulls).abs() + swallowed;
    }
    for (i, swallowed) in lost_to_rounding(&terms.outer, beta, next_multiplier, |_| T::ZERO) {
        residuals.multipliers[i] =
            beta * (next_multiplier[i] - subproblem.center_multiplier()[i]).abs() + swallowed;
    }
    (point, residuals)
}

#[cfg(test)]
mod tests;
