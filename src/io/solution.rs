//! Solutions and verdicts, as they are written.

use serde::Serialize;

use super::json::{Kkt, Number, Numbers};
use crate::Check;
use crate::model::{Answer, Model, PathPoint};
use crate::real::Real;

pub(super) const VERSION: u32 = 1;
const CHECK_VERSION: u32 = 1;

/// An answer as the JSON object that `ipalm solve` prints and stores. Write it with `serde_json`.
#[derive(Serialize)]
#[serde(bound = "T: Real")]
pub struct SolutionRecord<'a, T: Real> {
    version: u32,
    float: &'static str,
    status: &'static str,
    objective: Number<T>,
    lower_bound: Option<Number<T>>,
    enclosure: [Option<Number<T>>; 2],
    reach: Number<T>,
    infeasibility: Number<T>,
    error: Number<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    kkt: Option<Kkt<T>>,
    inner_solvers: &'a [String],
    outer_iterations: usize,
    inner_iterations: u64,
    work: crate::Work,
    seconds: f64,
    x: Numbers<'a, T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    intercept: Option<Number<T>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<Number<T>>,
    multipliers: Numbers<'a, T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ray: Option<Numbers<'a, T>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    column_names: &'a [String],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    row_names: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    path: Vec<PointRecord<'a, T>>,
}

#[derive(Serialize)]
#[serde(bound = "T: Real")]
struct PointRecord<'a, T: Real> {
    l1: Number<T>,
    status: &'static str,
    objective: Number<T>,
    x: Numbers<'a, T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<Number<T>>,
}

impl<'a, T: Real> SolutionRecord<'a, T> {
    /// The record of one of this model's answers.
    pub fn new(model: &'a Model<T>, answer: &'a Answer<T>) -> Self {
        let solution = &answer.solution;
        Self {
            version: VERSION,
            float: T::NAME,
            status: solution.status.name(),
            objective: Number(solution.objective),
            lower_bound: solution.lower_bound.map(Number),
            enclosure: solution.enclosure.map(|side| side.map(Number)),
            reach: Number(solution.reach),
            infeasibility: Number(solution.infeasibility),
            error: Number(solution.error),
            kkt: solution.kkt.map(Kkt::from),
            inner_solvers: &solution.inner_solvers,
            outer_iterations: solution.outer_iterations,
            inner_iterations: solution.inner_iterations,
            work: solution.work,
            seconds: solution.seconds,
            x: Numbers::of(&solution.x),
            intercept: answer.intercept.map(Number),
            offset: answer.offset.map(Number),
            multipliers: Numbers::of(&solution.multipliers),
            ray: solution.ray.as_deref().map(Numbers::of),
            column_names: model.column_names(),
            row_names: model.row_names(),
            path: Vec::new(),
        }
    }

    /// With the points of the path that ends at this answer.
    #[must_use]
    pub fn with_path(self, points: &'a [PathPoint<T>]) -> Self {
        let record = |point: &'a PathPoint<T>| PointRecord {
            l1: Number(point.l1),
            status: point.status.name(),
            objective: Number(point.objective),
            x: Numbers::of(&point.x),
            offset: point.offset.map(Number),
        };
        Self { path: points.iter().map(record).collect(), ..self }
    }
}

/// A verdict as the JSON object that `ipalm check` prints. Write it with `serde_json`.
#[derive(Serialize)]
#[serde(bound = "T: Real")]
pub struct CheckRecord<T: Real> {
    version: u32,
    status: &'static str,
    digits: u32,
    objective: Number<T>,
    infeasibility: Number<T>,
    enclosure: [Option<Number<T>>; 2],
    reach: Number<T>,
    error: Number<T>,
}

impl<T: Real> CheckRecord<T> {
    /// The record of this verdict.
    pub fn new(check: &Check<T>) -> Self {
        Self {
            version: CHECK_VERSION,
            status: check.status.name(),
            digits: check.digits(),
            objective: Number(check.objective),
            infeasibility: Number(check.infeasibility),
            enclosure: check.enclosure.map(|side| side.map(Number)),
            reach: Number(check.reach),
            error: Number(check.error),
        }
    }
}
