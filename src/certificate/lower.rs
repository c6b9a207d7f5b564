//! The lower side: the Lagrangian's tangent at x, less the conjugates, less Σ|rⱼ|·Xⱼ.

use super::side::{Residual, Scaled, Side, exact_epsilon, holds};
use super::upper::{NOTICEABLE, Upper};
use crate::function::{Class, Conic, Norm, Piece, RowLoss};
use crate::linalg::{Precise, vector};
use crate::problem::{Joint, Widened, trusted_rounding};
use crate::real::{F128, Real};

/// A slope that is still outside its domain after this many steps towards it is shrunk to zero.
const MOST_SHRINKINGS: usize = 50;

/// A dual point that the judge has measured. Others can read it, but cannot make one.
#[derive(Debug)]
pub(crate) struct Lower<T> {
    /// Those of f's rows, and then the multipliers.
    pub(crate) duals: Vec<F128>,
    /// q, which the slope of g has to cancel.
    pub(super) gradient: Vec<T>,
    pub(super) side: Side,
}

/// The radius of a cube around 0 that lies in the domain of the block's conjugate, or 0 if none is known.
fn inner_radius<T: Real>(joint: &Joint<T>) -> T {
    match joint.norm() {
        Some(Norm::Group { l1, weight }) => l1 + weight / T::count(joint.places.len()).sqrt(),
        Some(Norm::Chain { l1, .. }) => l1,
        _ => T::ZERO,
    }
}

/// Whether a slope is within this radius beyond all rounding. Most of a wide fit's are, and need no more digits.
fn is_well_within<T: Real>(slope: &Precise, radius: T) -> bool {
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
    /// Measures any slopes of the rows, f's included, with the tangent at `near`.
    pub(crate) fn lower(&self, near: &Upper<T>, mut duals: Vec<F128>, tolerance: f64) -> Lower<T> {
        let (terms, x) = (self.terms(), if self.is_regression { Vec::new() } else { near.precise_x() });
        let (rounded_rows, rounded_sides) = self.confine(&mut duals);
        let mut gradient = if self.is_regression {
            self.shrunk_gradient(near, &mut duals, tolerance)
        } else {
            terms.precise_gradient(&Vec::from_iter(0..x.len()), &x, &duals)
        };
        for (i, [noise, length]) in rounded_rows {
            for (j, entry) in terms.matrix.row(i).iter() {
                gradient[j].error += noise * entry.to_f64().abs();
                gradient[j].terms += length * entry.to_f64().abs();
            }
        }
        let mut side = Side { value: terms.precise_tangent_at_zero(&x, &duals), residuals: Vec::new() };
        side.value.error += rounded_sides;
        self.subtract_conjugates_of_rows(&mut side.value, &duals);
        self.subtract_conjugate_of_g(&mut side, &mut gradient, &near.x);
        let gradient = gradient.iter().map(|own| T::narrow(own.value())).collect();
        Lower { duals, gradient, side }
    }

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
    fn confine_block(&self, side: usize, k: usize, block: &mut Vec<F128>) -> Option<([f64; 2], f64)> {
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

    /// The y of each joint block of g that needs one. The doubt about it goes to q.
    fn slopes_of_blocks(&self, gradient: &mut [Precise], value: &mut Precise) -> Vec<(usize, F128)> {
        let (terms, mut slopes) = (self.terms(), Vec::new());
        for (k, joint) in terms.regularizer.joints.iter().enumerate() {
            let ridge = terms.ridge[joint.places[0]];
            if self.is_regression && ridge == T::ZERO && inner_radius(joint) > T::ZERO {
                continue;
            }
            let mut block = Vec::from_iter(joint.places.iter().map(|&j| -gradient[j].value()));
            if ridge > T::ZERO || self.cones[0][k].is_none() {
                let mut slope: Vec<T> = vector::cast(&block);
                if ridge > T::ZERO {
                    let mut best: Vec<T> = slope.iter().map(|&slope| slope / ridge).collect();
                    joint.prox(&mut best, ridge.recip());
                    vector::add_scaled(&mut slope, -ridge, &best);
                }
                block = vector::cast(&slope);
            }
            if let Some(([noise, length], at_apex)) = self.confine_block(0, k, &mut block) {
                value.error += at_apex;
                for &j in &joint.places {
                    gradient[j].error += noise;
                    gradient[j].terms += length;
                }
            }
            subtract_conjugate(value, joint, self.cones[0][k].as_ref(), &block);
            slopes.extend(joint.places.iter().copied().zip(block));
        }
        slopes
    }

    /// Shrinks a regression's slopes until each penalty can cancel its entries of q, and returns q.
    fn shrunk_gradient(&self, near: &Upper<T>, duals: &mut [F128], tolerance: f64) -> Vec<Precise> {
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

    fn subtract_conjugates_of_rows(&self, value: &mut Precise, duals: &[F128]) {
        let (terms, multipliers) = (self.terms(), &duals[self.terms().fit.len()..]);
        // Each of these conjugates is zero at zero.
        for (loss, &slope) in terms.fit.iter().zip(duals).filter(|own| *own.1 != F128::ZERO) {
            match *loss {
                RowLoss::Huber { target, .. } => {
                    value.add_product_for::<T>(slope, -target.widen());
                    value.add_product_for::<T>(slope, -slope.half());
                }
                RowLoss::Logistic { weight, .. } => {
                    value.add(-loss.conjugate(T::narrow(slope)));
                    value.error += trusted_rounding(weight);
                }
            }
        }
        for (piece, &slope) in terms.outer.pieces.iter().zip(multipliers).filter(|own| *own.1 != F128::ZERO) {
            let end = if slope > F128::ZERO { piece.right } else { piece.left };
            value.add_product_for::<T>(slope, -end.widen());
        }
        for (joint, cone) in terms.outer.joints.iter().zip(&self.cones[1]) {
            subtract_conjugate(
                value,
                joint,
                cone.as_ref(),
                &Vec::from_iter(joint.places.iter().map(|&i| multipliers[i])),
            );
        }
    }

    /// Chooses y near −q. What it leaves of q is a residual, or goes to the ridge.
    fn subtract_conjugate_of_g(&self, side: &mut Side, gradient: &mut [Precise], x: &[T]) {
        let of_blocks = self.slopes_of_blocks(gradient, &mut side.value);
        let (terms, g, in_joint) =
            (self.terms(), &self.terms().regularizer, self.terms().regularizer.in_joint());
        let charge = |side: &mut Side, j: usize, size: F128, cap: F128| {
            let unit = self.scaling.columns[j];
            if cap <= F128::of(2.0) * x[j].abs().max(unit).widen() {
                side.value.add_product(size, -cap);
            } else if size != F128::ZERO {
                let (size, terms, cap) = (size.to_f64(), gradient[j].terms, cap.to_f64());
                side.residuals.push(Residual { place: j, unit: unit.to_f64(), size, terms, cap });
            }
        };
        let leave = |side: &mut Side, j: usize, size: F128| {
            let ridge = terms.ridge[j].widen();
            charge(side, j, size, if ridge > F128::ZERO { size.half() / ridge } else { F128::INFINITY });
        };
        for (j, piece) in g.pieces.iter().enumerate().filter(|&(j, _)| !in_joint[j]) {
            let is_centred = piece.left == T::ZERO && piece.right == T::ZERO;
            if is_centred && is_well_within(&gradient[j], piece.high.min(-piece.low)) {
                continue;
            }
            let (wanted, error, ridge) = (-gradient[j].value(), gradient[j].error, terms.ridge[j]);
            let (low, high) = (piece.low.widen(), piece.high.widen());
            let beyond = (wanted - high).max(low - wanted) + F128::of(error);
            if beyond <= F128::ZERO && is_centred {
                continue;
            }
            let mut slope = wanted.clamp(low, high);
            if ridge > T::ZERO {
                let best = piece.prox(T::narrow(wanted) / ridge, ridge.recip());
                slope = piece.nearest_slope(best, T::narrow(wanted) - ridge * best).widen();
                leave(side, j, (wanted - slope).abs() + F128::of(error));
            } else if beyond <= F128::ZERO {
                let ends = [error, -error].map(|off| piece.touching(T::narrow(wanted + F128::of(off))).abs());
                charge(side, j, F128::of(error), ends[0].max(ends[1]).widen());
            } else {
                leave(side, j, beyond);
                charge(side, j, F128::of(error), piece.left.abs().widen());
            }
            charge(side, j, slope.abs(), if slope > F128::ZERO { piece.right } else { -piece.left }.widen());
        }
        for (j, slope) in of_blocks {
            let left = gradient[j].minus(-slope);
            leave(side, j, left.value().abs() + F128::of(left.error));
        }
    }

    /// The ε by which a dual residual is rounding. A regression's slopes get more digits at every step, and need them:
    /// a residual of one rounding can hide that two columns are nearly the same.
    pub(crate) fn dual_epsilon(&self) -> f64 {
        let epsilon = exact_epsilon::<T>();
        if self.is_regression {
            (epsilon * epsilon.sqrt()).max(F128::EPSILON.to_f64() / 32.0)
        } else {
            epsilon
        }
    }

    /// Whether nothing but rounding is left of the dual point's residuals.
    pub(crate) fn is_exact_dual_point(&self, lower: &Lower<T>) -> bool {
        let is_rounding =
            |residual: &Residual| residual.is_rounding(self.dual_epsilon(), self.unit_of(residual));
        lower.side.residuals.iter().all(is_rounding)
    }
}

fn subtract_conjugate<T: Real>(value: &mut Precise, joint: &Joint<T>, cone: Option<&Conic>, slope: &[F128]) {
    if let Some(cone) = cone {
        return slope.iter().zip(&cone.apex).for_each(|(&slope, &apex)| value.add_product(slope, -apex));
    }
    let slope: Vec<T> = vector::cast(slope);
    let (size, roundings) = (vector::norm(&slope) * joint.reach(), 0.25 + (slope.len() as f64).sqrt() / 16.0);
    let conjugate = joint.conjugate(slope);
    value.add(-conjugate);
    value.error += trusted_rounding(size + conjugate.abs()) * roundings;
}
