//! Small corrections to the rows' slopes, from which the dual polishes are made.

use super::Site;
use crate::certificate::exact_epsilon;
use crate::function::Piece;
use crate::linalg::system::shortest_solution_by_factor;
use crate::linalg::{Matrix, Precise, shortest_solution, vector};
use crate::problem::Joint;
use crate::real::{F128, Real};

/// Conjugate gradient steps for making the slopes of the unpenalised variables vanish.
const REPAIR_ITERATIONS: usize = 12;
/// A repair is repeated on what it has left, in more digits, while that is below this share.
const REFINEMENTS: usize = 4;
const REFINED: f64 = 1e-6;

/// How hard to try on a linear system.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// Steps of conjugate gradients.
    pub(crate) iterations: usize,
    /// Whether a factorisation may take their place in a system that they may not finish.
    pub(crate) may_factorise: bool,
}

impl Effort {
    fn solve(self, matrix: &Matrix<f64>, side: &[f64]) -> Vec<f64> {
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
        // A joint block has no interval, and is brought back afterwards. That costs more than a smooth loss's move does.
        let of_outer = if fit_rows > 0 { T::of(0.01) * of_outer } else { of_outer };
        for joint in &terms.outer.joints {
            joint.places.iter().for_each(|&row| room[fit_rows + row] = of_outer * self.units.rows[row]);
        }
        room
    }

    /// Moves the rows' slopes y the least that gives −(Aᵀy)ⱼ its target, for each (j, target).
    pub(super) fn repair(&self, slopes: &[T], targets: &[(usize, T)], effort: Effort) -> Vec<F128> {
        let (terms, room): (_, Vec<f64>) = (self.terms, vector::cast(&self.room(slopes)));
        let columns = terms.matrix.gather(&Vec::from_iter(targets.iter().map(|&(j, _)| j)), |_, entry| entry);
        let weight = |k: usize| {
            let length = columns
                .row(k)
                .iter()
                .map(|(i, entry)| (entry.to_f64() * room[i]).squared())
                .sum::<f64>()
                .sqrt();
            if length > 0.0 { length.recip() } else { 0.0 }
        };
        let weights: Vec<f64> = (0..targets.len()).map(weight).collect();
        let system = Matrix::assemble(targets.len(), slopes.len(), |k, push| {
            columns.row(k).iter().for_each(|(i, entry)| push(i, entry.to_f64() * room[i] * weights[k]));
        });
        let (mut slopes, mut last): (Vec<F128>, _) = (vector::cast(slopes), f64::INFINITY);
        for _ in 0..REFINEMENTS {
            let shortfall = |k: usize| {
                let mut sum = Precise::within(targets[k].1, 0.0);
                sum.add_dot(columns.row(k), &slopes);
                -weights[k] * sum.to_f64()
            };
            let shortfall: Vec<f64> = (0..targets.len()).map(shortfall).collect();
            let size = vector::largest(&shortfall);
            if size <= exact_epsilon::<T>().powf(1.5) || size > REFINED * std::mem::replace(&mut last, size) {
                break;
            }
            for (i, change) in
                effort.solve(&system, &shortfall).into_iter().enumerate().filter(|own| own.1 != 0.0)
            {
                slopes[i] += F128::of(room[i] * change);
            }
        }
        // Shrinking all the slopes keeps the equations just solved, which projecting a block would not.
        let share = self.share_within_blocks(&vector::cast(&slopes));
        if share < T::ONE {
            vector::scale(&mut slopes, (share * (T::ONE - T::of(4.0) * T::EPSILON)).widen());
        }
        slopes
    }

    /// Makes the slopes of the unpenalised variables vanish, without which a dual point bounds nothing.
    pub(crate) fn balanced(&self, slopes: &[T], may_factorise: bool) -> Vec<F128> {
        let (terms, in_joint) = (self.terms, self.terms.regularizer.in_joint());
        let is_free = |&j: &usize| {
            terms.regularizer.pieces[j] == Piece::FREE && !in_joint[j] && terms.ridge[j] == T::ZERO
        };
        let free: Vec<(usize, T)> = (0..in_joint.len()).filter(is_free).map(|j| (j, T::ZERO)).collect();
        if free.is_empty() {
            return vector::cast(slopes);
        }
        self.repair(slopes, &free, Effort { iterations: REPAIR_ITERATIONS, may_factorise })
    }

    /// The share of the slopes that brings each joint block of h back into a ball that is its conjugate's domain.
    fn share_within_blocks(&self, slopes: &[T]) -> T {
        let share = |joint: &Joint<T>| {
            let mut block = joint.gather(&slopes[self.terms.fit.len()..]);
            let length = vector::norm(&block);
            joint.project_dual(&mut block);
            if length > T::ZERO { vector::norm(&block) / length } else { T::ONE }
        };
        self.terms.outer.joints.iter().map(share).fold(T::ONE, T::min)
    }

    /// Brings the rows' slopes back into the domains of their conjugates. Returns the share that all were shrunk to.
    pub(super) fn confine(&self, slopes: &mut [T]) -> T {
        let (terms, share) = (self.terms, self.share_within_blocks(slopes));
        vector::scale(slopes, share);
        let (of_fit, multipliers) = slopes.split_at_mut(terms.fit.len());
        of_fit
            .iter_mut()
            .zip(&terms.fit)
            .for_each(|(slope, loss)| *slope = (*slope).clamp(loss.slopes().0, loss.slopes().1));
        terms.outer.project_dual(multipliers);
        share
    }
}

#[cfg(test)]
mod tests;
