//! L-Katyusha's weights, its estimator, its potential and its draws.

use super::periods::Weights;
use super::scene::Scene;
use crate::verify::claims::prelude::*;
use crate::verify::claims::sampling::Components;
use crate::verify::engine::expectation::as_often;
use crate::verify::instance::plain::observed;
use crate::verify::registry::Inner;

const STEPS: usize = 2500;
/// The potential is averaged over all the batches, where there are at most this many.
const MOST_BATCHES: usize = 16;

fn scene(draw: &mut Draw) -> Result<(Scene, Components)> {
    let variant = draw.count("variant", 0..=2);
    let scene = Scene::draw(
        draw,
        Inner::Named("katyusha", variant),
        Wanted { maps: Maps::Linear, ..Wanted::default() },
    )?;
    let components = Components::of(&scene.instance, &scene.setting, variant)?;
    Ok((scene, components))
}

pub(crate) fn invariant(draw: &mut Draw) -> Checks {
    let (scene, components) = &scene(draw)?;
    let (weights, period) = (Weights::of(&scene.instance, &scene.setting, components)?, scene.period()?);
    let (done, chances) = (Scene::moment(draw, period), components.chances());
    scene.watch_katyusha(&mut |run| {
        run.advance(done);
        let before = run.state();
        run.advance(1);
        let after = run.state();
        let [x, leader, snapshot] = [&before.x, &before.leader, &before.snapshot].map(|own| observed(own));
        let [momentum, pull, smoothness] =
            [before.momentum, before.pull, before.smoothness].map(Bounded::exact);

        // ∇φ is the snapshot's gradient plus every component's change. A draw stands for 1/(τ·p_j) times its own.
        let probe = x.plus(&leader.minus(&x).times(momentum)).plus(&snapshot.minus(&x).times(pull));
        let (gradient, changes) =
            (scene.gradient(&probe), components.changes(&scene.instance, &scene.setting, &snapshot, &probe)?);
        let rest = changes.iter().fold(gradient.clone(), |rest, change| rest.minus(change));
        let odds = |j: usize| Bounded::computed(chances[j] * components.batch as f64, 0.0);
        let estimate =
            |batch: &[usize]| batch.iter().fold(rest.clone(), |sum, &j| sum.plus(&changes[j].over(odds(j))));
        let drawn: Vec<usize> = after.drawn.iter().filter_map(|&row| components.with_row(row)).collect();
        let terms = scene.coarse(&gradient).error + scene.coarse(&scene.gradient(&snapshot)).error;
        let due_estimate = estimate(&drawn)
            .widened(terms * (1.0 + drawn.iter().map(|&j| odds(j).value().recip()).sum::<f64>()));

        let stepped = |estimate: &Point| {
            let led = scene.step(&leader, estimate, momentum * smoothness);
            [probe.plus(&led.minus(&leader).times(momentum)), led]
        };
        let [due, due_leader] = stepped(&observed(&after.estimate)).map(|due| scene.coarse(&due));
        let best_of = [&after.x, &scene.start.entries, &after.snapshot].map(|own| scene.gap(&observed(own)));
        let best =
            best_of[..if done + 1 < period { 2 } else { 3 }].iter().fold(best_of[0], |a, &b| -(-a).max(-b));
        // The solver compares values of H, whose rounding is that at these points and not at the minimiser.
        let resolution = |own: &Vec<F128>| scene.instance.oracle.resolution(&scene.setting, &observed(own));
        let best =
            best.widened([&after.x, &scene.start.entries, &after.snapshot].map(resolution).iter().sum());
        let mut checks = vec![
            equal("θ₁ is the documented one", momentum, weights.momentum_after(done)),
            equal("θ₂ is the documented one", pull, weights.rough(weights.pull)),
            equal("L = L_φ + L₂/θ₂", smoothness / scene.modulus(), weights.rough(weights.condition)),
            fact(
                "a step draws τ components",
                drawn.len() == if chances.is_empty() { 0 } else { components.batch },
            ),
            same("the estimate is the unbiased one", &observed(&after.estimate), &due_estimate)
                .beside(terms / scene.instance.oracle.float.rounding()),
            scene.agrees("z takes a proximal step along the estimate", &observed(&after.leader), &due_leader),
            scene.agrees("x follows z from the probe", &observed(&after.x), &due),
            fact(
                "the snapshot stays, or moves to the last x",
                after.snapshot == if after.has_moved_snapshot { before.x } else { before.snapshot },
            ),
            scene
                .falls("the point is the best that the rate speaks of", scene.gap(&run.point()), best, 2.0)
                .unranked(),
        ];

        let batches = chances
            .len()
            .checked_pow(components.batch as u32)
            .filter(|count| (1..=MOST_BATCHES).contains(count));
        if let Some(batches) = batches {
            let outcome = |index: usize| {
                let batch: Vec<usize> = (0..components.batch)
                    .map(|slot| index / chances.len().pow(slot as u32) % chances.len())
                    .collect();
                let [x, led] = stepped(&estimate(&batch));
                let held = momentum * (momentum * smoothness + scene.modulus()) / 2.0
                    * led.distance_squared(&scene.best);
                (scene.gap(&x) + held)
                    * Bounded::computed(batch.iter().map(|&j| chances[j]).product::<f64>(), 0.0)
            };
            let bound = (-momentum - pull + 1.0) * scene.gap(&x)
                + pull * scene.gap(&snapshot)
                + momentum.squared() * smoothness / 2.0 * leader.distance_squared(&scene.best);
            checks.push(scene.falls(
                "L-Katyusha's potential falls in the mean",
                (0..batches).map(outcome).sum(),
                bound,
                1.0,
            ));
        }
        Ok(checks)
    })
}

/// Components are drawn in proportion to L_j, and the snapshot moves with probability τ/m.
pub(crate) fn draws(draw: &mut Draw) -> Checks {
    let (scene, components) = &scene(draw)?;
    let chances = components.chances();
    assume(chances.len() > 1, "there are components to choose from")?;
    scene.watch_katyusha(&mut |run| {
        let (mut counts, mut moves) = (vec![0; chances.len()], 0);
        for _ in 0..STEPS {
            run.advance(1);
            let now = run.state();
            now.drawn.iter().filter_map(|&row| components.with_row(row)).for_each(|j| counts[j] += 1);
            moves += usize::from(now.has_moved_snapshot);
        }
        let chance = components.batch as f64 / components.count as f64;
        let mut checks = vec![as_often("the snapshot moves with probability τ/m", moves, STEPS, chance)];
        checks.extend(counts.into_iter().zip(&chances).map(|(count, &chance)| {
            as_often("a component is drawn in proportion to its L_j", count, STEPS * components.batch, chance)
        }));
        Ok(checks)
    })
}
