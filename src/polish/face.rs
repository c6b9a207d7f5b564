//! A ray on a face of a curved cone, made right to all its digits.
//!
//! A ray is v = Π(a) with Bv = Π(b), for projections on two cones. Once a and b are pushed out across the entries
//! that should vanish, Newton's steps on them keep the face, and tilt it as needed.

use super::straighten::{Conditions, Cone};
use crate::certificate::Refusal;
use crate::function::Derivative;
use crate::linalg::vector;
use crate::real::Real;

const MOST_ROUNDS: usize = 30;
const MOST_PRODUCTS: usize = 400;

/// The Jacobian of the projection on a cone.
struct Jacobian<'a, T> {
    cone: &'a Cone<T>,
    /// Those of the projection on the slopes: for single entries, and for joint blocks.
    is_free: Vec<bool>,
    blocks: Vec<Derivative>,
}

impl<T: Real> Jacobian<'_, T> {
    fn times(&self, change: &[f64]) -> Vec<f64> {
        let mut slopes: Vec<f64> = change
            .iter()
            .zip(&self.is_free)
            .map(|(&entry, &is_free)| if is_free { entry } else { 0.0 })
            .collect();
        for (joint, derivative) in self.cone.set.joints.iter().zip(&self.blocks) {
            let mut block: Vec<f64> = joint.places.iter().map(|&k| change[k]).collect();
            derivative(&mut block);
            joint.places.iter().zip(block).for_each(|(&k, entry)| slopes[k] = entry);
        }
        if self.cone.is_polar { vector::difference(change, &slopes) } else { slopes }
    }
}

impl<T: Real> Cone<T> {
    fn projected(&self, entries: &[T]) -> Vec<T> {
        let mut slopes = entries.to_vec();
        self.set.project_dual(&mut slopes);
        if self.is_polar { vector::difference(entries, &slopes) } else { slopes }
    }

    fn jacobian(&self, at: &[T]) -> Option<Jacobian<'_, T>> {
        let is_free =
            self.set.pieces.iter().zip(at).map(|(piece, &at)| piece.low < at && at < piece.high).collect();
        // With no step, a shift of the cone drops out.
        let blocks =
            self.set.joints.iter().map(|joint| joint.conjugate_prox_derivative(joint.gather(at), T::ZERO));
        Some(Jacobian { cone: self, is_free, blocks: blocks.collect::<Option<_>>()? })
    }

    /// Moves each entry or block out of the cone, by its own `depth`.
    fn pushed_out(&self, mut entries: Vec<T>, depth: impl Fn(usize) -> T) -> Option<Vec<T>> {
        let outward = if self.is_polar { -T::ONE } else { T::ONE };
        for (k, piece) in self.set.pieces.iter().enumerate() {
            let sides =
                T::count(usize::from(piece.low < T::ZERO)) - T::count(usize::from(piece.high > T::ZERO));
            entries[k] += outward * sides * depth(k);
        }
        for joint in &self.set.joints {
            let mut center = vec![0.0; joint.places.len()];
            joint.conic()?.barrier.center(&mut center);
            joint
                .places
                .iter()
                .zip(center)
                .for_each(|(&k, center)| entries[k] += outward * T::of(center) * depth(k));
        }
        Some(entries)
    }
}

impl<T: Real> Conditions<'_, T> {
    /// What `check` makes of the first ray that passes it, among those without the parts of `ray` below this share.
    pub(crate) fn on_a_face<V>(
        &self,
        ray: &[T],
        share: f64,
        check: &dyn Fn(Vec<T>) -> Result<V, Refusal>,
    ) -> Option<V> {
        if self.own.set.joints.is_empty() && self.image.set.joints.is_empty() {
            return None;
        }
        let units: Vec<f64> = vector::cast(self.units);
        let natural = self.matrix.map(|_, j, entry| entry.to_f64() * units[j]);
        let lengths: Vec<T> =
            (0..natural.rows()).map(|i| T::of(vector::norm(natural.row(i).values))).collect();
        let lengths: Vec<f64> = self
            .image
            .sizes(&lengths)
            .iter()
            .map(|length| length.to_f64())
            .map(|length| if length > 0.0 { length } else { 1.0 })
            .collect();
        let natural = natural.map(|i, _, entry| entry / lengths[i]);
        let depth = share
            * ray
                .iter()
                .zip(&units)
                .fold(0.0, |most, (entry, unit)| f64::max(most, entry.to_f64().abs() / unit));
        let mut own = self.own.pushed_out(ray.to_vec(), |j| T::of(depth * units[j]))?;
        let mut image = self.image.pushed_out(self.matrix.times(ray), |i| T::of(depth * lengths[i]))?;
        let mut least = f64::INFINITY;
        for _ in 0..MOST_ROUNDS {
            let ray = self.own.projected(&own);
            if let Ok(found) = check(ray.clone()) {
                return Some(found);
            }
            let wanted = self.image.projected(&image);
            let miss = |i: usize| {
                (wanted[i].widen() - self.matrix.row(i).precise_dot(|j| ray[j].widen())).to_f64() / lengths[i]
            };
            let misses: Vec<f64> = (0..lengths.len()).map(miss).collect();
            let gains = vector::norm(&misses) < 0.8 * least;
            if !gains {
                break;
            }
            least = vector::norm(&misses);
            let (of_own, of_image) = (self.own.jacobian(&own)?, self.image.jacobian(&image)?);
            let forward = |step: &[f64]| {
                vector::difference(
                    &natural.times(&of_own.times(&step[..units.len()])),
                    &of_image.times(&step[units.len()..]),
                )
            };
            let backward = |misses: &[f64]| {
                let of_rows = of_image.times(misses).into_iter().map(|entry| -entry);
                of_own.times(&natural.transposed_times(misses)).into_iter().chain(of_rows).collect()
            };
            let step = least_squares(&forward, &backward, misses);
            let entries = own.iter_mut().zip(&units).chain(image.iter_mut().zip(&lengths));
            entries.zip(step).for_each(|((entry, unit), step)| *entry += T::of(unit * step));
        }
        None
    }
}

/// Conjugate gradients on the normal equations, until the residual has lost three digits or can lose no more.
fn least_squares(
    forward: &dyn Fn(&[f64]) -> Vec<f64>,
    backward: &dyn Fn(&[f64]) -> Vec<f64>,
    mut residual: Vec<f64>,
) -> Vec<f64> {
    let (mut direction, enough) = (backward(&residual), 1e-6 * vector::norm_squared(&residual));
    let (mut solution, mut slope) = (vec![0.0; direction.len()], vector::norm_squared(&direction));
    for _ in 0..MOST_PRODUCTS {
        let left = vector::norm_squared(&residual);
        let descends = slope > 1e-20 * left;
        if left <= enough || !descends {
            break;
        }
        let effect = forward(&direction);
        let step = slope / vector::norm_squared(&effect);
        vector::add_scaled(&mut solution, step, &direction);
        vector::add_scaled(&mut residual, -step, &effect);
        let mut next = backward(&residual);
        let before = std::mem::replace(&mut slope, vector::norm_squared(&next));
        vector::add_scaled(&mut next, slope / before, &direction);
        direction = next;
    }
    solution
}
