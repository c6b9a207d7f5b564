//! What each cone gives the interior solver agrees with the textbook barrier.

use super::cones::{Barred, DIFFERENCES};
use crate::function::Barrier;
use crate::linalg::spectrum::{Spectrum, cross};
use crate::linalg::vector::{self, cast, norm};
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{Seeded, observed};

/// The search for the boundary of a cone that is not symmetric may stop this far short.
pub(super) const SHORTFALL: f64 = 1.0 / 256.0;
/// The product of a pair's shadows may be this many times its value on the path.
pub(super) const WIDTH: f64 = 1e3;

/// A pair: x in C, and y = −∇F(`shadow`) in its dual.
struct Scene {
    cone: Barred,
    x: Vec<f64>,
    y: Vec<f64>,
    shadow: Vec<f64>,
    /// How far x and the shadow are from the boundary, beside their sizes.
    room: f64,
}

impl Scene {
    /// (s, z) from what belongs to C and to its dual.
    fn sides<'a>(&self, of_x: &'a [f64], of_y: &'a [f64]) -> [&'a [f64]; 2] {
        if self.cone.is_dual { [of_y, of_x] } else { [of_x, of_y] }
    }

    /// −∇F, and its derivatives.
    fn slope(&self, at: &[f64], along: &[&[f64]]) -> Vec<f64> {
        cast(&self.cone.slope(&cast(at), along, 0.1 * self.room * norm(at)))
    }

    /// ∇²F·u.
    fn bend(&self, at: &[f64], along: &[f64]) -> Vec<f64> {
        times(-1.0, &self.slope(at, &[along]))
    }

    /// Two vectors agree, but for the differences and for rounding times the condition of the Hessians.
    fn agree(&self, statement: &'static str, found: &[f64], due: &[f64]) -> Comparison {
        let error = (DIFFERENCES + Float::F64.rounding() / self.room.powi(4)) * norm(due);
        same(statement, &observed(found), &observed(due).widened(error))
    }
}

fn times(factor: f64, entries: &[f64]) -> Vec<f64> {
    entries.iter().map(|entry| factor * entry).collect()
}

pub(super) fn scaled(scaling: &Spectrum, entries: &[f64]) -> Vec<f64> {
    let mut product = entries.to_vec();
    scaling.multiply(&mut product);
    product
}

fn aim(barrier: &dyn Barrier, at: [&[f64]; 2], target: f64, affine: [&[f64]; 2]) -> Vec<f64> {
    let mut aim = vec![f64::NAN; at[0].len()];
    barrier.aim(at, target, affine, &mut aim);
    aim
}

pub(crate) fn barriers(draw: &mut Draw) -> Checks {
    let (cone, seeded) = (Barred::draw(draw, 6, 3), &mut Seeded::draw(draw));
    let Some(mut conic) = cone.shipped::<f64>()?.conic(cone.rows()) else {
        return Ok(vec![fact("a cone has a barrier", false)]);
    };
    let (barrier, mut center) = (conic.barrier.as_mut(), vec![f64::NAN; cone.rows()]);
    barrier.center(&mut center);
    let (room, size, mean) =
        (draw.scale("room", 0.02, 0.9), draw.scale("size", 1e-6, 1e6), draw.scale("mean", 1e-9, 1e3));
    let is_central = draw.flag("on-the-path");
    let x = times(size, &cone.point(seeded, &center, 1.0 - room));
    let shadow = if is_central {
        times(mean.recip(), &x)
    } else {
        times(size / mean, &cone.point(seeded, &center, 1.0 - room))
    };
    let mut scene = Scene { cone, x, y: Vec::new(), shadow, room: room / 4.0 };
    scene.y = scene.slope(&scene.shadow, &[]);
    let mut checks = vec![
        scene.agree("the centre is its own shadow", &center, &scene.slope(&center, &[])),
        equal("the degree is the barrier's", barrier.degree(), cone.degree()),
        fact("a pair inside the cones has a scaling", barrier.scale(scene.sides(&scene.x, &scene.y))),
    ];
    checks.extend(scaling(&scene, barrier, seeded, is_central)?);
    checks.extend(steps(&scene, barrier, seeded));
    Ok(checks)
}

fn scaling(scene: &Scene, barrier: &dyn Barrier, seeded: &mut Seeded, is_central: bool) -> Checks {
    let (Scene { cone, x, y, shadow, .. }, scaling) = (scene, barrier.scaling());
    let (slope, mean) = (scene.slope(x, &[]), vector::dot(x, y) / cone.degree());
    let ([s, z], [s_shadow, z_shadow]) = (scene.sides(x, y), scene.sides(shadow, &slope));
    // On the path the second condition is the first, and very near it neither cone nor oracle can tell them apart.
    assume(
        is_central || vector::dot(shadow, &slope) * mean > 1.001 * cone.degree(),
        "the pair is on the path or clear of it",
    )?;
    let [u, w] = [(); 2].map(|()| times(norm(x), &seeded.vector(x.len(), 1.0)));
    let (bent, zeros) = (scene.bend(x, &w), vec![0.0; x.len()]);
    let mut checks = vec![
        scene.agree("Hz = s", &scaled(scaling, z), s),
        scene.agree("H takes the shadow of s to that of z", &scaled(scaling, z_shadow), s_shadow),
        scene.agree(
            "the aim is the target times the shadow of z",
            &aim(barrier, [s, z], mean, [&zeros; 2]),
            &times(mean, s_shadow),
        ),
    ];
    if is_central {
        let weighted = times(mean, &bent);
        let [of_s, of_z] = scene.sides(&w, &weighted);
        checks.push(scene.agree("on the path H comes from the Hessian", &scaled(scaling, of_z), of_s));
    } else if cone.is_symmetric() {
        let found = scaled(scaling, &scene.bend(s, &scaled(scaling, &w)));
        checks.push(scene.agree("H takes the Hessian at s to that at z", &found, &scene.bend(z, &w)));
    } else {
        // BFGS leaves μ∇²F as it is on what is conjugate to both x and the shadow.
        let [a, b] = [x, shadow].map(|own| scene.bend(x, own)).map(|own| [own[0], own[1], own[2]]);
        let (across, mut inverse) = (cross(a, b), scaling.clone());
        if cone.is_dual {
            inverse.invert();
        }
        let pushed = times(mean, &scene.bend(x, &across));
        let (found, due) = (vector::dot(&pushed, &scaled(&inverse, &pushed)), vector::dot(&pushed, &across));
        checks.push(
            at_most(
                "H keeps the Hessian across both",
                (found / due - 1.0).abs(),
                DIFFERENCES.sqrt() / scene.room,
            )
            .unranked(),
        );
    }

    if is_central || !cone.is_symmetric() {
        let third = times(-0.5, &scene.slope(x, &[&u, &w]));
        let due = if cone.is_dual { third } else { scaled(scaling, &third) };
        let found = aim(barrier, [s, z], 0.0, scene.sides(&u, &bent));
        checks.push(scene.agree("the corrector is half the third derivative", &found, &due));
    } else {
        checks.push(scene.agree(
            "the corrector of (s, dz) is −H·dz",
            &aim(barrier, [s, z], 0.0, [s, &bent]),
            &times(-1.0, &scaled(scaling, &bent)),
        ));
        checks.push(scene.agree(
            "the corrector of (ds, z) is −ds",
            &aim(barrier, [s, z], 0.0, [&u, z]),
            &times(-1.0, &u),
        ));
    }
    let edge = WIDTH * cone.degree() / vector::dot(shadow, &slope);
    let verdicts = [0.99, 1.01].map(|share| barrier.is_near_path([s, z], share * edge));
    checks.push(fact(
        "a pair is near the path while its shadows are small",
        verdicts == [true, cone.is_symmetric()],
    ));
    Ok(checks)
}

fn steps(scene: &Scene, barrier: &dyn Barrier, seeded: &mut Seeded) -> Vec<Comparison> {
    let of_side = |(side, at): (usize, &[f64])| {
        let (change, most) = (times(norm(at), &seeded.vector(at.len(), 0.9)), seeded.between(0.01, 2.0));
        let (found, due) =
            (barrier.reach(side, at, &change, most), scene.cone.reach(side, at, &change, most));
        let short = if scene.cone.is_symmetric() || due == most { 0.0 } else { SHORTFALL * due };
        let due = Bounded::from(due - short / 2.0).widened(short / 2.0 + DIFFERENCES * due);
        equal("a step reaches the boundary, or as far as it may go", found, due)
    };
    scene.sides(&scene.x, &scene.y).into_iter().enumerate().map(of_side).collect()
}

#[test]
fn no_share_of_doubt_makes_a_negative_matrix_semidefinite() {
    use crate::function::{Proximable, SemidefiniteCone};

    let barrier = Proximable::<f64>::conic(&SemidefiniteCone::new(5), 15).unwrap().barrier;
    let mut point = [0.0; 15];
    barrier.center(&mut point);
    assert!(barrier.holds(0, &point, 0.1) && !barrier.holds(0, &point.map(|entry| -entry), 0.4));
}
