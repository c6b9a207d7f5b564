//! An equivalent problem with g moved into h, so that every subproblem is differentiable.

use super::{BlockSum, Curved, Problem, Terms};
use crate::function::{Class, Piece};
use crate::linalg::Matrix;
use crate::real::Real;

/// The lifted problem has a row xⱼ for each variable that g acts on. Only g's ridge stays behind.
#[derive(Clone, Debug)]
pub(crate) struct Lift<T> {
    pub(crate) problem: Problem<T>,
    /// The variable of each new row. Each kind goes after h's own rows of that kind, so dense data stays on top.
    losses: Vec<usize>,
    constraints: Vec<usize>,
    /// How many rows h₁ has of its own.
    own_losses: usize,
    stiffness: T,
}

impl<T: Real> Lift<T> {
    /// A larger `stiffness`, the entry in the new rows, smooths g less at the same β.
    pub(crate) fn of(original: &Problem<T>, stiffness: T) -> Self {
        let terms = original.terms();
        let (n, fit_rows, own_rows) = (original.variables(), terms.fit.len(), original.multipliers());
        let mut lipschitz: Vec<Option<bool>> = terms
            .regularizer
            .pieces
            .iter()
            .map(|piece| (*piece != Piece::FREE).then(|| piece.steepest().is_finite()))
            .collect();
        for joint in &terms.regularizer.joints {
            joint
                .places
                .iter()
                .for_each(|&j| lipschitz[j] = Some(matches!(joint.class(), Class::Lipschitz(_))));
        }
        let select = |wanted: bool| (0..n).filter(|&j| lipschitz[j] == Some(wanted)).collect::<Vec<usize>>();
        let (losses, constraints, own_losses) = (select(true), select(false), terms.loss_rows);
        let mut lift = Self { problem: original.clone(), losses, constraints, own_losses, stiffness };
        if lift.is_trivial() {
            return lift;
        }
        let shift = lift.losses.len();
        let place = |row: usize| if row < own_losses { row } else { row + shift };

        let regularizer = terms.regularizer.scaled(&vec![stiffness.recip(); n], T::ONE);
        let mut row_of = vec![0; n];
        lift.new_rows(own_rows).for_each(|(row, j)| row_of[j] = row);
        let mut outer = BlockSum::zero(shift + own_rows + lift.constraints.len());
        (0..own_rows).for_each(|row| outer.pieces[place(row)] = terms.outer.pieces[row]);
        lift.new_rows(own_rows).for_each(|(row, j)| outer.pieces[row] = regularizer.pieces[j]);
        outer.joints.extend(terms.outer.joints.iter().map(|joint| joint.moved(place)));
        outer.joints.extend(regularizer.joints.iter().map(|joint| joint.moved(|j| row_of[j])));

        let selection =
            |columns: &[usize]| Matrix::assemble(columns.len(), n, |i, push| push(columns[i], stiffness));
        let unconstrained = fit_rows + own_losses;
        let (upper, lower) =
            (terms.matrix.slice(0..unconstrained), terms.matrix.slice(unconstrained..fit_rows + own_rows));
        let moved = |curved: &Curved<T>| {
            let start = curved
                .rows
                .start
                .checked_sub(fit_rows)
                .map_or(curved.rows.start, |row| fit_rows + place(row));
            Curved { rows: start..start + curved.rows.len(), ..curved.clone() }
        };
        lift.problem = Problem::from_terms(Terms {
            matrix: Matrix::stack(n, &[upper, selection(&lift.losses), lower, selection(&lift.constraints)]),
            regularizer: BlockSum::zero(n),
            outer,
            loss_rows: terms.loss_rows + shift,
            curved: terms.curved.iter().map(moved).collect(),
            ..terms.clone()
        });
        lift
    }

    /// Whether g had nothing to move.
    pub(crate) fn is_trivial(&self) -> bool {
        self.losses.is_empty() && self.constraints.is_empty()
    }

    /// Each new row of h, with its variable.
    fn new_rows(&self, own_rows: usize) -> impl Iterator<Item = (usize, usize)> {
        let losses = (self.own_losses..).zip(self.losses.iter().copied());
        losses.chain((self.losses.len() + own_rows..).zip(self.constraints.iter().copied()))
    }

    /// The lifted multiplier, from the original's and a subgradient of g.
    pub(crate) fn join(&self, multiplier: &[T], subgradient: &[T]) -> Vec<T> {
        let of_g = |&j: &usize| subgradient[j] / self.stiffness;
        let (upper, lower) = multiplier.split_at(self.own_losses);
        let losses = upper.iter().copied().chain(self.losses.iter().map(of_g));
        losses.chain(lower.iter().copied()).chain(self.constraints.iter().map(of_g)).collect()
    }

    /// The original's multiplier and the subgradient of g, from the lifted multiplier.
    pub(crate) fn split(&self, lifted: &[T]) -> (Vec<T>, Vec<T>) {
        let lower = self.own_losses + self.losses.len()..lifted.len() - self.constraints.len();
        let own = [&lifted[..self.own_losses], &lifted[lower]].concat();
        let mut subgradient = vec![T::ZERO; self.problem.variables()];
        self.new_rows(own.len()).for_each(|(row, j)| subgradient[j] = lifted[row] * self.stiffness);
        (own, subgradient)
    }

    /// The point in the domain of g that the smoothed g touches at `x`. It has g's exact zeros and bounds.
    pub(crate) fn settle(&self, original: &Problem<T>, x: &[T], subgradient: &[T], beta: T) -> Vec<T> {
        let step = beta / self.stiffness.squared();
        let mut settled: Vec<T> = x.iter().zip(subgradient).map(|(&x, &slope)| x + step * slope).collect();
        original.terms().regularizer.prox(&mut settled, &vec![step; x.len()]);
        settled
    }
}

#[cfg(test)]
mod tests;
