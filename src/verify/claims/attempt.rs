//! A solve of a planted problem by the solver as it ships, with all that it reported.

use std::ops::ControlFlow;

use super::prelude::*;
use crate::linalg::vector::cast;
use crate::model::Model;
use crate::solver::Certificate;
use crate::verify::planted::{Sheet, Truth};
use crate::{Solution, Solver, Step, Workspace, inner};

/// A solver that is forced on a problem may be slow on it, and is stopped after this many matrix entries of work.
const MOST_FORCED_WORK: f64 = 3e5;
/// The default solve gets this many times as much. It has failed by then, unless the problem is ill-posed.
const DEFAULT_PATIENCE: f64 = 100.0;
/// A pass over a tiny problem costs about as much as one over this many entries.
const LEAST_PASS: usize = 300;

/// How the solver is set up.
#[derive(Clone, Copy, Default)]
pub(super) struct Settings {
    /// `None` leaves the choice to the solver.
    pub(super) inner: Option<&'static str>,
    /// The tolerance, as a multiple of the default one.
    pub(super) slack: Option<f64>,
    pub(super) max_outer: Option<usize>,
    pub(super) starts_warm: bool,
    /// Whether a forced solver may take as long as it needs.
    pub(super) is_unhurried: bool,
}

impl Settings {
    /// Half are `Solver::new()` itself.
    pub(super) fn draw(draw: &mut Draw) -> Self {
        if !draw.flag("sets-options") {
            return Self::default();
        }
        Self {
            inner: Some(inner::NAMES[draw.choice("solver", inner::NAMES)]),
            slack: draw.flag("is-loose").then(|| draw.scale("tolerance", 1.0, 30.0)),
            starts_warm: draw.count("warm", 0..=3) == 3,
            ..Self::default()
        }
    }
}

type Watcher<'a, T> = &'a mut dyn FnMut(&Model<T>, &Step<T>) -> ControlFlow<()>;

pub(super) struct Attempt<T> {
    pub(super) model: Model<T>,
    pub(super) solution: Solution<T>,
    pub(super) tolerance: f64,
}

impl<T: Real> Attempt<T> {
    /// Solves, and shows each step to `watch`.
    pub(super) fn run(sheet: &Sheet, settings: Settings, watch: Watcher<T>) -> Result<Self> {
        Self::run_in(&mut Workspace::new(), sheet, settings, watch)
    }

    pub(super) fn run_in(
        workspace: &mut Workspace<T>,
        sheet: &Sheet,
        settings: Settings,
        watch: Watcher<T>,
    ) -> Result<Self> {
        Self::run_by(Solver::new(), workspace, sheet, settings, watch)
    }

    /// The same, with these settings added to those of `solver`.
    pub(super) fn run_by(
        mut solver: Solver<T>,
        workspace: &mut Workspace<T>,
        sheet: &Sheet,
        settings: Settings,
        watch: Watcher<T>,
    ) -> Result<Self> {
        let model = sheet.model::<T>()?;
        let (problem, tolerance) =
            (model.problem(), Solver::<T>::default_tolerance() * T::of(settings.slack.unwrap_or(1.0)));
        solver = settings.inner.and_then(inner::by_name).into_iter().fold(solver, Solver::inner);
        solver = settings.max_outer.into_iter().fold(solver, Solver::max_outer);
        solver = settings.slack.iter().fold(solver, |solver, _| solver.tolerance(tolerance));
        if settings.starts_warm {
            let near: Vec<f64> = sheet.x.iter().map(|x| x * 1.125).collect();
            solver = solver.warm_start(cast(&near), vec![T::ZERO; problem.multipliers()]);
        }
        let pass = (problem.terms().matrix.nonzeros() + 4 * (problem.variables() + problem.multipliers()))
            .max(LEAST_PASS) as f64;
        let is_patient = settings.inner.is_none() && !sheet.may_end_at_a_limit;
        let most = MOST_FORCED_WORK * if is_patient { DEFAULT_PATIENCE } else { 1.0 };
        let solution = solver.solve_observed_in(workspace, problem, |step| {
            watch(&model, step)?;
            if !settings.is_unhurried && step.passes * pass > most {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        Ok(Self { model, solution, tolerance: tolerance.to_f64() })
    }

    pub(super) fn unwatched(sheet: &Sheet, settings: Settings) -> Result<Self> {
        Self::run(sheet, settings, &mut |_, _| ControlFlow::Continue(()))
    }

    /// Whether one rounding of the slopes or of x, in the most digits that the judge has, is worth the tolerance at the reach.
    fn is_past_the_last_digit(&self, sheet: &Sheet) -> bool {
        let Certificate { duals, reach, scaling, .. } = &self.solution.certificate;
        let first = self.model.problem().terms().fit.len();
        let of_entry = |(i, j, entry): (usize, usize, T)| {
            let (slope, x) = (duals[i].to_f64().abs(), sheet.x[j].abs());
            let row_unit =
                i.checked_sub(first).map_or(0.0, |i| (scaling.rows[i] / scaling.objective).to_f64());
            entry.to_f64().abs() * f64::max(slope * x.max(scaling.columns[j].to_f64()), x * row_unit)
        };
        let cancelled: f64 = self.model.problem().terms().matrix.triplets().map(of_entry).sum();
        let worth = 4.0 * F128::EPSILON.to_f64() * cancelled * reach;
        worth > self.tolerance * optimum(sheet).value().abs().max(1e-3 / scaling.objective.to_f64().max(1.0))
    }

    /// The status is the planted one. A limit will do only under a forced solver, or for a problem that is ill-posed.
    ///
    /// So will `almost_optimal`. In `f32`, among cones and past the last digit, it also stands for an optimum that rounding keeps from more reach.
    pub(super) fn status(&self, sheet: &Sheet, settings: Settings) -> Vec<Comparison> {
        use crate::Status::{AlmostOptimal, Infeasible, Optimal, Unbounded};
        let status = self.solution.status;
        let planted = match sheet.truth {
            Truth::Optimum(_) => Optimal,
            Truth::Infeasible => Infeasible,
            Truth::Unbounded => Unbounded,
        };
        let is_limit = ![Optimal, AlmostOptimal, Infeasible, Unbounded].contains(&status);
        let may_stop = settings.inner.is_some() || settings.max_outer.is_some() || sheet.may_end_at_a_limit;
        // It is the status of data that is inconsistent by less than the tolerance, but never stands in for a descent.
        let is_almost = status == AlmostOptimal
            && (planted == Optimal || (planted == Infeasible && sheet.may_end_at_a_limit));
        let note = format!(
            ": it is {status}, with the error {:.1e} after {:?}",
            self.solution.error.to_f64(),
            self.solution.inner_solvers
        );
        // A cone may touch every ray, and then none can be found to rounding. Such a limit is counted, as inconclusive.
        let is_grazed = is_limit && planted != Optimal && sheet.is_curved();
        let doubt = if !may_stop && is_grazed { 2.0 } else { 0.0 };
        let is_rounded =
            || sheet.is_curved() || Float::of::<T>() == Float::F32 || self.is_past_the_last_digit(sheet);
        let is_enough = status == planted || (is_almost && is_rounded());
        let is_decided = Bounded::exact(f64::from(is_enough || may_stop)).widened(doubt);
        vec![
            fact("the status is not false", is_limit || is_almost || status == planted).noting(note.clone()),
            equal("the default solve decides the problem", is_decided, 1.0).noting(note),
        ]
    }
}

/// The planted optimum, which is exact.
pub(super) fn optimum(sheet: &Sheet) -> Bounded {
    let Truth::Optimum(value) = sheet.truth else { return f64::NAN.into() };
    Bounded::exact(value)
}
