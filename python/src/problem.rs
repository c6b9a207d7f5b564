//! The general problem, from the terms that `_problem.py` collects.

use std::sync::Arc;

use ipalm::function::{ConvexMap, Quadratic, QuadraticMap};
use ipalm::{Problem, Real};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::callback::detached;
use crate::convert::{Array, any_matrix, any_vector, count, invalid};
use crate::functions::{proximable, smooth};
use crate::own_function::{self, only_in_f64};
use crate::own_operator::any_map;

/// The builder's method; what it takes beside the function, if anything; and the function.
pub type Term<'py> = (String, Bound<'py, PyAny>, Bound<'py, PyAny>);

fn convex_map<T: Real>(object: &Bound<'_, PyAny>) -> PyResult<Arc<dyn ConvexMap<T>>> {
    if !object.is_instance(&object.py().import("ipalm.function")?.getattr("QuadraticMap")?)? {
        return only_in_f64(own_function::map(object)?);
    }
    let output = |[hessian, linear, constant]: &[Bound<PyAny>; 3]| {
        let quadratic = Quadratic::new(any_matrix("Q", hessian)?, any_vector("c", linear, None)?);
        Ok(quadratic.map_err(invalid)?.plus(any_vector("the constant", constant, Some(1))?[0]))
    };
    let outputs =
        object.getattr("outputs")?.extract::<Vec<_>>()?.iter().map(output).collect::<PyResult<Vec<_>>>()?;
    Ok(Arc::new(QuadraticMap::new(outputs).map_err(invalid)?))
}

pub fn pose<T: Real>(variables: &Bound<'_, PyAny>, terms: &[Term<'_>]) -> PyResult<Problem<T>> {
    let mut builder = Problem::builder(count("the number of variables", variables)?);
    for (method, given, function) in terms {
        builder = match method.as_str() {
            "smooth" => builder.smooth(smooth(function)?),
            "ridge" => builder.ridge(any_vector("the ridge weight", given, Some(1))?[0]),
            "regularizer" => builder.regularizer(proximable(function)?),
            "regularizer_on" => {
                let (start, end) = given.extract()?;
                builder.regularizer_on(start..end, proximable(function)?)
            }
            "loss" => builder.loss(any_map("a loss's matrix", given)?, proximable(function)?),
            "constraint" => {
                builder.constraint(any_map("a constraint's matrix", given)?, proximable(function)?)
            }
            "nonlinear_loss" => builder.nonlinear_loss(convex_map(given)?, proximable(function)?),
            "nonlinear_constraint" => builder.nonlinear_constraint(convex_map(given)?, proximable(function)?),
            _ => return Err(invalid(format!("a problem has no term called {method}"))),
        };
    }
    detached(variables.py(), || builder.build())?.map_err(invalid)
}

/// Minimise f(x) + g(x) + h₁(p₁(x)) subject to p₂(x) ∈ K.
#[pyclass(frozen, subclass, module = "ipalm._ipalm", name = "Problem")]
pub struct NativeProblem(pub Problem<f64>);

impl NativeProblem {
    pub fn of(problem: &Problem<f64>) -> Self {
        Self(problem.clone())
    }

    fn at<V: Send>(&self, x: &Bound<'_, PyAny>, method: fn(&Problem<f64>, &[f64]) -> V) -> PyResult<V> {
        let point = any_vector("x", x, Some(self.0.variables()))?;
        detached(x.py(), || method(&self.0, &point))
    }
}

#[pymethods]
impl NativeProblem {
    #[new]
    fn new(variables: &Bound<'_, PyAny>, terms: Vec<Term<'_>>) -> PyResult<Self> {
        match variables.cast::<Self>() {
            Ok(built) => Ok(Self::of(&built.get().0)),
            Err(_) => pose(variables, &terms).map(Self),
        }
    }

    #[getter]
    fn variables(&self) -> usize {
        self.0.variables()
    }

    /// The number of multipliers: those of the losses, and then those of the constraints.
    #[getter]
    fn multipliers(&self) -> usize {
        self.0.multipliers()
    }

    /// The number of multipliers that belong to the losses.
    #[getter]
    fn loss_rows(&self) -> usize {
        self.0.loss_rows()
    }

    /// Whether p is linear.
    #[getter]
    fn is_linear(&self) -> bool {
        self.0.is_linear()
    }

    /// μ_g.
    #[getter]
    fn strong_convexity(&self) -> f64 {
        self.0.strong_convexity()
    }

    /// A Lipschitz constant of ∇f, or None if it has none.
    #[getter]
    fn smoothness(&self, py: Python<'_>) -> PyResult<Option<f64>> {
        detached(py, || self.0.smoothness())
    }

    /// f(x) + g(x) + h₁(p₁(x)), for x in the domain of g.
    fn objective(&self, x: &Bound<'_, PyAny>) -> PyResult<f64> {
        self.at(x, Problem::objective)
    }

    /// The distance from p₂(x) to K.
    fn infeasibility(&self, x: &Bound<'_, PyAny>) -> PyResult<f64> {
        self.at(x, Problem::infeasibility)
    }

    /// p(x).
    fn image<'py>(&self, x: &Bound<'py, PyAny>) -> PyResult<Array<'py>> {
        Ok(self.at(x, Problem::image)?.into_pyarray(x.py()))
    }

    /// The nearest point in the domain of g.
    fn project<'py>(&self, x: &Bound<'py, PyAny>) -> PyResult<Array<'py>> {
        let nearest = self.at(x, |problem, x| {
            let mut nearest = x.to_vec();
            problem.project(&mut nearest);
            nearest
        });
        Ok(nearest?.into_pyarray(x.py()))
    }
}
