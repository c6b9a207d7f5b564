//! The clock and the interrupt flag. They only ever end a solve, and never steer one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::linalg::halt;

#[derive(Clone, Debug, Default)]
pub(crate) struct Limits {
    pub(crate) deadline: Option<Instant>,
    pub(crate) interrupt: Option<Arc<AtomicBool>>,
}

impl Limits {
    /// What a long factorisation asks, if there is a limit.
    pub(crate) fn test(self) -> Option<halt::Test> {
        (self.deadline.is_some() || self.interrupt.is_some())
            .then(|| std::rc::Rc::new(move || self.are_reached()) as _)
    }

    /// Under these, each loop takes as few steps as it can.
    #[cfg(test)]
    pub(crate) fn reached() -> Self {
        Self { deadline: None, interrupt: Some(Arc::new(true.into())) }
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Whether the solve is about to end, so that a long step should stop where it is.
    pub(crate) fn are_reached(&self) -> bool {
        halt::look();
        self.is_interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_raised_flag_or_a_past_deadline_is_a_limit() {
        let (past, future) = (Instant::now(), Instant::now() + Duration::from_secs(86_400));
        for flag in [None, Some(false), Some(true)] {
            for deadline in [None, Some(past), Some(future)] {
                let limits = Limits { deadline, interrupt: flag.map(|flag| Arc::new(AtomicBool::new(flag))) };
                assert_eq!(limits.is_interrupted(), flag == Some(true));
                assert_eq!(limits.are_reached(), flag == Some(true) || deadline == Some(past));
            }
        }
    }
}
