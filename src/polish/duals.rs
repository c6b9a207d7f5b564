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

fn shortest(matrix: &Matrix<f64>, side: &[f64], may_factorise: bool) -> Vec<f64> {
    let factorises = may_factorise && 4 * matrix.rows() > REPAIR_ITERATIONS;
    let by_factor = factorises.then(|| shortest_solution_by_factor(matrix, side)).flatten();
    by_factor.unwrap_or_else(|| shortest_solution(matrix, side, REPAIR_ITERATIONS))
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
    pub(super) fn room(&self, duals: &[T]) -> Vec<T> {
        let (terms, fit_rows) = (self.terms, self.terms.fit.len());
        let typical = |duals: &[T]| vector::norm(duals) / T::count(duals.len().max(1)).sqrt();
        let rescaled: Vec<T> =
            duals[fit_rows..].iter().zip(&self.scaling.rows).map(|(&slope, &unit)| slope / unit).collect();
        let (of_fit, of_outer) = (typical(&duals[..fit_rows]), typical(&rescaled));
        let room_of = |i: usize| {
            let (low, high) = self.slope_range(i, duals[i]);
            let usual = if i < fit_rows { of_fit } else { of_outer * self.scaling.rows[i - fit_rows] };
            (duals[i] - low).min(high - duals[i]).min(usual).max(T::ZERO)
        };
        let mut room: Vec<T> = (0..duals.len()).map(room_of).collect();
        // A joint block has no interval, and is brought back afterwards. That costs more than a smooth loss's move does.
        let of_outer = if fit_rows > 0 { T::of(0.01) * of_outer } else { of_outer };
        for joint in &terms.outer.joints {
            joint.places.iter().for_each(|&row| room[fit_rows + row] = of_outer * self.scaling.rows[row]);
        }
        room
    }

    /// Moves the rows' slopes y the least that gives −(Aᵀy)ⱼ its target, for each (j, target).
    fn repair(&self, duals: &[T], targets: &[(usize, T)], may_factorise: bool) -> Vec<F128> {
        let (terms, room): (_, Vec<f64>) = (self.terms, vector::cast(&self.room(duals)));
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
        let system = Matrix::assemble(targets.len(), duals.len(), |k, push| {
            columns.row(k).iter().for_each(|(i, entry)| push(i, entry.to_f64() * room[i] * weights[k]));
        });
        let (mut duals, mut last): (Vec<F128>, _) = (vector::cast(duals), f64::INFINITY);
        for _ in 0..REFINEMENTS {
            let shortfall = |k: usize| {
                let mut sum = Precise::within(targets[k].1, 0.0);
                sum.add_dot(columns.row(k), &duals);
                -weights[k] * sum.to_f64()
            };
            let shortfall: Vec<f64> = (0..targets.len()).map(shortfall).collect();
            let size = vector::largest(&shortfall);
            if size <= exact_epsilon::<T>().powf(1.5) || size > REFINED * std::mem::replace(&mut last, size) {
                break;
            }
            for (i, change) in shortest(&system, &shortfall, may_factorise)
                .into_iter()
                .enumerate()
                .filter(|own| own.1 != 0.0)
            {
                duals[i] += F128::of(room[i] * change);
            }
        }
        // Shrinking all the slopes keeps the equations just solved, which projecting a block would not.
        let share = self.share_within_blocks(&vector::cast(&duals));
        if share < T::ONE {
            vector::scale(&mut duals, (share * (T::ONE - T::of(4.0) * T::EPSILON)).widen());
        }
        duals
    }

    /// Makes the slopes of the unpenalised variables vanish, without which a dual point bounds nothing.
    pub(crate) fn balanced(&self, duals: &[T], may_factorise: bool) -> Vec<F128> {
        let (terms, in_joint) = (self.terms, self.terms.regularizer.in_joint());
        let is_free = |&j: &usize| {
            terms.regularizer.pieces[j] == Piece::FREE && !in_joint[j] && terms.ridge[j] == T::ZERO
        };
        let free: Vec<(usize, T)> = (0..in_joint.len()).filter(is_free).map(|j| (j, T::ZERO)).collect();
        if free.is_empty() {
            return vector::cast(duals);
        }
        self.repair(duals, &free, may_factorise)
    }

    /// The share of the slopes that brings each joint block of h back into a ball that is its conjugate's domain.
    fn share_within_blocks(&self, duals: &[T]) -> T {
        let share = |joint: &Joint<T>| {
            let mut block = joint.gather(&duals[self.terms.fit.len()..]);
            let length = vector::norm(&block);
            joint.project_dual(&mut block);
            if length > T::ZERO { vector::norm(&block) / length } else { T::ONE }
        };
        self.terms.outer.joints.iter().map(share).fold(T::ONE, T::min)
    }

    /// Brings the rows' slopes back into the domains of their conjugates. Returns the share that all were shrunk to.
    pub(super) fn confine(&self, duals: &mut [T]) -> T {
        let (terms, share) = (self.terms, self.share_within_blocks(duals));
        vector::scale(duals, share);
        let (of_fit, multipliers) = duals.split_at_mut(terms.fit.len());
        of_fit
            .iter_mut()
            .zip(&terms.fit)
            .for_each(|(slope, loss)| *slope = (*slope).clamp(loss.slopes().0, loss.slopes().1));
        terms.outer.project_dual(multipliers);
        share
    }
}
