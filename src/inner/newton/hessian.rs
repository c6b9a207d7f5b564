//! The Newton direction, from a generalised Hessian of H.

use super::product::MOST_CONJUGATE_STEPS;
use super::product::Product;
use crate::inner::Limits;
use crate::linalg::system::{Matrices, System};
use crate::linalg::vector;
use crate::problem::{Gradient, Subproblem, Terms};
use crate::real::Real;

/// Up to this many variables a Hessian that is known only by its products is formed and factorised.
const MOST_FORMED: usize = 1000;
/// Without cones, it is formed only where that takes fewer multiply-adds than this.
const CHEAPLY_FORMED: usize = 1_000_000;

pub(super) enum Hessian {
    /// Every row has a weight of its own.
    Factored(Box<System>),
    /// It is known only by its products, from which it is formed.
    Formed(Matrices),
    /// Conjugate gradients, preconditioned by a factor in which each joint block has one weight, if one fits.
    Iterative(Matrices, Option<Box<System>>),
}

impl Hessian {
    pub(super) fn plan<T: Real>(terms: &Terms<T>) -> Self {
        let matrices = terms.in_f64();
        let (order, pass) = (matrices.rows.columns(), matrices.rows.nonzeros() + matrices.rows.rows());
        // A norm's Jacobian is one weight but for a direction or so. A cone's is not.
        if !terms.is_separable()
            && order <= MOST_FORMED
            && (terms.has_cones() || !terms.is_matrix_form() || order * pass <= CHEAPLY_FORMED)
        {
            return Self::Formed(matrices);
        }
        match terms.curved.is_empty().then(|| System::plan(terms.in_f64(), false)).flatten() {
            Some(system) if terms.is_separable() => Self::Factored(Box::new(system)),
            system => Self::Iterative(
                matrices,
                system.filter(|system| system.cost <= (MOST_CONJUGATE_STEPS * pass) as f64).map(Box::new),
            ),
        }
    }

    pub(super) fn direction<T: Real>(
        &mut self,
        subproblem: &Subproblem<T>,
        x: &[T],
        at_x: &Gradient<T>,
        weights: Vec<f64>,
        whole_gradient: &[T],
        limits: &Limits,
    ) -> Vec<T> {
        let terms = subproblem.problem().terms();
        let diagonal: Vec<f64> =
            terms.ridge.iter().map(|&ridge| (ridge + subproblem.beta()).to_f64()).collect();

        let mut side: Vec<f64> = whole_gradient.iter().map(|partial| -partial.to_f64()).collect();
        let product = |matrices| Product::new(subproblem, x, at_x, matrices, &diagonal, &weights);
        match self {
            Self::Factored(system) => {
                if system.factorise(&diagonal, &weights) {
                    system.solve_reduced(&mut side);
                }
            }
            Self::Formed(matrices) => side = product(matrices).solve_formed(side, limits),
            Self::Iterative(matrices, system) => {
                side = product(matrices).solve_iteratively(side, system.as_deref_mut(), limits)
            }
        }
        vector::cast(&side)
    }
}

/// The second derivative of φ with respect to each row that is not in a joint block, where Λ is `multiplier`.
pub(super) fn row_weights<T: Real>(subproblem: &Subproblem<T>, image: &[T], multiplier: &[T]) -> Vec<f64> {
    let (terms, penalty) = (subproblem.problem().terms(), subproblem.beta().recip().to_f64());
    let mut weights: Vec<f64> =
        terms.fit.iter().zip(image).map(|(loss, &u)| loss.curvature(u).to_f64()).collect();
    weights.resize(terms.matrix.rows(), 0.0);
    let rows = weights[terms.fit.len()..].iter_mut().zip(&terms.outer.pieces).zip(multiplier);
    vector::vectorised(
        #[inline(always)]
        || {
            for ((weight, piece), &slope) in rows {
                *weight = penalty * f64::from(u8::from(piece.is_curved_at(slope)));
            }
        },
    );
    weights
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inner::samples::{along, piecewise_quadratic, whole_gradient};
    use crate::problem::samples::{self, assert_close, subproblem};

    #[test]
    fn along_the_direction_the_gradient_shrinks_in_proportion() {
        let problem = piecewise_quadratic(1).build().unwrap();
        let (subproblem, x) = (subproblem(&problem, 0.4, 3), samples::vector(7, 40));
        let (at_x, gradient) = (Gradient::at(&subproblem, &x), whole_gradient(&subproblem, &x));
        let weights = row_weights(&subproblem, &at_x.image, &subproblem.multiplier(&x));
        let mut hessian = Hessian::plan(problem.terms());
        let direction = hessian.direction(&subproblem, &x, &at_x, weights, &gradient, &Limits::default());
        let moved = whole_gradient(&subproblem, &along(&x, 1e-4, &direction));
        assert_close(&moved, &along(&gradient, -1e-4, &gradient), 1e-12);
    }
}
