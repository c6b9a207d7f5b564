//! Residuals that are small in their own row and large in another, as beside a big-M coefficient.
//!
//! Such a residual calls for a huge multiplier. A solver that has not found it yet shows no gap at all.

use super::yardstick::{Yardstick, cancelled};
use crate::real::Real;

/// Removing a residual may push another row out by this many tolerances, or take up one part in this many of its slack.
const LEVERAGE: f64 = 100.0;
/// However loose the tolerance, it may not push a row out by more than this share of its size.
const MOST_PUSH: f64 = 0.1;

impl<T: Real> Yardstick<'_, T> {
    /// A residual leaves each variable of its row uncertain, within its bounds. This is the largest share of what the other rows can bear.
    pub(super) fn leverage(&self, x: &[T], rows: &[T], violation: &[T], sizes: &[T], tolerance: T) -> T {
        let (terms, first) = (self.terms, self.terms.fit.len());
        let rooms = |at: T, (lower, upper): (T, T)| [(at - lower).max(T::ZERO), (upper - at).max(T::ZERO)];

        // How far each variable can fall and rise.
        let mut bearable = vec![[T::INFINITY; 2]; x.len()];
        for (i, piece) in terms.outer.pieces.iter().enumerate() {
            let room = rooms(rows[i], piece.domain()).map(|room| {
                room / T::of(LEVERAGE) + (T::of(LEVERAGE) * tolerance).min(T::of(MOST_PUSH)) * sizes[i]
            });
            for (j, entry) in terms.matrix.row(first + i).iter().filter(|&(_, entry)| entry != T::ZERO) {
                for (way, most) in bearable[j].iter_mut().enumerate() {
                    *most = (*most).min(room[if entry > T::ZERO { way } else { 1 - way }] / entry.abs());
                }
            }
        }

        let mut worst = T::ZERO;
        for (i, &residual) in violation.iter().enumerate().filter(|(_, residual)| **residual != T::ZERO) {
            let row = terms.matrix.row(first + i);
            let excess = residual.abs() - T::of(16.0) * T::EPSILON * cancelled(row, x);
            for (j, entry) in row.iter().filter(|&(_, entry)| entry != T::ZERO) {
                // Removing the residual with another variable can move this one either way.
                for (room, most) in
                    rooms(x[j], terms.regularizer.pieces[j].domain()).into_iter().zip(bearable[j])
                {
                    worst = worst.max((excess / entry.abs()).min(room) / most);
                }
            }
        }
        worst
    }
}
