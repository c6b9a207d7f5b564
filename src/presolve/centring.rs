//! Taking a large mean out of a fit's targets, and into its intercept. The mean would otherwise set the scaling.

use std::sync::Arc;

use super::Transform;
use crate::function::{EuclideanNorm, Piece, RowLoss, Shifted};
use crate::linalg::vector;
use crate::problem::{Pair, Problem};
use crate::real::Real;

/// The mean is large if it leaves less than this share of the targets.
const LEFT: f64 = 0.01;

#[derive(Debug)]
pub(super) struct Centring<T> {
    /// A variable with no penalty, and where its origin moves to.
    intercept: usize,
    mean: T,
}

impl<T: Real> Centring<T> {
    /// `None` unless the last variable has no penalty, and its column explains nearly all of the targets.
    pub(super) fn of(problem: &Problem<T>) -> Option<Self> {
        let (terms, j) = (problem.terms(), problem.variables() - 1);
        let is_free = terms.regularizer.pieces[j] == Piece::FREE && !terms.regularizer.in_joint()[j];
        let has_targets =
            terms.is_huber_only() && (terms.outer.joints.is_empty() || terms.distance().is_some());
        if !is_free || terms.ridge[j] > T::ZERO || !has_targets || !problem.is_unconstrained_fit() {
            return None;
        }
        let of_fit = terms.fit.iter().map(|loss| match *loss {
            RowLoss::Huber { target, .. } => target,
            RowLoss::Logistic { .. } => T::ZERO,
        });
        let of_pieces = || of_fit.chain(terms.outer.pieces.iter().map(|piece| piece.left)).collect();
        let mut targets: Vec<T> = terms.distance_targets().unwrap_or_else(of_pieces);
        // A sample of weight zero has no loss, and has lost its target.
        let counts = |i: usize| {
            i < terms.fit.len()
                || !terms.outer.joints.is_empty()
                || terms.outer.pieces[i - terms.fit.len()].steepest() > T::ZERO
        };
        (0..targets.len()).filter(|&i| !counts(i)).for_each(|i| targets[i] = T::ZERO);
        let (column, size): (Vec<(usize, T)>, T) =
            (terms.matrix.column_entries(j).filter(|&(i, _)| counts(i)).collect(), vector::norm(&targets));
        let square: T = column.iter().map(|&(_, entry)| entry.squared()).sum();
        let mean = column.iter().map(|&(i, entry)| entry * targets[i]).sum::<T>() / square;
        column.iter().for_each(|&(i, entry)| targets[i] -= mean * entry);
        (vector::norm(&targets) < T::of(LEFT) * size).then_some(Self { intercept: j, mean })
    }
}

impl<T: Real> Transform<T> for Centring<T> {
    fn apply(&self, problem: &Problem<T>) -> Problem<T> {
        let mut terms = problem.terms().clone();
        let mut shifts = vec![T::ZERO; terms.matrix.rows()];
        terms.matrix.column_entries(self.intercept).for_each(|(i, entry)| shifts[i] = -entry * self.mean);
        let (of_fit, of_h) = shifts.split_at(terms.fit.len());
        for (loss, &shift) in terms.fit.iter_mut().zip(of_fit) {
            if let RowLoss::Huber { target, .. } = loss {
                *target += shift;
            }
        }
        for (piece, &shift) in
            terms.outer.pieces.iter_mut().zip(of_h).filter(|(piece, _)| **piece != Piece::FREE)
        {
            (piece.left, piece.right) = (piece.left + shift, piece.right + shift);
        }
        // A second shift of the norm would keep the mean in its data.
        if let (Some((_, weight)), Some(mut targets)) = (terms.distance(), terms.distance_targets())
            && let Ok(norm) = EuclideanNorm::new(weight)
        {
            vector::add_scaled(&mut targets, T::ONE, of_h);
            terms.outer.joints.clear();
            terms.outer.insert(
                (0..targets.len()).collect(),
                Arc::new(Shifted::unchecked(Arc::new(norm), targets)),
                None,
            );
        }
        Problem::from_terms(terms)
    }

    /// A cold start begins at the mean.
    fn forward(&self, mut pair: Pair<T>) -> Pair<T> {
        if pair.x.iter().any(|&entry| entry != T::ZERO) {
            pair.x[self.intercept] -= self.mean;
        }
        pair
    }

    fn postsolve(&self, mut pair: Pair<T>) -> Pair<T> {
        pair.x[self.intercept] += self.mean;
        pair
    }
}
