//! The lower side holds only for slopes in the domains of the conjugates. These take any slopes there, or shrink them.

use super::side::{Scaled, holds};
use super::upper::{NOTICEABLE, Upper};
use crate::function::{Class, Norm, Piece, RowLoss};
use crate::linalg::{Precise, vector};
use crate::problem::{Joint, Widened, trusted_rounding};
use crate::real::{F128, Real};

/// A slope that is still outside its domain after this many steps towards it is shrunk to zero.
const MOST_SHRINKINGS: usize = 50;

/// The radius of a cube around 0 that lies in the domain of the block's conjugate, or 0 if none is known.
pub(super) fn inner_radius<T: Real>(joint: &Joint<T>) -> T {
    match joint.norm() {
        Some(Norm::Group { l1, weight }) => l1 + weight / T::count(joint.places.len()).sqrt(),
        Some(Norm::Chain { l1, .. }) => l1,
        _ => T::ZERO,
    }
}

/// Whether a slope is within this radius beyond all rounding. Most of a wide fit's are, and need no more digits.
pub(super) fn is_well_within<T: Real>(slope: &Precise, radius: T) -> bool {
    slope.to_f64().abs() + slope.error < 0.999 * radius.to_f64()
}

/// The largest share of −`gradient`, up to `most`, that is in the domain of the block's conjugate.
fn feasible_share<T: Real>(joint: &Joint<T>, gradient: &[Precise], most: T) -> T {
    let (slope, errors): (Vec<T>, Vec<f64>) = gradient.iter().map(|own| own.rounded::<T>()).unzip();
    let (radius, noise) = (inner_radius(joint), trusted_rounding(vector::norm(&slope)));
    // If the domain holds a longer slope and a cube around 0, then it holds a small cube around this one.
    let spare = if radius > T::ZERO { T::of(vector::largest(&errors) + noise) / radius } else { T::ZERO };
    let mut share = most * (T::ONE + spare);
    for round in 0..MOST_SHRINKINGS {
        let scaled: Vec<T> = slope.iter().map(|&slope| -share * slope).collect();
        let mut nearest = scaled.clone();
        joint.project_dual(&mut nearest);
        let normal = vector::difference(&scaled, &nearest);
        if vector::norm(&normal) <= share * T::of(noise) {
            let is_worth_it = round > 0 && (radius > T::ZERO || share > most.half());
            return if is_worth_it { share / (T::ONE + spare) } else { most };
        }
        // The domain lies behind the plane through the nearest point. What is lost is 1 − share, so that needs two digits.
        share *= (vector::dot(&normal, &nearest) / vector::dot(&normal, &scaled)).clamp(T::ZERO, T::ONE);
        share = (share - (T::ONE - share).abs() * T::of(0.01) - T::of(2.0) * T::EPSILON).max(T::ZERO);
    }
    if radius > T::ZERO { T::ZERO } else { most }
}

/// Projects on the domain of the block's conjugate. Returns the rounding that may still keep it outside a set's, and the length that this is of.
fn project_dual<T: Real>(joint: &Joint<T>, is_cone: bool, block: &mut Vec<F128>) -> Option<[f64; 2]> {
    let (given, mut nearest) = (vector::cast::<F128, T>(block), vector::cast(block));
    joint.project_dual(&mut nearest);
    (is_cone || nearest != given).then(|| *block = vector::cast(&nearest))?;
    // Just outside a bounded domain a slope costs its rounding once. Outside a cone it costs that at any reach.
    let length = vector::norm(&given);
    (joint.class() == Class::Indicator).then(|| [trusted_rounding(length), length.to_f64()])
}

impl<T: Real> Scaled<T> {
    /// Brings the slopes into the domains of their conjugates. Returns the rows where rounding leaves that in doubt, and by how much,
    /// and what that doubt is worth at the cones' apexes.
    pub(super) fn confine(&self, duals: &mut [F128]) -> (Vec<(usize, [f64; 2])>, f64) {
        let (terms, first) = (self.terms(), self.terms().fit.len());
        let (mut rounded_rows, mut rounded_sides) = (Vec::new(), 0.0);
        let blocks: Vec<Vec<F128>> = terms
            .outer
            .joints
            .iter()
            .map(|joint| joint.places.iter().map(|&i| duals[first + i]).collect())
            .collect();
        let ranges = terms
            .fit
            .iter()
            .map(RowLoss::slopes)
            .chain(terms.outer.pieces.iter().map(|own| (own.low, own.high)));
        duals
            .iter_mut()
            .zip(ranges)
            .for_each(|(slope, (low, high))| *slope = (*slope).clamp(low.widen(), high.widen()));
        for (k, (joint, mut block)) in terms.outer.joints.iter().zip(blocks).enumerate() {
            if let Some((doubt, at_apex)) = self.confine_block(1, k, &mut block) {
                rounded_rows.extend(joint.places.iter().map(|&i| (first + i, doubt)));
                rounded_sides += at_apex;
            }
            joint.places.iter().zip(block).for_each(|(&i, slope)| duals[first + i] = slope);
        }
        (rounded_rows, rounded_sides)
    }

    /// The same for the slopes of block `k` of g (side 0) or h (side 1).
    pub(super) fn confine_block(
        &self,
        side: usize,
        k: usize,
        block: &mut Vec<F128>,
    ) -> Option<([f64; 2], f64)> {
        let (sum, cone) = ([&self.terms().regularizer, &self.terms().outer][side], &self.cones[side][k]);
        let negated = block.iter().map(|&slope| Precise::within(-slope, 0.0));
        if cone.as_ref().is_some_and(|cone| holds(cone, 1, negated, 0.0)) {
            return None;
        }
        let doubt @ [noise, _] = match &self.widened[side][k] {
            Some(Widened::F64(cone)) => project_dual(cone, true, block),
            Some(Widened::F128(cone)) => project_dual(cone, true, block),
            None => project_dual(&sum.joints[k], cone.is_some(), block),
        }?;
        Some((doubt, cone.as_ref().map_or(0.0, |own| noise * vector::norm(&own.apex).to_f64())))
    }

    /// Shrinks a regression's slopes until each penalty can cancel its entries of q, and returns q.
    pub(super) fn shrunk_gradient(
        &self,
        near: &Upper<T>,
        duals: &mut [F128],
        tolerance: f64,
    ) -> Vec<Precise> {
        if duals.iter().all(|&slope| slope == F128::ZERO) {
            return vec![Precise::default(); near.x.len()];
        }
        let (terms, rounded) = (self.terms(), vector::cast::<F128, T>(duals));
        let (g, size) = (&terms.regularizer, vector::norm(&rounded).to_f64());
        let rough = |((j, pull), norm): ((usize, T), &T)| {
            let roundings = 0.5 * (terms.matrix.column_length(j) + 2) as f64;
            Precise::within(pull, roundings * T::EPSILON.to_f64() * size * norm.to_f64())
        };
        let pulls = terms.matrix.transposed_times(&rounded).into_iter().enumerate();
        let mut gradient: Vec<Precise> = pulls.zip(terms.matrix.column_norms()).map(rough).collect();

        let mut radii: Vec<T> = g.pieces.iter().map(|piece| piece.high.min(-piece.low)).collect();
        g.each_joint(&mut radii, |joint, block| block.fill(inner_radius(joint)));
        let is_near_its_end = |j: usize| {
            let (own, piece) = (&gradient[j], &g.pieces[j]);
            own.error > 0.0 && (own.to_f64().abs() + own.error > radii[j].to_f64() || piece.left != T::ZERO)
        };
        let (mut open, mut shrinking, mut worth) =
            (vector::places_where(radii.len(), is_near_its_end), 0.0, 0.0);
        for &j in &open {
            worth += gradient[j].error * (near.x[j].abs() + g.pieces[j].left.abs()).to_f64();
            if radii[j] > T::ZERO {
                shrinking = f64::max(shrinking, gradient[j].error / radii[j].to_f64());
            }
        }
        // The smooth losses lose only the square of what the slopes shrink by.
        let objective = near.objective.to_f64().abs();
        let kinked = terms.regularizer_value(&near.x) + terms.outer.value(&near.image[terms.fit.len()..]);
        if worth + shrinking * (kinked.to_f64() + shrinking * objective) <= NOTICEABLE * tolerance * objective
        {
            open.retain(|&j| radii[j] == T::ZERO && terms.ridge[j] == T::ZERO);
        }
        open.iter().zip(terms.matrix.precise_columns(&open, duals)).for_each(|(&j, sum)| gradient[j] = sum);

        let mut share = T::ONE;
        for (j, piece) in g.pieces.iter().enumerate().filter(|&(j, piece)| {
            !is_well_within(&gradient[j], radii[j]) && *piece != Piece::FREE && terms.ridge[j] == T::ZERO
        }) {
            let (pull, error) = gradient[j].rounded::<T>();
            let size = (pull.abs() + T::of(error)) * (T::ONE + T::of(2.0) * T::EPSILON);
            let most = if pull.abs() <= T::of(error) {
                radii[j]
            } else if pull < T::ZERO {
                piece.high
            } else {
                -piece.low
            };
            if size * share > most {
                share = most / size;
            }
        }
        for joint in g.joints.iter().filter(|joint| terms.ridge[joint.places[0]] == T::ZERO) {
            share = feasible_share(joint, &Vec::from_iter(joint.places.iter().map(|&j| gradient[j])), share);
        }
        if share != T::ONE {
            duals.iter_mut().for_each(|slope| *slope *= share.widen());
            gradient.iter_mut().for_each(|entry| *entry = entry.times(share));
        }
        gradient
    }
}
