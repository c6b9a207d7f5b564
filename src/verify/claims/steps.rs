//! A recorded step, as points and as the values of a proved statement.

use super::experiment::Experiment;
use super::prelude::*;
use crate::verify::instance::oracle::Minimum;
use crate::verify::instance::run::Record;

/// (x^{s−1}, λ^s).
pub(super) fn before(step: &Record) -> Point {
    step.setting.center.join(&step.setting.multiplier)
}

/// (x^s, λ^{s+1}).
pub(super) fn after(step: &Record) -> Point {
    step.x.join(&step.next_multiplier)
}

/// A step with its `minimum`, and the saddle point, as the proved statement `id` names them.
pub(super) fn values(id: &str, experiment: &Experiment, step: &Record, minimum: &Minimum) -> Values<'static> {
    with_step(Values::of(id), experiment, step, minimum)
}

pub(super) fn with_step(
    values: Values<'static>,
    experiment: &Experiment,
    step: &Record,
    minimum: &Minimum,
) -> Values<'static> {
    let mut at = experiment.evaluate(step);
    (at.value, at.multiplier) =
        (experiment.gap(step, &step.x, minimum) + minimum.value, experiment.next_multiplier(step));
    let (optimum, drift) = (&experiment.optimum, experiment.saddle_point(std::slice::from_ref(step)).error);
    // The planted point is a solution only to within its residual.
    let moved = minimum.x.minus(&optimum.x).length() + minimum.multiplier.length() + at.multiplier.length();
    let least = experiment.instance.oracle.objective(&step.x) - experiment.objective_error(step);
    let values = values.step(&step.setting, &step.x, &at).minimum("best", minimum);
    let values = values.number("star.value", least.widened(optimum.residual * moved));
    let values = values.vector("star.x", &optimum.x.clone().widened(drift));
    values.vector("star.multiplier", &optimum.multiplier.clone().widened(drift))
}
