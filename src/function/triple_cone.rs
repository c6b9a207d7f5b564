//! What the cones of three dimensions share. Each gives its Moreau decomposition and its barrier, and gets the rest, with its dual.

use super::Derivative;
use super::barrier::{Logarithms, Triple};
use crate::linalg::spectrum::{cross, dot};
use crate::linalg::vector;
use crate::real::Real;

/// A point's projections on the cone and on its polar, which add up to it.
pub(super) type Parts<T> = [[T; 3]; 2];

/// The root of an increasing function, which comes with its slope, by Newton's steps that bisection keeps in bounds.
///
/// With no root in the bounds, it is the nearer one.
pub(super) fn root<T: Real>([mut low, mut high]: [T; 2], start: T, function: &dyn Fn(T) -> (T, T)) -> T {
    let middle = |low: T, high: T| {
        // Far from zero the halves are those of a logarithmic scale.
        let squash = |x: T| x.to_f64().asinh();
        let spread = squash(high) - squash(low);
        if spread > 1.0 { T::of((squash(low) + 0.5 * spread).sinh()) } else { (low + high).half() }
    };
    let (mut at, mut moves) = (start.clamp(low, high), [T::INFINITY; 2]);
    let mut is_tried = [false; 2];
    for _ in 0..300 {
        let (value, slope) = function(at);
        if value < T::ZERO {
            (low, is_tried[0]) = (at, true)
        } else {
            (high, is_tried[1]) = (at, true)
        }
        let (step, resolution) = (value / slope, T::EPSILON * (T::ONE + at.abs()));
        let is_sound = slope > T::ZERO && slope.is_finite();
        if value == T::ZERO || high - low <= resolution || (is_sound && step.abs() <= resolution) {
            break;
        }
        let gains = low < at - step && at - step < high && step.abs() < moves[0].half().half();
        let tries_a_bound = (at - step <= low && !is_tried[0]) || (at - step >= high && !is_tried[1]);
        let next = if is_sound && (gains || tries_a_bound) {
            (at - step).clamp(low, high)
        } else {
            middle(low, high)
        };
        (moves, at) = ([moves[1], (next - at).abs()], next);
    }
    at
}

/// Replaces `x` by one of its parts: under the cone or, if `is_dual`, under its dual. `split` gets a point of size 1.
pub(super) fn keep_part<T: Real>(
    x: &mut [T],
    part: usize,
    is_dual: bool,
    split: &dyn Fn([T; 3]) -> Parts<T>,
) {
    let size = if is_dual { -vector::largest(x) } else { vector::largest(x) };
    if size.is_finite() && size != T::ZERO {
        let (parts, part) = (split([0, 1, 2].map(|k| x[k] / size)), part ^ usize::from(is_dual));
        if parts[1 - part] != [T::ZERO; 3] {
            x.copy_from_slice(&parts[part].map(|entry| entry * size));
        }
    }
}

/// The Jacobian of the projection on the polar of the cone or of its dual, from the parts under the cone.
///
/// That on the cone keeps the ray, removes the normal, and shrinks the third direction by the boundary's curvature.
pub(super) fn polar_derivative(
    cone: impl Logarithms,
    [inside, polar]: [Triple; 2],
    is_dual: bool,
) -> Option<Derivative> {
    if inside == [0.0; 3] || polar == [0.0; 3] {
        let share = f64::from((inside == [0.0; 3]) != is_dual);
        return Some(Box::new(move |change| vector::scale(change, share)));
    }
    let unit = |own: Triple| own.map(|entry| entry / vector::norm(&own));
    let (ray, normal, edge) = (unit(inside), unit(polar), cone.terms(inside)[0]);
    let side = cross(ray, normal);
    let bent =
        vector::norm(&polar) / vector::norm(&edge.gradient) * edge.bend * dot(edge.across, side).powi(2);
    let (kept, share) = if is_dual { (ray, 1.0 / (1.0 + bent)) } else { (normal, bent / (1.0 + bent)) };
    bent.is_finite().then(|| -> Derivative {
        Box::new(move |change| {
            let (along, beside) = (vector::dot(&kept, change), share * vector::dot(&side, change));
            (0..3).for_each(|k| change[k] = along * kept[k] + beside * side[k]);
        })
    })
}

/// Implements `Proximable` for a cone or its dual. `$cone` has `split` and `logarithms`.
macro_rules! triple_cone {
    ($type:ty, |$own:ident| $cone:expr, is_dual: $is_dual:literal) => {
        impl<T: Real> $crate::function::Proximable<T> for $type {
            $crate::function::proximable::cone_indicator!();

            fn dimension(&self) -> Option<usize> {
                Some(3)
            }

            fn prox(&self, x: &mut [T], _step: T) {
                let $own = self;
                $crate::function::triple_cone::keep_part(x, 0, $is_dual, &|x| $cone.split(x));
            }

            fn project_dual(&self, y: &mut [T]) {
                let $own = self;
                $crate::function::triple_cone::keep_part(y, 1, $is_dual, &|y| $cone.split(y));
            }

            fn conjugate_prox_derivative(&self, y: &[T], _step: T) -> Option<$crate::function::Derivative> {
                let ($own, size) = (self, $crate::linalg::vector::largest(y));
                let size = if size > T::ZERO { size } else { T::ONE };
                let point = [0, 1, 2].map(|k| if $is_dual { -y[k] } else { y[k] } / size);
                let parts = $cone.split(point).map(|part| part.map(T::to_f64));
                $crate::function::triple_cone::polar_derivative($cone.logarithms(), parts, $is_dual)
            }

            fn conic(&self, _dimension: usize) -> Option<$crate::function::Conic> {
                let $own = self;
                let barrier = $crate::function::barrier::Nonsymmetric::new($cone.logarithms(), $is_dual);
                $crate::function::Conic::at_origin(3, barrier)
            }
        }
    };
}
pub(super) use triple_cone;
