//! The fast methods never raise H, which is what lets APG's period stand behind them.

use super::scene::Scene;
use crate::verify::claims::prelude::*;
use crate::verify::registry::Inner;

/// No trial follows more steps.
const MOST_STEPS: u64 = 30;

pub(crate) fn safeguard(draw: &mut Draw) -> Checks {
    let names = ["newton", "interior", "active-set", "coordinate", "primal-dual"];
    let name = names[draw.choice("solver", &names)];
    let scene = &Scene::draw(draw, Inner::Named(name, 0), Wanted::default())?;
    let period = scene.period()? / 2;
    scene.watch(&mut |run| {
        let (mut checks, to_beat) = (Vec::new(), scene.gap(&scene.start));
        // A gradient that is carried along keeps the rounding of the whole way.
        let mut carried = scene.coarse(&scene.gradient(&scene.start)).error;
        for _ in 0..period.min(MOST_STEPS) {
            if run.has_stalled() {
                break;
            }
            run.advance(1);
            let x = run.point();
            let (gap, gradient) = (scene.gap(&scene.coarse(&x)), scene.coarse(&scene.gradient(&x)));
            checks.push(
                scene.falls("a fast step never leaves H above its start", gap, to_beat, 1.0).unranked(),
            );
            checks.extend(run.gradient().map(|at_hand| {
                same("the gradient at hand is ∇φ", &at_hand.widened(carried), &gradient)
                    .beside(carried / scene.instance.oracle.float.rounding())
            }));
            carried += gradient.error;
        }
        Ok(checks)
    })
}
