//! A square-root lasso as basis pursuit. The two have one solution where the fit is exact, which the judge decides.

use super::Transform;
use crate::function::Piece;
use crate::problem::{BlockSum, Pair, Problem, Terms};
use crate::real::Real;

#[derive(Debug)]
pub(super) struct Interpolation<T>(Problem<T>);

impl<T: Real> Interpolation<T> {
    pub(super) fn of(problem: &Problem<T>) -> Option<Self> {
        let (terms, targets) = (problem.terms(), problem.terms().distance_targets()?);
        let pieces = targets.into_iter().map(|target| Piece::interval(target, target)).collect();
        let outer = BlockSum { pieces, joints: Vec::new() };
        Some(Self(Problem::from_terms(Terms { outer, loss_rows: 0, ..terms.clone() })))
    }
}

impl<T: Real> Transform<T> for Interpolation<T> {
    fn apply(&self, _: &Problem<T>) -> Problem<T> {
        self.0.clone()
    }

    fn forward(&self, pair: Pair<T>) -> Pair<T> {
        pair
    }

    fn postsolve(&self, pair: Pair<T>) -> Pair<T> {
        pair
    }
}
