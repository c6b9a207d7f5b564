//! The point with exact zeros where an interior path left tiny entries.
//!
//! An entry belongs on its kink if it is nearer to it than its slope is to an end, in natural units.

use super::{Near, Polish, Proposal, Site};
use crate::real::Real;

pub(crate) struct Sparsen;

impl<T: Real> Polish<T> for Sparsen {
    fn propose(&self, site: &Site<T>, near: Near<T>) -> Option<Proposal<T>> {
        let wanted = site.terms.stationary_slope(&near.upper.x, &near.upper.image, near.multipliers);
        let mut x = near.upper.x.clone();
        for (j, piece) in
            site.terms.regularizer.pieces.iter().enumerate().filter(|(_, piece)| piece.steepest().is_finite())
        {
            let slack = (wanted[j] - piece.low).min(piece.high - wanted[j]);
            if (x[j] - piece.left).abs() < slack * site.units.objective * site.units.columns[j].squared() {
                x[j] = piece.left;
            }
        }
        (x != near.upper.x).then_some(Proposal::Point(x))
    }
}
