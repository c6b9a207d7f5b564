//! A SciPy `LinearOperator`, as the library's trait.

use ipalm::{LinearMap, Operator, Real};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::callback::{call, catching};
use crate::convert::{any_matrix, any_vector, invalid};
use crate::own_function::only_in_f64;

#[derive(Debug)]
pub struct OwnOperator {
    object: Py<PyAny>,
    shape: (usize, usize),
    norm_bound: Option<f64>,
}

impl OwnOperator {
    /// `None` if the object is no operator.
    pub fn of(object: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        if !object.py().import("ipalm._arrays")?.call_method1("is_operator", (object,))?.is_truthy()? {
            return Ok(None);
        }
        let norm_bound = object.getattr_opt("norm_bound")?.map_or(Ok(None), |bound| bound.extract())?;
        Ok(Some(Self {
            object: object.clone().unbind(),
            shape: object.getattr("shape")?.extract()?,
            norm_bound,
        }))
    }

    fn product(&self, method: &str, vector: &[f64], size: usize) -> Vec<f64> {
        call(|py| {
            let product = self.object.bind(py).call_method1(method, (PyArray1::from_slice(py, vector),))?;
            any_vector(&format!("what the operator's {method} gave"), &product, Some(size))
        })
    }
}

impl Operator<f64> for OwnOperator {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn times(&self, x: &[f64]) -> Vec<f64> {
        self.product("matvec", x, self.shape.0)
    }

    fn transposed_times(&self, y: &[f64]) -> Vec<f64> {
        self.product("rmatvec", y, self.shape.1)
    }

    fn norm_bound(&self) -> Option<f64> {
        self.norm_bound
    }
}

/// A matrix, or an operator that stays one.
pub fn any_map<T: Real>(name: &str, value: &Bound<'_, PyAny>) -> PyResult<LinearMap<T>> {
    match OwnOperator::of(value)? {
        Some(operator) => only_in_f64(catching(|| LinearMap::of(operator))?.map_err(invalid)?),
        None => any_matrix(name, value).map(LinearMap::from),
    }
}
