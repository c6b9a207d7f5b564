//! A ray of descent, sought where no side or bound can blur it.
//!
//! Under a slow descent the iterates are long in leaving the corners of the feasible set, and a low precision may not
//! last until they do. The recession cone has no corner but the origin, so there the first step is a ray.

use super::Solver;
use crate::problem::Problem;
use crate::real::Real;

/// The outer steps that the search may take.
const STEPS: usize = 8;

impl<T: Real> Solver<T> {
    /// A ray of the program's recession cone along which its objective falls. It is found under these limits.
    pub(crate) fn receding_ray(&self, problem: &Problem<T>) -> Option<Vec<T>> {
        let limited = Self {
            time_limit: self.time_limit,
            interrupt: self.interrupt.clone(),
            seed: self.seed,
            ..Self::new()
        };
        limited.max_outer(STEPS).solve(&problem.recession()?).ok()?.ray
    }
}
