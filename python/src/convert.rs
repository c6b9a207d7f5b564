//! Numbers, arrays and errors, between Python and the library.

use std::any::Any;

use ipalm::io::{FileError, FileErrorKind};
use ipalm::{F128, Matrix, Real};
use numpy::{
    Complex64, IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2,
    PyUntypedArrayMethods,
};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::borrow::Borrowed;

/// Memory is taken for each thing counted, and running out of it would end the interpreter.
const LARGEST_COUNT: usize = 100_000_000;

/// Evaluates `$body` with `$real` as the type that `$float` names.
macro_rules! in_float {
    ($float:expr, $real:ident => $body:expr) => {
        match $float {
            "f32" => {
                type $real = f32;
                $body
            }
            "f64" => {
                type $real = f64;
                $body
            }
            "f128" => {
                type $real = ipalm::F128;
                $body
            }
            _ => Err($crate::convert::invalid("float must be f32, f64 or f128")),
        }
    };
}
pub(crate) use in_float;

/// As `_arrays.py` prepares it.
#[derive(FromPyObject)]
pub enum Vector<'py> {
    Plain(PyReadonlyArray1<'py, f64>),
    /// Each number is the sum of its two parts.
    Split(PyReadonlyArray1<'py, Complex64>),
}

/// A matrix by rows: its number of columns, then SciPy's `indptr`, `indices` and `data`.
pub type Rows<'py> = (usize, PyReadonlyArray1<'py, usize>, PyReadonlyArray1<'py, u32>, Vector<'py>);

pub type Array<'py> = Bound<'py, PyArray1<f64>>;

pub fn invalid(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// `FileNotFoundError` and its kin, or `ValueError` for a file's content.
pub fn file_error(error: FileError) -> PyErr {
    match error.kind {
        FileErrorKind::System(kind) => std::io::Error::new(kind, error).into(),
        _ => invalid(error),
    }
}

pub fn json(record: &impl serde::Serialize) -> PyResult<String> {
    serde_json::to_string(record).map_err(invalid)
}

/// The value, if generic code turns out to want its very type.
pub fn if_same<Given: 'static, Wanted: 'static>(value: Given) -> Option<Wanted> {
    (&mut Some(value) as &mut dyn Any).downcast_mut::<Option<Wanted>>()?.take()
}

pub fn vector<T: Real>(array: &Vector<'_>) -> Vec<T> {
    match array {
        Vector::Plain(array) => array.as_array().iter().map(|&value| T::of(value)).collect(),
        Vector::Split(array) => {
            array.as_array().iter().map(|parts| T::narrow(F128::of(parts.re) + F128::of(parts.im))).collect()
        }
    }
}

pub fn matrix<T: Real>((columns, starts, indices, values): &Rows<'_>) -> PyResult<Matrix<T>> {
    let (starts, indices) = (starts.as_array().to_vec(), indices.as_array().to_vec());
    Matrix::from_compressed_rows(*columns, starts, indices, vector(values)).map_err(invalid)
}

/// A data set's matrix.
#[derive(FromPyObject)]
pub enum Samples<'py> {
    Dense(PyReadonlyArray2<'py, f64>),
    Sparse(Rows<'py>),
}

impl Samples<'_> {
    pub fn matrix<T: Real>(&self) -> PyResult<Matrix<T>> {
        let array = match self {
            Self::Dense(array) => array,
            Self::Sparse(rows) => return matrix(rows),
        };
        let (rows, columns) = (array.shape()[0], array.shape()[1]);
        match if_same(Matrix::from_dense(rows, columns, Borrowed::of(array)?).map_err(invalid)?) {
            Some(borrowed) => Ok(borrowed),
            None => {
                let rounded: Vec<T> = array.as_array().iter().map(|&value| T::of(value)).collect();
                Matrix::from_dense(rows, columns, rounded).map_err(invalid)
            }
        }
    }
}

/// What this function of `_arrays.py` makes of a user's value.
pub fn prepared<'py>(function: &str, name: &str, value: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    value.py().import("ipalm._arrays")?.call_method1(function, (name, value))
}

/// Whatever the user gave as a vector, which must have `size` entries if there is a size.
pub fn any_vector<T: Real>(name: &str, value: &Bound<'_, PyAny>, size: Option<usize>) -> PyResult<Vec<T>> {
    let entries = match value.cast::<PyArray1<f64>>().ok().filter(|array| array.is_aligned()) {
        Some(array) => vector(&Vector::Plain(array.try_readonly()?)),
        None => vector(&prepared("vector", name, value)?.extract()?),
    };
    match size.filter(|&size| size != entries.len()) {
        Some(size) => Err(invalid(format!("{name} has size {}, but {size} is needed", entries.len()))),
        None => Ok(entries),
    }
}

pub fn any_matrix<T: Real>(name: &str, value: &Bound<'_, PyAny>) -> PyResult<Matrix<T>> {
    prepared("samples", name, value)?.extract::<Samples>()?.matrix()
}

/// A size or a number of things.
pub fn count(name: &str, value: &Bound<'_, PyAny>) -> PyResult<usize> {
    let count = value.extract().ok().filter(|&count: &usize| count <= LARGEST_COUNT);
    count.ok_or_else(|| {
        invalid(format!("{name} must be a whole number from 0 to {LARGEST_COUNT}, but is {value:?}"))
    })
}

/// A `float`, or a `Decimal` where that would lose digits.
pub fn number<T: Real>(py: Python<'_>, value: T) -> PyResult<Bound<'_, PyAny>> {
    match T::NAME {
        "f128" => py.import("decimal")?.call_method1("Decimal", (value.to_string(),)),
        _ => value.to_f64().into_bound_py_any(py),
    }
}

pub fn optional<T: Real>(py: Python<'_>, value: Option<T>) -> PyResult<Option<Bound<'_, PyAny>>> {
    value.map(|value| number(py, value)).transpose()
}

/// An array of `float32`, `float64` or `Decimal`.
pub fn array<'py, T: Real>(py: Python<'py>, values: &[T]) -> PyResult<Bound<'py, PyAny>> {
    let values = values.iter().copied();
    Ok(match T::NAME {
        "f32" => PyArray1::from_iter(py, values.map(T::cast::<f32>)).into_any(),
        "f64" => PyArray1::from_iter(py, values.map(T::to_f64)).into_any(),
        _ => {
            let decimals = values.map(|value| number(py, value).map(Bound::unbind));
            decimals.collect::<PyResult<Vec<_>>>()?.into_pyarray(py).into_any()
        }
    })
}
