//! The user's outer rule, written in Python, as the library's trait.

use std::sync::Arc;

use ipalm::{InnerState, OuterRule, OuterStep, Real, Solver};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::callback::call;
use crate::convert::Array;
use crate::own_function::{Instance, only_in_f64};
use crate::subproblem::NativeSubproblem;

#[derive(Clone)]
pub struct OwnRule(Arc<Instance>);

impl OwnRule {
    pub fn of(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        Instance::of(object, "OuterRule", "an outer rule").map(|instance| Self(Arc::new(instance)))
    }

    /// A solver that runs it, and has no other setting.
    pub fn solver<T: Real>(self) -> PyResult<Solver<T>> {
        only_in_f64(Solver::new().outer(self))
    }
}

impl OuterRule<f64> for OwnRule {
    fn beta(&self, s: usize) -> f64 {
        call(|py| self.0.method(py, "beta", (s,)))
    }

    fn is_done(&mut self, inner: &InnerState<f64>) -> bool {
        let InnerState { gap, iterations, .. } = *inner;
        let (x, subproblem) = (inner.x.to_vec(), NativeSubproblem(inner.subproblem.clone()));
        let state = NativeInner {
            gap,
            beta: inner.beta(),
            step_squared: inner.step_squared(),
            iterations,
            x,
            subproblem,
        };
        call(|py| self.0.method(py, "is_done", (state,)))
    }

    fn next_center(&mut self, step: &OuterStep<f64>) -> Vec<f64> {
        call(|py| {
            let [center, point] = [step.center, step.point].map(|own| PyArray1::from_slice(py, own).unbind());
            let given = NativeOuterStep {
                s: step.s,
                center,
                point,
                subproblem: NativeSubproblem(step.subproblem.clone()),
            };
            self.0.vector("next_center", &self.0.method(py, "next_center", (given,))?, step.point.len())
        })
    }
}

/// An inner solve as it stands.
#[pyclass(frozen, module = "ipalm._ipalm", name = "InnerState")]
pub struct NativeInner {
    /// The duality gap, which bounds H(x) less its minimum.
    #[pyo3(get)]
    gap: f64,
    #[pyo3(get)]
    beta: f64,
    /// Δ, the squared distance from the centre to x and its multiplier.
    #[pyo3(get)]
    step_squared: f64,
    #[pyo3(get)]
    iterations: u64,
    #[pyo3(get)]
    subproblem: NativeSubproblem,
    x: Vec<f64>,
}

#[pymethods]
impl NativeInner {
    #[getter]
    fn x<'py>(&self, py: Python<'py>) -> Array<'py> {
        PyArray1::from_slice(py, &self.x)
    }
}

/// An outer step that wants its next centre. `center` and `point` are each x and then λ, in one array.
#[pyclass(frozen, get_all, module = "ipalm._ipalm", name = "OuterStep")]
pub struct NativeOuterStep {
    s: usize,
    center: Py<PyArray1<f64>>,
    point: Py<PyArray1<f64>>,
    subproblem: NativeSubproblem,
}
