//! The cone of directions along which a problem stays feasible and its objective grows at most linearly.

use std::sync::Arc;

use super::{BlockSum, Joint, Problem, Terms};
use crate::function::{Class, Conic, Derivative, Piece, Proximable, RowLoss, cone_indicator};
use crate::linalg::{Matrix, vector};
use crate::real::{F128, Real};

/// The indicator of a set's recession cone, whose polar is the domain of the set's support function.
#[derive(Debug)]
struct Directions<T>(Joint<T>);

impl<T: Real> Proximable<T> for Directions<T> {
    cone_indicator!();

    fn prox(&self, x: &mut [T], _step: T) {
        let mut blocked = x.to_vec();
        self.0.project_dual(&mut blocked);
        vector::add_scaled(x, -T::ONE, &blocked);
    }

    fn project_dual(&self, y: &mut [T]) {
        self.0.project_dual(y);
    }

    fn conjugate_prox_derivative(&self, y: &[T], _step: T) -> Option<Derivative> {
        // With no step, a shift of the cone drops out.
        self.0.conjugate_prox_derivative(y.to_vec(), T::ZERO)
    }

    fn conic(&self, dimension: usize) -> Option<Conic> {
        Some(Conic { apex: vec![F128::ZERO; dimension], ..self.0.conic()? })
    }
}

fn directions<T: Real>(sum: &BlockSum<T>) -> Option<BlockSum<T>> {
    let BlockSum { pieces, joints } = sum.domain();
    let pieces = pieces.iter().map(|piece| Piece::kink(T::ZERO, piece.low, piece.high)).collect();
    let mut cone = BlockSum { pieces, joints: Vec::new() };
    for joint in joints {
        (joint.class() == Class::Indicator).then_some(())?;
        cone.insert(joint.places.clone(), Arc::new(Directions(joint)), None);
    }
    Some(cone)
}

impl<T: Real> Terms<T> {
    /// The variables along which the rows' sum with these slopes may bend.
    pub(crate) fn curved_columns(&self, duals: &[F128]) -> Vec<bool> {
        let rows = self.nonlinear().flat_map(|curved| curved.rows.clone());
        let used = Vec::from_iter(rows.filter(|&i| duals[i] != F128::ZERO).map(|i| self.quadratic_row(i)));
        let bends = |j: usize| used.iter().any(|row| row.is_none_or(|own| !own.hessian.row(j).is_empty()));
        (0..self.linear.len()).map(bends).collect()
    }
}

impl<T: Real> Problem<T> {
    /// That cone, as a problem with no objective. Its rows are h's, f's and then those of the Hessians.
    ///
    /// `None` if some function keeps its behaviour far out to itself.
    pub(crate) fn recession_cone(&self) -> Option<Self> {
        let terms = Some(self.terms()).filter(|terms| terms.is_at_most_quadratic())?;
        let (n, first, still) = (self.variables(), terms.fit.len(), Piece::interval(T::ZERO, T::ZERO));
        let (mut regularizer, mut outer) = (directions(&terms.regularizer)?, directions(&terms.outer)?);
        (0..n).filter(|&j| terms.ridge[j] > T::ZERO).for_each(|j| regularizer.pieces[j] = still);
        // Along a direction that its Hessian annihilates, a quadratic row is linear.
        let rates = Matrix::assemble(outer.pieces.len(), n, |i, push| match terms.quadratic_row(first + i) {
            Some(row) => row.linear.iter().enumerate().for_each(|(j, &cost)| push(j, cost)),
            None => terms.matrix.row(first + i).iter().for_each(|(j, entry)| push(j, entry)),
        });
        let curved_rows = terms.curved.iter().flat_map(|curved| curved.rows.clone());
        let hessians =
            curved_rows.filter_map(|i| Some(&terms.quadratic_row(i)?.hessian)).chain(&terms.quadratic);
        let parts: Vec<_> =
            [rates, terms.matrix.slice(0..first)].into_iter().chain(hessians.cloned()).collect();
        let matrix = Matrix::stack(n, &parts);
        let of_loss = |loss: &RowLoss<T>| if loss.slopes().1.is_finite() { Piece::FREE } else { still };
        outer.pieces.extend(terms.fit.iter().map(of_loss));
        outer.pieces.resize(matrix.rows(), still);
        let tails = terms.tails.as_ref().map(|tails| Arc::new(tails.without_constants()));
        Some(Self::from_same_rows(Terms { matrix, regularizer, outer, tails, ..Terms::zero(n) }))
    }
}
