//! Section 6.2: the KKT residuals of Algorithm 3.

use super::experiment::{Design, Experiment};
use super::prelude::*;
use crate::verify::instance::run::{Record, Rule};

fn experiment(draw: &mut Draw) -> Result<Experiment> {
    Experiment::draw(draw, Design { rule: Rule::Kkt, ..Design::default() })
}

/// L_s, and the residuals in x and in λ that the solver reports, with their rounding.
fn reported(experiment: &Experiment, step: &Record) -> Result<(Bounded, Bounded, Bounded)> {
    let smoothness = experiment.instance.shipped.smoothness(&step.setting, &step.setting.center)?;
    let [in_x, in_losses, in_constraints] = step.residuals;
    let residuals = [in_x, (in_losses.squared() + in_constraints.squared()).sqrt()];
    let [in_x, in_multiplier] =
        experiment.instance.oracle.computed_residuals(&step.setting, &step.x, smoothness, residuals);
    Ok((smoothness, in_x, in_multiplier))
}

/// Theorem 3: the residuals after the extra proximal gradient step.
///
/// The reported residuals stand for the distances. The length of a proximal step over its step size is a
/// lower bound on such a distance, and that keeps the reports honest.
pub(crate) fn theorem_3(draw: &mut Draw) -> Checks {
    let experiment = experiment(draw)?;
    let (oracle, scales) = (&experiment.instance.oracle, experiment.instance.scales);
    let mut checks = Vec::new();
    for step in &experiment.run()? {
        let (Setting { center, multiplier, beta }, x) = (&step.setting, &step.x);
        let (smoothness, in_x, in_multiplier) = reported(&experiment, step)?;
        let slope = oracle.evaluate(&step.setting, &step.inner_x).gradient;
        let stepped = oracle.computed_step(&step.setting, &step.inner_x, smoothness, x);
        let gap = experiment.gap(step, &step.inner_x, &experiment.minimum(step));
        let bound = (smoothness * gap * 16.0 + beta.squared() * x.distance_squared(center) * 2.0).sqrt();

        let (next, length) = (experiment.next_multiplier(step), Bounded::from(1.0) / (smoothness + *beta));
        let descent = x.minus(&experiment.evaluate(step).gradient.times(length));
        let least_in_x = oracle.prox(&descent, length).distance(x) / length;
        let least_in_multiplier = *beta * oracle.envelope(&oracle.image(x), &next, *beta).1.distance(&next);
        let slopes = (scales.gain + beta.value()) * scales.unit + slope.length();
        // The proof takes φ to be smooth everywhere, and under a nonlinear p it is so only nearby. It also takes L > 0.
        if experiment.instance.is_linear() && smoothness.value() > 0.0 {
            let (x, u) = (
                &x.clone().widened(stepped.error),
                &step.inner_x.clone().widened(oracle.rounding_error(&step.inner_x)),
            );
            let values = Values::of("theorem-3").vectors(&[("y", center), ("u", u), ("x", x)]);
            let values = values.numbers(&[
                ("β", *beta),
                ("L", smoothness),
                ("gap", gap.widened(oracle.resolution(&step.setting, u))),
            ]);
            let values = [("u", u), ("x", x)].iter().fold(values, |values, (name, at)| {
                values
                    .smooth_part(&format!("φ_{name}"), oracle, &step.setting, at)
                    .number(&format!("g_{name}.value"), oracle.regularizer(at))
            });
            checks.extend(values.evaluation());
        }
        checks.extend([
            same("x^s is a proximal gradient step from x̃^s", x, &stepped).beside(scales.unit),
            at_most("the residual in x is bounded", in_x, bound).beside(slopes),
            at_most("the residual in λ is bounded", in_multiplier, *beta * next.distance(multiplier))
                .beside(slopes),
            at_most("the reported residual in x is not too small", least_in_x, in_x)
                .beside(slopes)
                .unranked(),
            at_most("the reported residual in λ is not too small", least_in_multiplier, in_multiplier)
                .beside(slopes)
                .unranked(),
        ]);
    }
    Ok(checks)
}

/// Corollary 9: the residuals are within c₄ρ^s in expectation. The printed c₄ has β₀ where this has β₀².
pub(crate) fn corollary_9(draw: &mut Draw) -> Checks {
    let experiment = experiment(draw)?;
    let beta = experiment.plan.start.beta;
    experiment.try_in_expectation(|run| {
        let (c0, mut gamma, mut checks) = (experiment.c0(run), Bounded::ZERO, Vec::new());
        for (s, step) in run.iter().enumerate() {
            let (smoothness, in_x, in_multiplier) = reported(&experiment, step)?;
            gamma = gamma.max(smoothness * step.setting.beta);
            let c4 = (gamma * run[0].epsilon / beta * 16.0 + c0 * beta.squared() * 8.0)
                .sqrt()
                .max(beta * c0.sqrt());
            checks.push(at_most("the mean residual in x is within c₄ρ^s", in_x, c4 * experiment.decay(s)));
            checks.push(at_most(
                "the mean residual in λ is within c₄ρ^s",
                in_multiplier,
                c4 * experiment.decay(s),
            ));
        }
        Ok(checks)
    })
}
