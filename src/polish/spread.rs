//! The point, moved in every entry so that the rows sit on their kinks. It loses its exact zeros.
//!
//! Noise in the data leaves misses that no small support explains, and that cost h far more than g.

use super::{Near, Polish, Proposal, Site};
use crate::real::Real;

pub(crate) struct Spread {
    pub(crate) products: usize,
}

impl<T: Real> Polish<T> for Spread {
    fn propose(&self, site: &Site<T>, near: Near<T>) -> Option<Proposal<T>> {
        let kinks = site.kinks(near)?;
        let mut x = near.upper.x.clone();
        let every: Vec<usize> = (0..x.len()).collect();
        site.close_in(&kinks, &every, &site.misses(&kinks, &near.upper.image), self.products, &mut x);
        site.terms.regularizer.project(&mut x);
        Some(Proposal::Point(x))
    }
}
