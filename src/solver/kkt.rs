//! Algorithm 3's KKT residuals, in the user's units.

use crate::certificate::Scaled;
use crate::linalg::vector::{self, norm};
use crate::outer::kkt;
use crate::presolve::Reformulation;
use crate::problem::{Gradient, Pair, Problem, Subproblem};
use crate::real::Real;

/// The distances from 0 to the Lagrangian's partial subdifferentials, in the user's units.
///
/// They are exact over separable blocks. Over any other block they are the norm of one subgradient, so an upper bound.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct KktResiduals<T> {
    /// With respect to x.
    pub stationarity: T,
    /// With respect to λ₁.
    pub loss: T,
    /// With respect to λ₂.
    pub constraint: T,
}

impl<T: Real> KktResiduals<T> {
    pub(super) fn of(problem: &Problem<T>, Pair { x, multipliers }: Pair<T>) -> Self {
        let (of_losses, of_constraints) = multipliers.split_at(problem.loss_rows());
        Self { stationarity: norm(&x), loss: norm(of_losses), constraint: norm(of_constraints) }
    }

    /// The residuals at a solution that came from elsewhere, and the pair that they belong to.
    ///
    /// A joint block has a known subgradient only at the end of a proximal step. So there Algorithm 3 takes its own, which moves a solution by rounding.
    pub(super) fn near(given: &Scaled<T>, pair: Pair<T>) -> (Pair<T>, Self) {
        let terms = given.terms();
        if terms.regularizer.joints.is_empty() && terms.outer.joints.is_empty() {
            let image = terms.image(&pair.x);
            let mut gradient = terms.stationary_slope(&pair.x, &image, &pair.multipliers);
            vector::scale(&mut gradient, -T::ONE);
            let residuals =
                kkt::of_pieces(terms, (&pair.x, &gradient), (&pair.multipliers, &image[terms.fit.len()..]));
            return (pair, Self::of(&given.problem, residuals));
        }
        let reformulation = Reformulation::unchanged(&given.problem).rescaled(&given.scaling, false);
        let Pair { x, multipliers } = reformulation.forward(&pair);
        let subproblem = Subproblem::unchecked(reformulation.problem(), x.clone(), multipliers, T::ONE);
        let (x, residuals) = kkt::finish(&subproblem, &x, &Gradient::at(&subproblem, &x));
        (
            reformulation.postsolve(&x, &subproblem.multiplier(&x), &subproblem),
            Self::of(&given.problem, reformulation.postsolve_gradient(residuals)),
        )
    }
}
