//! Derivatives of maps that are known only by their values.

use super::vector;
use crate::real::Real;

/// The derivative of `map` at `point` along `change`.
pub(crate) fn central_difference<T: Real>(
    point: &[T],
    change: &[f64],
    map: &dyn Fn(&mut Vec<T>),
) -> Vec<f64> {
    let change: Vec<T> = vector::cast(change);
    let size = if vector::largest(point) > T::ZERO { vector::largest(point) } else { T::ONE };
    let step = T::EPSILON.sqrt() * size / vector::largest(&change).max(T::of(1e-30));
    let [ahead, behind] = [step, -step].map(|step| {
        let mut moved = point.to_vec();
        vector::add_scaled(&mut moved, step, &change);
        map(&mut moved);
        moved
    });
    ahead.into_iter().zip(behind).map(|(ahead, behind)| ((ahead - behind).half() / step).to_f64()).collect()
}
