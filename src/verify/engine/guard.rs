//! Keeps a trial that panics, or that runs on without end, from taking the others with it.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::linalg::halt::{self, Overrun};

/// How often the solvers may look at their limits in one trial, which each does about once a pass over its data.
const MOST_LOOKS: u64 = 2_000_000;

thread_local! {
    static IS_IN_TRIAL: Cell<bool> = const { Cell::new(false) };
}

/// The trial's result, or what ended it. A panic becomes evidence, and is not shown each time that shrinking meets it.
pub(super) fn guarded<V>(trial: impl FnOnce() -> V) -> Result<V, String> {
    static QUIET: Once = Once::new();
    QUIET.call_once(|| {
        let show = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_IN_TRIAL.get() {
                show(panic);
            }
        }));
    });
    // A thread that waits inside one trial may take up another.
    let before = (IS_IN_TRIAL.replace(true), halt::allow_looks(MOST_LOOKS));
    let outcome = panic::catch_unwind(AssertUnwindSafe(trial));
    IS_IN_TRIAL.set(before.0);
    halt::allow_looks(before.1);
    outcome.map_err(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        match panic.is::<Overrun>() {
            true => "it ran past a trial's budget of work".to_owned(),
            false => format!("it panicked: {}", text.unwrap_or("?")),
        }
    })
}
