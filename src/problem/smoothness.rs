//! The Lipschitz constant of ∇φ, on which every K_s rests.

use std::ops::Range;

use super::terms::Norms;
use super::{Problem, Subproblem, Terms};
use crate::linalg::{Matrix, vector};
use crate::real::Real;

impl<T: Real> Terms<T> {
    fn norms_by(&self, bound: impl Fn(&Matrix<T>, Range<usize>) -> T) -> Norms<T> {
        let steepest = self.fit.iter().fold(T::ZERO, |steepest, loss| steepest.max(loss.smoothness()));
        let quadratic = self.quadratic.as_ref().map_or(T::ZERO, |matrix| bound(matrix, 0..matrix.rows()));
        let [fit, outer] = [0..self.fit.len(), self.fit.len()..self.matrix.rows()].map(|rows| {
            let operators = self.operators().filter(|(own, _)| rows.contains(&own.start));
            operators
                .fold(bound(&self.matrix, rows.clone()), |norm, (_, own)| vector::norm(&[norm, own.norm]))
        });
        Norms { smooth: steepest * fit.squared() + quadratic, fit, quadratic, outer }
    }

    pub(crate) fn norms(&self) -> Norms<T> {
        *self.norms.tight.get_or_init(|| self.norms_by(Matrix::norm_bound_of))
    }

    pub(crate) fn opaque_smoothness(&self) -> Option<T> {
        self.opaque.iter().map(|term| term.smoothness()).sum()
    }
}

impl<T: Real> Problem<T> {
    /// An upper bound on ‖A‖, for the linear blocks of p stacked.
    pub fn norm_bound(&self) -> T {
        self.terms().norms().outer
    }

    /// L, a Lipschitz constant of ∇f, or `None` if f is not Lipschitz-smooth.
    pub fn smoothness(&self) -> Option<T> {
        Some(self.terms().opaque_smoothness()? + self.terms().norms().smooth)
    }

    /// Whether [`smoothness`](Self::smoothness) has a value, without computing it.
    pub(crate) fn is_lipschitz_smooth(&self) -> bool {
        self.terms().opaque_smoothness().is_some()
    }
}

impl<T: Real> Subproblem<T> {
    /// L_s, a Lipschitz constant of ∇φ: L + ‖A‖²/β, or Lemma 10's for a nonlinear p. Infinite if f has no L.
    ///
    /// Lemma 10's constants are taken over the domain of g or, if that gives less, over a ball that holds the
    /// minimiser and all that a descent or accelerated method visits on its way there from the centre.
    pub fn smoothness(&self) -> T {
        self.smoothness_from(self.problem().terms().norms())
    }

    /// At least [`smoothness`](Self::smoothness), from one pass over the data.
    pub(crate) fn quick_smoothness(&self) -> T {
        let terms = self.problem().terms();
        self.smoothness_from(*terms.norms.quick.get_or_init(|| terms.norms_by(Matrix::quick_norm_bound_of)))
    }

    /// [`smoothness`](Self::smoothness), with the terms of f that have no Lipschitz gradient left out.
    pub(crate) fn lipschitz_part(&self) -> T {
        let (terms, norms) = (self.problem().terms(), self.problem().terms().norms());
        let opaque: T = terms.opaque.iter().filter_map(|term| term.smoothness()).sum();
        self.smoothness_with(opaque, norms)
    }

    fn smoothness_from(&self, norms: Norms<T>) -> T {
        self.smoothness_with(self.problem().terms().opaque_smoothness().unwrap_or(T::INFINITY), norms)
    }

    fn smoothness_with(&self, opaque: T, norms: Norms<T>) -> T {
        opaque + norms.smooth + norms.outer.squared() / self.beta() + self.nonlinear_smoothness()
    }

    /// Σ L_∇p·max‖Λ‖ + M_∇p²/β over the nonlinear blocks, with Lemma 14's bound on Λ.
    pub(crate) fn nonlinear_smoothness(&self) -> T {
        if self.problem().is_linear() {
            return T::ZERO;
        }
        let (center, radius) = self.confinement();
        let confined = self.nonlinear_smoothness_over(&center, radius);
        let on_domain = self
            .problem()
            .domain_radius()
            .map(|radius| self.nonlinear_smoothness_over(&vec![T::ZERO; center.len()], radius));
        on_domain.filter(|&on_domain| on_domain < confined || confined.is_nan()).unwrap_or(confined)
    }

    fn nonlinear_smoothness_over(&self, center: &[T], radius: T) -> T {
        let terms = self.problem().terms();
        let from_origin = terms.violation(&vec![T::ZERO; terms.matrix.rows()]);
        let of_block = |curved: &super::Curved<T>| {
            let rows = curved.rows.start - terms.fit.len()..curved.rows.end - terms.fit.len();
            let bounds = curved.map.bounds(center, radius);
            let largest_multiplier = if rows.start < terms.loss_rows {
                terms.outer.lipschitz(rows)
            } else {
                (vector::norm(&from_origin[rows.clone()]) + bounds.size) / self.beta()
                    + vector::norm(&self.center_multiplier()[rows])
            };
            bounds.curvature * largest_multiplier + bounds.slope.squared() / self.beta()
        };
        terms.nonlinear().map(of_block).sum()
    }

    /// The centre and radius of a ball that the inner solver stays in.
    ///
    /// By strong convexity a point is within R = √(2·gap/μ) of the minimiser. Accelerated iterates stay within
    /// the start's R of it, and a trial step from one of them within twice that.
    fn confinement(&self) -> (Vec<T>, T) {
        let reach = |x: &[T]| (T::of(2.0) * self.gap(x) / self.strong_convexity()).sqrt();
        let mut center = self.center().to_vec();
        self.problem().project(&mut center);
        let from_center = reach(&center);
        let from_start = self.other_start.as_deref().map_or(from_center, reach).max(from_center);
        (center, from_center + T::of(2.0) * from_start)
    }
}

#[cfg(test)]
mod tests;
