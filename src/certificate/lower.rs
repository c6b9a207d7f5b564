//! The lower side: the Lagrangian's tangent at x, less the conjugates, less Σ|rⱼ|·Xⱼ.

use super::domains::{inner_radius, is_well_within};
use super::side::{Residual, Scaled, Side, exact_epsilon};
use super::upper::Upper;
use crate::function::{Conic, RowLoss};
use crate::linalg::{Precise, vector};
use crate::problem::{Joint, trusted_rounding};
use crate::real::{F128, Real};

/// A dual point that the judge has measured. Others can read it, but cannot make one.
#[derive(Debug)]
pub(crate) struct Lower<T> {
    /// Those of f's rows, and then the multipliers.
    pub(crate) duals: Vec<F128>,
    /// q, which the slope of g has to cancel.
    pub(super) gradient: Vec<T>,
    pub(super) side: Side,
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
            let block = Vec::from_iter(joint.places.iter().map(|&i| multipliers[i]));
            subtract_conjugate(value, joint, cone.as_ref(), &block);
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
