//! Proximal Newton on a working set, with each model minimised by block coordinate descent.

mod face;
mod hessian;
mod minimise;
mod model;
mod penalty;
mod round;
mod screen;
mod selection;

use hessian::Known;
use round::Rounds;
pub(crate) use screen::Ball as SafeBall;

use super::{Context, Family, InnerRun, InnerSolver, Looks, Profile, safeguard};
use crate::error::{Error, Result};
use crate::function::Norm;
use crate::problem::{Problem, Subproblem};
use crate::real::Real;

/// Coordinate descent on a working set, with APG behind it so that K_s = 2·K_apg is true.
///
/// An iteration takes one whole gradient, picks the variables that are off their kinks and those that most want to
/// leave one, and minimises a second-order model of H on them. It needs f and p as matrices, and takes a g of ℓ₁, group
/// and total variation norms or bounds. It is made for fits with no h, and for the square-root lasso.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Coordinate;

impl<T: Real> InnerSolver<T> for Coordinate {
    fn name(&self) -> &str {
        "coordinate"
    }

    fn check(&self, problem: &Problem<T>) -> Result<()> {
        let terms = problem.terms();
        let is_unknown = |norm: Option<Norm<T>>| matches!(norm, None | Some(Norm::Distance));
        let obstacle = if !terms.is_matrix_form() || terms.quadratic.is_some() {
            "f or p is not a loss of a matrix's rows"
        } else if terms.regularizer.joints.iter().any(|joint| is_unknown(joint.norm())) {
            "g has a block that is neither a group's norm nor total variation"
        } else if !terms.outer.joints.is_empty() && terms.distance().is_none() {
            "a loss or constraint couples its rows, and is not the square-root lasso's"
        } else {
            return Ok(());
        };
        Err(Error::unfit("coordinate", obstacle))
    }

    fn period(&self, subproblem: &Subproblem<T>) -> u64 {
        safeguard::period(subproblem)
    }

    fn start<'a>(
        &'a self,
        subproblem: &'a Subproblem<T>,
        x: &[T],
        context: &'a mut Context,
    ) -> Box<dyn InnerRun<T> + 'a> {
        let (limits, tolerance) = (context.limits.clone(), context.tolerance);
        let known = context.of_matrix(&subproblem.problem().terms().matrix, Known::default);
        safeguard::start(subproblem, Rounds::new(subproblem, x, known, limits, tolerance))
    }

    fn family(&self) -> Family {
        Family::Newton
    }

    fn profile(&self) -> Profile {
        Profile { looks: Looks::Never, wants_no_kinks: false, is_direct: true, ..Family::Newton.profile() }
    }
}
