//! APG's step, its potential and its restart.

use super::scene::Scene;
use super::watched::Watched;
use crate::verify::claims::prelude::*;
use crate::verify::registry::Inner;

/// Watches one iteration, which is the one after `since_restart` others.
fn accelerates(
    scene: &Scene,
    run: &mut dyn Watched<(Point, Bounded, Bounded)>,
    since_restart: u64,
) -> Checks {
    let x = run.point();
    let (leader, total, _) =
        if since_restart > 0 { run.state() } else { (x.clone(), Bounded::ZERO, Bounded::ZERO) };
    run.advance(1);
    let (next, (next_leader, total_weight, curvature)) = (run.point(), run.state());

    let weight = ((curvature * total * 4.0 + 1.0).sqrt() + 1.0) / (curvature * 2.0);
    let (next_total, probe) = (total + weight, x.plus(&leader.minus(&x).times(weight / (total + weight))));
    let gradient = scene.gradient(&probe);
    let due = scene.coarse(&scene.step(&probe, &gradient, curvature));
    let due_leader = scene.coarse(&scene.step(&leader, &gradient, Bounded::from(1.0) / weight));
    let potential = |total: Bounded, x: &Point, leader: &Point, growth: Bounded| {
        total * scene.gap(x) + (growth + 1.0) / 2.0 * leader.distance_squared(&scene.best)
    };
    let (moved, led) = (next.clone().widened(due.error), next_leader.clone().widened(due_leader.error));
    let after = potential(next_total, &moved, &led, weight * scene.modulus());

    let smoothness = scene.coarse_number(scene.smoothness()?.max(scene.modulus() / 8.0));
    let least_total = Bounded::from((since_restart + 2) as f64).squared() / (smoothness * 4.0);
    Ok(vec![
        equal("the weights add up from the last restart", total_weight, scene.coarse_number(next_total)),
        at_most("the weights grow as k²/4L_s", least_total, total_weight),
        match scene.instance.is_linear() {
            true => equal("the step is 1/L_s", curvature, smoothness),
            false => at_most("the step is at least 1/L_s", curvature, smoothness).unranked(),
        },
        scene.agrees("x takes a proximal gradient step from the probe", &next, &due),
        scene.agrees("the leader takes the long step, and restarts at x", &next_leader, &due_leader),
        scene.falls(
            "APG's potential falls",
            after,
            potential(total, &x, &leader, Bounded::ZERO),
            next_total.value(),
        ),
    ])
}

/// The statement `assumption-2-apg`, on the first iterations of a run. Under a nonlinear p, φ is smooth only nearby.
fn as_proved(scene: &Scene, run: &mut dyn Watched<(Point, Bounded, Bounded)>, iterations: u64) -> Checks {
    let (oracle, setting, mut checks) = (&scene.instance.oracle, &scene.setting, Vec::new());
    let point = |values: Values<'static>, name: &str, x: &Point| {
        values
            .smooth_part(&format!("φ_{name}"), oracle, setting, x)
            .number(&format!("r_{name}.value"), oracle.proximal_part(setting, x))
    };
    let (best, start) = (scene.instance.minimum(setting).x, scene.coarse(&scene.start));
    let zeros = ["k", "t", "past_gap", "past_rise"].map(|name| (name, Bounded::ZERO));
    let values = Values::of("assumption-2-apg")
        .numbers(&zeros)
        .number("μ", scene.modulus())
        .vectors(&[("x0", &start), ("best", &best)]);
    let (mut values, mut x, mut leader) =
        (point(point(values, "0", &start), "best", &best), start.clone(), start);
    for _ in 0..iterations {
        run.advance(1);
        let (next_leader, total, curvature) = run.state();
        let tau = scene.coarse_number((total * curvature).sqrt());
        let probe = x.plus(&leader.minus(&x).times(Bounded::from(1.0) / tau));
        let error = |from: &Point, stiffness: Bounded| {
            scene
                .coarse(&scene.step(
                    &Point::exact(from.entries.clone()),
                    &scene.gradient(&Point::exact(probe.entries.clone())),
                    stiffness,
                ))
                .error
                + from.error
        };
        let (next, next_leader) = (
            run.point().widened(error(&probe, curvature)),
            next_leader.widened(error(&leader, curvature / tau)),
        );
        let now = values.numbers(&[("L", curvature), ("τ", tau)]).vectors(&[
            ("x", &x),
            ("z", &leader),
            ("x'", &next),
            ("z'", &next_leader),
        ]);
        let now = point(point(point(now, "x", &x), "x'", &next), "z'", &next_leader)
            .smooth_part("probe", oracle, setting, &probe);
        checks.extend(now.evaluation());
        (values, x, leader) = (now.carried(), next, next_leader);
    }
    Ok(checks)
}

pub(crate) fn invariant(draw: &mut Draw) -> Checks {
    let scene = Scene::draw(draw, Inner::Named("apg", 0), Wanted::default())?;
    let period = scene.period()?;
    let done = Scene::moment(draw, period);
    let mut checks = scene.watch_apg(&mut |run| {
        run.advance(done);
        accelerates(&scene, run, done % period)
    })?;
    if scene.instance.is_linear() {
        checks.extend(scene.watch_apg(&mut |run| as_proved(&scene, run, period.min(3)))?);
    }
    Ok(checks)
}
