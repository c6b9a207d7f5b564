//! Calls into the user's Python from inside the library, whose traits have no way to return an exception.
//!
//! An exception unwinds the library as a silent panic. The checks catch panics, so the call keeps it too.

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;

/// What the threads of one call from Python share.
#[derive(Default)]
pub struct Call {
    /// Raised by Ctrl-C and by an exception.
    pub interrupt: Arc<AtomicBool>,
    pub exception: OnceLock<PyErr>,
}

thread_local! {
    static CALL: OnceCell<Arc<Call>> = const { OnceCell::new() };
}

/// Makes this thread one of the call's, for good.
pub fn join(call: Arc<Call>) {
    CALL.with(|own| drop(own.set(call)));
}

pub fn abandon() -> ! {
    resume_unwind(Box::new(PyKeyboardInterrupt::new_err(())))
}

/// Unwinds if nobody waits for the result any more.
pub fn abandon_if_interrupted() {
    if CALL.with(|own| own.get().is_some_and(|call| call.interrupt.load(Ordering::Relaxed))) {
        abandon();
    }
}

pub fn raise(exception: PyErr) -> ! {
    if let Some(call) = CALL.with(|own| own.get().cloned()) {
        drop(call.exception.set(Python::attach(|py| exception.clone_ref(py))));
        call.interrupt.store(true, Ordering::Relaxed);
    }
    resume_unwind(Box::new(exception))
}

pub fn call<V>(python: impl FnOnce(Python<'_>) -> PyResult<V>) -> V {
    abandon_if_interrupted();
    Python::attach(python).unwrap_or_else(|exception| raise(exception))
}

/// Where the unwinding ends, and is an exception again.
pub fn catching<V>(work: impl FnOnce() -> V) -> PyResult<V> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast::<PyErr>() {
        Ok(exception) => *exception,
        Err(_) => PyRuntimeError::new_err("ipalm hit an internal error"),
    })
}

/// A short call into the library. The GIL is released, since other threads of the work may call Python.
///
/// Outside a pool it gets one of its own, or it would start rayon's global one, which does not survive `fork`.
pub fn detached<V: Send>(py: Python<'_>, work: impl FnOnce() -> V + Send) -> PyResult<V> {
    py.detach(|| {
        if rayon::current_thread_index().is_some() {
            return catching(work);
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
        pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?.install(|| catching(work))
    })
}
