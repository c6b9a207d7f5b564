//! A true K_s for methods that are fast in practice but have no useful rate of their own.
//!
//! The fast method, which never raises H, has the first K_apg iterations, or fewer if it stalls. APG has all
//! the rest. Of 2j·K_apg iterations at least j·K_apg are then APG's, so K_s = 2·K_apg meets Assumption 2.

use super::InnerRun;
use super::apg::{Apg, ApgRun};
use crate::problem::{Gradient, Subproblem};
use crate::real::Real;

/// A method whose point never has a larger H than its start, up to rounding.
pub(super) trait Shortcut<T> {
    /// Takes a step, and says whether another could gain anything.
    fn step(&mut self) -> bool;

    fn point(&self) -> Vec<T>;

    fn multiplier(&self) -> Option<Vec<T>> {
        None
    }

    fn proposal(&self) -> Option<Vec<T>> {
        None
    }

    /// The gradient at the point, if it is at hand.
    fn gradient(&self) -> Option<&Gradient<T>> {
        None
    }

    fn products(&self) -> Option<f64> {
        None
    }
}

/// K_apg from the one-pass bound on ‖A‖, so that a solve that never needs APG never runs Lanczos.
fn apg_period<T: Real>(subproblem: &Subproblem<T>) -> u64 {
    Apg::period_for(subproblem.quick_smoothness(), subproblem)
}

pub(super) fn period<T: Real>(subproblem: &Subproblem<T>) -> u64 {
    apg_period(subproblem).saturating_mul(2)
}

pub(super) fn start<'a, T: Real>(
    subproblem: &'a Subproblem<T>,
    shortcut: impl Shortcut<T> + 'a,
) -> Box<dyn InnerRun<T> + 'a> {
    Box::new(Safeguarded {
        subproblem,
        shortcut: Box::new(shortcut),
        steps_left: apg_period(subproblem),
        has_stalled: false,
        fallback: None,
    })
}

struct Safeguarded<'a, T> {
    subproblem: &'a Subproblem<T>,
    shortcut: Box<dyn Shortcut<T> + 'a>,
    steps_left: u64,
    has_stalled: bool,
    fallback: Option<ApgRun<'a, T>>,
}

impl<T: Real> InnerRun<T> for Safeguarded<'_, T> {
    fn advance(&mut self, mut iterations: u64) {
        while iterations > 0 && self.steps_left > 0 && !self.has_stalled {
            self.has_stalled = !self.shortcut.step();
            self.steps_left -= 1;
            iterations -= 1;
        }
        if iterations > 0 {
            let (subproblem, shortcut) = (self.subproblem, &self.shortcut);
            self.fallback
                .get_or_insert_with(|| ApgRun::new(subproblem, &shortcut.point(), apg_period(subproblem)))
                .advance(iterations);
        }
    }

    fn point(&self) -> Vec<T> {
        self.fallback.as_ref().map_or_else(|| self.shortcut.point(), InnerRun::point)
    }

    fn multiplier(&self) -> Option<Vec<T>> {
        self.shortcut.multiplier()
    }

    fn proposal(&self) -> Option<Vec<T>> {
        self.shortcut.proposal().filter(|_| self.fallback.is_none())
    }

    fn has_stalled(&self) -> bool {
        self.has_stalled
    }

    fn gradient(&self) -> Option<&Gradient<T>> {
        self.shortcut.gradient().filter(|_| self.fallback.is_none())
    }

    fn products(&self) -> Option<f64> {
        self.shortcut.products().filter(|_| self.fallback.is_none())
    }
}

#[cfg(test)]
mod tests;
