//! The semismooth Newton method.

mod descent;
mod hessian;
mod line_search;
mod product;

use descent::Descent;
use hessian::Hessian;

use super::safeguard::{self, Shortcut};
use super::{Context, Family, InnerRun, InnerSolver};
use crate::linalg::vector;
use crate::problem::{Lift, Subproblem};
use crate::real::Real;

/// How much stiffer than the rest of φ the smoothing of g is, in amplitude.
const STIFFNESS: f64 = 10.0;

/// Semismooth Newton steps with an exact line search, and APG behind them so that K_s = 2·K_apg is true.
///
/// The steps come from a dense or sparse Cholesky factor, on whichever side is smaller, or from conjugate
/// gradients where no factor fits. They need a differentiable H. The adaptive schedule therefore moves g into h;
/// where g stays, the method smooths it for itself and updates that smoothing's multiplier between solves.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Newton;

impl<T: Real> InnerSolver<T> for Newton {
    fn name(&self) -> &str {
        "newton"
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
        let (problem, limits) = (subproblem.problem(), context.limits.clone());
        let prepare = || {
            let stiffness =
                T::of(STIFFNESS) * (subproblem.quick_smoothness() * subproblem.beta()).sqrt().max(T::EPSILON);
            let lift = Lift::of(problem, if problem.is_linear() { stiffness } else { T::of(STIFFNESS) });
            let hessian = Hessian::plan(lift.problem.terms());
            (lift, hessian)
        };
        let ((lift, hessian), _) = context.prepared(problem, prepare);
        if lift.is_trivial() {
            return safeguard::start(subproblem, Descent::new(subproblem.clone(), hessian, limits, x));
        }
        let mut subgradient: Vec<T> = subproblem.gradient(x).into_iter().map(|partial| -partial).collect();
        problem.terms().regularizer.project_dual(&mut subgradient);
        let descent = Descent::new(smoothed(subproblem, lift, &subgradient), hessian, limits, x);
        safeguard::start(
            subproblem,
            AroundKinks { subproblem, lift, descent, subgradient, best: x.to_vec(), last_move: T::INFINITY },
        )
    }

    fn family(&self) -> Family {
        Family::Newton
    }
}

/// The subproblem with g smoothed around this subgradient.
fn smoothed<T: Real>(subproblem: &Subproblem<T>, lift: &Lift<T>, subgradient: &[T]) -> Subproblem<T> {
    let multiplier = lift.join(subproblem.center_multiplier(), subgradient);
    Subproblem::unchecked(&lift.problem, subproblem.center().to_vec(), multiplier, subproblem.beta())
}

/// The method of multipliers on g alone, with Newton steps inside.
struct AroundKinks<'a, T> {
    subproblem: &'a Subproblem<T>,
    lift: &'a Lift<T>,
    descent: Descent<'a, T>,
    subgradient: Vec<T>,
    best: Vec<T>,
    last_move: T,
}

impl<T: Real> Shortcut<T> for AroundKinks<'_, T> {
    fn step(&mut self) -> bool {
        let goes_on = self.descent.step();
        let (problem, x) = (self.subproblem.problem(), self.descent.point());
        let settled = self.lift.settle(problem, &x, &self.subgradient, self.subproblem.beta());
        let (image, best_image) = (problem.terms().image(&settled), problem.terms().image(&self.best));
        if self.subproblem.is_no_worse((&settled, &image), (&self.best, &best_image)) {
            self.best = settled;
        }
        let next = self.lift.split(self.descent.next_multiplier()).1;
        let moved = vector::distance(&next, &self.subgradient);
        if goes_on && self.descent.residual() > T::of(1e-3) * moved {
            return true;
        }
        self.descent.retarget(smoothed(self.subproblem, self.lift, &next));
        self.subgradient = next;
        moved < std::mem::replace(&mut self.last_move, moved) && moved > T::ZERO
    }

    fn point(&self) -> Vec<T> {
        self.best.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inner::samples::{along, piecewise_quadratic, with_every_row, with_every_variable};
    use crate::problem::samples::subproblem;

    #[test]
    fn it_descends_to_the_minimiser_and_then_says_that_it_has_stalled() {
        for seed in 0..3 {
            for (problem, most_steps) in [
                (piecewise_quadratic(seed).build().unwrap(), 15),
                (with_every_variable(piecewise_quadratic(seed)), 45),
                (with_every_variable(with_every_row(seed)), 45),
            ] {
                let (subproblem, mut context) = (subproblem(&problem, 0.01, seed), Context::new(0));
                let mut run = Newton.start(&subproblem, subproblem.center(), &mut context);
                let has_stalled = (0..most_steps).any(|_| {
                    let before = subproblem.value(&run.point());
                    run.advance(1);
                    assert!(subproblem.value(&run.point()) <= before + 1e-12);
                    run.has_stalled()
                });
                assert!(has_stalled && subproblem.gap(&run.point()) < 1e-18, "{seed}");
                assert_eq!(Newton.period(&subproblem), safeguard::period(&subproblem));
            }
        }
    }

    #[test]
    fn a_warm_start_gains_at_once() {
        // Smoothing g around a wrong subgradient would leave a bias far larger than this start's error.
        let subproblem = subproblem(&with_every_variable(piecewise_quadratic(1)), 0.3, 1);
        let minimiser = Newton.run(&subproblem, subproblem.center(), 40, 0);
        let near = along(&minimiser, 1e-6, &vector::difference(subproblem.center(), &minimiser));
        let after = Newton.run(&subproblem, &near, 2, 0);
        assert!(vector::distance(&after, &minimiser) < 0.1 * vector::distance(&near, &minimiser));
    }
}
