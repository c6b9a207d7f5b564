//! Restarted accelerated proximal gradient (Section 4.1).

use super::{Context, InnerRun, InnerSolver, whole_period};
use crate::linalg::vector;
use crate::problem::{Gradient, Subproblem};
use crate::real::Real;

/// The accelerated proximal gradient method, restarted every K_s = ⌈2√(2L_s/(μ_g + β_s))⌉ iterations.
///
/// It takes every gradient at a point in the domain of g. Under a nonlinear p, whose L_s is far above
/// the curvature met on the way, it searches for a smaller constant; the rate only gains by that.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Apg;

impl Apg {
    pub(crate) fn begin<'a, T: Real>(self, subproblem: &'a Subproblem<T>, x: &[T]) -> ApgRun<'a, T> {
        ApgRun::new(subproblem, x, self.period(subproblem))
    }

    pub(super) fn period_for<T: Real>(smoothness: T, subproblem: &Subproblem<T>) -> u64 {
        whole_period(2.0 * (2.0 * smoothness.to_f64() / subproblem.strong_convexity().to_f64()).sqrt())
    }
}

impl<T: Real> InnerSolver<T> for Apg {
    fn name(&self) -> &str {
        "apg"
    }

    fn period(&self, subproblem: &Subproblem<T>) -> u64 {
        Self::period_for(subproblem.smoothness(), subproblem)
    }

    fn start<'a>(
        &'a self,
        subproblem: &'a Subproblem<T>,
        x: &[T],
        _: &'a mut Context,
    ) -> Box<dyn InnerRun<T> + 'a> {
        Box::new(self.begin(subproblem, x))
    }
}

pub(crate) struct ApgRun<'a, T> {
    subproblem: &'a Subproblem<T>,
    period: u64,
    since_restart: u64,
    smoothness: T,
    /// The constant that the last step used, at most `smoothness`.
    pub(crate) curvature: T,
    /// The sum of the steps' weights since the restart: the gap is at most ‖start − x*‖²/2 over it.
    pub(crate) total_weight: T,
    x: Vec<T>,
    /// The point that takes the long steps.
    pub(crate) leader: Vec<T>,
    probe: Vec<T>,
    next: Vec<T>,
    steps: Vec<T>,
    at_probe: Gradient<T>,
    /// Only where the constant is searched for.
    at_next: Option<Gradient<T>>,
}

impl<'a, T: Real> ApgRun<'a, T> {
    pub(super) fn new(subproblem: &'a Subproblem<T>, x: &[T], period: u64) -> Self {
        // Where φ is linear any constant is valid; this one keeps the weights finite and K_s true.
        let smoothness = subproblem.smoothness().max(subproblem.strong_convexity() * T::of(0.125));
        let searches = !subproblem.problem().is_linear();
        Self {
            subproblem,
            period,
            since_restart: 0,
            smoothness,
            curvature: if searches { subproblem.beta().min(smoothness) } else { smoothness },
            total_weight: T::ZERO,
            x: x.to_vec(),
            leader: x.to_vec(),
            probe: x.to_vec(),
            next: x.to_vec(),
            steps: x.to_vec(),
            at_probe: Gradient::blank(subproblem),
            at_next: searches.then(|| Gradient::blank(subproblem)),
        }
    }

    fn step(&mut self) {
        if self.since_restart == self.period {
            self.leader.copy_from_slice(&self.x);
            (self.since_restart, self.total_weight) = (0, T::ZERO);
        }
        if self.at_next.is_some() {
            self.curvature = (self.curvature * T::of(0.9)).max(self.subproblem.beta().min(self.smoothness));
        }
        let weight = loop {
            let weight = self.try_step();
            if self.curvature_holds() {
                break weight;
            }
            self.curvature = (self.curvature * T::of(2.0)).min(self.smoothness);
        };
        std::mem::swap(&mut self.x, &mut self.next);
        self.subproblem.write_prox_step(
            &self.leader,
            &self.at_probe.gradient,
            weight.recip(),
            &mut self.steps,
            &mut self.next,
        );
        std::mem::swap(&mut self.leader, &mut self.next);
        self.total_weight += weight;
        self.since_restart += 1;
    }

    /// Writes the next iterate for the current constant L, and returns the weight a with La² = total + a.
    fn try_step(&mut self) -> T {
        let root = (T::ONE + T::of(4.0) * self.curvature * self.total_weight).sqrt();
        let weight = (T::ONE + root).half() / self.curvature;
        let momentum = weight / (self.total_weight + weight);
        for ((probe, &x), &leader) in self.probe.iter_mut().zip(&self.x).zip(&self.leader) {
            *probe = x + momentum * (leader - x);
        }
        self.at_probe.move_to(self.subproblem, &self.probe);
        self.subproblem.write_prox_step(
            &self.probe,
            &self.at_probe.gradient,
            self.curvature,
            &mut self.steps,
            &mut self.next,
        );
        weight
    }

    /// Tests the descent inequality through gradients, since values lose it to rounding long before the end.
    fn curvature_holds(&mut self) -> bool {
        let Some(at_next) = self.at_next.as_mut().filter(|_| self.curvature < self.smoothness) else {
            return true;
        };
        at_next.move_to(self.subproblem, &self.next);
        let bend =
            |j: usize| (at_next.gradient[j] - self.at_probe.gradient[j]) * (self.next[j] - self.probe[j]);
        (0..self.x.len()).map(bend).sum::<T>()
            <= self.curvature.half() * vector::distance_squared(&self.next, &self.probe)
    }
}

impl<T: Real> InnerRun<T> for ApgRun<'_, T> {
    fn advance(&mut self, iterations: u64) {
        (0..iterations).for_each(|_| self.step());
    }

    fn point(&self) -> Vec<T> {
        self.x.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Problem;
    use crate::function::Quadratic;

    #[test]
    fn a_linear_phi_is_minimised_at_the_promised_rate() {
        let problem = Problem::builder(1).smooth(Quadratic::linear([3.0])).build().unwrap();
        let subproblem = Subproblem::new(&problem, [5.0], [], 0.5).unwrap();
        let gap = |x: &[f64]| subproblem.gap(x);
        assert_eq!(Apg.period(&subproblem), 1);
        assert!(gap(&Apg.run(&subproblem, &[5.0], 3, 0)) <= gap(&[5.0]) / 8.0);
    }
}
