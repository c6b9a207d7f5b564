//! The registered functions, made from Python's arguments at whichever precision a solve asks for.

use std::sync::Arc;

use ipalm::function::{Proximable, Smooth};
use ipalm::verify::catalogue::{Arguments, Blocks, Constructor};
use ipalm::verify::constructors;
use ipalm::{Error, LinearMap, Matrix, Real};
use numpy::IntoPyArray;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::callback::{catching, detached};
use crate::convert::{Array, any_matrix, any_vector, count, if_same, invalid, prepared};
use crate::own_function::{self, only_in_f64};
use crate::own_operator::any_map;

/// Each constructor's name and parameters.
#[pyfunction]
pub fn catalogue() -> Vec<(&'static str, &'static [&'static str])> {
    let (simple, smooth) = constructors::<f64>();
    let simple = simple.iter().map(|constructor| (constructor.name, constructor.parameters));
    simple.chain(smooth.iter().map(|constructor| (constructor.name, constructor.parameters))).collect()
}

/// Python's arguments, and the exception that one of them raised.
struct Given<'a, 'py> {
    values: &'a Bound<'py, PyDict>,
    exception: Option<PyErr>,
}

impl<'py> Given<'_, 'py> {
    fn read<V>(
        &mut self,
        name: &str,
        convert: impl FnOnce(&Bound<'py, PyAny>) -> PyResult<V>,
    ) -> ipalm::Result<V> {
        self.values.as_any().get_item(name).and_then(|value| convert(&value)).map_err(|exception| {
            self.exception = Some(exception);
            Error::invalid(name, "cannot be read")
        })
    }
}

impl<T: Real> Arguments<T> for Given<'_, '_> {
    fn number(&mut self, name: &str) -> ipalm::Result<T> {
        self.read(name, |value| Ok(any_vector(name, value, Some(1))?[0]))
    }

    fn count(&mut self, name: &str) -> ipalm::Result<usize> {
        self.read(name, |value| count(name, value))
    }

    fn vector(&mut self, name: &str) -> ipalm::Result<Vec<T>> {
        self.read(name, |value| any_vector(name, value, None))
    }

    fn labels(&mut self, name: &str) -> ipalm::Result<Vec<usize>> {
        self.read(name, |value| prepared("labels", name, value)?.extract())
    }

    fn matrix(&mut self, name: &str) -> ipalm::Result<Matrix<T>> {
        self.read(name, |value| any_matrix(name, value))
    }

    fn map(&mut self, name: &str) -> ipalm::Result<LinearMap<T>> {
        self.read(name, |value| any_map(name, value))
    }

    fn shape(&mut self, name: &str) -> ipalm::Result<(usize, usize)> {
        self.read(name, |value| match &value.extract::<Vec<Bound<PyAny>>>().unwrap_or_default()[..] {
            [rows, columns] => Ok((count("a number of rows", rows)?, count("a number of columns", columns)?)),
            _ => Err(PyTypeError::new_err(format!("{name} must be (rows, columns)"))),
        })
    }

    fn function(&mut self, name: &str) -> ipalm::Result<Arc<dyn Proximable<T>>> {
        self.read(name, proximable)
    }

    fn blocks(&mut self, name: &str) -> ipalm::Result<Blocks<T>> {
        self.read(name, |value| {
            let pairs: Vec<(Bound<PyAny>, Bound<PyAny>)> = value.extract().map_err(|_| {
                PyTypeError::new_err(format!("{name} must be a list of (size, function) pairs"))
            })?;
            pairs
                .iter()
                .map(|(size, function)| Ok((count("a block's size", size)?, proximable(function)?)))
                .collect()
        })
    }
}

/// `None` if the list has no constructor of this name.
fn construct<T: Real, F: ?Sized>(
    list: Vec<Constructor<T, F>>,
    name: &str,
    values: &Bound<'_, PyDict>,
) -> PyResult<Option<Arc<F>>> {
    let Some(constructor) = list.iter().find(|constructor| constructor.name == name) else { return Ok(None) };
    let mut given = Given { values, exception: None };
    let made = catching(|| (constructor.new)(&mut given))?;
    made.map(Some).map_err(|error| given.exception.unwrap_or_else(|| invalid(format!("{name}: {error}"))))
}

/// A built-in function. It is made in `f64` at once, so that bad arguments fail where they are written.
#[pyclass(frozen, module = "ipalm._ipalm")]
pub struct Function {
    #[pyo3(get)]
    name: String,
    arguments: Py<PyDict>,
    simple: Option<Arc<dyn Proximable<f64>>>,
    smooth: Option<Arc<dyn Smooth<f64>>>,
}

impl Function {
    fn lacks(&self, what: &str) -> PyErr {
        PyTypeError::new_err(format!("{} has no {what}", self.name))
    }

    fn simple_at(&self, x: &Bound<'_, PyAny>) -> PyResult<(&dyn Proximable<f64>, Vec<f64>)> {
        let function =
            self.simple.as_deref().ok_or_else(|| self.lacks("proximal map, so it can only be f"))?;
        Ok((function, point(x, function.dimension())?))
    }

    fn smooth_at(&self, x: &Bound<'_, PyAny>) -> PyResult<(&dyn Smooth<f64>, Vec<f64>)> {
        let function = self.smooth.as_deref().ok_or_else(|| self.lacks("gradient, so it cannot be f"))?;
        Ok((function, point(x, Some(function.dimension()))?))
    }
}

fn point(x: &Bound<'_, PyAny>, size: Option<usize>) -> PyResult<Vec<f64>> {
    let point = any_vector("the point", x, size)?;
    if point.is_empty() { Err(invalid("the point must have an entry")) } else { Ok(point) }
}

#[pymethods]
impl Function {
    #[new]
    fn new(name: String, arguments: Bound<'_, PyDict>) -> PyResult<Self> {
        let (simple, smooth) = constructors();
        let (simple, smooth) = (construct(simple, &name, &arguments)?, construct(smooth, &name, &arguments)?);
        Ok(Self { name, arguments: arguments.unbind(), simple, smooth })
    }

    fn __getnewargs__(&self) -> (&str, &Py<PyDict>) {
        (&self.name, &self.arguments)
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        let arguments: Vec<_> =
            self.arguments.bind(py).iter().map(|(name, value)| format!("{name}={value:?}")).collect();
        format!("{}({})", self.name, arguments.join(", "))
    }

    /// The value at a point of the domain. A set's is zero.
    fn value(&self, x: &Bound<'_, PyAny>) -> PyResult<f64> {
        if self.smooth.is_some() {
            let (function, point) = self.smooth_at(x)?;
            return detached(x.py(), || function.value(&point));
        }
        let (function, point) = self.simple_at(x)?;
        detached(x.py(), || function.value(&point))
    }

    /// The z that minimises value(z) + ‖z − x‖²/(2·step). For a set, that is the projection.
    fn prox<'py>(&self, x: &Bound<'py, PyAny>, step: f64) -> PyResult<Array<'py>> {
        if !(step > 0.0 && step.is_finite()) {
            return Err(invalid(format!("the step must be finite and positive, but is {step}")));
        }
        let (function, mut point) = self.simple_at(x)?;
        detached(x.py(), || function.prox(&mut point, step))?;
        Ok(point.into_pyarray(x.py()))
    }

    /// sup ⟨y, x⟩ − value(x), at a y where that is finite.
    fn conjugate(&self, y: &Bound<'_, PyAny>) -> PyResult<f64> {
        let (function, point) = self.simple_at(y)?;
        detached(y.py(), || function.conjugate(&point))
    }

    fn gradient<'py>(&self, x: &Bound<'py, PyAny>) -> PyResult<Array<'py>> {
        let (function, point) = self.smooth_at(x)?;
        let mut gradient = vec![0.0; point.len()];
        detached(x.py(), || function.add_gradient(&point, &mut gradient))?;
        Ok(gradient.into_pyarray(x.py()))
    }
}

/// A g, an h₁ or a K: built in, or the user's own.
pub fn proximable<T: Real>(object: &Bound<'_, PyAny>) -> PyResult<Arc<dyn Proximable<T>>> {
    let Ok(function) = object.cast::<Function>().map(Bound::get) else {
        return only_in_f64(own_function::proximable(object)?);
    };
    let remake = || construct(constructors().0, &function.name, function.arguments.bind(object.py()));
    if_same(function.simple.clone())
        .map_or_else(remake, Ok)?
        .ok_or_else(|| function.lacks("proximal map, so it can only be f"))
}

/// An f: built in, or the user's own.
pub fn smooth<T: Real>(object: &Bound<'_, PyAny>) -> PyResult<Arc<dyn Smooth<T>>> {
    let Ok(function) = object.cast::<Function>().map(Bound::get) else {
        return only_in_f64(own_function::smooth(object)?);
    };
    let remake = || construct(constructors().1, &function.name, function.arguments.bind(object.py()));
    if_same(function.smooth.clone())
        .map_or_else(remake, Ok)?
        .ok_or_else(|| function.lacks("gradient, so it cannot be f"))
}
