//! What one solve leaves for the next, at whichever precision that had.

use std::any::Any;
use std::sync::{Mutex, MutexGuard, PoisonError};

use ipalm::{Real, Workspace};
use pyo3::prelude::*;
use pyo3::types::PyType;

/// The last solution, the scaling of its matrix and the ordering of the last sparse factor. A copy is empty.
#[pyclass(frozen, module = "ipalm", name = "Workspace")]
#[derive(Default)]
pub struct NativeWorkspace(Mutex<Option<Box<dyn Any + Send>>>);

#[pymethods]
impl NativeWorkspace {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, ()) {
        (py.get_type::<Self>(), ())
    }
}

impl NativeWorkspace {
    fn content(&self) -> MutexGuard<'_, Option<Box<dyn Any + Send>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A solve that runs at the same time finds it empty.
    pub fn take<T: Real>(&self) -> Workspace<T> {
        self.content().take().and_then(|kept| kept.downcast().ok()).map_or_else(Workspace::new, |kept| *kept)
    }

    pub fn keep<T: Real>(&self, workspace: Workspace<T>) {
        *self.content() = Some(Box::new(workspace));
    }
}
