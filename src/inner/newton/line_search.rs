//! The minimum of H along a direction, found from its derivative, which rounding spares longer than its value.

use crate::function::{Piece, RowLoss};
use crate::linalg::vector;
use crate::problem::{Gradient, Subproblem};
use crate::real::Real;

const MOST_TRIALS: usize = 60;
/// An inexact search ends once the derivative has fallen to this share of its first size.
const FLAT: f64 = 0.02;
/// The same for the exact search, which would otherwise creep up on a minimum that is at a bend.
const EXACT: f64 = 1e-6;

pub(super) struct Line<'a, T> {
    pub(super) subproblem: &'a Subproblem<T>,
    pub(super) x: &'a [T],
    pub(super) at_x: &'a Gradient<T>,
    pub(super) direction: &'a [T],
    pub(super) direction_image: &'a [T],
    /// The derivative at step 0, which is negative.
    pub(super) first_slope: T,
}

/// A step and the derivative there.
#[derive(Clone, Copy)]
struct End<T> {
    step: T,
    slope: T,
}

fn crossing<T: Real>(near: End<T>, far: End<T>) -> T {
    near.step + (far.step - near.step) * (near.slope / (near.slope - far.slope))
}

/// A row whose slope is not linear in the step over the bracket, with that slope at both ends.
struct Bent<T> {
    piece: Piece<T>,
    multiplier: T,
    penalty: T,
    image: T,
    rate: T,
    near: T,
    far: T,
    trial: T,
}

impl<T: Real> Line<'_, T> {
    /// A step in [0, 1] up to which H falls. The two slices are work space, one entry for each row.
    pub(super) fn minimise(&self, image: &mut [T], slopes: &mut [T]) -> T {
        let terms = self.subproblem.problem().terms();
        let own = |j: usize| (terms.ridge[j] + self.subproblem.beta()) * self.direction[j].squared();
        let mut curvature: T = (0..self.x.len()).map(own).sum();
        if let Some(quadratic) = terms.quadratic.as_ref().filter(|_| terms.is_transparent()) {
            curvature += vector::dot(&quadratic.times(self.direction), self.direction);
        }
        let near = End { step: T::ZERO, slope: self.first_slope };
        let far = End { step: T::ONE, slope: self.slope_at(T::ONE, curvature, image, slopes) };
        if far.slope <= T::ZERO {
            return T::ONE;
        }
        if terms.is_separable() && terms.is_huber_only() && far.slope.is_finite() {
            return self.exactly(near, far, slopes);
        }
        roughly(near, far, |step| self.slope_at(step, curvature, image, slopes))
    }

    fn slope_at(&self, step: T, curvature: T, image: &mut [T], slopes: &mut [T]) -> T {
        let change = if self.subproblem.problem().terms().is_transparent() {
            image.copy_from_slice(&self.at_x.image);
            vector::add_scaled(image, step, self.direction_image);
            self.subproblem.write_slopes(image, slopes);
            image
                .iter_mut()
                .zip(slopes.iter())
                .zip(&self.at_x.slopes)
                .for_each(|((change, &new), &old)| *change = new - old);
            vector::dot(image, self.direction_image)
        } else {
            let mut moved = self.x.to_vec();
            vector::add_scaled(&mut moved, step, self.direction);
            vector::dot(
                &vector::difference(&self.subproblem.gradient(&moved), &self.at_x.gradient),
                self.direction,
            )
        };
        self.first_slope + change + step * curvature
    }

    fn bent_rows(&self, far_slopes: &[T]) -> Vec<Bent<T>> {
        let (terms, mut bent) = (self.subproblem.problem().terms(), Vec::new());
        let mut consider = |i: usize, piece: &Piece<T>, multiplier: T, penalty: T| {
            let (near, far) = (self.at_x.slopes[i], far_slopes[i]);
            if near != far && piece.zone(near) != piece.zone(far) {
                let (image, rate) = (self.at_x.image[i], self.direction_image[i]);
                bent.push(Bent { piece: *piece, multiplier, penalty, image, rate, near, far, trial: far });
            }
        };
        for (i, loss) in terms.fit.iter().enumerate() {
            if let RowLoss::Huber { target, threshold } = *loss {
                consider(i, &Piece::kink(target, -threshold, threshold), T::ZERO, T::ONE);
            }
        }
        let penalty = self.subproblem.beta().recip();
        for (row, (piece, &multiplier)) in
            terms.outer.pieces.iter().zip(self.subproblem.center_multiplier()).enumerate()
        {
            consider(terms.fit.len() + row, piece, multiplier, penalty);
        }
        bent
    }

    /// The derivative is piecewise linear. The bracket shrinks until no row bends in it, on ever fewer rows.
    fn exactly(&self, mut near: End<T>, mut far: End<T>, far_slopes: &[T]) -> T {
        let mut bent = self.bent_rows(far_slopes);
        for trial in 0..MOST_TRIALS {
            if bent.is_empty() {
                break;
            }
            // The secant is good near the end, and a geometric cut while the step is orders of magnitude too long.
            let secant = crossing(near, far);
            let step = if trial % 2 == 0 { secant } else { (secant * far.step).sqrt() };
            if !(near.step < step && step < far.step) {
                return secant.clamp(near.step, far.step);
            }
            let share = (step - near.step) / (far.step - near.step);
            let mut slope = near.slope + share * (far.slope - near.slope);
            for row in &mut bent {
                row.trial = row.piece.multiplier(row.image + step * row.rate, row.multiplier, row.penalty);
                slope += row.rate * (row.trial - row.near - share * (row.far - row.near));
            }
            if slope.abs() <= -self.first_slope * T::of(EXACT) {
                return step;
            }
            let has_passed = slope > T::ZERO;
            *(if has_passed { &mut far } else { &mut near }) = End { step, slope };
            bent.retain_mut(|row| {
                *(if has_passed { &mut row.far } else { &mut row.near }) = row.trial;
                row.piece.zone(row.near) != row.piece.zone(row.far)
            });
        }
        if bent.is_empty() { crossing(near, far) } else { near.step }
    }
}

/// The Illinois method. It returns a step short of the minimum, or so little past it that H has still fallen.
fn roughly<T: Real>(mut near: End<T>, mut far: End<T>, mut slope_at: impl FnMut(T) -> T) -> T {
    let flat = -near.slope * T::of(FLAT);
    if far.slope <= flat * T::of(1e-4) {
        return far.step;
    }
    let mut last_passed = None;
    for _ in 0..MOST_TRIALS {
        let width = far.step - near.step;
        let secant = if far.slope.is_finite() { crossing(near, far) } else { near.step };
        let step = secant.max(near.step + width * T::of(0.05));
        let slope = slope_at(step);
        let has_passed = slope > T::ZERO || slope.is_nan();
        if !has_passed && slope >= -flat {
            return step;
        }
        let (moved, kept) = if has_passed { (&mut far, &mut near) } else { (&mut near, &mut far) };
        *moved = End { step, slope };
        if last_passed.replace(has_passed) == Some(has_passed) {
            kept.slope = kept.slope.half();
        }
        if far.step - near.step <= T::of(0.01) * far.step {
            break;
        }
    }
    near.step
}
