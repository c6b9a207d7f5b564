//! Three results past the paper: a relative-error rule, a linear rate, and Theorem 2 without its logarithm.

use std::f64::consts::LN_2;

use super::experiment::{Design, Experiment};
use super::prelude::*;
use super::steps::{after, before, values};
use super::theorems;
use crate::Schedule;
use crate::outer::ERROR_SHARE;
use crate::verify::instance::oracle::Oracle;
use crate::verify::instance::run::{Record, Rule};
use crate::verify::registry::Inner;

fn under(draw: &mut Draw, schedule: Schedule, inner: Option<Inner>) -> Result<Experiment> {
    let wanted = Wanted { maps: Maps::Linear, ..Wanted::default() };
    Experiment::draw(draw, Design { wanted, rule: Rule::Further(schedule), inner, ..Design::default() })
}

/// A multiplier μ, with a v at which it is a subgradient of h. Then h*(μ) = ⟨μ, v⟩ − h(v).
struct Dual {
    multiplier: Point,
    touching: Point,
}

impl Dual {
    /// Λ(u; λ, β).
    fn at(oracle: &Oracle, u: &Point, multiplier: &Point, beta: Bounded) -> Self {
        let next = oracle.envelope(u, multiplier, beta).1;
        Self { touching: u.minus(&next.minus(multiplier).times(beta)), multiplier: next }
    }

    fn of(oracle: &Oracle, step: &Record) -> Self {
        Self::at(oracle, &oracle.image(&step.x), &step.setting.multiplier, step.setting.beta)
    }

    /// ℒ(x, μ) less g(x).
    fn coupled(&self, oracle: &Oracle, x: &Point) -> Bounded {
        oracle.smooth(x).0
            + self.multiplier.dot(&oracle.image(x).minus(&self.touching))
            + oracle.outer(&self.touching)
    }

    fn lagrangian(&self, oracle: &Oracle, x: &Point) -> Bounded {
        self.coupled(oracle, x) + oracle.regularizer(x)
    }
}

/// Any u in the domain of g, and any μ in that of h*.
fn rival(draw: &mut Draw, instance: &Instance) -> (Point, Dual) {
    let (scales, u) = (instance.scales, instance.point(draw, "u"));
    let image = draw.spread_point("v", instance.oracle.rows(), scales.gain * scales.unit);
    (u, Dual::at(&instance.oracle, &image, &image.times(0.0), scales.gain.into()))
}

/// The b and the U of a step.
fn tangent_minimum(oracle: &Oracle, Record { setting, x, .. }: &Record) -> (Point, Bounded) {
    let gradient = oracle.evaluate(setting, x).gradient;
    let b = oracle.proximal_step(setting, x, &gradient, Bounded::ZERO);
    let gap = oracle.duality_gap(setting, x, &gradient, &b);
    (b, gap)
}

/// A step and a rival, as the rule's statements name them, and ℒ(x, μ) − ℒ(u, Λ).
fn against(
    values: Values<'static>,
    oracle: &Oracle,
    step: &Record,
    (u, mu): &(Point, Dual),
) -> (Values<'static>, Bounded) {
    let (Record { setting, x, .. }, own, (b, _)) =
        (step, Dual::of(oracle, step), tangent_minimum(oracle, step));
    // Rounding leaves a point a little outside the domain of g, where its slope at b is worth that much.
    let gradient = oracle.lagrangian_gradient(x, &own.multiplier);
    let slope = gradient.length() + setting.beta.value() * setting.center.distance(&b).value();
    let g = |at: &Point| oracle.regularizer(at).widened(slope * at.distance(&oracle.project(at)).upper());
    let values =
        values.vectors(&[("y", &setting.center), ("x", x), ("b", &b), ("u", u), ("kx.slope", &gradient)]);
    let values = values
        .vectors(&[("λ", &setting.multiplier), ("Λ", &own.multiplier), ("μ", &mu.multiplier)])
        .numbers(&[
            ("β", setting.beta),
            ("kx.value", own.coupled(oracle, x)),
            ("ku.value", own.coupled(oracle, u)),
            ("gx.value", g(x)),
            ("gu.value", g(u)),
            ("gb.value", oracle.regularizer(&b)),
            ("rise", mu.coupled(oracle, x) - own.coupled(oracle, x)),
        ]);
    (values, mu.coupled(oracle, x) + g(x) - own.coupled(oracle, u) - g(u))
}

/// One step of the relative-error rule, with any inner solver.
pub(crate) fn relative_step(draw: &mut Draw) -> Checks {
    let experiment = under(draw, Schedule::Relative, None)?;
    let (run, oracle, drawn) =
        (experiment.run()?, &experiment.instance.oracle, rival(draw, &experiment.instance));
    let mut checks = Vec::new();
    for (step, next) in run.iter().zip(&run[1..]) {
        let (Record { setting, x, .. }, own, (b, gap)) =
            (step, Dual::of(oracle, step), tangent_minimum(oracle, step));
        let (beta, center, rival) = (setting.beta, before(step), drawn.0.join(&drawn.1.multiplier));
        let ((values, across), moved) =
            (against(Values::of("relative-step"), oracle, step, &drawn), b.join(&own.multiplier));
        let left = across * 2.0 / beta
            + moved.distance_squared(&rival)
            + x.join(&own.multiplier).distance_squared(&center);
        let size = center.length() + rival.length() + moved.length();
        let proved = at_most(
            "a step's error is paid for by its move",
            left,
            center.distance_squared(&rival) + gap * 2.0 / beta,
        );
        checks.extend(values.tie(vec![proved.beside(size * size)]));

        let at = experiment.evaluate(step);
        // b is a proximal map of the centre, and keeps its rounding where it is itself zero.
        let rounding = at.gradient.error / beta.value()
            + at.multiplier.error
            + oracle.rounding_error(&b).max(oracle.rounding_error(&setting.center))
            + oracle.rounding_error(x);
        checks.push(same("the next centre is (b, Λ)", &before(next), &moved.widened(rounding)).beside(size));
        if step.spent < step.budget {
            let (gap, length) = (
                gap.widened(oracle.error_of_gap(setting, x, &at, gap)),
                after(step).widened(rounding).distance_squared(&center),
            );
            checks.push(
                at_most("an inner solve ends with 2U ≤ σ²βΔ", gap * 2.0, beta * length * ERROR_SHARE)
                    .beside(beta.value() * size * size),
            );
        }
    }
    Ok(checks)
}

/// Its sum over the steps, and APG's work in each.
pub(crate) fn relative_rate(draw: &mut Draw) -> Checks {
    let mut experiment = under(draw, Schedule::Relative, Some(Inner::Named("apg", 0)))?;
    experiment.plan.steps *= 3;
    let (run, oracle, drawn) =
        (experiment.run()?, &experiment.instance.oracle, rival(draw, &experiment.instance));
    let ((u, mu), first) = (&drawn, &run[0].setting);
    let mut values = Values::of("relative-rate")
        .vectors(&[("y0", &first.center), ("λ0", &first.multiplier)])
        .number("total", Bounded::ZERO);
    let (beta, start) = (run[0].setting.beta, before(&run[0]).distance_squared(&u.join(&mu.multiplier)));
    let ratio =
        (experiment.instance.shipped.smoothness(&run[0].setting, &run[0].x)? / beta).value().max(0.125);
    let periods =
        1.0 + (ratio * (1.0 + ((1.0 + ratio) / ERROR_SHARE).sqrt()).squared()).log2().max(0.0).ceil();
    let (mut checks, mut sum, mut mean) = (Vec::new(), Bounded::ZERO, run[0].x.clone());
    for (step, count) in run.iter().zip(1..) {
        let (count, length) = (f64::from(count), after(step).distance_squared(&before(step)));
        // Once a step is only rounding, no test on it can be met.
        if (beta * length).value() < 1e3 * (1.0 + ratio) * oracle.resolution(&step.setting, &step.x) {
            break;
        }
        (sum, mean) = (sum + Dual::of(oracle, step).lagrangian(oracle, u), step.x.mix(&mean, count.recip()));
        let rounding = experiment.evaluate(step).value.error() + oracle.resolution(&step.setting, &step.x);
        let gap = (mu.lagrangian(oracle, &mean) - sum / count).widened(rounding);
        let now = against(values, oracle, step, &drawn).0;
        checks.extend(now.evaluation());
        values = now.carried();
        // The driver looks at the gap every 3 + k/6 iterations.
        let allowed = periods * step.period as f64 * 7.0 / 6.0 + 3.0;
        checks.extend([
            at_most("the mean point's gap is at most β·distance²/(2N)", gap, beta * start / (2.0 * count)),
            at_most("APG meets the test within O(log(L/β)) periods", step.spent as f64, allowed),
        ]);
    }
    Ok(checks)
}

/// Where the resolvent is as near a solution as metric subregularity says, a potential falls by a fifth.
pub(crate) fn linear_rate(draw: &mut Draw) -> Checks {
    let experiment = under(draw, Schedule::Linear, Some(Inner::Named("apg", 0)))?;
    let (run, oracle, mut checks) = (experiment.run()?, &experiment.instance.oracle, Vec::new());
    let mut subregular_steps = 0;
    for (s, (step, next)) in run.iter().zip(&run[1..]).enumerate() {
        let (minimum, next_minimum) = (experiment.minimum(step), experiment.minimum(next));
        let (solution, resolvent) =
            (experiment.saddle_point(std::slice::from_ref(step)), minimum.x.join(&minimum.multiplier));
        let (gap, inherited) =
            (experiment.gap(step, &step.x, &minimum), experiment.gap(next, &step.x, &next_minimum));
        let left =
            experiment.gap(next, &next.x, &next_minimum).widened(oracle.resolution(&next.setting, &next.x));
        if resolvent.distance(&solution).upper() > resolvent.distance(&before(step)).lower() {
            continue;
        }
        subregular_steps += usize::from(s == subregular_steps);
        let (beta, ended) = (step.setting.beta, step.x.join(&experiment.next_multiplier(step)));
        let potential = |z: &Point, gap: Bounded| z.distance_squared(&solution) + gap * 16.0 / beta;
        let mut at_next = oracle.as_computed(&next.setting, &step.x);
        (at_next.value, at_next.multiplier) =
            (inherited + next_minimum.value, at_next.multiplier.widened(ended.error));
        let values =
            values("linear-rate", &experiment, step, &minimum).next(&step.setting, &next.setting, &at_next);
        let values = values.minimum("best'", &next_minimum).number("left", left).copying("star", "near");
        checks.extend(values.tie(vec![at_most(
            "the potential falls to 0.8 of itself",
            potential(&ended, left),
            potential(&before(step), gap) * 4.0 / 5.0,
        )]));
        checks.push(equal("a step has five periods", step.spent as f64, 5.0 * step.period as f64));
    }
    let gap = theorems::first_gap(&experiment, &run);
    let potential =
        before(&run[0]).distance_squared(&experiment.saddle_point(&run)) + gap * 16.0 / run[0].setting.beta;
    let values = Values::of("linear-rate-run").numbers(&[("gap", gap), ("bound", potential)]);
    checks.extend(theorems::along(values, (&experiment, &run), 0..subregular_steps, |values, _| {
        values.copying("star", "near")
    }));
    Ok(checks)
}

/// With one accuracy for all the steps up to N, the iterates stay bounded and step s takes O(1 + N − s) periods.
pub(crate) fn horizon(draw: &mut Draw) -> Checks {
    let mut experiment = under(draw, Schedule::Horizon, Some(Inner::Named("apg", 0)))?;
    experiment.plan.eta = experiment.plan.rho / 2.0;
    let (run, rho, last) = (experiment.run()?, experiment.plan.rho, experiment.plan.steps - 1);
    let first = &run[0];
    let accuracy = (first.epsilon * experiment.decay(last)).held_in(experiment.instance.oracle.float);
    let a = (first.epsilon * 2.0 / first.setting.beta).sqrt();
    let reach = experiment.initial_distance(&run) + a + a / (Bounded::from(1.0) - rho.sqrt());
    let c = (reach + experiment.saddle_point(&run).norm()).squared() * 4.0;
    let overhead = first.setting.beta * experiment.overhead_rate(c) / first.epsilon + 2.0;
    let initial = experiment.gap(first, &first.setting.center, &experiment.minimum(first)).value();
    let at_step = |(s, step): (usize, &Record)| {
        let halvings = (overhead / experiment.decay(last + 1 - s)).ln() / LN_2 + 1.0;
        [
            equal("steps 1 to N share the accuracy ε₀ρᴺ", step.epsilon, accuracy),
            experiment.accuracy("each of them reaches it", step, step.epsilon).beside(initial),
            at_most(
                "the iterates stay within a bound that does not depend on N",
                after(step).distance(&experiment.saddle_point(&run)),
                reach,
            ),
            at_most("step s takes O(1 + N − s) periods", step.spent as f64 / step.period as f64, halvings),
        ]
    };
    let proved = theorems::horizon(&experiment, &run, (overhead / rho).ln() / LN_2 + 1.0);
    Ok(run.iter().enumerate().skip(1).flat_map(at_step).chain(proved).collect())
}
