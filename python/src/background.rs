//! Long work on other threads, so that the caller's thread can release the GIL and see Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Runs `work` on `threads` threads, or one for each core. An exception from a signal raises its flag.
///
/// Each call has a pool of its own, since a shared one would not survive `fork`.
pub fn run<V: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(Arc<AtomicBool>) -> V + Send + 'static,
) -> PyResult<V> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).panic_handler(drop).build();
    let pool = pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    let (flag, (sender, receiver)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
    let interrupt = Arc::clone(&flag);
    pool.spawn(move || drop(sender.send(work(interrupt))));
    py.detach(move || {
        loop {
            match receiver.recv_timeout(SIGNAL_INTERVAL) {
                Ok(value) => return Ok(value),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("ipalm hit an internal error"));
                }
                Err(RecvTimeoutError::Timeout) => {
                    Python::attach(|py| py.check_signals())
                        .inspect_err(|_| flag.store(true, Ordering::Relaxed))?;
                }
            }
        }
    })
}
