//! Residuals that are small in their own row and large in another, as beside a big-M coefficient.
//!
//! Such a residual calls for a huge multiplier. A solver that has not found it yet shows no gap at all.

use super::yardstick::Yardstick;
use crate::linalg::vector;
use crate::real::Real;

/// Removing a residual may push another row out by this many tolerances, or take up one part in this many of its slack.
const LEVERAGE: f64 = 100.0;
/// However loose the tolerance, it may not push a row out by more than this share of its size.
const MOST_PUSH: f64 = 0.1;

impl<T: Real> Yardstick<'_, T> {
    /// A residual leaves each variable of its row uncertain, within its bounds. This is the largest share of what the other rows can bear.
    pub(super) fn leverage(
        &self,
        x: &[T],
        [rows, violation, sizes, cancelled]: [&[T]; 4],
        tolerance: T,
    ) -> T {
        let (terms, first) = (self.terms, self.terms.fit.len());
        let rooms = |at: T, (lower, upper): (T, T)| [(at - lower).max(T::ZERO), (upper - at).max(T::ZERO)];

        let excess = |i: usize| violation[i].abs() - T::of(16.0) * T::EPSILON * cancelled[i];
        let violated = vector::places_where(violation.len(), |i| excess(i) > T::ZERO);
        if violated.is_empty() {
            return T::ZERO;
        }

        // The share of what the rows can bear that a unit fall of each variable takes, and a unit rise.
        let mut strains = vec![[T::ZERO; 2]; x.len()];
        let push = (T::of(LEVERAGE) * tolerance).min(T::of(MOST_PUSH));
        for (i, piece) in terms.outer.pieces.iter().enumerate() {
            let [down, up] =
                rooms(rows[i], piece.domain()).map(|room| (room / T::of(LEVERAGE) + push * sizes[i]).recip());
            for (j, entry) in terms.matrix.row(first + i).iter().filter(|&(_, entry)| entry != T::ZERO) {
                let [fall, rise] = if entry > T::ZERO { [down, up] } else { [up, down] };
                strains[j] = [strains[j][0].max(fall * entry.abs()), strains[j][1].max(rise * entry.abs())];
            }
        }

        let mut worst = T::ZERO;
        for i in violated {
            for (j, entry) in terms.matrix.row(first + i).iter().filter(|&(_, entry)| entry != T::ZERO) {
                // Removing the residual with another variable can move this one either way.
                let (reach, rooms) =
                    (excess(i) / entry.abs(), rooms(x[j], terms.regularizer.pieces[j].domain()));
                worst = (0..2).fold(worst, |worst, way| worst.max(reach.min(rooms[way]) * strains[j][way]));
            }
        }
        worst
    }
}
