//! The subproblem H_s of one outer step.

use std::sync::Arc;

use super::Problem;
use super::work::Meter;
use crate::error::{Result, positive, require_finite, require_size};
use crate::linalg::vector::{self, vectorised};
use crate::real::Real;

/// H(x) = φ(x) + P(x), with φ(x) = f(x) + h(p(x); λ, β) smooth and P(x) = g(x) + (β/2)‖x − y‖² simple.
///
/// This is the paper's L(x; y, λ, β), and H_s where y = x^{s−1}, λ = λ^s and β = β_s.
/// [`value`](Self::value) and [`gap`](Self::gap) need an `x` in the domain of g. Where p is linear and f is
/// Lipschitz-smooth, a gradient or a proximal step may be taken anywhere.
///
/// # Panics
///
/// As in indexing a slice, a vector of the wrong length is the caller's bug, and the methods panic on one.
#[derive(Clone, Debug)]
pub struct Subproblem<T> {
    problem: Problem<T>,
    center: Vec<T>,
    multiplier: Vec<T>,
    beta: T,
    /// A start other than the centre that the constants of a nonlinear p have to cover.
    pub(super) other_start: Option<Vec<T>>,
    pub(crate) meter: Arc<Meter>,
}

impl<T: Real> Subproblem<T> {
    /// Fails unless y and λ are finite and of the problem's sizes, and β is positive.
    pub fn new(
        problem: &Problem<T>,
        center: impl Into<Vec<T>>,
        multiplier: impl Into<Vec<T>>,
        beta: T,
    ) -> Result<Self> {
        let (center, multiplier) = (center.into(), multiplier.into());
        require_size("the point", problem.variables(), center.len())?;
        require_size("the vector of multipliers", problem.multipliers(), multiplier.len())?;
        require_finite("the point", &center)?;
        require_finite("the multipliers", &multiplier)?;
        Ok(Self::unchecked(problem, center, multiplier, positive("beta", beta)?))
    }

    pub(crate) fn unchecked(problem: &Problem<T>, center: Vec<T>, multiplier: Vec<T>, beta: T) -> Self {
        Self { problem: problem.clone(), center, multiplier, beta, other_start: None, meter: Arc::default() }
    }

    /// The same function, with a [`smoothness`](Self::smoothness) that also holds for a solver that starts at
    /// `start` and not at the centre. That matters only for a nonlinear p.
    #[must_use]
    pub fn covering(self, start: &[T]) -> Self {
        Self { other_start: Some(start.to_vec()), ..self }
    }

    /// The problem that this is a subproblem of.
    pub fn problem(&self) -> &Problem<T> {
        &self.problem
    }

    /// y, the centre of the proximal term.
    pub fn center(&self) -> &[T] {
        &self.center
    }

    /// λ, the multiplier that h is smoothed around.
    pub fn center_multiplier(&self) -> &[T] {
        &self.multiplier
    }

    /// β.
    pub fn beta(&self) -> T {
        self.beta
    }

    /// β + μ_g, the strong convexity of P.
    pub fn strong_convexity(&self) -> T {
        self.beta + self.problem.strong_convexity()
    }

    /// H(x).
    ///
    /// Rounding costs the smoothed h about ε‖p(x)‖‖Λ‖. It can cost ε‖p(x)‖²/β, which shows at a tiny β, on a block whose
    /// [`conjugate_prox`](crate::function::Proximable::conjugate_prox) is the default one.
    pub fn value(&self, x: &[T]) -> T {
        self.smooth_value(x) + self.simple_value(x)
    }

    /// φ(x).
    pub fn smooth_value(&self, x: &[T]) -> T {
        let terms = self.problem.terms();
        let image = terms.image(x);
        self.meter.count_value();
        terms.smooth_value(x, &image) + self.envelope(&image[terms.fit.len()..])
    }

    /// H at a point whose image is known, and the rounding in it.
    pub(crate) fn value_given(&self, x: &[T], image: &[T]) -> (T, T) {
        let terms = self.problem.terms();
        let parts =
            [terms.smooth_value(x, image), self.envelope(&image[terms.fit.len()..]), self.simple_value(x)];
        (parts.into_iter().sum(), T::of(16.0) * T::EPSILON * parts.iter().map(|part| part.abs()).sum())
    }

    /// Whether H at a proposed point is no larger than at the present one, beyond rounding. Each comes with its image.
    pub(crate) fn is_no_worse(&self, proposed: (&[T], &[T]), present: (&[T], &[T])) -> bool {
        let (value, rounding) = self.value_given(present.0, present.1);
        self.value_given(proposed.0, proposed.1).0 <= value + rounding
    }

    /// P(x).
    pub(crate) fn simple_value(&self, x: &[T]) -> T {
        self.problem.terms().regularizer_value(x)
            + self.beta.half() * vector::distance_squared(x, &self.center)
    }

    /// h(u; λ, β), the smoothed h.
    pub(crate) fn envelope(&self, u: &[T]) -> T {
        let next = self.envelope_gradient(u);
        self.problem.terms().outer.pairing(u, &next)
            - self.beta.half() * vector::distance_squared(&next, &self.multiplier)
    }

    /// Λ(u; λ, β), the gradient of the smoothed h.
    pub(crate) fn envelope_gradient(&self, u: &[T]) -> Vec<T> {
        assert_eq!(u.len(), self.multiplier.len(), "u needs an entry for each multiplier");
        let mut next = vec![T::ZERO; self.multiplier.len()];
        self.problem.terms().outer.multiplier(u, &self.multiplier, self.beta.recip(), &mut next);
        next
    }

    /// Λ(p(x); λ, β): the next multiplier, if the inner solver stops at `x`.
    pub fn multiplier(&self, x: &[T]) -> Vec<T> {
        self.meter.count_value();
        self.envelope_gradient(&self.problem.image(x))
    }

    /// Writes the derivative of φ with respect to each row: f's slopes, then Λ.
    pub(crate) fn write_slopes(&self, image: &[T], slopes: &mut [T]) {
        let terms = self.problem.terms();
        let (fit_duals, next) = slopes.split_at_mut(terms.fit.len());
        vectorised(
            #[inline(always)]
            || {
                fit_duals
                    .iter_mut()
                    .zip(&terms.fit)
                    .zip(image)
                    .for_each(|((slope, loss), &u)| *slope = loss.slope(u));
                terms.outer.multiplier(&image[terms.fit.len()..], &self.multiplier, self.beta.recip(), next);
            },
        );
    }

    /// The z that minimises ⟨gradient, z⟩ + (curvature/2)‖z − from‖² + P(z), for a curvature ≥ 0.
    ///
    /// With ∇φ(from) and a Lipschitz constant of ∇φ, that is a proximal gradient step.
    pub fn prox_step(&self, from: &[T], gradient: &[T], curvature: T) -> Vec<T> {
        assert!(
            from.len() == self.center.len() && gradient.len() == from.len(),
            "a vector needs an entry for each variable"
        );
        let (mut steps, mut to) = (vec![T::ZERO; from.len()], vec![T::ZERO; from.len()]);
        self.write_prox_step(from, gradient, curvature, &mut steps, &mut to);
        to
    }

    /// [`prox_step`](Self::prox_step) without allocation. `steps` is work space.
    pub(crate) fn write_prox_step(
        &self,
        from: &[T],
        gradient: &[T],
        curvature: T,
        steps: &mut [T],
        to: &mut [T],
    ) {
        let terms = self.problem.terms();
        let n = to.len();
        self.meter.count_prox();
        let (from, gradient, center, ridge, steps) =
            (&from[..n], &gradient[..n], &self.center[..n], &terms.ridge[..n], &mut steps[..n]);
        vectorised(
            #[inline(always)]
            || {
                for j in 0..n {
                    steps[j] = (curvature + self.beta + ridge[j]).recip();
                    to[j] = from[j]
                        - steps[j] * (gradient[j] + self.beta * (from[j] - center[j]) + ridge[j] * from[j]);
                }
                terms.regularizer.prox(to, steps);
            },
        );
    }

    /// The duality gap at `x` (Section 6.1), an upper bound on H(x) − H*.
    ///
    /// The dual point is the gradient at `x`: φ lies above its tangent, and the tangent plus P has a known minimum.
    pub fn gap(&self, x: &[T]) -> T {
        self.gap_given(x, &self.gradient(x))
    }

    pub(crate) fn gap_given(&self, x: &[T], gradient: &[T]) -> T {
        let terms = self.problem.terms();
        let best = self.prox_step(x, gradient, T::ZERO);
        // Each entry is written as a square plus a Bregman distance of g, so that nothing large cancels.
        let slope_at_best =
            |j: usize| -(gradient[j] + self.beta * (best[j] - self.center[j]) + terms.ridge[j] * best[j]);
        let mut gap = T::ZERO;
        for (j, piece) in terms.regularizer.pieces.iter().enumerate().filter(|&(j, _)| x[j] != best[j]) {
            gap += (self.beta + terms.ridge[j]).half() * (x[j] - best[j]).squared()
                + piece.excess(x[j], piece.nearest_slope(best[j], slope_at_best(j)));
        }
        for joint in &terms.regularizer.joints {
            // The slope is not read off `best`, whose rounding may leave a kink or make a zero slope non-zero.
            let mut slope: Vec<T> =
                joint.places.iter().map(|&j| self.beta * self.center[j] - gradient[j]).collect();
            joint.conjugate_prox(&mut slope, self.beta + terms.ridge[joint.places[0]]);
            let block = joint.gather(x);
            let pairing = vector::dot(&slope, &block);
            gap += (joint.value(block) + joint.conjugate(slope) - pairing).max(T::ZERO);
        }
        gap
    }
}

#[cfg(test)]
mod tests;
