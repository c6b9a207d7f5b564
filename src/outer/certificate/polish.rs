//! Small corrections that turn an iterate with the right support into an exact primal or dual point.
//!
//! They only propose. A proposal is judged like any other point, and kept if its certificate is better.

use super::{Candidate, Yardstick};
use crate::function::Piece;
use crate::linalg::{Matrix, shortest_solution, vector};
use crate::real::Real;

impl<T: Real> Yardstick<'_, T> {
    /// The interval that row `i`'s slope has to stay in.
    fn slope_range(&self, i: usize) -> (T, T) {
        match i.checked_sub(self.terms.fit.len()) {
            Some(row) => (self.terms.outer.pieces[row].low, self.terms.outer.pieces[row].high),
            None => self.terms.fit[i].slopes(),
        }
    }

    /// Moves the rows' slopes y the least that gives −(Aᵀy)ⱼ its target, for each (j, target).
    ///
    /// A slope moves in proportion to its room, so that one at an end of its interval stays there.
    pub(super) fn repair(&self, slopes: &mut [T], targets: &[(usize, T)], iterations: usize) {
        let (terms, fit_rows) = (self.terms, self.terms.fit.len());
        let typical = |slopes: &[T]| vector::norm(slopes) / T::count(slopes.len().max(1)).sqrt();
        let rescaled: Vec<T> =
            slopes[fit_rows..].iter().zip(&self.units.rows).map(|(&slope, &unit)| slope / unit).collect();
        let (of_fit, of_outer) = (typical(&slopes[..fit_rows]), typical(&rescaled));
        let room_of = |i: usize| {
            let (low, high) = self.slope_range(i);
            let usual = if i < fit_rows { of_fit } else { of_outer * self.units.rows[i - fit_rows] };
            (slopes[i] - low).min(high - slopes[i]).min(usual).max(T::ZERO)
        };
        let mut room: Vec<T> = (0..slopes.len()).map(room_of).collect();
        // A joint block has no interval. It moves freely, and is projected back afterwards.
        for joint in &terms.outer.joints {
            joint.places.iter().for_each(|&row| room[fit_rows + row] = of_outer * self.units.rows[row]);
        }
        let system = Matrix::assemble(targets.len(), slopes.len(), |k, push| {
            terms.matrix.column(targets[k].0).iter().for_each(|(i, entry)| push(i, entry * room[i]));
        });
        let shortfall: Vec<T> =
            targets.iter().map(|&(j, target)| -target - terms.matrix.column(j).dot(slopes)).collect();
        for (i, change) in shortest_solution(&system, &shortfall, iterations).into_iter().enumerate() {
            slopes[i] += room[i] * change;
        }
        let (of_fit, multipliers) = slopes.split_at_mut(fit_rows);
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
            }
        }
        terms.outer.project_dual(multipliers);
    }

    /// The rows' slopes, corrected so that g's slope is exact on the support of x and feasible off it.
    pub(super) fn polished_slopes(&self, near: &Candidate<T>, iterations: usize) -> Vec<T> {
        let (terms, x) = (self.terms, &near.pair.x);
        let mut slopes = terms.row_slopes(&near.image, &near.pair.multipliers);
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
                self.repair(&mut slopes, &targets, iterations);
            }
        }
        slopes
    }

    /// The point moved within its support so that each row whose multiplier is not at an end sits on its kink.
    pub(super) fn polished_point(&self, near: &Candidate<T>, iterations: usize) -> Option<Vec<T>> {
        let (terms, x) = (self.terms, &near.pair.x);
        if !terms.is_separable() {
            return None;
        }
        let is_loose = |j: usize| {
            let piece = &terms.regularizer.pieces[j];
            *piece == Piece::FREE || (x[j] != piece.left && x[j] != piece.right)
        };
        let freedom: Vec<T> =
            (0..x.len()).map(|j| if is_loose(j) { self.units.columns[j] } else { T::ZERO }).collect();
        let rows = terms.outer.pieces.iter().zip(&near.pair.multipliers).zip(terms.fit.len()..);
        let on_kink = rows.filter(|&((piece, &slope), _)| piece.low < slope && slope < piece.high);
        let (rows, shortfall): (Vec<usize>, Vec<T>) =
            on_kink.map(|((piece, &slope), i)| (i, piece.touching(slope) - near.image[i])).unzip();
        let system = Matrix::assemble(rows.len(), x.len(), |k, push| {
            terms.matrix.row(rows[k]).iter().for_each(|(j, entry)| push(j, entry * freedom[j]));
        });
        let change = shortest_solution(&system, &shortfall, iterations);
        let mut polished: Vec<T> = (0..x.len()).map(|j| x[j] + freedom[j] * change[j]).collect();
        terms.regularizer.project(&mut polished);
        Some(polished)
    }
}
