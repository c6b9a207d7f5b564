//! The scalar function that absolute values, hinges, equalities and bounds are all cases of.

use crate::real::Real;

/// Zero on [`left`, `right`], with slope `low` below it and `high` above it.
///
/// An infinite slope is a wall. The two ends are finite, and differ only between two walls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece<T> {
    pub(crate) left: T,
    pub(crate) right: T,
    pub(crate) low: T,
    pub(crate) high: T,
}

impl<T: Real> Piece<T> {
    /// The zero function.
    pub(crate) const FREE: Self = Self { left: T::ZERO, right: T::ZERO, low: T::ZERO, high: T::ZERO };

    pub(crate) fn kink(at: T, low: T, high: T) -> Self {
        Self { left: at, right: at, low, high }
    }

    pub(crate) fn interval(lower: T, upper: T) -> Self {
        match (lower.is_finite(), upper.is_finite()) {
            (true, true) => Self { left: lower, right: upper, low: -T::INFINITY, high: T::INFINITY },
            (true, false) => Self::kink(lower, -T::INFINITY, T::ZERO),
            (false, true) => Self::kink(upper, T::ZERO, T::INFINITY),
            (false, false) => Self::FREE,
        }
    }

    /// The ends of the domain.
    #[inline(always)]
    pub(crate) fn domain(&self) -> (T, T) {
        let lower = if self.low.is_finite() { -T::INFINITY } else { self.left };
        (lower, if self.high.is_finite() { T::INFINITY } else { self.right })
    }

    pub(crate) fn is_equality(&self) -> bool {
        let (lower, upper) = self.domain();
        lower == upper
    }

    /// The largest size of a slope.
    pub(crate) fn steepest(&self) -> T {
        self.high.max(-self.low)
    }

    /// The value, with a wall counted as zero.
    #[inline(always)]
    pub(crate) fn value(&self, x: T) -> T {
        let slope = if x > self.right { self.high } else { self.low };
        if slope.is_finite() { slope * (x - self.right) } else { T::ZERO }
    }

    #[inline(always)]
    pub(crate) fn prox(&self, x: T, step: T) -> T {
        x.clamp(self.left, self.right).clamp(x - step * self.high, x - step * self.low)
    }

    /// The slope at `at` that is nearest to `slope`.
    #[inline(always)]
    pub(crate) fn nearest_slope(&self, at: T, slope: T) -> T {
        let least = if at > self.right {
            self.high
        } else if at > self.left {
            T::ZERO
        } else {
            self.low
        };
        let most = if at < self.left {
            self.low
        } else if at < self.right {
            T::ZERO
        } else {
            self.high
        };
        slope.clamp(least, most)
    }

    /// The nearest point to `x` at which `slope` is a slope.
    pub(crate) fn nearest_with_slope(&self, slope: T, x: T) -> T {
        let least = if slope <= self.low { -T::INFINITY } else { self.touching(slope) };
        let most = if slope >= self.high {
            T::INFINITY
        } else if slope < T::ZERO {
            self.left
        } else {
            self.right
        };
        x.clamp(least, most)
    }

    /// The Fenchel–Young gap: how far the value at `x` is above the tangent with this slope.
    #[inline(always)]
    pub(crate) fn excess(&self, x: T, slope: T) -> T {
        self.value(x) - slope * (x - self.touching(slope))
    }

    /// The point at which `y` is a slope.
    #[inline(always)]
    pub(crate) fn touching(&self, y: T) -> T {
        if y > T::ZERO { self.right } else { self.left }
    }

    /// Λ(u; λ, β), for `penalty` = 1/β.
    #[inline(always)]
    pub(crate) fn multiplier(&self, u: T, multiplier: T, penalty: T) -> T {
        let (below, above) =
            (multiplier + (u - self.right) * penalty, multiplier + (u - self.left) * penalty);
        let flat = if above < T::ZERO { above } else { T::ZERO };
        (if flat >= below { flat } else { below }).clamp(self.low, self.high)
    }

    /// Whether Λ changes with u where it has this value.
    #[inline(always)]
    pub(crate) fn is_curved_at(&self, slope: T) -> bool {
        (self.low < slope) & (slope < self.high) & ((self.left == self.right) | (slope != T::ZERO))
    }

    /// x ↦ self(x − by).
    pub(crate) fn shifted(&self, by: T) -> Self {
        Self { left: self.left + by, right: self.right + by, ..*self }
    }

    pub(crate) fn to_f64(self) -> Piece<f64> {
        Piece {
            left: self.left.to_f64(),
            right: self.right.to_f64(),
            low: self.low.to_f64(),
            high: self.high.to_f64(),
        }
    }

    /// The piece x ↦ weight·self(scale·x).
    pub(crate) fn scaled(&self, scale: T, weight: T) -> Self {
        let steeper = scale * weight;
        Self {
            left: self.left / scale,
            right: self.right / scale,
            low: self.low * steeper,
            high: self.high * steeper,
        }
    }

    /// The largest size of a point of the domain.
    pub(crate) fn radius(&self) -> T {
        let (lower, upper) = self.domain();
        lower.abs().max(upper.abs())
    }
}

/// Implements `Proximable`'s maps for a type with a method `piece(&self, index)`.
macro_rules! from_pieces {
    () => {
        fn value(&self, x: &[T]) -> T {
            x.iter().enumerate().map(|(i, &x)| self.piece(i).value(x)).sum()
        }

        fn prox(&self, x: &mut [T], step: T) {
            x.iter_mut().enumerate().for_each(|(i, x)| *x = self.piece(i).prox(*x, step));
        }

        fn conjugate(&self, y: &[T]) -> T {
            y.iter().enumerate().map(|(i, &y)| y * self.piece(i).touching(y)).sum()
        }

        fn conjugate_prox(&self, y: &mut [T], step: T) {
            y.iter_mut().enumerate().for_each(|(i, y)| *y = self.piece(i).multiplier(T::ZERO, *y, step));
        }

        fn project_dual(&self, y: &mut [T]) {
            y.iter_mut()
                .enumerate()
                .for_each(|(i, y)| *y = (*y).clamp(self.piece(i).low, self.piece(i).high));
        }

        fn shape(&self, dimension: usize) -> super::Shape<T> {
            super::Shape::Pieces((0..dimension).map(|i| self.piece(i)).collect())
        }
    };
}
pub(super) use from_pieces;

#[cfg(test)]
mod tests;
