//! What every polish works from.

use crate::certificate::Upper;
use crate::problem::{Scaling, Terms};

/// The user's problem, with its scaling.
pub(crate) struct Site<'a, T> {
    pub(crate) terms: &'a Terms<T>,
    pub(crate) scaling: &'a Scaling<T>,
}

/// A point that the judge has measured, with the multipliers that came with it.
#[derive(Clone, Copy)]
pub(crate) struct Near<'a, T> {
    pub(crate) upper: &'a Upper<T>,
    pub(crate) multipliers: &'a [T],
}
