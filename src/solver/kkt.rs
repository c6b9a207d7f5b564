//! Algorithm 3's KKT residuals, in the user's units.

use crate::certificate::Scaled;
use crate::linalg::vector::norm;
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

    /// Algorithm 3's last step from a pair that came from elsewhere, and the residuals where it ends.
    ///
    /// Only the end of a proximal step has a subgradient that is known. From a solution the step is mere rounding.
    pub(super) fn after_a_step(given: &Scaled<T>, pair: &Pair<T>) -> (Pair<T>, Self) {
        let reformulation = Reformulation::unchanged(&given.problem).rescaled(&given.scaling, false);
        let Pair { x, multipliers } = reformulation.forward(pair);
        let subproblem = Subproblem::unchecked(reformulation.problem(), x.clone(), multipliers, T::ONE);
        let (x, residuals) = kkt::finish(&subproblem, &x, &Gradient::at(&subproblem, &x));
        (
            reformulation.postsolve(&x, &subproblem.multiplier(&x), &subproblem),
            Self::of(&given.problem, reformulation.postsolve_gradient(residuals)),
        )
    }
}
