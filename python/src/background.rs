//! Long work on other threads, so that the caller's thread can release the GIL and see Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::callback::{self, Call};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// After Ctrl-C, the user's Python gets this long to leave, so that it does not run on into the interpreter's exit.
const GRACE: Duration = Duration::from_secs(1);

type Errand = Box<dyn FnOnce(Python<'_>) + Send>;

/// Where work runs.
#[derive(Clone, Copy, Default)]
pub struct Pool {
    /// One for each core by default.
    pub threads: Option<usize>,
    /// Whether the work calls the user's Python often, so that its thread should stay known to the interpreter.
    pub calls_python: bool,
}

impl Pool {
    /// More threads would only queue for the GIL.
    pub const FOR_PYTHON: Self = Self { threads: Some(1), calls_python: true };
    pub const SINGLE: Self = Self { threads: Some(1), calls_python: false };
}

/// The work's line to the thread that waits for it.
#[derive(Clone)]
pub struct Caller {
    pub interrupt: Arc<AtomicBool>,
    errands: Sender<Errand>,
}

impl Caller {
    /// Runs Python on the waiting thread, where plots, printing in a notebook and context variables work.
    pub fn ask<V: Send + 'static>(
        &self,
        python: impl FnOnce(Python<'_>) -> PyResult<V> + Send + 'static,
    ) -> V {
        let (sender, reply) = mpsc::channel();
        drop(self.errands.send(Box::new(move |py| drop(sender.send(python(py))))));
        reply
            .recv()
            .unwrap_or_else(|_| callback::abandon())
            .unwrap_or_else(|exception| callback::raise(exception))
    }
}

/// Runs `work`. An exception from a signal raises the caller's flag, and one from the user's Python is returned.
///
/// Each call has a pool of its own, since a shared one would not survive `fork`.
pub fn run<V: Send + 'static>(
    py: Python<'_>,
    pool: Pool,
    work: impl FnOnce(&Caller) -> V + Send + 'static,
) -> PyResult<V> {
    let (sender, result) = mpsc::channel();
    wait(py, pool, Box::new(move |caller| drop(sender.send(callback::catching(|| work(caller))))))?;
    result.try_recv().map_err(|_| PyRuntimeError::new_err("ipalm hit an internal error"))?
}

fn wait(py: Python<'_>, pool: Pool, work: Box<dyn FnOnce(&Caller) + Send>) -> PyResult<()> {
    let call = Arc::new(Call::default());
    let shared = Arc::clone(&call);
    let threads = rayon::ThreadPoolBuilder::new()
        .num_threads(pool.threads.unwrap_or(0))
        .start_handler(move |_| callback::join(Arc::clone(&shared)))
        .panic_handler(drop)
        .build()
        .map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    let ((errands, inbox), interrupt) = (mpsc::channel(), Arc::clone(&call.interrupt));
    let caller = Caller { interrupt: Arc::clone(&interrupt), errands };
    threads.spawn(move || {
        if pool.calls_python { Python::attach(|py| py.detach(|| work(&caller))) } else { work(&caller) }
    });
    py.detach(move || {
        loop {
            match inbox.recv_timeout(SIGNAL_INTERVAL) {
                Ok(errand) => Python::attach(errand),
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
                Err(RecvTimeoutError::Timeout) => {
                    Python::attach(|py| py.check_signals()).inspect_err(|_| {
                        interrupt.store(true, Ordering::Relaxed);
                        while pool.calls_python && inbox.recv_timeout(GRACE).is_ok() {}
                    })?
                }
            }
        }
    })
    .and_then(|()| call.exception.get().map_or(Ok(()), |exception| Err(exception.clone_ref(py))))
}
