//! Newton steps on a subproblem whose g is at most a ridge.

use super::hessian::{Hessian, row_weights};
use super::line_search::Line;
use crate::inner::Limits;
use crate::inner::safeguard::Shortcut;
use crate::linalg::vector;
use crate::problem::{Gradient, Subproblem};
use crate::real::Real;

/// Idle steps in a row, after which only rounding is left.
const PATIENCE: u32 = 3;
const ROUNDINGS: f64 = 64.0;
/// A carried image has the rounding of the whole path, so it is taken afresh once that is this many times ‖x‖.
const LONGEST_DETOUR: f64 = 4.0;

/// Whether a step moved x by no more than its rounding, and failed to halve the least gradient so far.
fn is_idle<T: Real>(moved: T, size: T, residual: T, least_residual: T) -> bool {
    moved <= T::of(ROUNDINGS) * T::EPSILON * size && residual > least_residual.half()
}

pub(super) struct Descent<'a, T> {
    subproblem: Subproblem<T>,
    hessian: &'a mut Hessian,
    limits: Limits,
    x: Vec<T>,
    at_x: Gradient<T>,
    /// The length of the steps that `at_x` has been carried along.
    carried: T,
    /// ∇H, which adds the ridge and the proximal term to ∇φ.
    whole_gradient: Vec<T>,
    least_residual: T,
    idle_steps: u32,
    is_first: bool,
    /// The last direction, and the step along it.
    last: (Vec<T>, T),
    direction_image: Vec<T>,
    spare_slopes: Vec<T>,
}

impl<'a, T: Real> Descent<'a, T> {
    pub(super) fn new(subproblem: Subproblem<T>, hessian: &'a mut Hessian, limits: Limits, x: &[T]) -> Self {
        let at_x = Gradient::at(&subproblem, x);
        let rows = at_x.image.clone();
        let mut descent = Self {
            subproblem,
            hessian,
            limits,
            x: x.to_vec(),
            at_x,
            carried: T::ZERO,
            whole_gradient: x.to_vec(),
            least_residual: T::INFINITY,
            idle_steps: 0,
            is_first: true,
            last: (Vec::new(), T::ZERO),
            direction_image: rows.clone(),
            spare_slopes: rows,
        };
        descent.complete_gradient();
        descent
    }

    /// Goes on from the same point, on another subproblem of the same problem.
    pub(super) fn retarget(&mut self, subproblem: Subproblem<T>) {
        (self.subproblem, self.least_residual, self.idle_steps) = (subproblem, T::INFINITY, 0);
        self.evaluate_afresh();
        self.complete_gradient();
    }

    fn evaluate_afresh(&mut self) {
        self.at_x.move_to(&self.subproblem, &self.x);
        self.carried = T::ZERO;
    }

    pub(super) fn next_multiplier(&self) -> &[T] {
        &self.at_x.slopes[self.subproblem.problem().terms().fit.len()..]
    }

    /// ‖∇H‖.
    pub(super) fn residual(&self) -> T {
        vector::norm(&self.whole_gradient)
    }

    fn complete_gradient(&mut self) {
        let (ridge, center, beta) =
            (&self.subproblem.problem().terms().ridge, self.subproblem.center(), self.subproblem.beta());
        for (j, entry) in self.whole_gradient.iter_mut().enumerate() {
            *entry = self.at_x.gradient[j] + ridge[j] * self.x[j] + beta * (self.x[j] - center[j]);
        }
    }

    /// The first direction on a subproblem, if it descends: Newton's, as if the rows that were on a kink stayed there.
    ///
    /// A new λ and a smaller β throw those rows out of the narrow zone where Λ curves, though most of them return.
    fn predicted_direction(&mut self) -> Option<Vec<T>> {
        let (subproblem, terms) = (&self.subproblem, self.subproblem.problem().terms());
        if !std::mem::take(&mut self.is_first) || !terms.is_separable() {
            return None;
        }
        let (mut slopes, mut gradient) = (self.next_multiplier().to_vec(), self.whole_gradient.clone());
        for (row, (piece, &previous)) in
            terms.outer.pieces.iter().zip(subproblem.center_multiplier()).enumerate()
        {
            if piece.is_curved_at(previous) && !piece.is_curved_at(slopes[row]) {
                let i = terms.fit.len() + row;
                let unclamped =
                    previous + (self.at_x.image[i] - piece.touching(previous)) / subproblem.beta();
                terms
                    .matrix
                    .row(i)
                    .add_to(&mut gradient, unclamped - std::mem::replace(&mut slopes[row], previous));
            }
        }
        let weights = row_weights(subproblem, &self.at_x.image, &slopes);

        let direction =
            self.hessian.direction(subproblem, &self.x, &self.at_x, weights, &gradient, &self.limits);
        (vector::dot(&direction, &self.whole_gradient) < T::ZERO).then_some(direction)
    }

    /// Brings the gradient up to date after a step. Most rows keep their slope, and cost nothing.
    fn follow(&mut self, step: T, direction: &[T]) {
        let terms = self.subproblem.problem().terms();
        vector::add_scaled(&mut self.x, step, direction);
        self.carried += step * vector::norm(direction);
        let has_drifted = self.carried > T::of(LONGEST_DETOUR) * vector::norm(&self.x);
        if has_drifted || !terms.is_matrix_form() || terms.quadratic.is_some() {
            return self.evaluate_afresh();
        }
        vector::add_scaled(&mut self.at_x.image, step, &self.direction_image);
        self.subproblem.write_slopes(&self.at_x.image, &mut self.spare_slopes);
        std::mem::swap(&mut self.at_x.slopes, &mut self.spare_slopes);
        let changed = vector::differing(&self.at_x.slopes, &self.spare_slopes);
        if 4 * changed.len() > self.spare_slopes.len() {
            terms.pull_back(&self.x, &self.at_x.slopes, &mut self.at_x.gradient);
            return terms.add_rowless_gradient(&self.x, &mut self.at_x.gradient);
        }
        for i in changed {
            terms.matrix.row(i).add_to(&mut self.at_x.gradient, self.at_x.slopes[i] - self.spare_slopes[i]);
        }
    }
}

impl<T: Real> Shortcut<T> for Descent<'_, T> {
    fn step(&mut self) -> bool {
        let residual = self.residual();
        if residual == T::ZERO || !residual.is_finite() {
            return false;
        }
        let direction = self.predicted_direction().unwrap_or_else(|| {
            let weights = row_weights(&self.subproblem, &self.at_x.image, self.next_multiplier());
            self.hessian.direction(
                &self.subproblem,
                &self.x,
                &self.at_x,
                weights,
                &self.whole_gradient,
                &self.limits,
            )
        });
        let first_slope = vector::dot(&direction, &self.whole_gradient);
        if first_slope.is_nan() || first_slope >= T::ZERO {
            self.last = (direction, T::ZERO);
            return false;
        }
        self.subproblem.problem().terms().matrix.multiply_one_of_many(&direction, &mut self.direction_image);
        let line = Line {
            subproblem: &self.subproblem,
            x: &self.x,
            at_x: &self.at_x,
            direction: &direction,
            direction_image: &self.direction_image,
            first_slope,
        };
        let step = line.minimise(&self.limits);
        self.follow(step, &direction);
        self.complete_gradient();

        self.least_residual = self.least_residual.min(residual);
        let moved = step * vector::norm(&direction);
        self.idle_steps = if is_idle(moved, vector::norm(&self.x), self.residual(), self.least_residual) {
            self.idle_steps + 1
        } else {
            0
        };
        self.last = (direction, step);
        step > T::ZERO && self.idle_steps < PATIENCE
    }

    fn point(&self) -> Vec<T> {
        self.x.clone()
    }

    fn gradient(&self) -> Option<&Gradient<T>> {
        Some(&self.at_x)
    }
}

#[cfg(test)]
mod tests;
