//! The user's inner solver, written in Python, as the library's trait.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ipalm::inner::{self, Context, Family, InnerRun, InnerSolver};
use ipalm::{Error, Problem, Random, Real, Subproblem};
use numpy::PyArray1;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyIterator;

use crate::callback::{abandon_if_interrupted, call};
use crate::convert::invalid;
use crate::own_function::{Instance, only_in_f64};
use crate::problem::NativeProblem;
use crate::subproblem::NativeSubproblem;

/// The built-in solver of this name, or the user's own.
pub fn inner_solver<T: Real>(object: &Bound<'_, PyAny>) -> PyResult<Arc<dyn InnerSolver<T>>> {
    if let Ok(name) = object.extract::<String>() {
        let unknown = || invalid(format!("inner must be auto or one of {}", inner::NAMES.join(", ")));
        return inner::by_name(&name).ok_or_else(unknown);
    }
    let (py, instance) = (object.py(), Instance::of(object, "InnerSolver", "the name of an inner solver")?);
    let family = match instance.attribute::<String>(py, "family")?.as_str() {
        "first-order" => Family::FirstOrder,
        "active-set" => Family::ActiveSet,
        "newton" => Family::Newton,
        "interior" => Family::Interior,
        _ => return Err(invalid("a family must be first-order, active-set, newton or interior")),
    };
    let (name, is_randomised) = (instance.attribute(py, "name")?, instance.attribute(py, "is_randomised")?);
    only_in_f64::<Arc<dyn InnerSolver<f64>>, _>(Arc::new(OwnSolver { instance, name, is_randomised, family }))
}

#[derive(Debug)]
struct OwnSolver {
    instance: Instance,
    name: String,
    is_randomised: bool,
    family: Family,
}

impl OwnSolver {
    /// A count that Python may have computed as a float, rounded up.
    fn count(&self, method: &str, value: f64) -> PyResult<u64> {
        if value >= 0.0 {
            return Ok(value.ceil() as u64);
        }
        Err(invalid(format!("the {method} of {} must not be negative or NaN, but is {value}", self.name)))
    }
}

impl InnerSolver<f64> for OwnSolver {
    fn name(&self) -> &str {
        &self.name
    }

    fn check(&self, problem: &Problem<f64>) -> ipalm::Result<()> {
        let reason: Option<String> =
            call(|py| self.instance.method(py, "refusal", (NativeProblem::of(problem),)));
        reason.map_or(Ok(()), |reason| Err(Error::unfit(&self.name, reason)))
    }

    fn period(&self, subproblem: &Subproblem<f64>) -> u64 {
        call(|py| {
            self.count("period", self.instance.method(py, "period", (NativeSubproblem(subproblem.clone()),))?)
        })
    }

    fn start<'a>(
        &'a self,
        subproblem: &'a Subproblem<f64>,
        x: &[f64],
        context: &'a mut Context,
    ) -> Box<dyn InnerRun<f64> + 'a> {
        let random = NativeRandom(Arc::new(Mutex::new(context.random().clone())));
        let iterates = call(|py| {
            let arguments =
                (NativeSubproblem(subproblem.clone()), PyArray1::from_slice(py, x), random.clone());
            let iterates: Bound<PyAny> = self.instance.method(py, "iterates", arguments)?;
            let refusal =
                |_| PyTypeError::new_err(format!("the iterates of {} must come from `yield`", self.name));
            Ok(iterates.cast_into::<PyIterator>().map_err(refusal)?.unbind())
        });
        Box::new(OwnRun {
            solver: self,
            iterates,
            point: x.to_vec(),
            made: 0,
            has_ended: false,
            random,
            context,
        })
    }

    fn is_randomised(&self) -> bool {
        self.is_randomised
    }

    fn epoch(&self, problem: &Problem<f64>) -> u64 {
        call(|py| self.count("epoch", self.instance.method(py, "epoch", (NativeProblem::of(problem),))?))
    }

    fn family(&self) -> Family {
        self.family
    }
}

struct OwnRun<'a> {
    solver: &'a OwnSolver,
    iterates: Py<PyIterator>,
    point: Vec<f64>,
    made: u64,
    has_ended: bool,
    random: NativeRandom,
    context: &'a mut Context,
}

impl InnerRun<f64> for OwnRun<'_> {
    fn advance(&mut self, iterations: u64) {
        call(|py| {
            let mut iterates = self.iterates.bind(py).clone();
            for _ in 0..iterations {
                abandon_if_interrupted();
                let Some(next) = iterates.next() else {
                    self.has_ended = true;
                    break;
                };
                self.point = self.solver.instance.vector("iterates", &next?, self.point.len())?;
                self.made += 1;
            }
            Ok(())
        });
        *self.context.random() = self.random.stream().clone();
    }

    fn point(&self) -> Vec<f64> {
        self.point.clone()
    }

    fn iterations(&self) -> Option<u64> {
        Some(self.made)
    }

    fn has_stalled(&self) -> bool {
        self.has_ended
    }
}

/// The seeded stream that all of a solver's draws have to come from.
#[pyclass(frozen, module = "ipalm._ipalm", name = "Random")]
#[derive(Clone)]
pub struct NativeRandom(Arc<Mutex<Random>>);

impl NativeRandom {
    fn stream(&self) -> MutexGuard<'_, Random> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl NativeRandom {
    /// A number from 0 up to 1, and never 1.
    fn uniform(&self) -> f64 {
        self.stream().uniform()
    }

    /// One of the whole numbers below `count`, each as likely as another.
    fn below(&self, count: i64) -> PyResult<usize> {
        let count = usize::try_from(count).ok().filter(|&count| count > 0);
        Ok(self.stream().below(count.ok_or_else(|| invalid("count must be at least 1"))?))
    }
}
