//! Algorithm 1: bounded iterates, and the error at step s.

use super::experiment::{Design, Experiment};
use super::prelude::*;
use super::recursion::{Term, overhead_of_step, recursion_at_a_point};
use super::steps::{after, before, values};
use super::theorems;
use crate::verify::instance::run::{Record, Run};

/// Lemma 4's two inequalities at each step, where step s is within `accuracy` of its minimum.
fn bounded_iterates(
    experiment: &Experiment,
    run: &Run,
    statements: [&'static str; 2],
    accuracy: impl Fn(&Record) -> Bounded,
) -> Vec<Comparison> {
    let mut reach = experiment.initial_distance(run);
    let at_step = |(s, step): (usize, &Record)| {
        reach = reach + (accuracy(step) * 2.0 / step.setting.beta).sqrt();
        reach = reach.widened(
            experiment.evaluate(step).multiplier.error
                + experiment.optimum.residual / step.setting.beta.value(),
        );
        [
            at_most(statements[0], after(step).distance(&before(step)), reach),
            at_most(
                statements[1],
                after(step).distance_squared(&experiment.saddle_point(&run[..=s])),
                reach.squared(),
            ),
        ]
    };
    run.iter().enumerate().flat_map(at_step).collect()
}

/// Lemma 4: the iterates stay bounded. Once with the ε_s that the solver states, and once with the true gaps.
pub(crate) fn lemma_4(draw: &mut Draw) -> Checks {
    let experiment = Experiment::draw(draw, Design::default())?;
    let stated = ["a step's mean length is bounded", "the mean squared distance to the optimum is bounded"];
    let mut checks =
        experiment.in_expectation(|run| bounded_iterates(&experiment, run, stated, |step| step.epsilon))?;
    let actual = [
        "a step's length is bounded by the true gaps",
        "the distance to the optimum is bounded by the true gaps",
    ];
    let run = experiment.run()?;
    checks.extend(bounded_iterates(&experiment, &run, actual, |step| experiment.true_gap(step)));

    checks.extend(theorems::lemma_4(&experiment, &run));

    // The proof is of one step, for each t > 0. At the best t it is the bound on the first.
    let (first, minimum) = (&run[0], experiment.minimum(&run[0]));
    let distance = experiment.initial_distance(&run);
    let inexactness = (experiment.gap(first, &first.x, &minimum) * 2.0 / first.setting.beta).sqrt();
    if distance.value() > 0.0 && inexactness.value() > 0.0 {
        let ends = [before(first), experiment.saddle_point(&[])];
        let squares = ends
            .map(|end| at_most("", after(first).distance_squared(&end), (distance + inexactness).squared()));
        let values = values("lemma-4", &experiment, first, &minimum);
        checks.extend(values.number("t", (inexactness / distance).value.into()).agreement(&squares));
    }
    Ok(checks)
}

/// Corollary 1: c₀ bounds the iterates.
pub(crate) fn corollary_1(draw: &mut Draw) -> Checks {
    let experiment = Experiment::draw(draw, Design::default())?;
    experiment.in_expectation(|run| {
        let c0 = experiment.c0(run);
        let at_step = |step: &Record| {
            [
                at_most("E‖λ^s‖² ≤ c₀", step.next_multiplier.norm_squared(), c0),
                at_most("E‖x^s‖² ≤ c₀", step.x.norm_squared(), c0),
                at_most("E‖x^s − x*‖² ≤ c₀", step.x.distance_squared(&experiment.optimum.x), c0),
                at_most(
                    "E‖λ^{s+1} − λ^s‖ ≤ √c₀",
                    step.next_multiplier.distance(&step.setting.multiplier),
                    c0.sqrt(),
                ),
            ]
        };
        run.iter().flat_map(at_step).collect()
    })
}

/// Theorem 1: the objective's error from both sides, and the infeasibility.
pub(crate) fn theorem_1(draw: &mut Draw) -> Checks {
    let design = Design::any_rule(draw);
    let experiment = Experiment::draw(draw, design)?;
    let (oracle, optimum, scales) =
        (&experiment.instance.oracle, &experiment.optimum, experiment.instance.scales);
    let at_step = |step: &Record| {
        let (Setting { center, multiplier, beta }, next) = (&step.setting, experiment.next_multiplier(step));
        let (losses, constraints) = oracle.split(&next.minus(multiplier));
        let squares = multiplier.norm_squared() - next.norm_squared() + optimum.x.distance_squared(center);
        let (minimum, slide) = (experiment.minimum(step), *beta * oracle.lipschitz() * losses.norm());
        let above = experiment.gap(step, &step.x, &minimum) + slide + *beta * squares / 2.0;
        let below = *beta * oracle.split(&optimum.multiplier).1.norm() * constraints.norm();
        let (error, image) = (experiment.objective_error(step), oracle.image(&step.x));
        let rows = image.length() + beta.value() * multiplier.length() + scales.gain * scales.unit;
        let energy = rows * (multiplier.length() + optimum.multiplier.length() + scales.unit);
        let objective = oracle.objective(&step.x);
        let values = values("theorem-1", &experiment, step, &minimum);
        let values = values.number("objective", objective.widened(error.error())).number("slide", slide);
        let mut checks =
            values.tie(vec![at_most("F(x^s) − F* is bounded above", error, above).beside(energy)]);
        checks.extend(theorems::theorem_1(&experiment, step));
        checks.extend([
            at_most("F(x^s) − F* is bounded below", -error, below).beside(energy),
            at_most(
                "dist(p₂(x^s), K) ≤ β‖λ₂^{s+1} − λ₂^s‖",
                oracle.infeasibility(&image),
                *beta * constraints.norm(),
            )
            .beside(rows),
        ]);
        checks
    };
    Ok(experiment.run()?.iter().flat_map(at_step).collect())
}

/// After s steps, the errors are within c₁ρ^s. Each sign of F − F* is held to that alone, as in the proof.
pub(super) fn errors_within(experiment: &Experiment, run: &Run, c1: Bounded) -> Vec<Comparison> {
    let oracle = &experiment.instance.oracle;
    let at_step = |(s, step): (usize, &Record)| {
        let (error, bound) = (experiment.objective_error(step), c1 * experiment.decay(s));
        [
            at_most("E[F(x^s) − F*] ≤ c₁ρ^s", error.max(0.0), bound),
            at_most("E[F* − F(x^s)] ≤ c₁ρ^s", (-error).max(0.0), bound),
            at_most("E dist(p₂(x^s), K) ≤ c₁ρ^s", oracle.infeasibility(&oracle.image(&step.x)), bound),
        ]
    };
    run.iter().enumerate().flat_map(at_step).collect()
}

/// Corollary 2: ln(c₁/ε)/ln(1/ρ) steps reach ε.
pub(crate) fn corollary_2(draw: &mut Draw) -> Checks {
    let experiment = Experiment::draw(draw, Design::default())?;
    experiment.in_expectation(|run| errors_within(&experiment, run, experiment.c1(run, experiment.c0(run))))
}

/// Proposition 1, or Remark 5's short form: mostly at a free x^s, where it is tight, and now and then on a run.
pub(crate) fn recursion(draw: &mut Draw, terms: Terms, without: Option<Term>) -> Checks {
    if draw.choice("at", &["point", "point", "point", "point", "point", "point", "point", "run"]) < 7 {
        return recursion_at_a_point(draw, terms, without);
    }
    let design = Design { wanted: Wanted { terms, ..Wanted::default() }, ..Design::any_rule(draw) };
    let experiment = Experiment::draw(draw, design)?;
    let run = experiment.run()?;
    let minima: Vec<_> = run.iter().map(|step| experiment.minimum(step)).collect();
    let initial = experiment.gap(&run[0], &run[0].setting.center, &minima[0]);
    let between = |s: usize| {
        let (now, next) = (&run[s], &run[s + 1]);
        let overhead = overhead_of_step(&experiment.instance.oracle, &now.setting, &next.setting, without);
        let bound = experiment.gap(now, &now.x, &minima[s]) * 2.0 + overhead;
        at_most("the recursion holds along a run", experiment.gap(next, &now.x, &minima[s + 1]), bound)
            .beside(initial.value())
            .unranked()
    };
    Ok((0..run.len() - 1).map(between).collect())
}

/// Proposition 4: each step is an inexact proximal point step on the Lagrangian's saddle operator.
pub(crate) fn proposition_4(draw: &mut Draw) -> Checks {
    let design = Design::any_rule(draw);
    let experiment = Experiment::draw(draw, design)?;
    let scale = experiment.saddle_point(&[]).length() + experiment.instance.scales.unit;
    let at_step = |step: &Record| {
        let (minimum, at) = (experiment.minimum(step), experiment.evaluate(step));
        let (resolvent, optimum) =
            (minimum.x.join(&minimum.multiplier), experiment.saddle_point(std::slice::from_ref(step)));
        let miss = step.x.join(&experiment.next_multiplier(step)).distance_squared(&resolvent);
        let legs = resolvent.distance_squared(&optimum) + resolvent.distance_squared(&before(step));
        let update =
            same("λ^{s+1} = Λ(p(x^s); λ^s, β_s)", &step.next_multiplier, &at.multiplier).beside(scale);
        let tied = values("proposition-4", &experiment, step, &minimum).tie(vec![
            at_most(
                "the step is within √(2·gap/β) of the resolvent",
                miss,
                experiment.gap(step, &step.x, &minimum) * 2.0 / step.setting.beta,
            )
            .beside(scale * scale),
            at_most("the resolvent is firmly non-expansive", legs, before(step).distance_squared(&optimum))
                .beside(scale * scale),
        ]);
        [vec![update], tied].concat()
    };
    let (run, start) = (experiment.run()?, &experiment.plan.start);
    let given = start.center.join(&start.multiplier);
    let rounding_error = experiment.instance.oracle.rounding_error(&start.center)
        + draw.float().rounding() * start.multiplier.length();
    let first =
        same("the run starts from the x⁻¹ and λ⁰ given", &before(&run[0]), &given.widened(rounding_error))
            .beside(scale);
    Ok(run.iter().flat_map(at_step).chain([first]).collect())
}
