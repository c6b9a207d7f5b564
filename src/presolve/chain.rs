//! The fused lasso with its differences moved from h into g, whose proximal map is then exact. No h is left.

use std::sync::Arc;

use super::Transform;
use crate::function::{Piece, TotalVariation};
use crate::linalg::vector;
use crate::problem::{BlockSum, Pair, Problem, Terms};
use crate::real::Real;

#[derive(Debug)]
pub(super) struct Chain<T> {
    penalty: TotalVariation<T>,
    /// The chain holds the first so many variables.
    length: usize,
    changed: Problem<T>,
}

impl<T: Real> Chain<T> {
    /// `None` unless h is a multiple of Σ|xᵢ − xᵢ₊₁| over the first variables, and g is the same elastic net on each of them.
    pub(super) fn of(problem: &Problem<T>) -> Option<Self> {
        let (terms, links) = (problem.terms(), problem.multipliers());
        let (first, g, weight) = (terms.fit.len(), &terms.regularizer, terms.outer.pieces.first()?.high);
        let (l1, norm) = (g.pieces[0].high, |weight: T| Piece::kink(T::ZERO, -weight, weight));
        let is_link = |i: usize| {
            terms.outer.pieces[i] == norm(weight)
                && terms.matrix.row(first + i).iter().eq([(i, T::ONE), (i + 1, -T::ONE)])
                && (i..=i + 1).all(|j| g.pieces[j] == norm(l1) && terms.ridge[j] == terms.ridge[0])
        };
        if !terms.is_separable() || !(0..links).all(is_link) {
            return None;
        }
        let (penalty, mut regularizer) = (TotalVariation::sparse(l1, weight).ok()?, g.clone());
        regularizer.pieces[..=links].fill(Piece::FREE);
        regularizer.insert((0..=links).collect(), Arc::new(penalty.clone()), None);
        let (matrix, outer) = (terms.matrix.slice(0..first), BlockSum::zero(0));
        let changed =
            Problem::from_terms(Terms { matrix, regularizer, outer, loss_rows: 0, ..terms.clone() });
        Some(Self { penalty, length: links + 1, changed })
    }
}

impl<T: Real> Transform<T> for Chain<T> {
    fn apply(&self, _: &Problem<T>) -> Problem<T> {
        self.changed.clone()
    }

    fn forward(&self, pair: Pair<T>) -> Pair<T> {
        Pair { multipliers: Vec::new(), ..pair }
    }

    /// The multipliers are those of a proximal gradient step, which at a solution stays where it is.
    fn postsolve(&self, Pair { x, .. }: Pair<T>) -> Pair<T> {
        let terms = self.changed.terms();
        let wanted = terms.stationary_slope(&x, &terms.image(&x), &[]);
        let curvature =
            vector::largest(&terms.matrix.column_norms()[..self.length]).squared() + terms.ridge[0];
        let step = Some(curvature.recip()).filter(|step| step.is_finite()).unwrap_or(T::ONE);
        let aim: Vec<T> =
            (0..self.length).map(|j| x[j] + step * (wanted[j] - terms.ridge[j] * x[j])).collect();
        Pair { multipliers: self.penalty.slopes_of_differences(&aim, step), x }
    }
}
