//! For a squared loss or a root of one, a round's model is H itself, so its moves can be held against H.

use crate::Subproblem;
use crate::inner::Rehearsal;
use crate::linalg::vector::{self, cast};
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::observed;

/// The differences along Newton's step take this share of the smallest gap between a variable and a kink.
const NUDGE: f64 = 1e-6;
/// The relative error that they leave, with that of the model's `f64` times its condition.
const SLACK: f64 = 1e-6;

pub(super) fn rehearsed(
    subproblem: &Subproblem<F128>,
    x: &[F128],
    working: &[usize],
    found: &Rehearsal,
) -> Vec<Comparison> {
    let value = |base: &[f64], step: f64, along: &[f64]| {
        let mut point = x.to_vec();
        working
            .iter()
            .enumerate()
            .for_each(|(k, &j)| point[j] = F128::of(base[k]) + F128::of(step) * F128::of(along[k]));
        subproblem.value(&point)
    };
    let (swept, before) = (&found.swept, subproblem.value(x));
    let after = value(swept, 0.0, swept);
    let rough =
        |value: F128| Bounded::rounded(value, Float::F64.rounding(), before.to_f64() * working.len() as f64);
    let mut checks = vec![at_most("sweeps never raise H", after, rough(before)).unranked()];
    for (to, change) in &found.moves {
        let due = value(to, 0.0, to) - after;
        checks.push(
            equal(
                "the change that decides on a move is that of H",
                *change,
                rough(due).widened(Float::F64.rounding() * due.to_f64().abs() * x.len() as f64),
            )
            .beside(before.to_f64()),
        );
    }
    let step = &found.by_gradients;
    let gaps = swept.iter().copied().chain(swept.windows(2).map(|pair| pair[1] - pair[0])).map(f64::abs);
    let nudge = NUDGE * gaps.filter(|&gap| gap > 0.0).fold(1.0, f64::min) / vector::largest(step);
    let [behind, ahead] = [-nudge, nudge].map(|share| value(swept, share, step) - after);
    let (slope, bend) =
        ((ahead - behind).to_f64() / (2.0 * nudge), (ahead + behind).to_f64() / nudge.powi(2));
    // A step that gains nothing beyond rounding is only noise.
    if slope.abs() > Float::F64.rounding().sqrt() * before.to_f64() && nudge > 1e-9 {
        checks.push(equal(
            "Newton's step on the face has H′ = −H″",
            -slope,
            Bounded::from(bend).widened(SLACK * bend.abs()),
        ));
        let near = Point::exact(cast(step)).widened(SLACK * vector::norm(step));
        checks.extend(
            found.by_factor.iter().map(|own| {
                same("the factor and conjugate gradients find the same step", &observed(own), &near)
            }),
        );
    }
    checks
}
