//! An exact solution on the support that an iterate suggests: each row whose multiplier is not at an end is put on its kink.
//!
//! An iterate near a sparse solution has many tiny entries, on which least squares is slow, so those are dropped.

use super::{Near, Polish, Proposal, Site};
use crate::function::Piece;
use crate::linalg::vector;
use crate::real::Real;

/// An entry counts as on its kink within this multiple of the rows' typical residual.
const PRUNING: f64 = 10.0;

pub(crate) struct Settle {
    /// About how many products with the whole matrix it spends.
    pub(crate) products: usize,
}

impl<T: Real> Polish<T> for Settle {
    fn propose(&self, site: &Site<T>, near: Near<T>) -> Option<Proposal<T>> {
        let (terms, units) = (site.terms, site.units);
        let kinks = site.kinks(near)?;
        let negligible = T::of(PRUNING) * vector::norm(&site.misses(&kinks, &near.upper.image))
            / T::count(kinks.rows.len()).sqrt();
        let (mut x, mut loose) = (near.upper.x.clone(), Vec::new());
        for (j, piece) in terms.regularizer.pieces.iter().enumerate() {
            if *piece == Piece::FREE || (x[j] - piece.left).abs() > negligible * units.columns[j] {
                loose.push(j);
            } else {
                x[j] = piece.left;
            }
        }
        site.close_in(&kinks, &loose, &site.misses(&kinks, &terms.image(&x)), self.products, &mut x);
        terms.regularizer.project(&mut x);
        Some(Proposal::Point(x))
    }
}
