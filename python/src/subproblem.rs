//! H_s, as an inner solver in Python sees it.

use ipalm::Subproblem;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::callback::detached;
use crate::convert::{Array, any_vector, invalid};
use crate::problem::NativeProblem;

/// H(x) = φ(x) + P(x), with φ(x) = f(x) + h(p(x); λ, β) smooth and P(x) = g(x) + (β/2)‖x − center‖² simple.
#[pyclass(frozen, module = "ipalm._ipalm", name = "Subproblem")]
#[derive(Clone)]
pub struct NativeSubproblem(pub Subproblem<f64>);

impl NativeSubproblem {
    fn vector(&self, name: &str, value: &Bound<'_, PyAny>) -> PyResult<Vec<f64>> {
        any_vector(name, value, Some(self.0.center().len()))
    }

    fn at<V: Send>(&self, x: &Bound<'_, PyAny>, method: fn(&Subproblem<f64>, &[f64]) -> V) -> PyResult<V> {
        let point = self.vector("x", x)?;
        detached(x.py(), || method(&self.0, &point))
    }
}

#[pymethods]
impl NativeSubproblem {
    #[new]
    fn new(
        problem: &NativeProblem,
        center: &Bound<'_, PyAny>,
        multiplier: &Bound<'_, PyAny>,
        beta: f64,
    ) -> PyResult<Self> {
        let (center, multiplier) =
            (any_vector("the centre", center, None)?, any_vector("the multiplier", multiplier, None)?);
        Subproblem::new(&problem.0, center, multiplier, beta).map(Self).map_err(invalid)
    }

    /// The problem that the loop runs on. The adaptive schedule has rescaled it.
    #[getter]
    fn problem(&self) -> NativeProblem {
        NativeProblem::of(self.0.problem())
    }

    #[getter]
    fn beta(&self) -> f64 {
        self.0.beta()
    }

    /// The centre of the proximal term.
    #[getter]
    fn center<'py>(&self, py: Python<'py>) -> Array<'py> {
        PyArray1::from_slice(py, self.0.center())
    }

    /// λ, the multiplier that h is smoothed around.
    #[getter]
    fn center_multiplier<'py>(&self, py: Python<'py>) -> Array<'py> {
        PyArray1::from_slice(py, self.0.center_multiplier())
    }

    /// L, a Lipschitz constant of ∇φ.
    #[getter]
    fn smoothness(&self, py: Python<'_>) -> PyResult<f64> {
        detached(py, || self.0.smoothness())
    }

    /// β + μ_g, the strong convexity of P.
    #[getter]
    fn strong_convexity(&self) -> f64 {
        self.0.strong_convexity()
    }

    /// H(x), for x in the domain of g.
    fn value(&self, x: &Bound<'_, PyAny>) -> PyResult<f64> {
        self.at(x, Subproblem::value)
    }

    /// φ(x).
    fn smooth_value(&self, x: &Bound<'_, PyAny>) -> PyResult<f64> {
        self.at(x, Subproblem::smooth_value)
    }

    /// The duality gap, an upper bound on H(x) less its minimum.
    fn gap(&self, x: &Bound<'_, PyAny>) -> PyResult<f64> {
        self.at(x, Subproblem::gap)
    }

    /// ∇φ(x).
    fn gradient<'py>(&self, x: &Bound<'py, PyAny>) -> PyResult<Array<'py>> {
        Ok(self.at(x, Subproblem::gradient)?.into_pyarray(x.py()))
    }

    /// The next multiplier, if the solver stops at x.
    fn multiplier<'py>(&self, x: &Bound<'py, PyAny>) -> PyResult<Array<'py>> {
        Ok(self.at(x, Subproblem::multiplier)?.into_pyarray(x.py()))
    }

    /// The z that minimises ⟨gradient, z⟩ + (curvature/2)‖z − x‖² + P(z). The curvature is such as L, and not a step length.
    fn prox_step<'py>(
        &self,
        x: &Bound<'py, PyAny>,
        gradient: &Bound<'py, PyAny>,
        curvature: f64,
    ) -> PyResult<Array<'py>> {
        if curvature < 0.0 {
            return Err(invalid(format!("the curvature must not be negative, but is {curvature}")));
        }
        let (from, gradient) = (self.vector("x", x)?, self.vector("the gradient", gradient)?);
        Ok(detached(x.py(), || self.0.prox_step(&from, &gradient, curvature))?.into_pyarray(x.py()))
    }
}
