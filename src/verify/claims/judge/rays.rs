//! A ray passes once its margin is beyond rounding and its residuals are within it, and a refusal says how near it came.

use super::{either_side, matrix, pair, unit, units};
use crate::Problem;
use crate::certificate::{Judge, Refusal};
use crate::function::{
    AbsoluteDeviation, Interval, L1, LeastSquares, Quadratic, QuadraticMap, SecondOrderCone, Shifted,
};
use crate::linalg::vector::{self, cast};
use crate::problem::Units;
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{Seeded, exact};
use crate::verify::instance::rowwise::{Layout, Rowwise, Scalar};
use crate::verify::instance::shipped;

fn farkas<T: Real>(problem: &Problem<T>, units: &Units<T>, ray: Vec<T>, near: &[f64]) -> Option<Refusal> {
    let judge = Judge::new(problem, units, T::ONE);
    judge.infeasible(ray, &judge.measure(pair(near, &vec![0.0; problem.multipliers()]))).err()
}

fn falls<T: Real>(problem: &Problem<T>, units: &Units<T>, ray: Vec<T>) -> Option<Refusal> {
    Judge::new(problem, units, T::ONE).descent(ray).err()
}

/// 1 + this many roundings.
fn just_above_one<T: Real>(roundings: f64) -> T {
    T::ONE + T::of(roundings) * T::EPSILON
}

/// x ≥ (1 + δ)b as a row, and x ≤ b as a row, a bound or a cone.
pub(super) fn separation<T: Real>(draw: &mut Draw) -> Checks {
    let ((share, is_too_thin), [entry, side]) =
        (either_side(draw), ["entry", "side"].map(|name| unit(draw, name)));
    let (natural, near) = (draw.between("natural", 0.1, 16.0), draw.between("near", 0.0, 16.0));
    let upper = draw.choice("upper", &["row", "bound", "cone"]);
    // 256ε of the two sides, and 64ε of the terms in Aᵀy at the size of x.
    let roundings = 512.0 + 64.0 * if upper == 1 { 1.0 } else { 2.0 } * (natural + near);
    let lower = T::of(entry * side) * just_above_one::<T>(share * roundings);
    let builder = Problem::<T>::builder(1).constraint(matrix(&[[entry]]), Interval::at_least([lower]));
    let (builder, rest): (_, &[f64]) = match upper {
        0 => (builder.constraint(matrix(&[[1.0]]), Interval::at_most([T::of(side)])), &[1.0]),
        1 => (builder.regularizer(Interval::at_most([T::of(side)])), &[]),
        _ => (
            builder.constraint(matrix(&[[-1.0], [0.0]]), Shifted::new(SecondOrderCone, cast(&[-side, 0.0]))?),
            &[-1.0, 0.0],
        ),
    };
    let ray = cast(&[&[-entry.recip()], rest].concat());
    let refusal = farkas(
        &builder.build()?,
        &units(&[natural * side], &vec![1.0; ray.len()], 1.0),
        ray,
        &[-near * side],
    );
    Ok(vec![fact("a ray separates once its margin is beyond rounding", refusal.is_some() == is_too_thin)])
}

/// Along (1, 1) one variable gains 1 + δ and the other loses 1: to a cost, to g or to h. They are tied by a row, or by a cone.
pub(super) fn descent<T: Real>(draw: &mut Draw) -> Checks {
    let ((share, is_too_thin), [cost, entry, column]) =
        (either_side(draw), ["cost", "entry", "column"].map(|name| unit(draw, name)));
    let (objective, multiplier) = (unit(draw, "objective"), draw.between("multiplier", 0.1, 16.0));
    let kind = draw.choice("loses", &["cost", "g", "h", "cone"]);
    let gain = match kind {
        // The costs and the ray have the length √2 each, and the ray only grazes the cone below the rate ε^¼.
        3 => T::ONE + T::of(2.0 * share) * T::EPSILON.sqrt().sqrt(),
        // 256ε of the two terms, and 64ε of the terms of each row at the size of its multiplier.
        _ => just_above_one(share * (512.0 + 128.0 * multiplier)),
    };
    let costs = [T::of(if matches!(kind, 0 | 3) { cost } else { 0.0 }), -T::of(cost) * gain];
    let builder = Problem::<T>::builder(2).smooth(Quadratic::linear(costs));
    let tied = |builder: crate::ProblemBuilder<T>| {
        builder.constraint(matrix(&[[entry, -entry]]), Interval::equal_to([T::ZERO]))
    };
    let problem = match kind {
        0 => tied(builder),
        1 => tied(builder.regularizer_on(0..1, L1::new(T::of(cost))?)),
        2 => tied(builder.loss(matrix(&[[cost, 0.0]]), AbsoluteDeviation::new([T::ONE]))),
        _ => builder.constraint(matrix(&[[entry, 0.0], [0.0, entry]]), SecondOrderCone),
    };
    let (problem, mut rows) = (problem.build()?, vec![multiplier * cost / entry * objective; 2]);
    rows[0] *= if kind == 2 { 1e-9 } else { 1.0 };
    let refusal = falls(
        &problem,
        &units(&[column; 2], &rows[..problem.multipliers()], objective),
        vec![T::of(entry); 2],
    );
    Ok(vec![fact("a ray descends once its rate is beyond rounding", refusal.is_some() == is_too_thin)])
}

/// Any direction, under a cost that falls 2% faster or slower than all the losses grow.
pub(super) fn growth<T: Real>(draw: &mut Draw) -> Checks {
    let (size, mut seeded) = (draw.count("variables", 2..=4), Seeded::draw(draw));
    let [huber, logistic, deviations, norm, sparse] =
        ["huber", "logistic", "deviations", "norm", "sparse"].map(|name| draw.count(name, 0..=2));
    let mut model = Rowwise::draw(
        &mut seeded,
        Layout { huber, logistic, deviations, norm, sparse, ..Layout::empty(size, 1..=size) },
        1.0,
    );
    let ray = seeded.vector(size, 1.0);
    let rates: Vec<f64> = model.matrix.times(&exact(&ray)).iter().map(|rate| rate.value()).collect();
    let [huber, logistic, deviations, norm, _] = model.layout.sections();
    let wrong_way = |i: usize| {
        if let Scalar::Kink { at: label, .. } = model.rows[i] { (-label * rates[i]).max(0.0) } else { 0.0 }
    };
    let sum = |entries: &[f64]| entries.iter().map(|entry| entry.abs()).sum::<f64>();
    let growth = Rowwise::WEIGHT * (sum(&rates[huber]) + vector::norm(&rates[norm]) + sum(&ray[..sparse]))
        + sum(&rates[deviations])
        + logistic.map(wrong_way).sum::<f64>();
    assume(growth > 0.1, "the losses grow")?;
    let descends = draw.flag("descends");
    let pull = growth * if descends { 1.02 } else { 0.98 } / vector::norm_squared(&ray);
    model.cost = ray.iter().map(|along| -pull * along).collect();
    let shipped = model.shipped()?;
    let problem = shipped::problem::<T>(shipped.as_ref());
    let refusal = falls(problem, &Units::identity(problem), cast(&ray));
    Ok(vec![fact(
        "a ray descends if its cost falls faster than the losses grow",
        refusal.is_none() == descends,
    )])
}

/// A ray with a wide margin, whose two entries should be equal and differ by `miss`.
pub(super) fn residual<T: Real>(draw: &mut Draw) -> Checks {
    let ((share, is_within), [entry, margin, objective]) =
        (either_side(draw), ["entry", "margin", "objective"].map(|name| unit(draw, name)));
    let level = draw.choice("threshold", &["rounding", "close", "inexact"]);
    let miss = if level == 0 { T::of(32.0 * share) * T::EPSILON } else { T::of(1.0 / 256.0) };
    // What a solution of the natural size makes of the residual, beside the margin.
    let close = (10.0 * T::EPSILON.to_f64().sqrt()).max(1e-9);
    let worth = [T::EPSILON.to_f64(), share * close, share][level];
    let (natural, ray) = (worth * margin / miss.to_f64() / entry, vec![T::ONE, T::ONE - miss]);
    let (tie, cost) = (matrix::<T, 2>(&[[entry, -entry]]), Quadratic::linear(cast(&[-margin, 0.0])));
    let square = || Quadratic::new(matrix(&[[entry, -entry], [-entry, entry]]), [T::ZERO; 2]);
    let builder = Problem::<T>::builder(2).smooth(cost);
    let refusal = match draw.choice("in", &["column", "row", "squares", "quadratic", "quadratic-row"]) {
        0 => {
            let problem = Problem::<T>::builder(1)
                .constraint(tie.transposed(), Interval::at_most(cast(&[-margin, 0.0])));
            farkas(&problem.build()?, &units(&[natural], &[1.0; 2], 1.0), ray, &[0.0])
        }
        1 => falls(
            &builder.constraint(tie, Interval::equal_to([T::ZERO])).build()?,
            &units(&[1.0; 2], &[natural * objective], objective),
            ray,
        ),
        2 => falls(
            &builder.smooth(LeastSquares::new(tie, &[T::ZERO])?).build()?,
            &units(&[1.0; 2], &[], natural.powi(-2)),
            ray,
        ),
        3 => falls(&builder.smooth(square()?).build()?, &units(&[natural / 2.0; 2], &[], objective), ray),
        _ => {
            let problem =
                builder.nonlinear_constraint(QuadraticMap::new([square()?])?, Interval::at_most([T::ONE]));
            falls(
                &problem.build()?,
                &units(&[natural / 2.0 / margin; 2], &[margin * objective], objective),
                ray,
            )
        }
    };
    let found = refusal.map_or(0, |refusal| match refusal {
        Refusal::Close => 1,
        Refusal::Inexact => 2,
        Refusal::Hopeless => 3,
    });
    Ok(vec![fact(
        "a residual is rounding, close, inexact or hopeless by its size",
        found == level + usize::from(!is_within),
    )])
}

/// ½qx² + b ≤ 0 by its tangent at a point near 0, whose slope has to be harmless within 10⁹ natural units.
pub(super) fn tangent<T: Real>(draw: &mut Draw) -> Checks {
    let ((share, passes), [bend, height, natural]) =
        (either_side(draw), ["bend", "height", "natural"].map(|name| unit(draw, name)));
    let square = Quadratic::new(matrix(&[[bend]]), [T::ZERO])?.plus(T::of(height));
    let problem = Problem::<T>::builder(1)
        .nonlinear_constraint(QuadraticMap::new([square])?, Interval::at_most([T::ZERO]))
        .build()?;
    let refusal = farkas(
        &problem,
        &units(&[natural], &[1.0], 1.0),
        vec![T::of(bend)],
        &[share * height / (bend * natural * 1e9)],
    );
    Ok(vec![fact("a tangent passes while it rules out all within reach", refusal.is_none() == passes)])
}
