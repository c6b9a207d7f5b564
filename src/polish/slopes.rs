//! Small corrections to the rows' slopes, from which the dual polishes are made.

use super::Site;
use crate::function::Piece;
use crate::linalg::system::shortest_solution_by_factor;
use crate::linalg::{Matrix, shortest_solution, vector};
use crate::real::Real;

/// Conjugate gradient steps for making the slopes of the unpenalised variables vanish.
const REPAIR_ITERATIONS: usize = 12;

/// How hard to try on a linear system.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// Steps of conjugate gradients.
    pub(crate) iterations: usize,
    /// Whether a factorisation may take their place in a system that they may not finish.
    pub(crate) may_factorise: bool,
}

impl Effort {
    fn solve<T: Real>(self, matrix: &Matrix<T>, side: &[T]) -> Vec<T> {
        let factorises = self.may_factorise && 4 * matrix.rows() > self.iterations;
        factorises
            .then(|| shortest_solution_by_factor(matrix, side))
            .flatten()
            .unwrap_or_else(|| shortest_solution(matrix, side, self.iterations))
    }
}

impl<T: Real> Site<'_, T> {
    /// The interval that row `i`'s slope has to stay in. Between two walls it keeps its sign.
    fn slope_range(&self, i: usize, slope: T) -> (T, T) {
        match i.checked_sub(self.terms.fit.len()).map(|row| self.terms.outer.pieces[row]) {
            Some(piece) if piece.left == piece.right => (piece.low, piece.high),
            Some(piece) if slope > T::ZERO => (T::ZERO, piece.high),
            Some(piece) => (piece.low, T::ZERO),
            None => self.terms.fit[i].slopes(),
        }
    }

    /// How freely each row's slope may move: by its usual size, but not at all at an end of its interval.
    pub(super) fn room(&self, slopes: &[T]) -> Vec<T> {
        let (terms, fit_rows) = (self.terms, self.terms.fit.len());
        let typical = |slopes: &[T]| vector::norm(slopes) / T::count(slopes.len().max(1)).sqrt();
        let rescaled: Vec<T> =
            slopes[fit_rows..].iter().zip(&self.units.rows).map(|(&slope, &unit)| slope / unit).collect();
        let (of_fit, of_outer) = (typical(&slopes[..fit_rows]), typical(&rescaled));
        let room_of = |i: usize| {
            let (low, high) = self.slope_range(i, slopes[i]);
            let usual = if i < fit_rows { of_fit } else { of_outer * self.units.rows[i - fit_rows] };
            (slopes[i] - low).min(high - slopes[i]).min(usual).max(T::ZERO)
        };
        let mut room: Vec<T> = (0..slopes.len()).map(room_of).collect();
        // A joint block has no interval. It moves freely, and is brought back afterwards.
        for joint in &terms.outer.joints {
            joint.places.iter().for_each(|&row| room[fit_rows + row] = of_outer * self.units.rows[row]);
        }
        room
    }

    /// Moves the rows' slopes y the least that gives −(Aᵀy)ⱼ its target, for each (j, target).
    pub(super) fn repair(&self, slopes: &mut [T], targets: &[(usize, T)], effort: Effort) {
        let (terms, room) = (self.terms, self.room(slopes));
        let columns =
            terms.matrix.gather(&targets.iter().map(|&(j, _)| j).collect::<Vec<_>>(), |_, entry| entry);
        let length =
            |k: usize| columns.row(k).iter().map(|(i, entry)| (entry * room[i]).squared()).sum::<T>().sqrt();
        let weights: Vec<T> = (0..targets.len())
            .map(length)
            .map(|length| if length > T::ZERO { length.recip() } else { T::ZERO })
            .collect();
        let system = Matrix::assemble(targets.len(), slopes.len(), |k, push| {
            columns.row(k).iter().for_each(|(i, entry)| push(i, entry * room[i] * weights[k]));
        });
        let shortfall: Vec<T> =
            (0..targets.len()).map(|k| -weights[k] * (targets[k].1 + columns.row(k).dot(slopes))).collect();
        for (i, change) in effort.solve(&system, &shortfall).into_iter().enumerate() {
            slopes[i] += room[i] * change;
        }
        self.confine(slopes);
    }

    /// Makes the slopes of the unpenalised variables vanish, without which a dual point bounds nothing.
    pub(crate) fn balance(&self, slopes: &mut [T], may_factorise: bool) {
        let (terms, in_joint) = (self.terms, self.terms.regularizer.in_joint());
        let is_free = |&j: &usize| {
            terms.regularizer.pieces[j] == Piece::FREE && !in_joint[j] && terms.ridge[j] == T::ZERO
        };
        let free: Vec<(usize, T)> = (0..in_joint.len()).filter(is_free).map(|j| (j, T::ZERO)).collect();
        if !free.is_empty() {
            self.repair(slopes, &free, Effort { iterations: REPAIR_ITERATIONS, may_factorise });
        }
    }

    /// Brings the rows' slopes back into the domains of their conjugates. Returns the share that all were shrunk to.
    pub(super) fn confine(&self, slopes: &mut [T]) -> T {
        let (terms, mut shrunk_to) = (self.terms, T::ONE);
        let (of_fit, multipliers) = slopes.split_at_mut(terms.fit.len());
        of_fit
            .iter_mut()
            .zip(&terms.fit)
            .for_each(|(slope, loss)| *slope = (*slope).clamp(loss.slopes().0, loss.slopes().1));
        // Shrinking a block keeps the equations just solved, which projecting it would not.
        let mut nearest = multipliers.to_vec();
        terms.outer.project_dual(&mut nearest);
        if terms.outer.joints.len() == 1 && terms.outer.joints[0].places.len() == multipliers.len() {
            let share = (vector::norm(&nearest) / vector::norm(multipliers)).min(T::ONE);
            if share < T::ONE {
                vector::scale(multipliers, share);
                vector::scale(of_fit, share);
                shrunk_to = share;
            }
        }
        terms.outer.project_dual(multipliers);
        shrunk_to
    }
}

#[cfg(test)]
mod tests;
