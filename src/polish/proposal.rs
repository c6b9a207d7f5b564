//! What every polish offers.

use crate::certificate::Upper;
use crate::problem::{Terms, Units};

/// The user's problem, with its natural units.
pub(crate) struct Site<'a, T> {
    pub(crate) terms: &'a Terms<T>,
    pub(crate) units: &'a Units<T>,
}

/// A point that the judge has measured, with the multipliers that came with it.
#[derive(Clone, Copy)]
pub(crate) struct Near<'a, T> {
    pub(crate) upper: &'a Upper<T>,
    pub(crate) multipliers: &'a [T],
}

pub(crate) enum Proposal<T> {
    /// Another x, for the same multipliers.
    Point(Vec<T>),
    /// Other slopes for the rows, f's included.
    Slopes(Vec<T>),
}

pub(crate) trait Polish<T> {
    /// `None` where it does not apply.
    fn propose(&self, site: &Site<T>, near: Near<T>) -> Option<Proposal<T>>;
}

/// What a polish proposes for this pair: a point or slopes.
#[cfg(test)]
pub(super) fn proposed(
    polish: &dyn Polish<f64>,
    problem: &crate::Problem<f64>,
    units: &Units<f64>,
    (x, multipliers): (&[f64], &[f64]),
) -> Option<Vec<f64>> {
    let upper = &crate::certificate::Judge::new(problem, units.clone(), 1e-6, 1e5).upper(x.to_vec(), None);
    polish
        .propose(&Site { terms: problem.terms(), units }, Near { upper, multipliers })
        .map(|(Proposal::Point(found) | Proposal::Slopes(found))| found)
}
