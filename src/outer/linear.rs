//! A fixed β and a fixed count of periods, which converge linearly under metric subregularity. See `theory/linear-rate.md`.

use super::{Asking, InnerState, OuterRule};
use crate::real::Real;

const PERIODS: u64 = 5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Linear<T> {
    pub(crate) beta: T,
}

impl<T: Real> OuterRule<T> for Linear<T> {
    fn beta(&self, _s: usize) -> T {
        self.beta
    }

    fn budget(&self, period: u64, _epoch: u64) -> u64 {
        period.saturating_mul(PERIODS)
    }

    fn asking(&self) -> Asking {
        Asking::Never
    }

    fn is_done(&mut self, _: &InnerState<T>) -> bool {
        false
    }
}
