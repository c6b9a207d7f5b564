//! The point, made longer by a few roundings of its largest margin.
//!
//! Where classes are separable, a margin that rounding leaves just short of 1 can cost more than the tolerance of a tiny objective.

use super::{Polish, Proposal, Site};
use crate::certificate::Candidate;
use crate::real::Real;

pub(crate) struct Stretch;

impl<T: Real> Polish<T> for Stretch {
    fn propose(&self, site: &Site<T>, near: &Candidate<T>) -> Option<Proposal<T>> {
        let (terms, x) = (site.terms, &near.pair.x);
        let size = |i: usize| {
            terms.matrix.row(terms.fit.len() + i).iter().map(|(j, entry)| (entry * x[j]).abs()).sum::<T>()
        };
        let hinges = terms
            .outer
            .pieces
            .iter()
            .enumerate()
            .filter(|(_, piece)| piece.left > T::ZERO && piece.high == T::ZERO);
        let factor = T::ONE + T::EPSILON * hinges.map(|(i, piece)| size(i) / piece.left).reduce(T::max)?;
        let mut stretched: Vec<T> = x.iter().map(|&entry| factor * entry).collect();
        terms.regularizer.project(&mut stretched);
        Some(Proposal::Point(stretched))
    }
}
