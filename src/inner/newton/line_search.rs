//! The minimum of H along a direction, found from its derivative, which rounding spares longer than its value.

use crate::function::RowLoss;
use crate::inner::Limits;
use crate::linalg::vector;
use crate::problem::{Gradient, Subproblem};
use crate::real::Real;

const MOST_TRIALS: usize = 60;
/// An inexact search ends once the derivative has fallen to this share of its first size.
const FLAT: f64 = 0.02;

pub(super) struct Line<'a, T> {
    pub(super) subproblem: &'a Subproblem<T>,
    pub(super) x: &'a [T],
    pub(super) at_x: &'a Gradient<T>,
    pub(super) direction: &'a [T],
    pub(super) direction_image: &'a [T],
    /// The derivative at step 0, which is negative.
    pub(super) first_slope: T,
}

/// A piecewise linear derivative: its second derivative at 0, and each step at which that jumps, with the jump.
struct Bends<T> {
    curvature: T,
    jumps: Vec<(T, T)>,
}

impl<T: Real> Bends<T> {
    /// Adds a row whose slope is clamp(level + step·speed, low, high), and which moves at `rate`.
    #[inline(always)]
    fn add(&mut self, level: T, speed: T, (low, high): (T, T), rate: T) {
        let last = level + speed;
        if ((level <= low) & (last <= low)) | ((level >= high) & (last >= high)) {
            return;
        }
        let (entry, exit) = if speed > T::ZERO { (low, high) } else { (high, low) };
        if low < level && level < high {
            self.curvature += rate * speed;
        } else {
            self.jumps.push(((entry - level) / speed, rate * speed));
        }
        if !(low < last && last < high) {
            self.jumps.push(((exit - level) / speed, -rate * speed));
        }
    }

    /// Where the derivative, which starts at `slope`, reaches zero. Halving at the median takes linear time.
    fn root(mut self, mut slope: T) -> T {
        let (mut step, mut ahead) = (T::ZERO, &mut self.jumps[..]);
        while !ahead.is_empty() {
            let middle = ahead.len() / 2;
            let (before, &mut (at, jump), after) =
                ahead.select_nth_unstable_by(middle, |a, b| a.0.to_f64().total_cmp(&b.0.to_f64()));
            let slope_there = slope
                + self.curvature * (at - step)
                + before.iter().map(|&(since, jump)| jump * (at - since)).sum();
            if slope_there < T::ZERO {
                self.curvature += jump + before.iter().map(|&(_, jump)| jump).sum();
                (step, slope, ahead) = (at, slope_there, after);
            } else {
                ahead = before;
            }
        }
        if self.curvature > T::ZERO { (step - slope / self.curvature).min(T::ONE) } else { step }
    }
}

impl<T: Real> Line<'_, T> {
    /// A step in [0, 1] up to which H falls. It is exact where H is piecewise quadratic.
    pub(super) fn minimise(&self, limits: &Limits) -> T {
        let terms = self.subproblem.problem().terms();
        let mut curvature = vector::sum_pairs(&terms.ridge, self.direction, |ridge, along| {
            (ridge + self.subproblem.beta()) * along.squared()
        });
        if let Some(quadratic) = terms.quadratic.as_ref().filter(|_| terms.is_matrix_form()) {
            curvature += vector::dot(&quadratic.times(self.direction), self.direction);
        }
        if terms.is_separable() && terms.is_huber_only() {
            return self.bends(curvature).root(self.first_slope);
        }
        roughly(self.first_slope, limits, |step| {
            self.first_slope + step * curvature + self.rise_of_rest(step)
        })
    }

    fn bends(&self, curvature: T) -> Bends<T> {
        let (terms, penalty) = (self.subproblem.problem().terms(), self.subproblem.beta().recip());
        let mut bends = Bends { curvature, jumps: Vec::new() };
        for ((loss, &u), &rate) in terms.fit.iter().zip(&self.at_x.image).zip(self.direction_image) {
            if let RowLoss::Huber { target, .. } = *loss {
                bends.add(u - target, rate, loss.slopes(), rate);
            }
        }
        let pieces = &terms.outer.pieces[..];
        let multipliers = &self.subproblem.center_multiplier()[..pieces.len()];
        let [image, rates] =
            [&self.at_x.image, self.direction_image].map(|rows| &rows[terms.fit.len()..][..pieces.len()]);
        // Most rows stay at one end of their slopes, and a branch on which end would be mispredicted.
        let may_bend = |i: usize| {
            let (piece, speed) = (&pieces[i], rates[i] * penalty);
            let [left, right] =
                [piece.left, piece.right].map(|edge| multipliers[i] + (image[i] - edge) * penalty);
            ((left > piece.low) | (left + speed > piece.low))
                & ((right < piece.high) | (right + speed < piece.high))
        };
        for i in vector::places_where(pieces.len(), may_bend) {
            let (piece, multiplier, u, rate) = (&pieces[i], multipliers[i], image[i], rates[i]);
            let level = |edge: T| multiplier + (u - edge) * penalty;
            if piece.left == piece.right {
                bends.add(level(piece.left), rate * penalty, (piece.low, piece.high), rate);
            } else {
                bends.add(level(piece.left), rate * penalty, (piece.low, T::ZERO), rate);
                bends.add(level(piece.right), rate * penalty, (T::ZERO, piece.high), rate);
            }
        }
        bends
    }

    /// How much the terms with no constant curvature have added to the derivative by this step.
    fn rise_of_rest(&self, step: T) -> T {
        let ahead = |from: &[T], along: &[T]| {
            from.iter().zip(along).map(|(&from, &along)| from + step * along).collect::<Vec<T>>()
        };
        if !self.subproblem.problem().terms().is_matrix_form() {
            let gradient = self.subproblem.gradient(&ahead(self.x, self.direction));
            return vector::dot(&vector::difference(&gradient, &self.at_x.gradient), self.direction);
        }
        let mut slopes = self.at_x.slopes.clone();
        self.subproblem.write_slopes(&ahead(&self.at_x.image, self.direction_image), &mut slopes);
        vector::dot(&vector::difference(&slopes, &self.at_x.slopes), self.direction_image)
    }
}

/// The Illinois method. It returns a step short of the minimum, or so little past it that H has still fallen.
fn roughly<T: Real>(first_slope: T, limits: &Limits, slope_at: impl Fn(T) -> T) -> T {
    let flat = -first_slope * T::of(FLAT);
    // Each end is a step and the derivative there.
    let (mut near, mut far) = ((T::ZERO, first_slope), (T::ONE, slope_at(T::ONE)));
    if far.1 <= flat * T::of(1e-4) {
        return T::ONE;
    }
    let mut last_passed = None;
    for _ in (0..MOST_TRIALS).take_while(|_| !limits.are_reached()) {
        let share = if far.1.is_finite() { near.1 / (near.1 - far.1) } else { T::ZERO };
        let step = near.0 + (far.0 - near.0) * share.max(T::of(0.05));
        let slope = slope_at(step);
        let has_passed = slope > T::ZERO || slope.is_nan();
        if !has_passed && slope >= -flat {
            return step;
        }
        let (moved, kept) = if has_passed { (&mut far, &mut near) } else { (&mut near, &mut far) };
        *moved = (step, slope);
        if last_passed.replace(has_passed) == Some(has_passed) {
            kept.1 = kept.1.half();
        }
        if far.0 - near.0 <= T::of(0.01) * far.0 {
            break;
        }
    }
    near.0
}

#[cfg(test)]
mod tests;
