//! A primal-dual interior-point method for piecewise linear-quadratic subproblems.

mod coordinate;
mod path;

use path::Path;

use super::safeguard::{self, Shortcut};
use super::system::{Matrices, System};
use super::{Context, Family, InnerRun, InnerSolver};
use crate::error::{Error, Result};
use crate::linalg::vector;
use crate::problem::{Problem, Subproblem};
use crate::real::Real;

/// Mehrotra's predictor-corrector on H_s, with APG behind it so that K_s = 2·K_apg is true.
///
/// It is Newton's method with the kinks smoothed by a barrier, and needs a few dozen steps however small β is.
/// That suits linear and quadratic programs, on which semismooth steps cross one kink at a time. It computes in `f64`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Interior;

impl<T: Real> InnerSolver<T> for Interior {
    fn name(&self) -> &str {
        "interior"
    }

    fn check(&self, problem: &Problem<T>) -> Result<()> {
        if problem.terms().is_separable() && problem.terms().is_huber_only() {
            return Ok(());
        }
        Err(Error::unfit(
            "interior",
            "it needs a quadratic or Huber f, a linear p, and a g and h that split into single entries",
        ))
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
        let terms = subproblem.problem().terms();
        let has_equalities = terms.outer.pieces.iter().any(|piece| piece.is_equality());
        let (Factors(system), _) = context
            .prepared(subproblem.problem(), || Factors(System::plan(Matrices::of(terms), has_equalities)));
        let path = system.as_mut().map(|system| Path::new(subproblem, system));
        safeguard::start(subproblem, Following { subproblem, start: x.to_vec(), path })
    }

    fn family(&self) -> Family {
        Family::Interior
    }
}

/// `None` where no factor fits, which leaves the work to the safeguard.
struct Factors(Option<System>);

struct Following<'a, T> {
    subproblem: &'a Subproblem<T>,
    start: Vec<T>,
    path: Option<Path<'a>>,
}

impl<T: Real> Shortcut<T> for Following<'_, T> {
    fn step(&mut self) -> bool {
        self.path.as_mut().is_some_and(Path::step)
    }

    /// The path does not descend, so its point counts only once it is no worse than the start.
    fn point(&self) -> Vec<T> {
        let Some(path) = &self.path else { return self.start.clone() };
        let problem = self.subproblem.problem();
        let mut x: Vec<T> = vector::cast(path.point());
        problem.project(&mut x);
        let (image, start_image) = (problem.terms().image(&x), problem.terms().image(&self.start));
        if self.subproblem.is_no_worse((&x, &image), (&self.start, &start_image)) {
            x
        } else {
            self.start.clone()
        }
    }

    fn multiplier(&self) -> Option<Vec<T>> {
        Some(vector::cast(&self.path.as_ref()?.slopes()[self.subproblem.problem().terms().fit.len()..]))
    }
}
