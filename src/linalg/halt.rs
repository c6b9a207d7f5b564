//! Lets a time limit or an interrupt cut short a long factorisation, however deep in a solve it runs.
//!
//! The test belongs to the thread, since the proximal map of a cone has no argument that could carry it.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

/// How long dense kernels go on past a limit, so that the last point can still be judged.
const GRACE: Duration = Duration::from_millis(400);

pub(crate) type Test = Rc<dyn Fn() -> bool>;

thread_local! {
    static TEST: RefCell<Option<Test>> = const { RefCell::new(None) };
    static LOOKS_LEFT: Cell<u64> = const { Cell::new(u64::MAX) };
    static LOST_DIGITS: Cell<bool> = const { Cell::new(false) };
    static DUE_SINCE: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Puts back what the thread had before, after a panic too.
struct Before(Option<Test>, bool, Option<Instant>);

impl Drop for Before {
    fn drop(&mut self) {
        TEST.set(self.0.take());
        LOST_DIGITS.set(self.1);
        DUE_SINCE.set(self.2);
    }
}

/// Runs `work`, whose factorisations give up once `test` holds.
pub(crate) fn within<V>(test: Option<Test>, work: impl FnOnce() -> V) -> V {
    let _before = Before(TEST.replace(test), LOST_DIGITS.replace(false), DUE_SINCE.take());
    work()
}

/// A test that holds once it has been asked this often.
#[cfg(test)]
pub(crate) fn after(looks: usize) -> Test {
    let asked = Cell::new(0);
    Rc::new(move || asked.replace(asked.get() + 1) >= looks)
}

/// What a thread unwinds with once it has no look left.
pub(crate) struct Overrun;

/// Sets how many more looks at a limit this thread may take, and returns how many it had. Only a claim's trial has an end to them.
pub(crate) fn allow_looks(looks: u64) -> u64 {
    LOOKS_LEFT.replace(looks)
}

/// Counts a look at a limit, as every long loop takes.
pub(crate) fn look() {
    match LOOKS_LEFT.get().checked_sub(1) {
        Some(left) => LOOKS_LEFT.set(left),
        None => std::panic::resume_unwind(Box::new(Overrun)),
    }
}

pub(crate) fn is_due() -> bool {
    look();
    let is_due = TEST.with_borrow(|test| test.as_ref().is_some_and(|test| test()));
    if is_due && DUE_SINCE.get().is_none() {
        DUE_SINCE.set(Some(Instant::now()));
    }
    is_due
}

/// Whether the grace after a limit is over too. Whoever learns that leaves a result unfinished.
pub(super) fn is_overdue() -> bool {
    let is_overdue = is_due() && DUE_SINCE.get().is_some_and(|since| since.elapsed() > GRACE);
    LOST_DIGITS.set(LOST_DIGITS.get() || is_overdue);
    is_overdue
}

pub(super) fn lose_digits() {
    LOST_DIGITS.set(true);
}

/// Whether some result is unfinished or has only the digits of `f64`, so that nothing since then proves a status.
pub(crate) fn has_lost_digits() -> bool {
    LOST_DIGITS.get()
}

/// The result of work that cannot be asked to stop. If it `is_long`, it gets a thread that can be left behind once it `is_late`.
pub(super) fn unless<V: Send + 'static>(
    is_late: fn() -> bool,
    is_long: bool,
    work: impl FnOnce() -> V + Send + 'static,
) -> Option<V> {
    if !is_long || TEST.with_borrow(Option::is_none) {
        return Some(work());
    }
    on_own_thread(is_late, Box::new(|| Box::new(work())))?.downcast().ok().map(|result| *result)
}

/// The types are erased, so that one copy of the thread and the channel serves all work.
fn on_own_thread(
    is_late: fn() -> bool,
    work: Box<dyn FnOnce() -> Box<dyn Any + Send> + Send>,
) -> Option<Box<dyn Any + Send>> {
    if is_late() {
        return None;
    }
    let (sender, receiver) = channel();
    std::thread::Builder::new().spawn(move || _ = sender.send(work())).ok()?;
    loop {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Err(RecvTimeoutError::Timeout) if !is_late() => (),
            result => return result.ok(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::eigen::Eigen;
    use crate::{F128, Real};

    #[test]
    fn long_work_is_left_behind_once_the_test_holds() {
        let (release, released) = channel::<()>();
        assert_eq!(within(Some(after(2)), || unless(is_due, true, move || released.recv().is_ok())), None);
        drop(release);
        assert_eq!(within(Some(Rc::new(|| false)), || unless(is_due, true, || 3)), Some(3));
        assert!(!is_due());
    }

    #[test]
    fn an_eigendecomposition_that_is_cut_short_keeps_the_digits_of_f64_and_says_so() {
        let largest = || {
            Eigen::of(40, |i, j| F128::count(1 + usize::from(i == j)))
                .values
                .into_iter()
                .fold(F128::ZERO, Real::max)
        };
        for is_cut in [false, true] {
            let (value, has_lost) = within(Some(Rc::new(move || is_cut)), || (largest(), has_lost_digits()));
            assert_eq!(has_lost, is_cut);
            assert!((value - F128::of(41.0)).abs().to_f64() < if is_cut { 1e-12 } else { 1e-27 });
        }
        assert!(!has_lost_digits());
    }
}
