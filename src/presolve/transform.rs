//! What every reduction and every scaling offers.

use std::fmt::Debug;

use crate::problem::{Pair, Problem};

/// An equivalent problem, and the maps to it and from it.
pub(crate) trait Transform<T>: Debug + Send + Sync {
    fn apply(&self, problem: &Problem<T>) -> Problem<T>;

    /// A point and multipliers of the given problem, as those of the changed one.
    fn forward(&self, pair: Pair<T>) -> Pair<T>;

    /// The reverse.
    fn postsolve(&self, pair: Pair<T>) -> Pair<T>;

    /// The postsolve for the Lagrangian's partial derivatives, which Algorithm 3 reports. A change that it never runs on needs none.
    fn postsolve_gradient(&self, gradient: Pair<T>) -> Pair<T> {
        gradient
    }
}
