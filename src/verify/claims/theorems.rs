//! The statements about whole runs, evaluated step by step on a run of the shipped code.
//!
//! The run gives the points. The sums and the bounds are carried from step to step as each statement says.

use std::f64::consts::LN_2;

use super::experiment::Experiment;
use super::prelude::*;
use super::recursion::{Term, overhead_of_step};
use super::steps::with_step;
use crate::verify::instance::run::Record;

/// A little above the number, and exact, as a parameter that is chosen once.
fn above(number: Bounded) -> Bounded {
    Bounded::exact(1.000001 * number.upper().max(1e-100))
}

/// √(2ε/β).
fn error_of(experiment: &Experiment, step: &Record, epsilon: Bounded) -> Bounded {
    (epsilon * 2.0 / step.setting.beta).sqrt().held_in(experiment.instance.oracle.float)
}

/// Step `s`, and the next subproblem at its point if there is one. The solution is as unsure as rounding has made the run.
pub(super) fn at_step(
    values: Values<'static>,
    experiment: &Experiment,
    run: &[Record],
    s: usize,
) -> Values<'static> {
    let (oracle, step) = (&experiment.instance.oracle, &run[s]);
    let hidden = |step: &Record| oracle.resolution(&step.setting, &step.x);
    let noise = |step: &Record| {
        (2.0 * hidden(step) / step.setting.beta.value()).sqrt() + experiment.evaluate(step).multiplier.error
    };
    let drift = experiment.saddle_point(run).error + run.iter().map(noise).sum::<f64>();
    let [x, multiplier] =
        [&experiment.optimum.x, &experiment.optimum.multiplier].map(|own| own.clone().widened(drift));
    let minimum = experiment.minimum(step);
    let value = (experiment.gap(step, &step.x, &minimum) + minimum.value).widened(hidden(step));
    let values = with_step(values, experiment, step, &minimum).number("now.value", value);
    let values = values.vectors(&[("star.x", &x), ("star.multiplier", &multiplier)]);
    let Some(next) = run.get(s + 1) else { return values };
    let (minimum, mut at) = (experiment.minimum(next), oracle.as_computed(&next.setting, &step.x));
    at.value = (experiment.gap(next, &step.x, &minimum) + minimum.value).widened(hidden(step) + hidden(next));
    at.multiplier = at.multiplier.widened(experiment.next_multiplier(step).error);
    values.next(&step.setting, &next.setting, &at).minimum("best'", &minimum)
}

/// Evaluates the statement at each of these steps. `complete` gives what else is new at one.
pub(super) fn along(
    mut values: Values<'static>,
    (experiment, run): (&Experiment, &[Record]),
    steps: std::ops::Range<usize>,
    complete: impl Fn(Values<'static>, usize) -> Values<'static>,
) -> Vec<Comparison> {
    let mut checks = Vec::new();
    for s in steps {
        let now = complete(at_step(values, experiment, run, s), s);
        checks.extend(now.evaluation());
        values = now.carried();
    }
    checks
}

/// `lemma-4-run`, with the true gaps.
pub(super) fn lemma_4(experiment: &Experiment, run: &[Record]) -> Vec<Comparison> {
    let (first, start) = (above(experiment.initial_distance(run)), &run[0].setting);
    let values = Values::of("lemma-4-run").numbers(&[("R0", first), ("R", first)]);
    let values = values.vectors(&[("y0", &start.center), ("λ0", &start.multiplier)]);
    along(values, (experiment, run), 0..run.len(), |values, s| {
        values.number("e", above(error_of(experiment, &run[s], above(experiment.true_gap(&run[s])))))
    })
}

/// M_s, in Remark 5's short form where all of h is an equality.
pub(super) fn overhead(experiment: &Experiment, now: &Record, next: &Record) -> Bounded {
    let oracle = &experiment.instance.oracle;
    let is_short = experiment.instance.shipped.constants().has_only_equalities;
    overhead_of_step(oracle, &now.setting, &next.setting, is_short.then_some(Term::Root))
}

/// Proposition 1's Δ·R, or zero where the solver's `overhead` leaves it out.
fn root(experiment: &Experiment, overhead: Bounded, now: &Record, next: &Record) -> Bounded {
    overhead - overhead_of_step(&experiment.instance.oracle, &now.setting, &next.setting, Some(Term::Root))
}

/// `lemma-5` with this bound on a step's squares, and `lemma-5-sharp`.
pub(super) fn lemma_5(
    experiment: &Experiment,
    run: &[Record],
    c: impl Fn(&Setting, &Setting) -> Bounded,
) -> Vec<Comparison> {
    let (oracle, pairs) = (&experiment.instance.oracle, 0..run.len() - 1);
    let mut checks = along(Values::of("lemma-5-sharp"), (experiment, run), pairs.clone(), |values, _| values);
    checks.extend(along(Values::of("lemma-5"), (experiment, run), pairs, |values, s| {
        let (now, next) = (&run[s].setting, &run[s + 1].setting);
        let root = root(experiment, overhead_of_step(oracle, now, next, None), &run[s], &run[s + 1]);
        values.numbers(&[("L", oracle.lipschitz()), ("c", c(now, next)), ("root", root)])
    }));
    checks
}

/// `theorem-1-lower`, which counts the losses as a part of f.
pub(super) fn theorem_1(experiment: &Experiment, step: &Record) -> Vec<Comparison> {
    let (oracle, Setting { center, multiplier, beta }) = (&experiment.instance.oracle, &step.setting);
    let [old, new, best] = [multiplier, &experiment.next_multiplier(step), &experiment.optimum.multiplier]
        .map(|own| oracle.split(own).1);
    let value = *beta / 2.0 * (new.norm_squared() - old.norm_squared() + step.x.distance_squared(center));
    let values = Values::of("theorem-1-lower")
        .numbers(&[("β", *beta), ("star.value", -experiment.objective_error(step))]);
    let values = values.vectors(&[
        ("y", center),
        ("x", &step.x),
        ("λ", &old),
        ("star.x", &experiment.optimum.x),
        ("star.multiplier", &best),
    ]);
    values.point("now", value, &new).evaluation()
}

/// The steps that have a next one, unless Assumption 2 holds only in the mean or the run has no error at all.
fn sure_steps(experiment: &Experiment, run: &[Record]) -> std::ops::Range<usize> {
    0..if experiment.is_randomised || run[0].epsilon.value() <= 0.0 { 0 } else { run.len() - 1 }
}

fn periods(step: &Record) -> f64 {
    (step.budget / step.period) as f64
}

pub(super) fn first_gap(experiment: &Experiment, run: &[Record]) -> Bounded {
    experiment.true_gap(&run[0]).widened(experiment.instance.oracle.resolution(&run[0].setting, &run[0].x))
}

/// `corollary-3`.
pub(super) fn corollary_3(experiment: &Experiment, run: &[Record]) -> Vec<Comparison> {
    let gap = first_gap(experiment, run);
    let values = Values::of("corollary-3").numbers(&[
        ("η", experiment.plan.eta),
        ("ε0", run[0].epsilon),
        ("first_gap", gap),
        ("gap", gap),
    ]);
    along(values, (experiment, run), sure_steps(experiment, run), |values, s| {
        values.numbers(&[
            ("ε", run[s].epsilon.held_in(experiment.instance.oracle.float)),
            ("h", periods(&run[s + 1]).exp2().into()),
            ("M", overhead(experiment, &run[s], &run[s + 1])),
        ])
    })
}

/// `theorem-2`, for periods of at most `omega`/β^`ell` + `varsigma`.
pub(super) fn theorem_2(
    experiment: &Experiment,
    run: &[Record],
    omega: Bounded,
    ell: f64,
    varsigma: Bounded,
) -> Vec<Comparison> {
    let (oracle, plan, start) = (&experiment.instance.oracle, &experiment.plan, &run[0].setting);
    let (q, e0) = ((plan.eta / plan.rho).sqrt(), error_of(experiment, &run[0], run[0].epsilon));
    let reach = above(experiment.initial_distance(run) + e0 / (-q + 1.0));
    let c0 = above((reach.squared() + experiment.saddle_point(&[]).norm_squared()) * 2.0);
    let most = (reach.squared() + experiment.overhead_rate(c0)) * 8.0 / (plan.eta * e0.squared());
    let gap = first_gap(experiment, run) / start.beta;
    let values =
        Values::of("theorem-2").vectors(&[("y0", &start.center), ("λ0", &start.multiplier)]).numbers(&[
            ("q", q),
            ("B", reach),
            ("e0", e0),
            ("c0", c0),
            ("L", oracle.lipschitz()),
            ("a", -q.squared().ln() / LN_2),
            ("κ", Bounded::computed(LN_2.recip(), 0.0)),
            ("r", plan.rho.powf(-ell)),
            ("ς", varsigma),
            ("first_gap", gap),
            ("gap", gap),
            ("s", Bounded::ZERO),
            ("k", above(omega / start.beta.powf(ell))),
            ("J", most.ln() / LN_2),
            ("work", Bounded::ZERO),
        ]);
    along(values, (experiment, run), sure_steps(experiment, run), |values, s| {
        let (step, next) = (&run[s], &run[s + 1]);
        let moved = oracle.split(&experiment.next_multiplier(step).minus(&step.setting.multiplier)).0.norm();
        values.numbers(&[
            ("e", error_of(experiment, step, step.epsilon)),
            ("h", periods(next).exp2().into()),
            ("periods", periods(next).into()),
            ("spent", (next.spent as f64).into()),
            ("root", root(experiment, overhead(experiment, step, next), step, next)),
            ("objective", oracle.objective(&step.x).widened(experiment.objective_error(step).error())),
            ("slide", step.setting.beta * oracle.lipschitz() * moved),
        ])
    })
}

/// `horizon`, where the last step takes at most `halvings` periods.
pub(super) fn horizon(experiment: &Experiment, run: &[Record], halvings: Bounded) -> Vec<Comparison> {
    let (rho, start, e1) =
        (experiment.plan.rho, &run[1].setting, error_of(experiment, &run[1], run[1].epsilon));
    let period = (1..run.len())
        .map(|s| experiment.decay(s - 1) * run[s].period as f64)
        .fold(Bounded::ZERO, Bounded::max);
    let values =
        Values::of("horizon").vectors(&[("y1", &start.center), ("λ1", &start.multiplier)]).numbers(&[
            ("q", rho.sqrt()),
            ("R", above(experiment.initial_distance(&run[1..]))),
            ("a", -rho.ln() / LN_2),
            ("c", halvings),
            ("r", Bounded::from(1.0) / rho),
            ("e1", e1),
            ("e", e1),
            ("k", period),
            ("left", ((run.len() - 2) as f64).into()),
            ("work", Bounded::ZERO),
        ]);
    along(values, (experiment, run), 1..run.len(), |values, s| {
        values.number("spent", (run[s].spent as f64).into())
    })
}
