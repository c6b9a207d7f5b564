//! Traces: one line of JSON for each outer step.

use serde::Serialize;

use super::json::{Kkt, Number, Numbers};
use crate::Step;
use crate::model::Model;
use crate::real::Real;

const VERSION: u32 = 1;

/// An outer step as one line of a trace. Write it with `serde_json`.
#[derive(Serialize)]
#[serde(bound = "T: Real")]
pub struct TraceRecord<'a, T: Real> {
    version: u32,
    s: usize,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    rescaled: bool,
    beta: Number<T>,
    epsilon: Number<T>,
    period: u64,
    budget: u64,
    inner_iterations: u64,
    objective: Number<T>,
    infeasibility: Number<T>,
    work: crate::Work,
    seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    kkt: Option<Kkt<T>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    x: Option<Numbers<'a, T>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    intercept: Option<Number<T>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<Number<T>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    multipliers: Option<Numbers<'a, T>>,
}

impl<'a, T: Real> TraceRecord<'a, T> {
    /// The record of a step on this model's problem, with x^s and λ^{s+1} if `iterates` is set.
    pub fn new(model: &Model<T>, step: &Step<'a, T>, iterates: bool) -> Self {
        let (x, intercept, offset) = model.split(step.x);
        Self {
            version: VERSION,
            s: step.index,
            rescaled: !std::ptr::eq(step.subproblem.problem().terms(), model.problem().terms()),
            beta: Number(step.subproblem.beta()),
            epsilon: Number(step.epsilon),
            period: step.period,
            budget: step.budget,
            inner_iterations: step.inner_iterations,
            objective: Number(model.objective(step.objective)),
            infeasibility: Number(step.infeasibility),
            work: step.work,
            seconds: step.seconds,
            kkt: step.kkt.map(Kkt::from),
            x: iterates.then(|| Numbers(model.spread(x))),
            intercept: intercept.filter(|_| iterates).map(Number),
            offset: offset.filter(|_| iterates).map(Number),
            multipliers: iterates.then(|| Numbers(model.multipliers(step.multipliers).into())),
        }
    }
}
