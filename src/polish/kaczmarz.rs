//! Kaczmarz's projections on each column's violated bound in turn.
//!
//! Shrinking the whole dual point costs the worst violation times the objective; this costs about the mean one.

use super::{Near, Site};
use crate::linalg::{Matrix, vector};
use crate::real::Real;

/// A projection goes this far past its bound, so that its neighbours do not push the column straight back out.
const OVERSHOOT: f64 = 1.5;
/// An entry of x is large if it adds this many times the mean to g.
const SIGNIFICANT: f64 = 2.0;

impl<T: Real> Site<'_, T> {
    pub(crate) fn projected_duals(&self, near: Near<T>, sweeps: usize) -> Vec<T> {
        let terms = self.terms;
        let mut duals = terms.row_duals(&near.upper.image, near.multipliers);
        let weights: Vec<T> = self.room(&duals).into_iter().map(T::squared).collect();
        let (pulled, in_joint) = (terms.matrix.transposed_times(&duals), terms.regularizer.in_joint());
        let is_near_bound = |&j: &usize| {
            let piece = &terms.regularizer.pieces[j];
            let close = T::of(0.9);
            !in_joint[j]
                && terms.ridge[j] == T::ZERO
                && !(close * piece.low < -pulled[j] && -pulled[j] < close * piece.high)
        };
        let x = &near.upper.x;
        let worth = |j: usize| terms.regularizer.pieces[j].value(x[j]);
        let support = (0..x.len()).filter(|&j| worth(j) > T::ZERO).count();
        let significant = T::of(SIGNIFICANT) * (0..x.len()).map(worth).sum() / T::count(support.max(1));
        let watched: Vec<usize> = (0..x.len()).filter(is_near_bound).collect();
        // Most slopes sit at an end of their interval, and the sweeps visit only the others.
        let moving = Matrix::assemble(watched.len(), duals.len(), |k, push| {
            let column = terms.matrix.column(watched[k]);
            let has_room = |place: usize| weights[column.indices[place] as usize] > T::ZERO;
            vector::visit_where(column.len(), has_room, |place| {
                push(column.indices[place] as usize, column.values[place])
            });
        });
        let watch = |(k, &j): (usize, &usize)| {
            let column = moving.row(k);
            let weight: T = column.iter().map(|(i, entry)| weights[i] * entry.squared()).sum();
            (weight > T::ZERO)
                .then(|| (j, column, weight, pulled[j] - column.dot(&duals), worth(j) > significant))
        };
        let watched: Vec<_> = watched.iter().enumerate().filter_map(watch).collect();
        let mut shrunk_to = T::ONE;
        for sweep in 0..sweeps {
            for &(j, column, weight, fixed, is_significant) in &watched {
                let (piece, slope) = (&terms.regularizer.pieces[j], -fixed * shrunk_to - column.dot(&duals));
                // The bound is tight only if the large entries of x have their exact slopes. The last sweeps only make it valid.
                let excess = if is_significant && 2 * sweep < sweeps {
                    slope - piece.nearest_slope(x[j], slope)
                } else {
                    T::of(if is_significant { 1.0 } else { OVERSHOOT })
                        * (slope - slope.clamp(piece.low, piece.high))
                };
                if excess != T::ZERO {
                    column.iter().for_each(|(i, entry)| duals[i] += excess / weight * weights[i] * entry);
                }
            }
            shrunk_to *= self.confine(&mut duals);
        }
        duals
    }
}
