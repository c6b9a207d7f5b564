//! Moving a point so that rows sit on their kinks, from which the primal polishes are made.

use super::{Near, Site};
use crate::linalg::{Matrix, shortest_solution};
use crate::real::Real;

const MOST_ITERATIONS: usize = 300;

/// The rows that should sit on a kink.
pub(super) struct Kinks<T> {
    /// Each one's row and position.
    pub(super) rows: Vec<(usize, T)>,
    /// For each row of the problem, its place among them.
    place: Vec<Option<usize>>,
}

impl<T: Real> Site<'_, T> {
    pub(super) fn kinks(&self, near: Near<T>) -> Option<Kinks<T>> {
        if !self.terms.is_separable() || !self.terms.fit.is_empty() {
            return None;
        }
        let mut kinks = Kinks { rows: Vec::new(), place: vec![None; near.multipliers.len()] };
        for (i, (piece, &slope)) in self.terms.outer.pieces.iter().zip(near.multipliers).enumerate() {
            if piece.is_curved_at(slope) {
                kinks.place[i] = Some(kinks.rows.len());
                kinks.rows.push((i, piece.touching(slope)));
            }
        }
        (!kinks.rows.is_empty()).then_some(kinks)
    }

    /// How far each row is from its kink, in natural units.
    pub(super) fn misses(&self, kinks: &Kinks<T>, image: &[T]) -> Vec<T> {
        kinks.rows.iter().map(|&(i, at)| (at - image[i]) * self.units.rows[i]).collect()
    }

    /// Column `j` on those rows, in natural units.
    fn entries(&self, kinks: &Kinks<T>, j: usize) -> impl Iterator<Item = (usize, T)> {
        let rescaled = move |(i, entry): (usize, T)| {
            Some((kinks.place[i]?, entry * self.units.rows[i] * self.units.columns[j]))
        };
        self.terms.matrix.column(j).iter().filter_map(rescaled)
    }

    /// Moves the loose entries by the least that best removes the misses.
    pub(super) fn close_in(
        &self,
        kinks: &Kinks<T>,
        loose: &[usize],
        misses: &[T],
        products: usize,
        x: &mut [T],
    ) {
        let columns = Matrix::assemble(loose.len(), misses.len(), |k, push| {
            self.entries(kinks, loose[k]).for_each(|(row, entry)| push(row, entry))
        });
        let affordable =
            products * (self.terms.matrix.nonzeros() + x.len()) / (2 * columns.nonzeros() + 6 * misses.len());
        for (&j, change) in loose.iter().zip(shortest_solution(
            &columns.transposed(),
            misses,
            affordable.clamp(5, MOST_ITERATIONS),
        )) {
            x[j] += self.units.columns[j] * change;
        }
    }
}

#[cfg(test)]
mod tests;
