//! A NumPy array as a matrix's storage, with no copy. That halves the memory of a dense fit.

#![allow(unsafe_code)]

use numpy::{PyArray2, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// Invariant: `start` points at `length` aligned numbers of the array, which `_owner` keeps alive. NumPy does not move
/// the data of an array that is referred to. As with any routine that releases the GIL, the caller must not write to it meanwhile.
pub struct Borrowed {
    _owner: Py<PyArray2<f64>>,
    start: *const f64,
    length: usize,
}

// SAFETY: the numbers are only read, and `Py` may be dropped on any thread.
unsafe impl Send for Borrowed {}
// SAFETY: as for `Send`.
unsafe impl Sync for Borrowed {}

impl Borrowed {
    pub fn of(array: &PyReadonlyArray2<'_, f64>) -> PyResult<Self> {
        let values =
            array.as_slice().ok().filter(|values| array.is_c_contiguous() && values.as_ptr().is_aligned());
        let values =
            values.ok_or_else(|| PyValueError::new_err("a dense matrix must be stored row after row"))?;
        Ok(Self {
            _owner: array.as_unbound().clone_ref(array.py()),
            start: array.data(),
            length: values.len(),
        })
    }
}

impl AsRef<[f64]> for Borrowed {
    fn as_ref(&self) -> &[f64] {
        // SAFETY: by the invariant.
        unsafe { std::slice::from_raw_parts(self.start, self.length) }
    }
}
