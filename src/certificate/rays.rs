//! `infeasible` and `unbounded`: the same theorem with no objective.
//!
//! A ray may leave no residual but rounding, so that it is exact for data that differs in its last digits. A curved cone
//! has to hold it by far more than that, and its margin has to be more than dust.

use std::cell::OnceCell;

use super::judge::{Judge, Proof, REACH};
use super::side::{ROUNDINGS, Residual, Scaled, Side, exact_epsilon, holds};
use super::{Status, Upper};
use crate::function::{Class, Conic};
use crate::linalg::{Precise, vector};
use crate::problem::{BlockSum, Scaling};
use crate::real::{F128, Real};

/// A nonlinear row is taken by its tangent, whose residuals do not vanish where it bends. Those have to rule out this reach.
const CURVED_REACH: f64 = 1e9;

/// A direction along which the objective falls without end, from any feasible point that there is.
pub(crate) struct Descent(Vec<F128>);

impl Descent {
    pub(crate) fn ray(&self) -> &[F128] {
        &self.0
    }

    /// Unbounded or infeasible, as the problem without its objective is solved or infeasible.
    pub(crate) fn given(self, feasibility: Proof) -> Option<Proof> {
        match feasibility.status {
            Status::Optimal => Some(Proof { status: Status::Unbounded, ray: Some(self.0) }),
            Status::Infeasible => Some(feasibility),
            _ => None,
        }
    }
}

/// A ray that is refused comes back with the reach that it has: how far out it rules out a solution.
pub(crate) struct RayJudge<T> {
    judge: Judge<T>,
    /// The problem without its objective, and its recession cone. Each is made when a ray first needs it.
    bare: OnceCell<Scaled<T>>,
    cone: OnceCell<Option<Scaled<T>>>,
}

/// Scales to a largest entry of 1, unless the vector is zero or not finite.
fn normalised(mut ray: Vec<F128>) -> Result<Vec<F128>, f64> {
    let size = vector::largest(&ray);
    // The products of a smaller entry could underflow, and pass for zero.
    let kept = |entry: F128| if entry.to_f64().abs() < 1e-100 { F128::ZERO } else { entry };
    ray.iter_mut().for_each(|entry| *entry = kept(*entry / size));
    if size > F128::ZERO && size.is_finite() { Ok(ray) } else { Err(0.0) }
}

/// The largest share of its terms that a residual is, among those that no bound holds.
fn inexactness(side: &Side) -> f64 {
    side.residuals
        .iter()
        .filter(|own| own.cap == f64::INFINITY)
        .map(|own| own.size / own.terms)
        .fold(0.0, Real::max)
}

/// Whether each cone holds its block by more than residuals of this share can move it.
fn is_deep<T: Real>(
    sum: &BlockSum<T>,
    cones: &[Option<Conic>],
    side: usize,
    at: &[Precise],
    share: f64,
) -> bool {
    let has_cancelled = |own: &Precise| own.to_f64().abs() <= ROUNDINGS * exact_epsilon::<T>() * own.terms;
    let entry = |&k: &usize| if has_cancelled(&at[k]) { Precise::default() } else { at[k] };
    let holds = |places: &[usize], cone: &Conic| holds(cone, side, places.iter().map(entry), REACH * share);
    sum.joints
        .iter()
        .zip(cones)
        .all(|(joint, cone)| cone.as_ref().is_none_or(|cone| holds(&joint.places, cone)))
}

/// How fast the finite part of the function grows far out along the direction, at the most.
fn growth<T: Real>(sum: &BlockSum<T>, direction: &[T]) -> T {
    let slope = |slope: T| if slope.is_finite() { slope } else { T::ZERO };
    let mut growth = vector::sum_pairs(&sum.pieces, direction, |piece, along| {
        along * slope(if along > T::ZERO { piece.high } else { piece.low })
    });
    for joint in &sum.joints {
        let (block, root) = (joint.gather(direction), T::EPSILON.sqrt());
        if let (Class::Lipschitz(constant), size) = (joint.class(), vector::norm(&block))
            && size > T::ZERO
        {
            // The slope far out is the point of the conjugate's domain that lies farthest in this direction.
            let mut steepest: Vec<T> = block.iter().map(|&along| along * constant / (size * root)).collect();
            joint.project_dual(&mut steepest);
            growth += vector::dot(&steepest, &block) + constant * size * root;
        }
    }
    growth
}

impl<T: Real> Judge<T> {
    /// The share of its size by which `optimal` may let a row or a reduced cost miss. A smaller margin is dust.
    pub(crate) fn dust(&self) -> f64 {
        (self.tolerance / self.reach).max(100.0 * T::EPSILON.to_f64())
    }
}

impl<T: Real> RayJudge<T> {
    pub(crate) fn new(judge: Judge<T>) -> Self {
        Self { judge, bare: OnceCell::new(), cone: OnceCell::new() }
    }

    pub(crate) fn bare(&self) -> &Scaled<T> {
        self.bare.get_or_init(|| {
            Scaled::new(self.judge.scaled.problem.without_objective(), self.judge.scaled.scaling.clone())
        })
    }

    pub(crate) fn cone(&self) -> Option<&Scaled<T>> {
        let cone = || {
            let cone = self.judge.scaled.problem.recession_cone()?;
            let scaling = Scaling::with_unit_rows(&cone, &self.judge.scaled.scaling);
            Some(Scaled::new(cone, scaling))
        };
        self.cone.get_or_init(cone).as_ref()
    }

    /// Checks that the lower side of the problem without its objective is above zero.
    pub(crate) fn infeasible(&self, ray: Vec<F128>, near: &Upper<T>) -> Result<Proof, f64> {
        // A projection's rounding would pass for terms that cancel, so it is the ray after it that is measured and returned.
        let (bare, mut ray) = (self.bare(), normalised(ray)?);
        bare.confine(&mut ray);
        let ray = normalised(ray)?;
        let (terms, lower) = (bare.terms(), bare.lower(near, ray.clone(), self.judge.tolerance));
        let is_set = terms.regularizer.is_indicator() && terms.outer.is_indicator();
        let epsilon = exact_epsilon::<T>();
        // A bound is dropped only for a residual that is rounding.
        let is_held = |own: &Residual| own.cap < f64::INFINITY && !own.is_rounding(epsilon, 0.0);
        let worth = |own: &Residual, reach: f64| own.worth(near.x[own.place].to_f64(), reach);
        let margin = |reach: f64| {
            lower.side.moved(-1.0, |own| worth(own, if is_held(own) { f64::INFINITY } else { reach }))
        };

        let of_rows = lower
            .duals
            .iter()
            .zip(&bare.scaling.rows)
            .map(|(y, unit)| y.to_f64().abs() * self.judge.scaled.modest(unit.to_f64().recip()));
        let dust = F128::of(self.judge.dust() * (lower.side.value.terms + of_rows.sum::<f64>()));
        let (share, is_curved) = (inexactness(&lower.side), terms.curved_columns(&lower.duals));
        let is_settled =
            |own: &Residual| is_held(own) || is_curved[own.place] || own.is_rounding(epsilon, 0.0);
        let reach = if is_curved.contains(&true) { CURVED_REACH } else { self.judge.reach };
        let negated = |entry: F128| Precise::within(-entry, 0.0);
        let of_g: Vec<_> = lower.gradient.iter().map(|&entry| Precise::within(entry, 0.0)).collect();
        if is_set
            && lower.side.residuals.iter().all(is_settled)
            && margin(reach) > dust
            && is_deep(
                &terms.outer,
                &bare.cones[1],
                1,
                &Vec::from_iter(ray.iter().copied().map(negated)),
                share.min(epsilon),
            )
            && is_deep(&terms.regularizer, &bare.cones[0], 1, &of_g, share.min(epsilon))
        {
            return Ok(Proof { status: Status::Infeasible, ray: Some(ray) });
        }
        Err(((margin(0.0) - dust) / (margin(0.0) - margin(1.0))).to_f64().max(0.0))
    }

    /// Checks that the direction is in the recession cone, and lowers the objective at a steady rate.
    pub(crate) fn descent(&self, mut ray: Vec<F128>) -> Result<Descent, f64> {
        let (terms, cone) = (self.judge.scaled.terms(), self.cone().ok_or(0.0)?);
        let walls = cone.terms().regularizer.pieces.iter().map(|piece| piece.domain());
        ray.iter_mut()
            .zip(walls)
            .for_each(|(along, (low, high))| *along = (*along).clamp(low.widen(), high.widen()));
        let ray = normalised(ray)?;
        let (rows, rounded) = (cone.terms().precise_rows(0, &ray), vector::cast::<F128, T>(&ray));
        let image: Vec<T> = rows.iter().map(|row| T::narrow(row.value())).collect();
        let (of_h, of_fit) = image.split_at(terms.outer.pieces.len());

        let mut rate = Precise::default();
        terms.linear.iter().zip(&ray).for_each(|(&cost, &along)| rate.add_product(cost, along));
        [growth(&terms.regularizer, &rounded), growth(&terms.outer, of_h)]
            .into_iter()
            .for_each(|own| rate.add(own));
        for (loss, &along) in terms.fit.iter().zip(of_fit).filter(|(loss, _)| loss.slopes().1.is_finite()) {
            rate.add_product(if along > T::ZERO { loss.slopes().1 } else { loss.slopes().0 }, along);
        }
        let cost = |unit: T| self.judge.scaled.modest(cone.objective_unit() / unit.to_f64());
        let natural: f64 = rounded
            .iter()
            .zip(&cone.scaling.columns)
            .map(|(along, &unit)| along.to_f64().abs() * cost(unit))
            .sum();
        let margin = -rate.to_f64() - rate.error - self.judge.dust() * (rate.terms + natural);
        if margin.is_nan() || margin <= 0.0 {
            return Err(0.0);
        }

        let mut side = cone.primal_side(&ray, &[]);
        let worth: f64 = side.residuals.iter().map(|own| own.worth(0.0, 1.0)).sum();
        // A projection spreads rounding over its block, so a cone's rows are left to the stricter test of depth.
        let mut in_cone = vec![false; rows.len() + ray.len()];
        for (joint, _) in cone.terms().outer.joints.iter().zip(&cone.cones[1]).filter(|own| own.1.is_some()) {
            joint.places.iter().for_each(|&i| in_cone[i] = true);
        }
        side.residuals.retain(|own| !in_cone[own.place]);
        let (share, along) =
            (inexactness(&side), Vec::from_iter(ray.iter().map(|&own| Precise::within(own, 0.0))));
        if side.residuals.iter().all(|own| own.is_rounding(exact_epsilon::<T>(), 0.0))
            && margin > self.judge.reach * worth
            && is_deep(&cone.terms().outer, &cone.cones[1], 0, &rows, share)
            && is_deep(&cone.terms().regularizer, &cone.cones[0], 0, &along, share)
        {
            return Ok(Descent(ray));
        }
        Err(margin / worth)
    }
}
