//! The constants that a problem declares, and Section 5.3's bounds under a nonlinear p.

use super::envelope::{smooth_part, terms};
use super::prelude::*;
use super::sampling::sampling_constants;
use crate::Matrix;
use crate::linalg::random::{Random, gaussian};
use crate::linalg::vector::{self, cast};
use crate::verify::instance::parts::Map;

/// ‖A‖, L, L_s, L_h₁, μ_g and the radius of dom g are true bounds; so are v_i and L_j.
pub(crate) fn constants(draw: &mut Draw) -> Checks {
    if draw.count("large-matrix", 0..=49) == 49 {
        return Ok(at_precision!(draw.float(), large_norm)(draw));
    }
    let instance = Instance::draw(draw, Wanted::default())?;
    let (oracle, declared) = (&instance.oracle, instance.shipped.constants());
    let setting = instance.setting(draw, ANY_BETA);
    let x = &setting.center;
    let y = instance.point_near(draw, "y", x);
    let (distance, unit) = (x.distance(&y), instance.scales.unit);
    let (at_x, at_y) = (instance.evaluate(&setting, x)?, instance.evaluate(&setting, &y)?);
    let slopes = (at_x.gradient.error + at_y.gradient.error) / draw.float().rounding();

    let linear = oracle.by_block(&oracle.image(x), |block, u| {
        if matches!(block.map, Map::Rows(_)) { u } else { Point::default() }
    });
    let losses = oracle.split(&at_x.multiplier).0;
    let mut checks = vec![
        at_most("‖A‖ is an upper bound", linear.norm(), declared.norm * x.norm()),
        at_most("L_h₁ bounds the multiplier of the losses", losses.norm(), declared.loss_lipschitz)
            .beside(losses.error / draw.float().rounding()),
    ];
    if let Some(smoothness) = declared.smoothness {
        let change = oracle.smooth(x).1.distance(&oracle.smooth(&y).1);
        checks.push(at_most("L bounds the change in ∇f", change, smoothness * distance).beside(slopes));
        // Under a nonlinear p, L_s holds on a ball that reaches the start.
        let bound = instance.shipped.smoothness(&setting, &y)? * distance;
        checks.push(
            at_most("L_s bounds the change in ∇φ", at_x.gradient.distance(&at_y.gradient), bound)
                .beside(slopes),
        );
    }
    checks.extend(declared.radius.map(|radius| {
        at_most("the radius bounds dom g", y.norm().widened(oracle.rounding_error(&y)), radius).beside(unit)
    }));

    let step = Bounded::exact(instance.scales.gain.recip());
    let inputs = ["a", "b"].map(|name| draw.spread_point(name, oracle.size(), unit));
    let moved = oracle.prox(&inputs[0], step).minus(&oracle.prox(&inputs[1], step));
    let bend = inputs[0].minus(&inputs[1]).minus(&moved).dot(&moved) / step;
    let scale = instance.scales.gain * (inputs[0].length() + inputs[1].length()).squared();
    checks.push(
        at_most("μ_g is a modulus of g", declared.strong_convexity * moved.norm_squared(), bend)
            .beside(scale),
    );
    checks.extend(at_precision!(draw.float(), sampling_constants)(draw, &instance, &setting, &y)?);
    Ok(checks)
}

/// A matrix too large for the exact method, whose singular values crowd just under a planted one.
fn large_norm<T: Real>(draw: &mut Draw) -> Vec<Comparison> {
    let (order, crowding) = (draw.count("order", 49..=64), draw.scale("crowding", 1e-3, 1.0));
    let (top, mut random) = (draw.spread("norm"), Random::new(draw.count("rotation", 0..=1 << 20) as u64));
    let mut mirror: Vec<f64> = (0..order).map(|_| gaussian(&mut random)).collect();
    let length = vector::norm(&mirror);
    vector::scale(&mut mirror, length.recip());
    let reflection = |i: usize, j: usize| f64::from(i == j) - 2.0 * mirror[i] * mirror[j];
    let singular = |i: usize| top * (1.0 - crowding * i as f64 / order as f64);
    let matrix = Matrix::from_fn(order, order, |i, j| T::of(singular(i) * reflection(i, j)));
    let truth = Bounded::rounded(top.into(), Float::of::<T>().rounding().max(Float::F64.rounding()), 0.0);
    let bound = Bounded::exact(matrix.norm_bound());
    vec![
        at_most("‖A‖ is an upper bound", truth, bound),
        at_most("‖A‖ is within 2.1% of the norm", bound, truth * 1.021).unranked(),
    ]
}

/// Lemma 14: the size of Λ.
pub(crate) fn lemma_14(draw: &mut Draw) -> Checks {
    let instance = Instance::draw(draw, Wanted { maps: Maps::Identity, ..Wanted::default() })?;
    let setting = instance.setting(draw, ANY_BETA);
    let Setting { center: u, multiplier, beta } = &setting;
    let next = instance.evaluate(&setting, u)?.multiplier;
    let bound = instance.shipped.constants().loss_lipschitz
        + instance.oracle.infeasibility(&u.plus(&multiplier.times(*beta))) / *beta;
    Ok(vec![
        at_most("‖Λ‖ ≤ L_h₁ + dist(u₂ + βλ₂, K)/β", next.norm(), bound)
            .beside(multiplier.length() + u.length() / beta.value()),
    ])
}

/// Lemma 10's L_∇p·(L_h₁ + d_s/β) and M_∇p²/β, from what each map declares on dom g.
pub(super) fn curvatures(instance: &Instance, setting: &Setting) -> Result<(Bounded, Bounded)> {
    let (oracle, declared) = (&instance.oracle, instance.shipped.constants());
    assume(declared.radius.is_some(), "dom g is bounded")?;
    let (origin, radius) = (vec![F128::ZERO; oracle.size()], declared.radius.unwrap_or_default());
    let (mut sizes, mut slopes, mut curvatures) = (Vec::new(), vec![declared.norm.value], Vec::new());
    for block in &oracle.parts.blocks {
        let size = match &block.map {
            Map::Rows(_) => (declared.norm * radius).value,
            Map::Convex(map) => {
                let bounds = map.bounds(&origin, radius.value);
                slopes.push(bounds.slope);
                curvatures.push(bounds.curvature);
                bounds.size
            }
        };
        sizes.extend(block.is_constraint.then_some(size));
    }
    let [size, slope, curvature] =
        [sizes, slopes, curvatures].map(|each| Point::rounded(each, oracle.float.rounding(), 0.0).norm());
    // No point of a ball around the origin is further from K than the radius plus the origin's distance.
    let from_origin = oracle.infeasibility(&Point::exact(vec![F128::ZERO; oracle.rows()]));
    let farthest = size + setting.beta * oracle.split(&setting.multiplier).1.norm() + from_origin;
    Ok((curvature * (declared.loss_lipschitz + farthest / setting.beta), slope.squared() / setting.beta))
}

/// Lemma 10: ∇φ is Lipschitz under a nonlinear p. As printed, ‖x − y‖ multiplies only the second constant.
pub(crate) fn lemma_10(draw: &mut Draw) -> Checks {
    let instance =
        Instance::draw(draw, Wanted { maps: Maps::Nonlinear, bounded_domain: true, ..Wanted::default() })?;
    let (oracle, setting) = (&instance.oracle, instance.setting(draw, ANY_BETA));
    let (x, y) = (instance.point(draw, "x"), instance.point(draw, "y"));
    let (at_x, at_y) = (smooth_part(&instance, &setting, &x)?, smooth_part(&instance, &setting, &y)?);
    let (bending, stretching) = curvatures(&instance, &setting)?;
    let (distance, of_f) = (x.distance(&y), oracle.smooth(&x).1.distance(&oracle.smooth(&y).1));
    let bound = of_f + stretching * distance + if draw.as_printed() { bending } else { bending * distance };
    let change = at_x.gradient.distance(&at_y.gradient);
    let mut checks = vec![at_most("the bound on ‖∇φ(x) − ∇φ(y)‖", change, bound).beside(terms(draw, change))];

    for block in &oracle.parts.blocks {
        let Map::Convex(map) = &block.map else { continue };
        let weights = setting.multiplier.select(block.rows.clone());
        let bounds = map.bounds(&cast(&x.entries), distance.value);
        let [size, slope, curvature] =
            [bounds.size, bounds.slope, bounds.curvature].map(|bound| Bounded::computed(bound, 0.0));
        let (pull_x, pull_y) = (block.gradient(&x, &weights), block.gradient(&y, &weights));
        let scale = instance.scales.gain * instance.scales.unit;
        checks.extend([
            at_most("M_p bounds the map on its ball", block.image(&y).norm(), size).beside(scale).unranked(),
            at_most("M_∇p bounds its gradient", pull_y.norm(), slope * weights.norm())
                .beside(scale)
                .unranked(),
            at_most(
                "L_∇p bounds its gradient's change",
                pull_x.distance(&pull_y),
                curvature * distance * weights.norm(),
            )
            .beside(scale)
            .unranked(),
        ]);
    }
    Ok(checks)
}
