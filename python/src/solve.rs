//! A solve, from its settings to a dictionary of plain data.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use ipalm::io::TraceRecord;
use ipalm::model::{Answer, Dataset, Model, Path, PathPoint, Regression};
use ipalm::report::{Report, SolveLog};
use ipalm::verify::{self, Audit};
use ipalm::{Real, Solver, Step, Workspace};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::background::{self, Caller, Pool};
use crate::check::{Given, check};
use crate::convert::{Vector, array, invalid, json, number, optional};
use crate::page::Page;
use crate::settings::Settings;
use crate::verdicts::checked;
use crate::workspace::NativeWorkspace;

#[derive(Clone)]
pub enum Job<T> {
    Single(Model<T>),
    /// A path with this many points.
    Path(Regression<T>, Dataset<T>, usize),
    /// A path through these weights, and then the model's own.
    Grid(Regression<T>, Dataset<T>, Vec<T>),
}

/// A job at any precision.
trait Solvable: Send + Sync {
    fn warnings(&self) -> Vec<String>;
    fn check<'py>(&self, py: Python<'py>, given: &Given<'py>) -> PyResult<Bound<'py, PyDict>>;
    fn solve<'py>(
        &self,
        py: Python<'py>,
        posed: &NativeModel,
        settings: Settings<'py>,
    ) -> PyResult<Bound<'py, PyDict>>;
}

#[pyclass(frozen, module = "ipalm._ipalm", name = "Model")]
pub struct NativeModel {
    job: Box<dyn Solvable>,
    /// What the report calls it.
    name: String,
    /// The time that building it took. As in the program, a solution's `seconds` includes it.
    seconds: f64,
    pub calls_python: bool,
}

impl NativeModel {
    pub fn new<T: Real>(name: &str, job: Job<T>, began: Instant) -> Self {
        Self {
            job: Box::new(job),
            name: name.into(),
            seconds: began.elapsed().as_secs_f64(),
            calls_python: false,
        }
    }
}

#[pymethods]
impl NativeModel {
    fn warnings(&self) -> Vec<String> {
        self.job.warnings()
    }

    fn check<'py>(
        &self,
        py: Python<'py>,
        x: Vector<'py>,
        multipliers: Option<Vector<'py>>,
        ray: Option<Vector<'py>>,
        limits: [Option<f64>; 3],
    ) -> PyResult<Bound<'py, PyDict>> {
        self.job.check(py, &Given { x, multipliers, ray, limits, calls_python: self.calls_python })
    }

    fn solve<'py>(&self, py: Python<'py>, settings: Settings<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.job.solve(py, self, settings)
    }
}

/// All who watch the steps.
struct Watch<T> {
    log: SolveLog,
    audit: Option<Audit<T>>,
    /// Whether to keep a trace, and if so whether with the iterates.
    traces: Option<bool>,
    trace: Vec<PyResult<String>>,
    callback: Option<Arc<Py<PyAny>>>,
}

impl<T: Real> Watch<T> {
    fn observe(&mut self, caller: &Caller, model: &Model<T>, step: &Step<T>) -> ControlFlow<()> {
        self.log.record(step);
        self.audit.iter_mut().for_each(|audit| audit.observe(step));
        self.trace.extend(self.traces.map(|iterates| json(&TraceRecord::new(model, step, iterates))));
        let stops = self.callback.clone().is_some_and(|callback| {
            let fields = step_fields(model, step);
            caller.ask(move |py| callback.bind(py).call1((fields(py)?,))?.is_truthy())
        });
        if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// The fields of Python's `Step`, copied so that another thread can make them.
fn step_fields<T: Real>(
    model: &Model<T>,
    step: &Step<T>,
) -> impl FnOnce(Python<'_>) -> PyResult<Py<PyDict>> + use<T> {
    let (x, offset, multipliers) = model.iterate(step);
    let (inner_solver, seconds, work) = (step.inner_solver.to_owned(), step.seconds, step.work);
    let counts = [
        ("s", step.index as u64),
        ("period", step.period),
        ("budget", step.budget),
        ("inner_iterations", step.inner_iterations),
    ];
    let numbers = [
        ("beta", Some(step.subproblem.beta())),
        ("epsilon", Some(step.epsilon)),
        ("objective", Some(model.objective(step.objective))),
        ("lower_bound", step.lower_bound.map(|bound| model.objective(bound))),
        ("infeasibility", Some(step.infeasibility)),
        ("error", Some(step.error)),
        ("offset", offset),
    ];
    move |py| {
        let fields = PyDict::new(py);
        counts.into_iter().try_for_each(|(name, count)| fields.set_item(name, count))?;
        numbers.into_iter().try_for_each(|(name, value)| fields.set_item(name, optional(py, value)?))?;
        fields.set_item("inner_solver", inner_solver)?;
        fields.set_item("work", py.import("json")?.call_method1("loads", (json(&work)?,))?)?;
        fields.set_item("seconds", seconds)?;
        fields.set_item("x", array(py, &x)?)?;
        fields.set_item("multipliers", array(py, &multipliers)?)?;
        Ok(fields.unbind())
    }
}

struct Solved<T> {
    model: Model<T>,
    answer: Answer<T>,
    points: Vec<PathPoint<T>>,
    audit: Option<verify::Report>,
}

impl<T: Real> Job<T> {
    fn run(
        self,
        solver: &Solver<T>,
        workspace: &mut Workspace<T>,
        tolerance: T,
        watch: &mut Watch<T>,
        caller: &Caller,
    ) -> ipalm::Result<Solved<T>> {
        let mut observe = |model: &Model<T>, step: &Step<T>| watch.observe(caller, model, step);
        let parts = |Path { model, solution, points, .. }| (model, solution, points);
        let (model, solution, points) = match self {
            Self::Single(model) => {
                let solution =
                    solver.solve_observed_in(workspace, model.problem(), |step| observe(&model, step))?;
                (model, solution, Vec::new())
            }
            Self::Path(regression, data, count) => {
                parts(regression.path_observed(&data, count, solver, &mut observe)?)
            }
            Self::Grid(regression, data, grid) => {
                parts(regression.path_through(&data, &grid, solver, &mut observe)?)
            }
        };
        let audit = watch.audit.as_mut().map(|audit| {
            audit.conclude(model.problem(), &solution, tolerance);
            audit.report()
        });
        Ok(Solved { answer: model.answer(solution), model, points, audit })
    }

    fn model(&self) -> Option<&Model<T>> {
        if let Self::Single(model) = self { Some(model) } else { None }
    }
}

impl<T: Real> Solvable for Job<T> {
    fn warnings(&self) -> Vec<String> {
        self.model().map_or_else(Vec::new, |model| model.warnings().to_vec())
    }

    fn check<'py>(&self, py: Python<'py>, given: &Given<'py>) -> PyResult<Bound<'py, PyDict>> {
        check(py, self.model().ok_or_else(|| invalid("a path has no single answer to check"))?.clone(), given)
    }

    fn solve<'py>(
        &self,
        py: Python<'py>,
        posed: &NativeModel,
        settings: Settings<'py>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (job, solver, tolerance) = (self.clone(), settings.solver(self.model())?, settings.tolerance());
        let pool =
            Pool { threads: settings.threads, calls_python: posed.calls_python || settings.has_own_solver() };
        let mut watch = Watch {
            log: SolveLog::default(),
            audit: settings.audit.then(Audit::new),
            traces: (settings.trace || settings.trace_iterates).then_some(settings.trace_iterates),
            trace: Vec::new(),
            callback: settings.callback.map(Arc::new),
        };
        let (kept, listener) =
            (settings.workspace.as_ref().map(Py::get), settings.on_interior_step.map(Arc::new));
        let mut workspace = kept.map_or_else(Workspace::new, NativeWorkspace::take);
        let (solved, log, trace, workspace) = background::run(py, pool, move |caller| {
            let solver = listener.into_iter().fold(solver, |solver, listener| {
                let caller = caller.clone();
                solver.on_interior_step(move |step, error| {
                    let listener = Arc::clone(&listener);
                    caller.ask(move |py| listener.call1(py, (step, error)).map(drop));
                })
            });
            let solver = solver.interrupt(Arc::clone(&caller.interrupt));
            let solved = job.run(&solver, &mut workspace, tolerance, &mut watch, caller);
            (solved, watch.log, watch.trace, workspace)
        })?;
        if let Some(kept) = kept {
            kept.keep(workspace);
        }
        let mut solved = solved.map_err(invalid)?;
        solved.answer.solution.seconds += posed.seconds;
        let Solved { model, answer, points, audit } = &solved;
        let report = log.report(&posed.name, model, answer, tolerance).seed(settings.seed);
        let report = if points.is_empty() { report } else { report.with_path(model, points) };
        let fields = solved.fields(py)?;
        fields.set_item("page", Page::from(audit.iter().fold(report, Report::with_audit)))?;
        fields.set_item("trace", trace.into_iter().collect::<PyResult<Vec<_>>>()?)?;
        Ok(fields)
    }
}

impl<T: Real> Solved<T> {
    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (solution, fields) = (&self.answer.solution, PyDict::new(py));
        for (name, value) in [
            ("objective", Some(solution.objective)),
            ("lower_bound", solution.lower_bound),
            ("reach", Some(solution.reach)),
            ("infeasibility", Some(solution.infeasibility)),
            ("error", Some(solution.error)),
            ("intercept", self.answer.intercept),
            ("offset", self.answer.offset),
        ] {
            fields.set_item(name, optional(py, value)?)?;
        }
        let point = |point: &PathPoint<T>| {
            let (l1, objective) = (number(py, point.l1)?, number(py, point.objective)?);
            Ok((l1, point.status.name(), objective, array(py, &point.x)?, optional(py, point.offset)?))
        };
        let kkt = solution.kkt.map(|kkt| {
            PyResult::Ok((number(py, kkt.stationarity)?, number(py, kkt.loss)?, number(py, kkt.constraint)?))
        });
        fields.set_item("status", solution.status.name())?;
        fields.set_item(
            "enclosure",
            (optional(py, solution.enclosure[0])?, optional(py, solution.enclosure[1])?),
        )?;
        fields.set_item("x", array(py, &solution.x)?)?;
        fields.set_item("path", self.points.iter().map(point).collect::<PyResult<Vec<_>>>()?)?;
        fields.set_item("multipliers", array(py, &solution.multipliers)?)?;
        fields.set_item("ray", solution.ray.as_ref().map(|ray| array(py, ray)).transpose()?)?;
        fields.set_item("kkt", kkt.transpose()?)?;
        fields.set_item("inner_solvers", &solution.inner_solvers)?;
        fields.set_item("outer_iterations", solution.outer_iterations)?;
        fields.set_item("inner_iterations", solution.inner_iterations)?;
        fields.set_item("work", json(&solution.work)?)?;
        fields.set_item("seconds", solution.seconds)?;
        fields.set_item("column_names", self.model.column_names())?;
        fields.set_item("row_names", self.model.row_names())?;
        fields.set_item("audit", self.audit.as_ref().map(checked).transpose()?)?;
        Ok(fields)
    }
}
