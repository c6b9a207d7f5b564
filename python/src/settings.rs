//! The settings of a solve, checked and made into a solver.

use std::time::Duration;

use ipalm::model::Model;
use ipalm::{Budget, Real, Schedule, Solver};
use pyo3::prelude::*;

use crate::convert::{Vector, invalid, vector};
use crate::own_rule::OwnRule;
use crate::own_solver::inner_solver;
use crate::workspace::NativeWorkspace;

const MOST_THREADS: usize = 1024;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings<'py> {
    tol: Option<f64>,
    reach: Option<f64>,
    time_limit: Option<f64>,
    max_outer: Option<usize>,
    inner: Bound<'py, PyAny>,
    outer: Option<Bound<'py, PyAny>>,
    schedule: String,
    budget: String,
    beta0: Option<f64>,
    rho: Option<f64>,
    eta: Option<f64>,
    m0: Option<u64>,
    kkt: bool,
    pub seed: u64,
    pub threads: Option<usize>,
    pub trace: bool,
    pub trace_iterates: bool,
    pub audit: bool,
    /// Takes a step's fields, and says whether to stop.
    pub callback: Option<Py<PyAny>>,
    /// Takes the number and the error of an interior-point step.
    pub on_interior_step: Option<Py<PyAny>>,
    pub workspace: Option<Py<NativeWorkspace>>,
    /// x, the intercept, the offset and the multipliers. A constant has one entry or none.
    warm_start: Option<[Vector<'py>; 4]>,
}

/// One too long to count is no limit.
pub fn time_limit(seconds: Option<f64>) -> PyResult<Option<Duration>> {
    if seconds.is_some_and(|limit| limit.is_nan() || limit < 0.0) {
        return Err(invalid("time_limit must not be negative or NaN"));
    }
    Ok(seconds.and_then(|limit| Duration::try_from_secs_f64(limit).ok()))
}

impl Settings<'_> {
    pub fn tolerance<T: Real>(&self) -> T {
        self.tol.map_or_else(Solver::default_tolerance, T::of)
    }

    pub fn has_own_solver(&self) -> bool {
        self.inner.extract::<String>().is_err() || self.outer.is_some()
    }

    /// The solver for this model, or with none for a path.
    pub fn solver<T: Real>(&self, model: Option<&Model<T>>) -> PyResult<Solver<T>> {
        let schedule = match self.schedule.as_str() {
            "adaptive" => Schedule::Adaptive,
            "paper" => Schedule::Paper,
            "early-stop" => Schedule::EarlyStop,
            "relative" => Schedule::Relative,
            "linear" => Schedule::Linear,
            "horizon" => Schedule::Horizon,
            _ => {
                return Err(invalid(
                    "schedule must be adaptive, paper, early-stop, relative, linear or horizon",
                ));
            }
        };
        let budget = match self.budget.as_str() {
            "paper" => Budget::Paper,
            "sharp" => Budget::Sharp,
            _ => return Err(invalid("budget must be paper or sharp")),
        };
        if self.threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
            return Err(invalid(format!("threads must be from 1 to {MOST_THREADS}")));
        }
        let solver = self.outer.as_ref().map_or(Ok(Solver::new()), |rule| OwnRule::of(rule)?.solver())?;
        let mut solver = solver
            .tolerance(self.tolerance())
            .schedule(schedule)
            .budget(budget)
            .kkt(self.kkt)
            .seed(self.seed);
        if !self.inner.extract::<String>().is_ok_and(|name| name == "auto") {
            solver = solver.inner(inner_solver(&self.inner)?);
        }
        solver = time_limit(self.time_limit)?.into_iter().fold(solver, Solver::time_limit);
        solver = self.reach.map(T::of).into_iter().fold(solver, Solver::reach);
        solver = self.max_outer.into_iter().fold(solver, Solver::max_outer);
        solver = self.beta0.map(T::of).into_iter().fold(solver, Solver::beta0);
        solver = self.rho.map(T::of).into_iter().fold(solver, Solver::rho);
        solver = self.eta.map(T::of).into_iter().fold(solver, Solver::eta);
        solver = self.m0.into_iter().fold(solver, Solver::m0);
        if model.is_none() && self.workspace.is_some() {
            return Err(invalid("a path keeps its own start, and takes no workspace"));
        }
        let Some([x, intercept, offset, multipliers]) = &self.warm_start else { return Ok(solver) };
        let model = model.ok_or_else(|| invalid("a path starts from x = 0, and takes no warm_start"))?;
        let constant = model.constant_of(vector(intercept).pop(), vector(offset).pop());
        let multipliers = Some(vector(multipliers)).filter(|multipliers| !multipliers.is_empty());
        model.warm_start(solver, &vector(x), constant, multipliers.as_deref()).map_err(invalid)
    }
}
