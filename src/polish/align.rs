//! The rows' slopes, corrected so that g's slope is exact on the support of x and feasible off it.

use super::Effort;
use super::{Near, Polish, Proposal, Site};
use crate::linalg::vector;
use crate::real::Real;

pub(crate) struct Align(pub(crate) Effort);

impl<T: Real> Polish<T> for Align {
    fn propose(&self, site: &Site<T>, near: Near<T>) -> Option<Proposal<T>> {
        let (terms, x) = (site.terms, &near.upper.x);
        let mut slopes = terms.row_slopes(&near.upper.image, near.multipliers);
        let in_joint = terms.regularizer.in_joint();
        let mut is_held = vec![false; x.len()];
        let mut targets = Vec::new();
        for _ in 0..2 {
            let pulled = terms.matrix.transposed_times(&slopes);
            let known = targets.len();
            for (j, piece) in terms
                .regularizer
                .pieces
                .iter()
                .enumerate()
                .filter(|&(j, _)| !in_joint[j] && terms.ridge[j] == T::ZERO)
            {
                let nearest = piece.nearest_slope(x[j], -pulled[j]);
                if !is_held[j] && nearest != -pulled[j] {
                    is_held[j] = true;
                    targets.push((j, nearest));
                }
            }
            if targets.len() > known {
                slopes = vector::cast(&site.repair(&slopes, &targets, self.0));
                site.confine(&mut slopes);
            }
        }
        Some(Proposal::Slopes(slopes))
    }
}
